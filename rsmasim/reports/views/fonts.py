"""Fonts for the characters that the figures' own ones lack, such as Chinese, Japanese or Korean."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib import font_manager

from rsmasim._support.console import warn
from rsmasim.reports.views.styles import RC


def families_for(labels: Iterable[str]) -> list[str]:
    """The usual families, and then installed ones until each character has a glyph."""
    return list(_families(frozenset(c for label in labels for c in label if ord(c) > 0x7F)))


@cache
def _families(characters: frozenset[str]) -> tuple[str, ...]:
    families = list(RC["font.family"])
    lacking = {c for c in characters if c.isprintable()}
    for family in families:
        lacking -= _covered(font_manager.findfont(family), lacking)
    if lacking:
        # Matplotlib's list of fonts is made once, so it misses those installed since.
        listed = {font.fname for font in font_manager.fontManager.ttflist}
        for path in set(font_manager.findSystemFonts()) - listed:
            with suppress(Exception):
                font_manager.fontManager.addfont(path)
    for font in sorted(
        font_manager.fontManager.ttflist, key=lambda f: ("Serif" not in f.name, f.name)
    ):
        # The font of last resort has a box for every character.
        if lacking and "Last" not in font.name and (found := _covered(font.fname, lacking)):
            families.append(font.name)
            lacking -= found
    if lacking:
        warn(
            f"No installed font has the characters {''.join(sorted(lacking))}, so the figure shows "
            "boxes for them. Install a font that has them, such as Noto Serif CJK."
        )
    return tuple(families)


def _covered(path: str, characters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError):
        font = font_manager.get_font(path)
        return {c for c in characters if font.get_char_index(ord(c))}
    return set()
