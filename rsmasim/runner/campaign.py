"""What the runner is asked to do."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from rsmasim.measurement import Job
from rsmasim.runner.executors import Executor
from rsmasim.schema import Between, Settings, Unread

MAX_TRIALS = 100_000_000
CHECKPOINT_GROWTH = 1.25


@dataclass(frozen=True)
class Stop(Settings):
    """Rules that end a point early. Either one suffices.

    Attributes:
        relative_error: End once the 95% interval lies within this fraction of the mean.
        errors: End after this many errors: blocks if they are coded, and otherwise bits.
        min_trials: The trials before a rule is first tested.
    """

    group = "stop"

    relative_error: Annotated[float, Between(1e-9, 1)] | None = None
    errors: Annotated[int, Between(1, 1e15)] | None = None
    min_trials: Annotated[int, Between(2, MAX_TRIALS)] = 16

    @property
    def has_rule(self) -> bool:
        """Whether any rule is set."""
        return self.relative_error is not None or self.errors is not None

    def unread(self, scenario: Any) -> Unread:
        """`min_trials`, without a rule."""
        if not self.has_rule:
            yield "min_trials", "there is no stop rule"

    def checkpoints(self, trials: int) -> Iterator[int]:
        """The counts of trials at which the rule is tested. They depend on no timing."""
        count = self.min_trials if self.has_rule else trials
        while count < trials:
            yield count
            count = math.ceil(count * CHECKPOINT_GROWTH)
        yield trials


@dataclass(frozen=True)
class Cell:
    """One series at one point. `key` names its folder, and changes with any of its settings."""

    series: str
    point: dict[str, Any]
    key: str
    trials: int
    main_metric: str
    reducers: dict[str, list[str]] = field(default_factory=dict)
    stop: Stop = field(default_factory=Stop)

    @property
    def label(self) -> str:
        """The series and its point, for a message."""
        return ", ".join([self.series, *(f"{axis}={value}" for axis, value in self.point.items())])


@dataclass(frozen=True)
class Campaign:
    """The `cells` of one run, each with its job in `jobs` by key.

    Two campaigns with one `identity` differ only in which cells and how many trials they ask for,
    so they can share a folder. `description` goes into the tables' metadata, for the reports.
    The cells in `open_keys` have parts of the user's own, which may read what no key covers. A run
    that `may_move` was given no folder, and takes another if its own holds stale trials.
    """

    folder: Path
    identity: str
    cells: list[Cell]
    jobs: dict[str, Job]
    config_text: str
    description: dict[str, Any]
    executor: Executor
    workers: int | None = None
    overwrite: bool = False
    keeps_records: bool = False
    open_keys: frozenset[str] = frozenset()
    may_move: bool = False
