from rsmasim.arrays import energy
from rsmasim.measurement import Measurement
from rsmasim.registry import register
from rsmasim.studies import Study


@register("power_split")
class PowerSplit(Study):
    """How a design shares the power among its streams."""

    def measure_one(self, scenario, trial, calibration):
        design = scenario.design(trial, scenario.geometry(trial))
        shares = energy(design.precoder).sum(axis=0) / scenario.power
        rows = [
            {"stream": stream.name, "share": share}
            for stream, share in zip(design.plan.streams, shares, strict=True)
        ]
        return Measurement({"common_share": shares[design.plan.is_common].sum()}, {"streams": rows})

    def main_metric(self, scenario):
        return "common_share"
