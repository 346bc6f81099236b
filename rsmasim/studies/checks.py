"""Refusals and warnings for a scenario, before any work."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from rsmasim.errors import InputError
from rsmasim.schema import Settings, key_fields
from rsmasim.studies.pilot_room import check_pilots
from rsmasim.studies.plugins import check_plugin
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.tuning import check_hardware
from rsmasim.waveforms.base import MAX_SAMPLES

MAX_MEMORY_GB, COMPLEX_BYTES = 8, 16


def check(scenario: Scenario) -> Iterator[str]:
    """Raise InputError if the scenario cannot run, and yield any warnings."""
    scenario = replace(scenario, is_tuned=False)
    _check_power_axis(scenario)
    check_hardware(scenario)
    for part in scenario.parts:
        yield from part.verify(scenario)
        yield from check_plugin(scenario, part)
        if part is scenario.receiver and scenario.has_pilots:
            yield from check_pilots(scenario)
    yield from check_power(scenario)
    if (gigabytes := estimated_bytes(scenario) / 1e9) > MAX_MEMORY_GB:
        frame, system = scenario.waveform.frame, scenario.system
        raise InputError(
            f"The run is refused: one worker would need about {gigabytes:,.0f} GB of memory, and "
            f"the limit is {MAX_MEMORY_GB} GB. Lower waveform.delay_bins={frame.delay_bins}, "
            f"waveform.doppler_bins={frame.doppler_bins}, system.users={system.users}, "
            f"system.antennas={system.antennas} or csit.samples={scenario.csit.samples}."
        )


def estimated_bytes(scenario: Scenario) -> float:
    """The memory of one trial, to within a factor of about two."""
    return COMPLEX_BYTES * (scenario.csit.memory(scenario) + scenario.study.memory(scenario))


def unread_keys(scenario: Scenario, *others: Settings) -> dict[str, str]:
    """For each key, of its parts or of `others`, that cannot change its results, the cause."""
    scenario = replace(scenario, is_tuned=False)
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


def handicaps(scenario: Scenario, unread: Collection[str]) -> dict[str, str]:
    """For each key whose value holds the scenario back, how it does, with the fair setting."""
    scenario = replace(scenario, is_tuned=False)
    found = {
        f"{p.group}.{name}": text for p in scenario.parts for name, text in p.handicaps(scenario)
    }
    return {key: text for key, text in found.items() if key not in unread}


def check_size(delay_bins: int, doppler_bins: int) -> None:
    """Refuse a frame of more samples than the limit."""
    if delay_bins * doppler_bins > MAX_SAMPLES:
        raise InputError(
            f"waveform.delay_bins={delay_bins} with waveform.doppler_bins={doppler_bins} is "
            f"refused: the frame has {delay_bins * doppler_bins:,} samples, and the limit is "
            f"{MAX_SAMPLES:,}."
        )


def check_power(scenario: Scenario) -> Iterator[str]:
    """The checks that differ along the power axis."""
    if not scenario.csit.is_exact:
        gains, antennas = scenario.typical_gains, scenario.system.antennas
        weakest = scenario.power * float(gains[gains > 0].min(initial=np.inf))
        if scenario.channel.draws_path_loss:
            yield from scenario.csit.caution(weakest, antennas)
        else:
            scenario.csit.check(weakest, antennas)
    yield from scenario.channel.check_scale(scenario)
    yield from scenario.optimizer.check_power(scenario)


def _check_power_axis(scenario: Scenario) -> None:
    axis, channel = scenario.power_axis, scenario.channel
    fitting = channel.transmit_axes()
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
