"""Refusals and warnings for a scenario, before any work."""

import math
from collections.abc import Iterator

import numpy as np

from rsmasim.access import BinAccess
from rsmasim.errors import InputError
from rsmasim.link import Practical, Symbolwise
from rsmasim.optimizers import Unoptimized
from rsmasim.schema import Settings, key_fields
from rsmasim.studies.memory import estimated_bytes
from rsmasim.studies.scenario import Scenario
from rsmasim.waveforms import Narrowband
from rsmasim.waveforms.base import MAX_SAMPLES

MAX_MEMORY_GB = 8


def check(scenario: Scenario) -> Iterator[str]:
    """Raise InputError if the scenario cannot run, and yield any warnings."""
    system, access = scenario.system, scenario.access
    _check_frame(scenario)
    yield from scenario.channel.check(scenario.layout)
    yield from access.check(scenario.audience(np.ones(system.users)))
    plan = scenario.plan
    if (plan.pilot is not None or isinstance(access, BinAccess)) and system.antennas != 1:
        part = (
            "receiver=practical"
            if isinstance(scenario.receiver, Practical)
            else f"access={access.name}"
        )
        raise InputError(f"system.antennas={system.antennas} is refused: {part} has 1.")
    scenario.objective.check(plan.group_count)
    if scenario.objective.serves_all and "beams" not in access.kinds:
        raise InputError(
            f"objective.min_rate is refused with access={access.name}. Use objective.weights, or "
            "one of rsma, sdma and noma."
        )
    receiver = scenario.receiver
    if (
        isinstance(receiver, Symbolwise)
        and receiver.mui == "printed"
        and not (isinstance(scenario.optimizer, Unoptimized) and scenario.study.name == "rate")
    ):
        raise InputError(
            "receiver.mui=printed is refused here: that formula only scores a fixed map. Use it "
            "with study=rate and optimizer=none."
        )
    yield from receiver.check(plan, scenario.waveform, scenario.channel, scenario.reach)
    yield from scenario.csit.cautions()
    yield from scenario.study.check(scenario)
    yield from check_power(scenario)
    if (gigabytes := estimated_bytes(scenario) / 1e9) > MAX_MEMORY_GB:
        frame = scenario.waveform.frame
        raise InputError(
            f"The run is refused: one worker would need about {gigabytes:,.0f} GB of memory, and "
            f"the limit is {MAX_MEMORY_GB} GB. "
            f"Lower waveform.delay_bins={frame.delay_bins}, waveform."
            f"doppler_bins={frame.doppler_bins}, system.users={system.users}, system.antennas="
            f"{system.antennas} or csit.samples={scenario.csit.samples}."
        )


def unread_keys(scenario: Scenario, *others: Settings) -> dict[str, str]:
    """For each key, of its parts or of `others`, that cannot change its results, the cause."""
    parts = {part.group: part for part in (*scenario.parts, *others)}
    causes: dict[str, str] = {}
    for part in parts.values():
        for names, cause in part.unread(scenario):
            for name in names.split():
                group, _, leaf = name.rpartition(".")
                if leaf == "*":
                    keys = [f"{group}.{key}" for key in key_fields(type(parts[group]))]
                else:
                    keys = [f"{part.group}.{name}" if name in key_fields(type(part)) else name]
                causes = dict.fromkeys(keys, cause) | causes
    return causes


def check_size(delay_bins: int, doppler_bins: int) -> None:
    if delay_bins * doppler_bins > MAX_SAMPLES:
        raise InputError(
            f"waveform.delay_bins={delay_bins} with waveform.doppler_bins={doppler_bins} is "
            f"refused: the frame has {delay_bins * doppler_bins:,} samples, and the limit is "
            f"{MAX_SAMPLES:,}."
        )


def _check_frame(scenario: Scenario) -> None:
    waveform, reach = scenario.waveform, scenario.reach
    if isinstance(waveform, Narrowband):
        if not reach.is_flat:
            raise InputError(
                f"waveform=narrowband is refused: channel={scenario.channel.name} has delays or "
                "Dopplers. Use otfs, ofdm or afdm."
            )
        return
    frame = waveform.frame
    span, name = frame.samples, "frame"
    if frame.prefix == "symbol":
        span, name = frame.delay_bins, "symbol"
    if reach.delay_samples >= span:
        raise InputError(
            f"A delay of {reach.delay_samples:g} samples is refused: it must stay below the {span} "
            f"samples of a {name}. Raise waveform.delay_bins={frame.delay_bins}."
        )
    if frame.prefix != "none" and reach.delay_samples > frame.prefix_samples:
        raise InputError(
            f"waveform.prefix_samples={frame.prefix_samples} is refused: the longest delay is "
            f"{reach.delay_samples:g} samples. Use {math.ceil(reach.delay_samples)} or more."
        )


def check_power(scenario: Scenario) -> Iterator[str]:
    """The checks that differ along the power axis."""
    _check_power_axis(scenario)
    gains = scenario.channel.mean_gains() if scenario.power_axis == "power_dbm" else None
    weakest = 1.0 if gains is None else gains[gains > 0].min(initial=np.inf)
    scenario.csit.check(scenario.power * weakest, scenario.system.antennas)
    yield from scenario.channel.check_scale(scenario)


def _check_power_axis(scenario: Scenario) -> None:
    axis, channel = scenario.power_axis, scenario.channel
    fitting = ("feed_watts",) if "link_budget" in channel.kinds else channel.power_axes
    if axis not in fitting:
        gains = "come from a link budget in physical units"
        gains = "are normalised and have no link budget" if "snr_db" in fitting else gains
        others = " or ".join(f"sweep.{name}" for name in fitting if name != "ebn0_db")
        raise InputError(
            f"sweep.{axis} is refused with channel={channel.name}, whose gains {gains}. "
            f"Use {others}."
        )
    if axis == "ebn0_db" and scenario.study.bits_per_sample(scenario) is None:
        raise InputError(
            f"sweep.ebn0_db is refused with study={scenario.study.name}, which sends no fixed "
            "number of bits. Use sweep.snr_db, or study=ber."
        )
