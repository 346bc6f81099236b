"""Notes on fairness: where a default that nobody has chosen holds a series back."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rsmasim.config.axes import Axes
from rsmasim.config.building import Built
from rsmasim.config.documents import is_packaged
from rsmasim.config.layers import COMMAND_LINE, Point, Stack

OPENING = "Note on fairness: "


class Terms(NamedTuple):
    """On which terms a series competes: its `handicaps`, and what it pays for.

    `prefix` is true if a prefix is paid for, false if it is free, and None if there is none.
    `stated` holds those of the keys of these two that someone has set.
    """

    series: str
    handicaps: tuple[str, ...]
    prelog: float | None
    prefix: bool | None
    stated: frozenset[str]


def terms_of(series: str, point: Point, built: Built, axes: Axes) -> Terms:
    """The terms of one point of a series."""
    scenario, stated = built.scenario, _stated(point.stack, axes)
    study, frame = scenario.study, scenario.waveform.frame
    has_prefix = frame.samples_sent > frame.samples and "waveform.charge_prefix" not in built.unread
    return Terms(
        series,
        tuple(text for key, text in built.handicaps.items() if key not in stated),
        study.prelog(scenario) if study.reports_rates else None,
        scenario.waveform.charge_prefix if has_prefix else None,
        frozenset(stated & {"access.prelog", "waveform.charge_prefix"}),
    )


def fairness_notes(terms: Iterable[Terms]) -> list[str]:
    """One line for each cause, for series that stand in one table."""
    terms = list(terms)
    texts = [*(text for one in terms for text in one.handicaps), *_unequal_terms(terms)]
    return [OPENING + text for text in dict.fromkeys(texts)]


def _unequal_terms(terms: list[Terms]) -> Iterator[str]:
    highest = max((one.prelog for one in terms if one.prelog), default=1)
    lower = [
        t for t in terms if (t.prelog or highest) < highest and "access.prelog" not in t.stated
    ]
    if lower:
        yield (
            f"the rates of {_names(lower)} have a paper's prelog of {lower[0].prelog:g}, and "
            f"others in the table have {highest:g}. The fair setting is access.prelog={highest:g}."
        )
    paying = [one for one in terms if one.prefix]
    free = [t for t in terms if t.prefix is False and "waveform.charge_prefix" not in t.stated]
    if paying and free:
        yield (
            f"the prefix is paid for by {_names(paying)}, and free for {_names(free)}. The fair "
            "setting is waveform.charge_prefix=true."
        )


def _names(terms: list[Terms]) -> str:
    names = list(dict.fromkeys(one.series for one in terms))
    return "; ".join(names[:3]) + (" and others" if len(names) > 3 else "")


def _stated(stack: Stack, axes: Axes) -> set[str]:
    """The keys that an experiment, a command line, a series or a user's own preset sets."""
    return {
        axes.key_of(key)
        for height, layer in enumerate(stack.layers)
        for key in layer
        if height >= COMMAND_LINE - 1 or (key in layer.files and not is_packaged(layer.files[key]))
    }
