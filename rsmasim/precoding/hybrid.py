"""Few converters behind a network of phase shifters."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Literal

import numpy as np

from rsmasim.arrays import Array, complex_normal
from rsmasim.channels.base import ChannelFacts
from rsmasim.errors import InputError
from rsmasim.precoding.coarse import fit_span
from rsmasim.precoding.digital import Precoding
from rsmasim.precoding.unknowns import PhaseBits
from rsmasim.registry import register
from rsmasim.schema import Between

RANDOM_MIXES = OFFSETS = 4


@register("hybrid")
@dataclass(frozen=True)
class Hybrid(Precoding):
    """W = F B: the entries of F have modulus 1, and serve the whole frame; B is digital.

    The power limit holds for W, so the network has no loss.

    Attributes:
        rf_chains: The converters of each transmitter.
        connection: Whether each chain feeds every antenna (`full`), or only a run of neighbours
            (`partial`).
        phase_bits: The resolution of a phase shifter. With null it takes any phase.
    """

    _: KW_ONLY
    rf_chains: Annotated[int, Between(1, 256)] = 2
    connection: Literal["full", "partial"] = "full"
    phase_bits: PhaseBits | None = None

    def matrix(self, x: Array, scene: Array) -> Array:
        wires = self._wires(len(scene))
        matrix = np.zeros((len(x), *wires.shape), complex)
        matrix[:, wires] = np.exp(1j * x)
        return matrix

    def pull_back(self, x: Array, scene: Array, gradients: Array) -> Array:
        return (gradients[..., self._wires(len(scene))] * np.exp(-1j * x)[:, None]).imag

    def starts(self, scene: Array, rng: np.random.Generator) -> Array:
        """The phases of the digital beams' main directions, of the beams, and of their mixes."""
        strongest = scene[:, np.argsort(-np.linalg.norm(scene, axis=0), kind="stable")]
        mixes = scene @ complex_normal(rng, (RANDOM_MIXES, scene.shape[1], self.rf_chains))
        own = np.hstack([strongest, *mixes])[:, : self.rf_chains]
        return np.angle([self._closest(scene), own, *mixes])[:, self._wires(len(scene))]

    def nearest(self, scene: Array, rng: np.random.Generator) -> Array:
        """Coarse phases, turned one by one until the span of F holds the most of the beams."""
        assert self.phase_bits is not None
        step, wires = 2 * np.pi / 2**self.phase_bits, self._wires(len(scene))
        closest, chains = np.angle(self._closest(scene)), np.arange(self.rf_chains)
        # A chain's common phase changes nothing but how it is rounded.
        offsets = step * (np.arange(OFFSETS)[:, None] / OFFSETS + chains) / len(chains)
        starts = [closest + offset for offset in offsets]
        # This one keeps its rank at any resolution.
        starts.append(np.pi * np.tri(len(scene), self.rf_chains, -1))
        fits = [fit_span(wires * np.exp(1j * self.rounded(x)), scene, step) for x in starts]
        return self.rounded(np.angle(max(fits, key=lambda fit: fit[1])[0])[wires])

    def verify(self, scenario: ChannelFacts) -> Iterator[str]:
        antennas, refused = scenario.system.antennas, f"precoding.rf_chains={self.rf_chains}"
        if self.rf_chains > antennas:
            raise InputError(f"{refused} is refused: it is more than system.antennas={antennas}.")
        is_even = self.connection == "partial" and antennas % self.rf_chains == 0
        if scenario.system.power_limit == "per_antenna" and not is_even:
            raise InputError(
                f"{refused} is refused with system.power_limit=per_antenna, unless each chain "
                "feeds equally many antennas of its own: precoding.connection=partial."
            )
        yield from ()

    def _wires(self, antennas: int) -> Array:
        """Where F has a phase shifter, (antennas, chains)."""
        own = (np.arange(antennas) * self.rf_chains // antennas)[:, None]
        return (own == np.arange(self.rf_chains)) | (self.connection == "full")

    def _closest(self, beams: Array) -> Array:
        """An F whose span holds the beams, if there are chains enough.

        Two chains make any one direction, since a number of modulus up to 2 is the sum of two
        phasors (Sohrabi and Yu, "Hybrid Digital and Analog Beamforming Design for Large-Scale
        Antenna Arrays").
        """
        antennas, chains = len(beams), self.rf_chains
        if self.connection == "partial":
            runs = beams * self._wires(antennas).T[..., None]
            return np.linalg.svd(runs, full_matrices=False).U[..., 0].T
        even = np.fft.fft(np.eye(antennas, chains), axis=0)
        axes, sizes, _ = np.linalg.svd(beams, full_matrices=False)
        axes = axes[:, sizes > 1e-6 * sizes[0]][:, :chains]
        paired, single = np.split(axes, [chains - axes.shape[1]], axis=1)
        turn = np.exp(1j * np.arccos(np.abs(paired) / np.abs(paired).max(axis=0)))
        phases = np.exp(1j * np.angle(paired))
        whole = np.hstack([phases * turn, phases / turn, single, even])
        return even if chains == antennas else whole[:, :chains]
