"""Give `optimizer=file` the precoders of one point."""

import hashlib
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.files.precoders import misfit, read_precoders
from rsmasim.files.text import refusal, user_path
from rsmasim.optimizers import Given
from rsmasim.studies import Scenario


class Supplied(NamedTuple):
    """The `optimizer` with its beams, their `digest`, and any warnings."""

    optimizer: Given
    digest: str
    warnings: list[str]


class PrecoderLoader:
    """Reads each file once. Any `given` beams stand for it."""

    def __init__(self, given: Array | None = None) -> None:
        self._given, self._read = given, cache(read_precoders)

    def __call__(self, own: Given, scenario: Scenario, level: Any, levels: list[Any]) -> Supplied:
        """For this `level` among those of the power's axis."""
        path, sizes = user_path(own.path), scenario.beam_shape
        if self._given is not None:
            if self._given.shape[1:] != sizes:
                raise InputError(f"P is refused: it {misfit(self._given.shape[1:], sizes)}.")
            return Supplied(replace(own, beams=self._given, trials=len(self._given)), "", [])
        beams, warnings = self._read(path, own.variable, own.axes, sizes)
        has_powers = "power" in (own.axes or ())
        if has_powers and len(beams) != len(levels):
            raise refusal(path, f"it has {len(beams)} powers, and the sweep has {len(levels)}")
        beams = beams[levels.index(level) if has_powers else 0]
        digest = hashlib.sha256(repr(beams.shape).encode() + beams.tobytes()).hexdigest()[:16]
        optimizer = replace(own, path=str(path.resolve()), beams=beams, trials=len(beams))
        return Supplied(optimizer, digest, warnings)
