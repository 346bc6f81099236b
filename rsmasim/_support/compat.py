"""Names and import paths of earlier releases. Nothing else in the package uses them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any


def _moved(old: str, new: str, modules: str) -> dict[str, str]:
    return {old + name: new + name for name in modules.split()}


# Modules that have gone, with those that now hold their names.
MOVED = {
    "access.coexistence": "papers.abela.coexistence",
    "link.complexity": "papers.abela.complexity",
    "link.estimation": "papers.abela.estimation papers.liu.practical",
    "link.polar": "codes.polar",
    **_moved("link.polar.", "codes.polar.", "code codewords construction decoder plain"),
    "link.receivers": "receivers papers.liu",
    "optimizers.ccp": "papers.liu.ccp",
    "optimizers.objectives": "objectives objectives.programs objectives.sum_rate",
    "rates.geometry": "rates",
    "reports.layout": "reports.figure_settings",
    "studies.memory": "studies.checks",
    "studies.sections": "studies",
    "waveforms.layer": "waveforms",
    "channels.csit": "csit csit.base csit.outdated",
    "channels.lattice": "csit.lattice",
    "rates.kernels.octets": "_support.lanes",
    "reports.scorecard": "scorecard.report",
    "reports.scorecard_text": "scorecard.text",
    "codes.ldpc.tables": "_support.retired",
    "optimizers.smooth": "_support.retired",
    "rereading": "reproduction.rereading",
    **_moved(
        "", "_support.", "compat compiling console lanes progress sharing shell source threads"
    ),
    **_moved("channels.", "operators.", "factored kernels propagation"),
    **_moved("reports.", "scorecard.", "claims judged readings reference verdicts"),
    **_moved(
        "reports.",
        "reports.views.",
        "exports figures fonts legend lines pgfplots plots styles tables",
    ),
}
# For each module, the names that it has lost, each as old=module:new or as module:same.
LOST = {
    "access": "Audience=access:Users papers.abela:Coexistence",
    "access.base": "Audience=access:Users",
    "access.plan": "access:Design access.design:SILENT_FRACTION",
    "channels": "Belief=csit:ChannelEstimate Layout=channels:Dimensions "
    "Reach=channels:ChannelSpread csit:ChannelEstimate csit:Csit csit:GaussMarkov csit:PathGain "
    "csit:Perfect csit:Scaled operators:Propagation operators:propagate",
    "channels.base": "Layout=channels:Dimensions Reach=channels:ChannelSpread",
    "channels.csit": "Belief=csit:ChannelEstimate",
    "channels.ntn": "channels.ntn_keys:Link channels.ntn_keys:TERMINALS "
    "channels.ntn_keys:Elevation channels.sky:RIM_POINTS",
    "channels.leo": "channels.orbit:satellite_doppler_hz channels.orbit:EARTH_RADIUS_KM "
    "channels.orbit:EARTH_GRAVITY_KM3_S2",
    "link": "codes:PolarCode receivers:Joint receivers:Lmmse receivers:OneTap receivers:Receiver "
    "papers.liu:Practical papers.liu:Symbolwise",
    "link.codec": "codes.base:MAX_CODE_RATE link.mcs:MAX_BITS_PER_SYMBOL",
    "optimizers": "papers.liu:Ccp objectives:MaxMin objectives:Objective objectives:SumRate",
    "rates": "Geometry=rates:EquivalentChannel",
    "rates.kernels.octets": "put=_support.lanes:store larger=_support.lanes:larger_real",
    "optimizers.base": "optimizers.problem:POWER_SLACK optimizers.problem:QUANTILE_SLACK "
    "optimizers.problem:LARGE_FRAME_SLACK",
    "rates.choice": "rates.backends:is_flat _support.retired:is_large "
    "_support.retired:is_estimated",
    "receivers.base": "rates.coupling:powers_by_bin",
    "receivers.pilots": "studies.pilot_room:check_pilots",
    "studies.scenario": "studies.steps:Purpose",
    "studies.scoring": "_support.retired:step_rates _support.retired:bound_rates "
    "_support.retired:sample_rates _support.retired:equalized_rates",
    "rates.response": "_support.retired:subcarrier_power",
    "rates.coupling": "papers.liu.symbolwise:printed_rates",
    "reports.figure_settings": "Layout=reports.figure_settings:FigureSettings",
    "reports.scorecard": "scorecard.judged:is_surprise scorecard.judged:measured_text "
    "scorecard.judged:accepted_text",
    "reports.labels": "metrics:METRICS metrics:RATE metrics:metric_label",
    "studies": "Code=codes.polar.part:PolarIfSized",
    "waveforms": "Layer=waveforms:ResourceMap",
}


def keep_released_names() -> None:
    """Let Python find the modules and names that have moved."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder:
    """Makes the modules that have gone, and lets the others answer for the names they have lost."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        package, _, inner = name.partition(".")
        if package != "rsmasim" or not (inner in MOVED or inner in LOST):
            return None
        spec = None if inner in MOVED else PathFinder.find_spec(name, path)
        spec = spec or ModuleSpec(name, None)
        spec.loader = _Loader(inner, spec.loader)  # type: ignore[assignment]
        return spec


class _Loader:
    def __init__(self, name: str, loader: Any) -> None:
        self._name, self._loader = name, loader
        listed = (entry.rpartition("=") for entry in LOST.get(name, "").split())
        self._lost = {old or new.partition(":")[2]: new for old, _, new in listed}

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self)["_loader"], name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._loader is not None:
            self._loader.exec_module(module)
        elif " " not in MOVED[self._name] and not self._lost:
            sys.modules[module.__name__] = import_module(f"rsmasim.{MOVED[self._name]}")
        vars(module)["__getattr__"] = self._find
        vars(module).get("__all__", []).extend(self._lost)

    def _find(self, name: str) -> Any:
        if name in self._lost:
            home, _, new = self._lost[name].partition(":")
            return getattr(import_module(f"rsmasim.{home}"), new)
        homes = MOVED.get(self._name, "").split() if name[:2] != "__" or name == "__all__" else []
        for module in (import_module(f"rsmasim.{home}") for home in homes):
            if hasattr(module, name):
                return getattr(module, name)
        if (inner := f"{self._name}.{name}") in MOVED:
            return import_module(f"rsmasim.{inner}")
        raise AttributeError(f"module 'rsmasim.{self._name}' has no attribute {name!r}")
