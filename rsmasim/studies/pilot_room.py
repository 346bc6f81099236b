"""Whether the pilots that a receiver asks for fit the frame, and what to change if they do not."""

from collections.abc import Iterator
from dataclasses import replace

from rsmasim.errors import InputError
from rsmasim.studies.scenario import Scenario
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.base import MAX_SAMPLES
from rsmasim.waveforms.pilots import NoRoomError, PathBounds


def check_pilots(scenario: Scenario) -> Iterator[str]:
    """Raise InputError unless the pilots fit and leave every stream some data; yield warnings."""
    try:
        plan = scenario.sent_plan
    except NoRoomError as error:
        count = scenario.plan.pilot_slots
        raise InputError(
            f"receiver.knowledge=estimated is refused: {count} pilot{'s' * (count > 1)} with "
            f"guards for delays of {scenario.path_bounds.delay_samples:.3g} samples leave no room "
            f"for data, as {error}. {_advice(scenario)}"
        ) from None
    for stream, layer in zip(plan.streams, plan.layers(scenario.waveform), strict=True):
        if not len(layer.active):
            raise InputError(
                f"receiver.knowledge=estimated is refused with access={scenario.access.name}: the "
                f"pilots' guards cover every bin of the stream {stream.name}. Use a larger frame, "
                "or a scheme whose users share the delay bins."
            )
    waveform = scenario.waveform
    if plan.tiling and not scenario.receiver.estimator_for(plan, waveform).reads_tiles:
        raise InputError(
            f"receiver.estimator={scenario.receiver.estimator} is refused with tiles: it cannot "
            "estimate each tile from that tile's few pilots. Use interpolation."
        )
    by_symbol = waveform.prefix == "symbol" or scenario.paths(0).ideal
    if by_symbol and not (
        waveform.shifts_bins or waveform.has_subcarriers or scenario.reach.is_flat
    ):
        yield (
            f"On waveform={waveform.name}, paths that wrap within each symbol scatter data into "
            "the pilots' guards, so the estimate has a floor near -20 dB. Use "
            "waveform.prefix=frame, and no ideal channel."
        )
    if scenario.objective.serves_all and not scenario.objective.is_fair:
        yield (
            "objective.min_rate holds for the design, on full frames and a known channel. Pilots, "
            "guards and the estimate's error take some of it away."
        )


def _advice(scenario: Scenario) -> str:
    """A longer symbol may do, unless the delays grow with it; shorter delays may too."""
    if scenario.plan.tiling:
        return "Raise precoding.subcarriers or precoding.symbols, so that no tile is that small."
    waveform, bounds, slots = scenario.waveform, scenario.path_bounds, scenario.plan.pilot_slots

    def fits(frame: Waveform, within: PathBounds) -> bool:
        try:
            return bool(frame.pilot_layout(within, slots).reserved.mean() <= 0.75)
        except InputError:
            return False

    remedies: list[str] = []
    size = 1 << waveform.delay_bins.bit_length()
    while size * waveform.doppler_bins <= MAX_SAMPLES and not remedies:
        larger = replace(waveform, delay_bins=size)
        reach = scenario.channel.reach(replace(scenario.layout, frame=larger.frame))
        if fits(larger, scenario.receiver.bounds(reach, scenario.paths(0).ideal)):
            remedies.append(f"use waveform.delay_bins={size}")
        size *= 2
    for frame in (waveform, replace(waveform, delay_bins=max(waveform.delay_bins, 64))):
        delays = range(
            min(
                int(bounds.delay_samples * frame.delay_bins / waveform.delay_bins), frame.delay_bins
            ),
            0,
            -1,
        )
        if delay := next((d for d in delays if fits(frame, bounds._replace(delay_samples=d))), 0):
            also = f" with waveform.delay_bins={frame.delay_bins}" * (frame is not waveform)
            part = delay / frame.delay_bins
            remedies.append(f"lower the longest delay to {part:.2g} of a symbol{also}")
            break
        if remedies:
            break
    return (", or ".join(remedies) or "use fewer streams").capitalize() + "."
