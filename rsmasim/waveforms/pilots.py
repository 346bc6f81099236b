"""Where a frame holds its pilots, for paths of which only the bounds are known."""

import math
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array, phasor
from rsmasim.errors import InputError
from rsmasim.frame import Frame
from rsmasim.operators.tiling import Tiling

# A fractional path rings on both sides, so its guard is wider by this many bins.
MARGIN = 1
# A lattice has this many times the pilots that the sampling theorem asks for.
OVERSAMPLING = 1.5


class PathBounds(NamedTuple):
    """Delays lie from 0 to `delay_samples`, and Dopplers within `doppler_bins`."""

    delay_samples: float
    doppler_bins: tuple[float, float]
    whole: bool

    @property
    def span(self) -> float:
        """The width of the range of Dopplers, in bins."""
        return self.doppler_bins[1] - self.doppler_bins[0]

    @property
    def middle(self) -> float:
        """The Doppler that a receiver takes out before it looks at the pilots."""
        middle = sum(self.doppler_bins) / 2
        return math.floor(middle) if self.whole else middle

    @property
    def echo_samples(self) -> int:
        """The delays within which nearly all of an echo arrives."""
        return math.ceil(self.delay_samples) + MARGIN * (not self.whole and self.delay_samples > 0)


@dataclass(frozen=True, eq=False)
class PilotLayout:
    """The `pilots` (slots, n) of unit size in their bins, and the bins `reserved` from all data."""

    pilots: Array
    reserved: Array
    bounds: PathBounds


class NoRoomError(InputError):
    """The pilots and their guards do not fit into the frame."""


def on_grid(frame: Frame, bounds: PathBounds, slots: int) -> PilotLayout:
    """OTFS: one pilot a slot along the delay axis, within one guard (Raviteja, Phan and Hong).

    With L the longest delay, S slots reserve (S + 1) L + S delay bins. The guard takes twice the
    Doppler spread, or the whole axis if echoes leak along it.
    """
    _require_resolved(frame, bounds)
    doppler, delay = np.divmod(np.arange(frame.samples), frame.delay_bins)
    places, width = _spaced(bounds.echo_samples, slots)
    is_sharp = not bounds.span or (bounds.whole and frame.prefix != "symbol")
    near = np.minimum(doppler, frame.doppler_bins - doppler) <= bounds.span
    # A whole band wraps around the end of the axis, whose echoes a frame without a prefix loses.
    wrapped = 0 if is_sharp else bounds.echo_samples
    places -= wrapped
    reserved = ((delay + wrapped) % frame.delay_bins < width) & (near | (not is_sharp))
    if width > frame.delay_bins or reserved.all():
        raise NoRoomError(f"they need {width} of the {frame.delay_bins} delay bins")
    return PilotLayout(np.equal.outer(places, np.arange(frame.samples)) + 0j, reserved, bounds)


def on_chirps(frame: Frame, bounds: PathBounds, slots: int, chirp_rate: float) -> PilotLayout:
    """AFDM: the same along the chirps, where an echo reaches q L + the Doppler spread (Bemani)."""
    if bounds.delay_samples and chirp_rate <= bounds.span:
        raise InputError(
            f"waveform.chirp_rate={chirp_rate:g} is refused with pilots: echoes of different "
            f"delays would land on one chirp. Use {math.floor(bounds.span) + 1} or more."
        )
    ringing = 2 * MARGIN * (not bounds.whole and bounds.span > 0)
    echo = math.ceil(chirp_rate * bounds.echo_samples + bounds.span) + ringing
    places, width = _spaced(echo, slots)
    if width >= frame.samples:
        raise NoRoomError(f"they need {width} of the {frame.samples} chirps")
    chirps = np.arange(frame.samples)
    return PilotLayout(np.equal.outer(places, chirps) + 0j, chirps < width, bounds)


