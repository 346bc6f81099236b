"""The choice of a modulation and a code rate for a rate that the channel carries."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from rsmasim.arrays import Array
from rsmasim.standards import standard

MAX_BITS_PER_SYMBOL = 8
BITS_PER_SYMBOL = np.arange(2, MAX_BITS_PER_SYMBOL + 1, 2)
ROUNDING = 1e-9


class Mcs(Protocol):
    """A set of modulation and coding schemes. Rates are in bit a symbol, and count the CRC."""

    @property
    def highest(self) -> float:
        """The rate of the fastest scheme."""

    def choose(self, rate: Array) -> tuple[Array, Array]:
        """The bits a symbol and the rate of the fastest scheme that does not exceed `rate`."""


@dataclass(frozen=True)
class Continuous:
    """Any code rate, on the smallest constellation whose entry of `highest_rates` allows it."""

    highest_rates: tuple[float, ...]

    @property
    def highest(self) -> float:
        """The highest code rate on the largest constellation."""
        return self.highest_rates[-1] * MAX_BITS_PER_SYMBOL

    def choose(self, rate: Array) -> tuple[Array, Array]:
        """The bits a symbol and the rate that is sent, for each `rate` (Yin et al., eqs. 9, 10)."""
        limits = BITS_PER_SYMBOL * self.highest_rates
        return BITS_PER_SYMBOL[np.searchsorted(limits[:-1], rate - ROUNDING)], np.minimum(
            rate, self.highest
        )


@dataclass(frozen=True)
class Table:
    """The listed code rates times 1024, for each constellation. Below them, nothing is sent."""

    code_rates: tuple[tuple[float, ...], ...]

    @cached_property
    def _schemes(self) -> Array:
        pairs = zip(BITS_PER_SYMBOL, self.code_rates, strict=False)
        return np.array(sorted([(0, 2), *((m * r / 1024, m) for m, rates in pairs for r in rates)]))

    @property
    def highest(self) -> float:
        """The rate of the table's last scheme."""
        return float(self._schemes[-1, 0])

    def choose(self, rate: Array) -> tuple[Array, Array]:
        """The bits a symbol and the rate of the fastest scheme that each `rate` allows."""
        rates, bits = self._schemes.T
        index = np.searchsorted(rates[1:], rate + ROUNDING)
        return bits[index].astype(int), rates[index]


TABLES = {name: Table(code_rates) for name, code_rates in standard("mcs").items()}
