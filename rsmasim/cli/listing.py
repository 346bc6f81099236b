"""`rsmasim list`: experiments, options, their keys, and what fits what."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rsmasim.config.catalog import Key, keys_in, summary_of, typed
from rsmasim.config.documents import GROUPS, Library, flatten
from rsmasim.config.keys import PLAIN_SECTIONS
from rsmasim.config.reading import load_plugins
from rsmasim.config.request import Request, parse_overrides
from rsmasim.errors import InputError
from rsmasim.registry import PARTS, Part, fitting
from rsmasim.schema import suggest

SECTIONS = ("experiment", *reversed(GROUPS))
# The keys outside every section are listed under this name.
GENERAL = "general"
PLAIN = {name or GENERAL: section for name, section in PLAIN_SECTIONS.items()}
WIDTH = 100
OPENING = """# Options and keys

`rsmasim list --markdown` writes this page from the source, and `rsmasim list GROUP` prints one of
its sections. Choose an option as in `channel=ntn`, and set a key as in `channel.altitude_km=1200`.
An option may bring defaults for other groups, which your own settings override. The
[axes](configuration.md#axes), such as `sweep.snr_db`, are described with the experiment files."""


class Option(NamedTuple):
    """An option or an experiment for a reader."""

    name: str
    summary: str
    brings: str = ""
    keys: tuple[Key, ...] = ()


def listing(words: list[str], config_dirs: tuple[Path, ...], markdown: bool = False) -> str:
    """Everything in a line each, or the named groups with their keys."""
    request = parse_overrides([word for word in words if "=" in word], Request())
    library = Library(config_dirs)
    written = library.read(library.experiment(request.experiment)) if request.experiment else {}
    load_plugins((written | request.overrides).get("plugins"))
    named = [_group(word) for word in words if "=" not in word]
    if markdown:
        groups = named or [*PLAIN, *reversed(GROUPS), "experiment"]
        return "\n\n".join([OPENING, *(b for g in groups for b in _markdown(library, g))])
    lines = [line for group in named or SECTIONS for line in _text(library, group, bool(named))]
    hint = f"\nrsmasim list GROUP explains each key. There are also: {', '.join(PLAIN)}."
    return "\n".join(lines) + ("" if named else hint)


def _group(given: str) -> str:
    known = [*SECTIONS, *PLAIN]
    if (group := given if given in known else given.removesuffix("s")) not in known:
        raise InputError(
            f"{given} is no group.{suggest(given, known)} The groups are: {', '.join(known)}."
        )
    return group


def _options(library: Library, group: str) -> Iterator[Option]:
    if group == "experiment":
        yield from (_experiment(library, name) for name in library.names(group))
        return
    defaults = library.defaults()
    if group in PLAIN:
        yield Option("", summary_of(PLAIN[group]), "", tuple(keys_in(PLAIN[group], defaults)))
        return
    for name, part in sorted(PARTS[group].items(), key=lambda item: item[0] != defaults[group]):
        brings = flatten(part.brings) | library.option(group, name)
        yield Option(
            name,
            f"{'Default. ' * (name == defaults[group])}{summary_of(part)}{_fits(part)}",
            " ".join(f"{key}={typed(value)}" for key, value in brings.items() if key != group),
            tuple(keys_in(part)),
        )
    presets = (name for name in library.names(group) if name not in PARTS[group])
    yield from (Option(name, "From --config-dir.") for name in presets)


def _experiment(library: Library, name: str) -> Option:
    try:
        settings = library.read(library.experiment(name))
    except InputError as error:
        return Option(name, str(error))
    source = f" ({settings['source']})" if settings.get("source") else ""
    return Option(name, f"{settings.get('title', '')}{source}")


def _fits(part: type[Part]) -> str:
    limits = [
        f"`{group}={'|'.join(names)}`"
        for group in reversed(GROUPS)
        if group in part.needs and len(names := fitting(part, group)) < len(PARTS[group])
    ]
    return f" Fits {', '.join(limits)}." if limits else ""


def _text(library: Library, group: str, with_keys: bool) -> Iterator[str]:
    yield group
    for option in _options(library, group):
        width = 22 if group == "experiment" else 13 * bool(option.name)
        yield f"  {option.name:<{width}} {option.summary.replace('`', '')}"
        if with_keys and option.brings:
            yield f"      brings {option.brings}"
        for key in option.keys if with_keys else ():
            yield f"      {f'{key.name}={key.default}':<42} {key.allowed}"
            meaning = key.meaning.replace("`", "") + f" ({key.unit})" * (
                key.unit not in key.meaning
            )
            yield from textwrap.wrap(
                meaning, WIDTH, initial_indent=" " * 10, subsequent_indent=" " * 10
            )
    yield ""


def _markdown(library: Library, group: str) -> Iterator[str]:
    yield f"## {group}"
    options = list(_options(library, group))
    if group == "experiment":
        yield _table(("Name", "Shows"), [(f"`{one.name}`", one.summary) for one in options])
        return
    # A key that several options share stands once, with the first of them.
    owners: dict[Key, str] = {}
    for option in options:
        yield from [f"### `{group}={option.name}`"] * bool(option.name)
        yield option.summary + f" It brings `{option.brings}`." * bool(option.brings)
        if own := [key for key in option.keys if key not in owners]:
            rows = [
                (
                    f"`{key.name}`",
                    key.default and f"`{key.default}`",
                    key.unit,
                    f"{key.meaning} It takes {key.allowed}.",
                )
                for key in own
            ]
            yield _table(("Key", "Default", "Unit", "Meaning"), rows)
        for owner in dict.fromkeys(owners[key] for key in option.keys if key in owners):
            names = (f"`{key.name}`" for key in option.keys if owners.get(key) == owner)
            yield f"As with `{group}={owner}`: {', '.join(names)}."
        owners |= dict.fromkeys(own, option.name)


def _table(header: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ("---",) * len(header), *rows))
