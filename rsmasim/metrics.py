"""The metrics that studies share: their names, their labels, and those that follow from rates."""

import re
from collections.abc import Sequence

from rsmasim.arrays import Array

RATE = " (bit/s/Hz)"
METRICS = {
    "sum_rate": "Sum rate" + RATE,
    "weighted_sum_rate": "Weighted sum rate" + RATE,
    "min_rate": "Max-min rate" + RATE,
    "common_rate": "Common rate" + RATE,
    "outage_sum_rate": "Sum rate at the outage target" + RATE,
    "energy_efficiency": "Energy efficiency (bit/s/Hz per unit of power)",
    "transmit_power": "Transmit power used",
    "objective": "Objective",
    "throughput": "Throughput" + RATE,
    "spectral_efficiency": "Spectral efficiency" + RATE,
    "ber": "BER",
    "ber_common": "BER, common stream",
    "ber_private": "BER, private stream",
    "bler": "BLER",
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
ERROR_RATES = ("ber", "bler")
# Over many trials each of these is one metric's sum over another's. Figures show it in dB.
RATIOS = {"nmse": ("channel_error", "channel_energy")}


def rate_metrics_of(rates: Array, weights: Array, user_groups: Sequence[int]) -> dict[str, float]:
    """From the groups' `rates` in bit/s/Hz. Jain's index is (sum r)^2 / (groups x sum r^2)."""
    total, squares = rates.sum(), rates @ rates
    return {
        "sum_rate": total,
        "weighted_sum_rate": weights @ rates,
        "min_rate": rates.min(),
        "jain_index": total**2 / (len(rates) * squares) if squares > 0 else 1.0,
    } | {f"rate_user_{user}": rates[group] for user, group in enumerate(user_groups)}


def metric_label(metric: str) -> str:
    if match := re.fullmatch(r"(rate|throughput|bler)_user_(\d+)", metric):
        return (
            f"BLER of user {match[2]}"
            if match[1] == "bler"
            else f"{match[1].title()} of user {match[2]}{RATE}"
        )
    return METRICS.get(metric, metric.replace("_", " ").capitalize())
