"""A chunk: the outcome of a run of consecutive trials of one cell, and its form on the disk."""

import io
import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rsmasim._support.sharing import Shelf
from rsmasim._support.source import libraries
from rsmasim.arrays import Array
from rsmasim.errors import InfeasibleError, InputError, SolveError
from rsmasim.measurement import Measurement, Tally
from rsmasim.runner.signals import raise_hidden_interrupt


class Failure(NamedTuple):
    """Why a trial has no number. An infeasible trial would be so again; others are retried."""

    message: str
    is_infeasible: bool = False
    traceback: str = ""

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        """What is kept of the error that ended a trial."""
        import traceback

        raise_hidden_interrupt(error)
        if isinstance(error, SolveError | InputError):
            return cls(str(error), isinstance(error, InfeasibleError))
        return cls(
            f"{type(error).__name__}: {error}", False, "".join(traceback.format_exception(error))
        )


@dataclass(frozen=True, eq=False)
class Chunk:
    """`values[metric]` has one entry a trial, NaN where it has none.

    An error rate has its errors there, and the bits or blocks in `counts`. `records` holds rows
    for further tables, each with its `trial`. `libraries` are those that computed it. The
    shared work of each trial, and the seconds that one took, are not stored.
    """

    key: str
    trials: range
    values: dict[str, Array] = field(default_factory=dict)
    counts: dict[str, Array] = field(default_factory=dict)
    failures: dict[int, Failure] = field(default_factory=dict)
    records: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    has_records: bool = False
    libraries: str = ""
    shelves: dict[int, Shelf] = field(default_factory=dict)
    trial_s: float | None = None

    @classmethod
    def pack(
        cls, key: str, start: int, outcomes: list[Measurement | Failure], has_records: bool
    ) -> "Chunk":
        """The chunk of consecutive trials from `start` on."""
        trials = range(start, start + len(outcomes))
        chunk = cls(key, trials, has_records=has_records, libraries=libraries())
        for row, outcome in enumerate(outcomes):
            if isinstance(outcome, Failure):
                chunk.failures[start + row] = outcome
                continue
            for name, value in outcome.metrics.items():
                if name not in chunk.values:
                    chunk.values[name] = np.full(len(outcomes), np.nan)
                    if isinstance(value, Tally):
                        chunk.counts[name] = np.zeros(len(outcomes), np.int64)
                if isinstance(value, Tally):
                    chunk.values[name][row], chunk.counts[name][row] = value
                else:
                    chunk.values[name][row] = value
            for table, rows in outcome.records.items():
                numbered = ({"trial": start + row} | record for record in rows)
                chunk.records.setdefault(table, []).extend(numbered)
        return chunk

    def to_bytes(self) -> bytes:
        """An .npz archive, whose checksums reveal damage."""
        header = {
            "key": self.key,
            "trials": [self.trials.start, self.trials.stop],
            "metrics": list(self.values),
            "tallies": list(self.counts),
            "failures": self.failures,
            "records": self.records,
            "has_records": self.has_records,
            "libraries": self.libraries,
        }
        return pack_arrays(
            {
                "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
                "values": np.array(list(self.values.values())),
                "counts": np.array(list(self.counts.values())),
            }
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> "Chunk":
        """The chunk that a file holds."""
        arrays = unpack_arrays(data)
        header = json.loads(arrays["header"].tobytes())
        return cls(
            header["key"],
            range(*header["trials"]),
            dict(zip(header["metrics"], arrays["values"], strict=True)),
            dict(zip(header["tallies"], arrays["counts"], strict=True)),
            {int(trial): Failure(*failure) for trial, failure in header["failures"].items()},
            header["records"],
            header["has_records"],
            header.get("libraries", ""),
        )


def pack_arrays(arrays: dict[str, Any]) -> bytes:
    """Named arrays as the content of an .npz file."""
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def unpack_arrays(data: bytes) -> dict[str, Array]:
    """The arrays of such a file. Nothing is unpickled."""
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        return dict(archive)