def on_lattice(frame: Frame, bounds: PathBounds, slots: int) -> PilotLayout:
    """OFDM: combs of subcarriers, side by side, in symbols that are spread over the frame.

    A comb resolves the delays, and the symbols resolve the Dopplers. Without a prefix for each
    symbol, the one before spoils as many dimensions as the delays are long, so there are more.
    """
    _require_resolved(frame, bounds)
    size, count, delay = frame.delay_bins, frame.doppler_bins, bounds.echo_samples
    teeth = 1 + (delay if bounds.whole else math.ceil(OVERSAMPLING * delay))
    teeth += delay * (frame.prefix != "symbol")
    wanted = min(math.ceil(OVERSAMPLING * _spread(frame, bounds)) + 2, count)
    symbols = np.linspace(0, count - 1, wanted).round() if bounds.span else [count // 2]
    symbol, subcarrier = np.divmod(np.arange(frame.samples), size)
    tooth, slot = np.divmod(subcarrier, max(size // teeth, 1))
    own = np.equal.outer(np.arange(slots), slot) & np.isin(symbol, symbols)
    reserved = own.sum(axis=0) > 0
    if size // teeth < slots or reserved.all():
        raise NoRoomError(f"they need {teeth * slots} of the {size} subcarriers")
    # These phases spread a comb's energy evenly over its symbol.
    return PilotLayout(own * phasor(tooth**2 / (2 * tooth.max() + 2)), reserved, bounds)


def on_tiles(frame: Frame, bounds: PathBounds, slots: int, tiling: Tiling) -> PilotLayout:
    """OFDM with beams on tiles: each tile holds a lattice of its own, as dense as the frame's.

    The slots lie side by side and, where a comb leaves too little room, in the next symbols.
    """
    _require_resolved(frame, bounds)
    teeth = bounds.echo_samples * (OVERSAMPLING + (frame.prefix != "symbol")) / frame.delay_bins
    turns = OVERSAMPLING * _spread(frame, bounds) / frame.doppler_bins
    pilots = np.zeros((slots, frame.doppler_bins, frame.delay_bins), complex)
    # The band's two edges meet in the middle of the grid, and a fractional delay jumps there.
    edge = (frame.delay_bins + 1) // 2 * (not bounds.whole and bounds.delay_samples > 0)
    cuts = sorted({*range(0, frame.delay_bins, tiling.subcarriers), edge, frame.delay_bins})
    for first, (start, end) in product(
        range(0, frame.doppler_bins, tiling.symbols), pairwise(cuts)
    ):
        tile = pilots[:, first : first + tiling.symbols, start:end]
        length, width = tile.shape[1:]
        count = min(1 + math.ceil(teeth * (width - 1)), width)
        later, beside = np.divmod(np.arange(slots), min(width // count, slots))
        rows, wanted = later[-1] + 1, 1 + math.ceil(turns * (length - 1)) + (turns * length > 0.5)
        if rows > length or min(wanted, length // rows) * count * slots >= length * width:
            raise NoRoomError(
                f"they need {wanted * count * slots} of the {length * width} cells of a tile"
            )
        symbols = _evenly(min(wanted, length // rows), length - rows)
        comb = _evenly(count, width - 1 - beside.max())
        for slot in range(slots):
            tile[slot][np.ix_(symbols + later[slot], comb + beside[slot])] = 1
    # These phases spread a comb's energy evenly over its symbol.
    pilots *= phasor(np.arange(frame.delay_bins) ** 2 / (2 * frame.delay_bins))
    return PilotLayout(pilots.reshape(slots, -1), pilots.any(axis=0).ravel(), bounds)


def _evenly(count: int, last: int) -> Array:
    """So many places from 0 to `last`; a single one lies in the middle."""
    return np.arange(count) * last // (count - 1) if count > 1 else np.array([last // 2])


def _spaced(echo: int, slots: int) -> tuple[Array, int]:
    """The places of pilots whose echoes reach so far, and the width of their guard."""
    return echo + (echo + 1) * np.arange(slots), (slots + 1) * echo + slots


def _spread(frame: Frame, bounds: PathBounds) -> float:
    """The Doppler spread in turns a frame, which prefixes between the symbols lengthen."""
    return bounds.span * (1 + frame.gap_samples / frame.delay_bins)


def _require_resolved(frame: Frame, bounds: PathBounds) -> None:
    if (spread := _spread(frame, bounds)) >= frame.doppler_bins:
        raise InputError(
            f"receiver.knowledge=estimated is refused: the Dopplers spread over {spread:.3g} of "
            f"the {frame.doppler_bins} Doppler bins, so pilots cannot tell them apart. Lower the "
            "speed, or raise the subcarrier spacing. receiver.remove_doppler doubles the spread."
        )
