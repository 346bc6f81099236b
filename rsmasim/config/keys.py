"""Which keys exist, and which values they take."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Annotated, Any, NoReturn

from rsmasim import papers  # noqa: F401 (it registers the papers' own parts)
from rsmasim.config.documents import GROUPS
from rsmasim.errors import InputError
from rsmasim.registry import PARTS
from rsmasim.reports.figure_settings import FigureSettings
from rsmasim.runner.campaign import MAX_TRIALS, Stop
from rsmasim.schema import Between, Settings, conform, key_types
from rsmasim.studies import System


@dataclass(frozen=True)
class General(Settings):
    """The keys outside every section.

    Attributes:
        experiment: The experiment to run: a packaged name, a YAML file or a run's folder.
        title: A line that says what the experiment shows.
        source: Where it comes from, such as a paper and its figure.
        trials: The number of random draws at each point; with a stop rule, the most.
        seed: The number from which all random draws follow.
        workers: The number of processes; by default one for each usable core.
        output_dir: The run's folder; by default `outputs/<experiment>/<hash of the settings>`.
        overwrite: Whether other results in `output_dir` may be replaced.
        only: The series to run; by default all.
        save_designs: Whether precoders and channels are stored too.
        plugins: Python files with parts of your own.
    """

    experiment: str
    title: str
    source: str
    trials: Annotated[int, Between(1, MAX_TRIALS)]
    seed: Annotated[int, Between(0, 2**63 - 1)]
    workers: Annotated[int, Between(1, 1024)] | None
    output_dir: str | None
    overwrite: bool
    only: tuple[str, ...] | None
    save_designs: bool
    plugins: tuple[str, ...]


PLAIN_SECTIONS: dict[str, type[Settings]] = {
    section.group: section for section in (General, System, Stop, FigureSettings)
}
# These hold structures that are checked where they are read.
STRUCTURES = ("series", "claims", "quick", "unread", "readings", "summary")
OPEN_SECTIONS = ("sweep.", "axes.", "hydra.", "hydra/")


def is_run_wide(key: str) -> bool:
    """Whether the key belongs to the whole run, so that no series or axis can set it."""
    section = key.partition(".")[0].partition("/")[0]
    general = key in key_types(General) and key not in ("trials", "seed")
    return general or section in ("executor", "figure", "axes", "hydra", *STRUCTURES)


def is_known(key: str) -> bool:
    """Whether any option has the key. Those of axes and of Hydra are checked when read."""
    return bool(hints(key)) or key in STRUCTURES or key.startswith(OPEN_SECTIONS)


def hints(key: str) -> list[Any]:
    """The key's type in each option that has it."""
    section, _, name = key.rpartition(".")
    owners = [PLAIN_SECTIONS[section]] if section in PLAIN_SECTIONS else []
    owners += PARTS[section].values() if section in GROUPS else []
    return [str] if key in GROUPS else [key_types(o)[name] for o in owners if name in key_types(o)]


def check_value(key: str, value: Any) -> Any:
    """The value in the key's type. It is checked even if the chosen option does not read it."""
    *others, last = hints(key) or [Any]
    for hint in others:
        with suppress(InputError):
            return conform(key, value, hint)
    return conform(key, value, last)


def keys_of(sections: Iterable[type[Settings]]) -> list[str]:
    """The dotted keys of these sections or parts."""
    return [f"{one.group}.{name}".lstrip(".") for one in sections for name in key_types(one)]


def refuse_unknown(key: str, value: Any, place: str, fitting: list[str]) -> NoReturn:
    """The hint is one of the `fitting` keys, which the run reads."""
    section, _, name = key.rpartition(".")
    near = [known for known in fitting if section and known.startswith(f"{section}.")]
    same_name = [known for known in fitting if known.rpartition(".")[2] == name]
    # Names are compared without their section, which would make any two of one section look alike.
    leaves = {known.rpartition(".")[2]: known for known in (*reversed(fitting), *near)}
    cutoff = 0.65 if near else 0.75
    begun = [known for known in near if len(name) > 3 and known.startswith(key)]
    alike = [leaves[leaf] for leaf in get_close_matches(name.lower(), leaves, 1, cutoff)]
    close = same_name or begun or alike
    allowed = near or [*key_types(General), *GROUPS, *filter(None, PLAIN_SECTIONS), "sweep"]
    advice = f" Did you mean {close[0]}?" if close else ""
    if near or section not in (*GROUPS, *filter(None, PLAIN_SECTIONS)):
        advice += f" Allowed here: {', '.join(allowed)}."
    raise InputError(f"{key}={value} is refused: the key is unknown.{advice}{place}")
