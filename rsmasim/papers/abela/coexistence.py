"""The common stream on AFDM chirps, the private stream on OFDM subcarriers (Abela et al.)."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Annotated, Literal, cast

import numpy as np

from rsmasim.access.base import Access, Users
from rsmasim.access.plan import Plan, Stream
from rsmasim.arrays import Array, from_db
from rsmasim.channels import ChannelSpread
from rsmasim.errors import InputError
from rsmasim.papers.abela.complexity import operation_counts
from rsmasim.registry import register
from rsmasim.schema import Between, Unread
from rsmasim.studies import Scenario
from rsmasim.waveforms import Afdm, Ofdm

Ratio = Annotated[float, Between(-100, 100)]


@register("coexistence")
@dataclass(frozen=True)
class Coexistence(Access):
    """Common symbols on AFDM, private symbols on OFDM, and a pilot on chirp 0.

    With chirp rate q, the class of an index is its value mod q, and a chirp occupies only the
    subcarriers of its class (Abela et al., eqs. 12 and 13). The pilot has class 0. The frames are
    those of their eqs. 17 to 23. Several users, or groups, take turns over the private subcarriers.

    Attributes:
        frame: A `clean` frame keeps class 0 for the pilot; an `embedded` one puts further common
            symbols there, between the guards.
        layout: Both streams use all classes (`overlaid`), or half of them each (`disjoint`);
            `sparse` sends one common symbol a class.
        common: The common stream's waveform. `ofdm` is conventional RSMA on the same indices, and
            `ofdm_full` on all private subcarriers.
        split_db: A common symbol's energy over a private one's.
        pilot_db: The pilot's energy over its reference.
        pilot_reference: That reference: the `mean` power of the frame, or a `private` symbol.
        guard: The chirps without common symbols on each side of the pilot; by default as many as
            its echoes need.
        class_guard: The classes without data on each side of class 0.
        snr_reference: What the SNR counts: the `mean` power of the frame, or a `private` symbol.
    """

    kinds = ("pilots",)
    is_fixed = True
    needs = {
        "waveform": ("afdm",),
        "optimizer": ("none",),
        "csit": ("perfect",),
        "objective": ("sum_rate",),
        "receiver": ("lmmse", "one_tap", "iterative"),
    }

    frame: Literal["clean", "embedded"] = "clean"
    layout: Literal["overlaid", "disjoint", "sparse"] = "overlaid"
    common: Literal["afdm", "ofdm", "ofdm_full"] = "afdm"
    split_db: Ratio = 10.0
    pilot_db: Ratio = 10.0
    pilot_reference: Literal["mean", "private"] = "mean"
    guard: Annotated[int, Between(0, 65536)] | None = None
    class_guard: Annotated[int, Between(0, 65536)] = 0
    _: KW_ONLY
    snr_reference: Literal["mean", "private"] = "mean"

    @property
    def label(self) -> str:
        return "Coexistence" if self.common == "afdm" else "Conventional"

    def plans(self, audience: Users) -> list[Plan]:
        """The one plan: the common stream, each group's private one, and the pilot."""
        return [self._plan(cast(Afdm, audience.waveform), audience.reach, audience.user_groups)]

    def power_factor(self, plan: Plan) -> float:
        """1, or the frame's mean power over a private symbol's energy."""
        if self.snr_reference == "mean":
            return 1.0
        return 1 / float(cast(Array, plan.streams[-1].bin_power).max())

    def indices(self, chirps: Afdm, reach: ChannelSpread) -> tuple[Array, Array, Array]:
        """Masks (n,) of the common, the extra common and the private symbols."""
        rate, index = int(chirps.rate), np.arange(chirps.frame.samples)
        guard = _needed_guard(rate, reach) if self.guard is None else self.guard
        residue = index % rate
        private = np.minimum(residue, rate - residue) > self.class_guard
        window = (guard < index) & (index < len(index) - guard)
        if self.layout == "sparse":
            window &= index <= guard + rate
        common = private if self.common == "ofdm_full" else private & window
        if self.layout == "disjoint":
            common, private = common & (2 * residue < rate), private & (2 * residue >= rate)
        return common, window & (residue == 0) & (self.frame == "embedded"), private

    @lru_cache(maxsize=8)  # noqa: B019 (the part is a small value, and every frame asks)
    def _plan(self, chirps: Afdm, reach: ChannelSpread, user_groups: tuple[int, ...]) -> Plan:
        """The energies are scaled so that E0 + Nc Ec + (Ne + Np) Ep = n."""
        samples = chirps.frame.samples
        common, extra, private = self.indices(chirps, reach)
        common_power = from_db(self.split_db) * common + extra
        data, pilot_energy = common_power.sum() + private.sum(), from_db(self.pilot_db)
        if self.pilot_reference == "mean":
            private_energy = (samples - pilot_energy) / data
        else:
            private_energy = samples / (data + pilot_energy)
            pilot_energy *= private_energy
        subcarriers = Ofdm(samples, 1, chirps.prefix, chirps.prefix_samples)
        carrier = chirps if self.common == "afdm" else subcarriers
        groups = tuple(range(max(user_groups) + 1))
        owner = (np.cumsum(private) - 1) % len(groups)
        shared = [Stream("common", groups, private_energy * common_power, carrier)]
        shared = shared if common_power.any() else []
        own = (
            Stream(str(g), (g,), private_energy * private * (owner == g), subcarriers)
            for g in groups
        )
        orders = tuple((*range(len(shared)), len(shared) + group) for group in user_groups)
        pilot = chirps.modulate(np.sqrt(pilot_energy) * (np.arange(samples) == 0))
        return Plan((*shared, *own), user_groups, orders, pilot=pilot)

    def check(self, audience: Users) -> Iterator[str]:
        """Refuse a frame or a channel on which the pilot's echoes cannot be read."""
        chirps, reach = cast(Afdm, audience.waveform), audience.reach
        samples = chirps.frame.samples
        if chirps.prefix != "frame":
            raise InputError(
                f"waveform.prefix={chirps.prefix} is refused with access=coexistence: both streams "
                "share one cyclic prefix. Use waveform.prefix=frame."
            )
        if not reach.whole:
            raise InputError(
                "Fractional delays or Dopplers are refused with access=coexistence: each echo of "
                "the pilot must land on one chirp. Use a channel with whole taps."
            )
        self._check_chirp_rate(chirps.rate, samples, reach)
        if self.pilot_reference == "mean" and from_db(self.pilot_db) >= samples:
            raise InputError(
                f"access.pilot_db={self.pilot_db:g} is refused: the pilot would take the whole "
                f"frame's energy. It must be below {10 * np.log10(samples):.4g}."
            )
        common, extra, private = self.indices(chirps, reach)
        if not private.any():
            raise InputError(
                f"access.class_guard={self.class_guard} is refused: it leaves no room for data at "
                f"waveform.chirp_rate={chirps.rate:g}. Use 0 to {int(chirps.rate) // 2 - 1}."
            )
        if private.sum() < len(audience.groups):
            raise InputError(
                f"system.users={len(audience.user_groups)} is refused: the frame has only "
                f"{private.sum()} private subcarriers to share."
            )
        if not (common | extra).any():
            yield (
                f"At waveform.chirp_rate={chirps.rate:g} the guards leave no chirp for the common "
                "stream, so the frame holds private symbols only."
            )

    def constants(self, scenario: Scenario) -> dict[str, float]:
        if (bits := scenario.study.bits_per_symbol) is None:
            return {}
        counts = operation_counts(scenario.waveform.frame.samples, 2**bits)
        return {
            "operations": counts["sic" if scenario.receiver.sic else "sic_free"],
            "distinct_operations": counts["sic" if scenario.receiver.sic else "transforms"],
        }

    def unread(self, scenario: Scenario) -> Unread:
        if self.common == "ofdm_full" and self.frame == "clean":
            yield "guard", "access.common=ofdm_full keeps no guard"
        if scenario.power_axis != "snr_db":
            yield "snr_reference", "it says what sweep.snr_db means"

    def _check_chirp_rate(self, rate: float, samples: int, reach: ChannelSpread) -> None:
        widest = samples // 2 + 1
        classed = [q for q in range(2, samples // 2 + 1) if samples % (2 * q) == 0]
        apart = [q for q in classed if _echoes_apart(q, samples, reach)]
        working = [q for q in apart if _needed_guard(q, reach) <= widest]
        advice = (
            f"Chirp rates that work here: {working or 'none; use a longer frame of even size'}."
        )
        refused = f"waveform.chirp_rate={rate:g} is refused with access=coexistence"
        if rate not in classed:
            raise InputError(
                f"{refused}: chirps keep to their class of subcarriers only if the rate divides "
                f"the {samples} samples an even number of times. {advice}"
            )
        needed = _needed_guard(int(rate), reach)
        if rate not in apart:
            raise InputError(f"{refused}: two echoes of the pilot land on one chirp. {advice}")
        if rate not in working:
            raise InputError(
                f"{refused}: the echoes need a guard of {needed} chirps on each side, which leaves "
                f"no room in {samples}. {advice}"
            )
        if self.guard is not None and not needed <= self.guard <= widest:
            cause = "leaves no room" if self.guard > widest else "is shorter than the echoes"
            raise InputError(
                f"access.guard={self.guard} is refused: it {cause}. Use {needed} to {widest}."
            )


def _needed_guard(rate: int, reach: ChannelSpread) -> int:
    """G = q l_max + (k_max - k_min)."""
    dopplers = [doppler for _, doppler in reach.places]
    return int(rate * reach.delay_samples + max(dopplers) - min(dopplers))


def _echoes_apart(rate: int, samples: int, reach: ChannelSpread) -> bool:
    echoes = {(doppler - rate * delay) % samples for delay, doppler in reach.places}
    return len(echoes) == len(reach.places)
