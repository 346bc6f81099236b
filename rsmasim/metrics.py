"""The metrics that studies share: their names, their labels, and those that follow from rates."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from rsmasim.arrays import Array
from rsmasim.measurement import ITERATION_MARK

RATE = " (bit/s/Hz)"
# The ending of a rate's name in Mbit/s.
MBPS = "_mbps"
# That of its integral over a pass.
GBIT = "_gbit"
# Before a metric's name: the half width that the noise of a study's tuning adds to its interval.
TUNING_MARGIN = "tuning_margin_"
METRICS = {
    "sum_rate": "Sum rate" + RATE,
    "weighted_sum_rate": "Weighted sum rate" + RATE,
    "min_rate": "Max-min rate" + RATE,
    "common_rate": "Common rate" + RATE,
    "outage_sum_rate": "Sum rate at the outage target" + RATE,
    "secrecy_rate": "Secrecy rate" + RATE,
    "interference_db": "Interference over the noise (dB)",
    "target_gain": "Gain toward the targets",
    "crb_deg": "Root Cramér-Rao bound (degrees)",
    "energy_efficiency": "Energy efficiency (bit/s/Hz per unit of power)",
    "energy_efficiency_mbit_per_j": "Energy efficiency (Mbit/J)",
    "transmit_power": "Transmit power used",
    "objective": "Objective",
    "throughput": "Throughput" + RATE,
    "spectral_efficiency": "Spectral efficiency" + RATE,
    "ber": "BER",
    "ber_common": "BER, common stream",
    "ber_private": "BER, private stream",
    "bler": "BLER",
    "operations": "Operations a frame",
    "distinct_operations": "Operations a frame, without the shared steps",
    "outage": "Outage probability",
    "slant_range_km": "Slant range (km)",
    "path_loss_db": "Path loss (dB)",
    "elevation_deg": "Elevation (degrees)",
    "doppler_hz": "Doppler shift (Hz)",
    "atmospheric_loss_db": "Atmospheric loss (dB)",
    "strongest_satellite": "Index of the strongest satellite",
    "nmse": "NMSE",
    "channel_error": "Energy of the channel estimates' errors",
    "channel_energy": "Energy of the channels",
    "csit_rho": r"CSIT correlation $\rho$",
    "planned_bler": "BLER that the rates are chosen for",
    "reserve_db": "Reserve against the code's loss (dB)",
    "jain_index": "Jain's index",
    "backoff_common_db": "Common back-off (dB)",
    "backoff_private_db": "Private back-off (dB)",
}
# The labels that a physical axis of power changes.
IN_WATTS = {
    "energy_efficiency": "Energy efficiency (bit/s/Hz per W)",
    "transmit_power": "Transmit power used (W)",
}
# Metrics named <name>_user_<k>, with their names and units for a reader.
BY_USER = {
    "rate": ("Rate", RATE),
    "throughput": ("Throughput", RATE),
    "bler": ("BLER", ""),
    "snr_db": ("SNR", " (dB)"),
}
ERROR_RATES = ("ber", "bler")
# Over many trials each of these is one metric's sum over another's. Figures show it in dB.
RATIOS = {"nmse": ("channel_error", "channel_energy")}


def rate_metrics_of(rates: Array, weights: Array, user_groups: Sequence[int]) -> dict[str, Any]:
    """From the groups' `rates` (..., groups) in bit/s/Hz.

    Jain's index is (sum r)^2 / (groups x sum r^2), and 1 if all are 0.
    """
    each = rates.T
    total, squares = each.sum(axis=0), (each * each).sum(axis=0)
    is_silent = squares == 0
    return {
        "sum_rate": total,
        "weighted_sum_rate": rates @ weights,
        "min_rate": each.min(axis=0),
        "jain_index": (total**2 + is_silent) / (len(each) * squares + is_silent),
    } | {f"rate_user_{user}": each[group] for user, group in enumerate(user_groups)}


@cache
def metric_label(metric: str) -> str:
    """The metric's name for a reader, with its unit."""
    if metric.startswith(TUNING_MARGIN):
        return f"Margin of the tuning: {metric_label(metric.removeprefix(TUNING_MARGIN))}"
    if metric.endswith(GBIT) and is_rate(metric.removesuffix(GBIT)):
        return metric_label(metric.removesuffix(GBIT)).removesuffix(RATE) + " over the pass (Gbit)"
    if metric.endswith(MBPS):
        return metric_label(metric.removesuffix(MBPS)).removesuffix(RATE) + " (Mbit/s)"
    if (match := re.fullmatch(r"(\w+)_user(?:_(\d+))?", metric)) and match[1] in BY_USER:
        name, unit = BY_USER[match[1]]
        return f"{name} of {f'user {match[2]}' if match[2] else 'a user'}{unit}"
    return METRICS.get(metric, metric.replace("_", " ").capitalize())


def is_rate(metric: str) -> bool:
    """Whether the metric is in bit/s/Hz."""
    return metric_label(metric).endswith(RATE)


def in_megabits(metrics: Mapping[str, Any], bandwidth_hz: float | None) -> dict[str, float]:
    """Each rate among the `metrics` in Mbit/s, and any efficiency in Mbit/J, given a bandwidth."""
    if not bandwidth_hz:
        return {}
    parts = ((name.partition(ITERATION_MARK), value) for name, value in metrics.items())
    return {
        f"{name}{MBPS if is_rate(name) else '_mbit_per_j'}{mark}{step}": value * bandwidth_hz / 1e6
        for (name, mark, step), value in parts
        if is_rate(name) or name == "energy_efficiency"
    }
