"""Which keys exist, and which values they take."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from rsmasim.config.documents import GROUPS
from rsmasim.errors import InputError
from rsmasim.registry import PARTS
from rsmasim.reports.layout import Layout
from rsmasim.runner.campaign import MAX_TRIALS, Stop
from rsmasim.schema import Between, Settings, conform, key_types, suggest
from rsmasim.studies import Code, System


@dataclass(frozen=True)
class General(Settings):
    """The keys outside every section. Their defaults are in conf/config.yaml."""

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
    section.group: section for section in (General, System, Code, Stop, Layout)
}
# These hold structures that are checked where they are read.
STRUCTURES = ("series", "claims", "quick")


def is_run_wide(key: str) -> bool:
    """Whether the key belongs to the whole run, so that no series or axis can set it."""
    section = key.partition(".")[0]
    general = key in key_types(General) and key not in ("trials", "seed")
    return general or section in ("executor", "figure", "axes", *STRUCTURES)


def hints(key: str, value: Any = "...") -> list[Any]:
    """The key's type in each option that has it. Raises InputError if none has."""
    section, _, name = key.rpartition(".")
    if key in GROUPS:
        return [str]
    owners = [PLAIN_SECTIONS[section]] if section in PLAIN_SECTIONS else []
    owners += PARTS[section].values() if section in GROUPS else []
    if found := [key_types(owner)[name] for owner in owners if name in key_types(owner)]:
        return found
    every = all_keys()
    near = [known for known in every if section and known.startswith(f"{section}.")]
    same_name = [known for known in every if known.endswith(f".{name}")]
    advice = f" Did you mean {same_name[0]}?" if same_name else suggest(key, every)
    allowed = near or [*key_types(General), *GROUPS, *filter(None, PLAIN_SECTIONS), "sweep"]
    raise InputError(
        f"{key}={value} is refused: the key is unknown.{advice} Allowed here: {', '.join(allowed)}."
    )


def check_value(key: str, value: Any) -> Any:
    """The value in the key's type. It is checked even if the chosen option does not read it."""
    *others, last = hints(key, value)
    for hint in others:
        with suppress(InputError):
            return conform(key, value, hint)
    return conform(key, value, last)


def all_keys() -> list[str]:
    owners = [
        *PLAIN_SECTIONS.values(),
        *(part for group in GROUPS for part in PARTS[group].values()),
    ]
    keys = (f"{owner.group}.{name}".lstrip(".") for owner in owners for name in key_types(owner))
    return list(dict.fromkeys([*GROUPS, *keys]))
