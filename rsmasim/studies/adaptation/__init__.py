"""Rate adaptation: how `study=throughput` chooses what each block carries."""

from rsmasim.studies.adaptation.backoff import BackOff
from rsmasim.studies.adaptation.base import Adaptation
from rsmasim.studies.adaptation.outage import OutageAware

ADAPTATIONS: dict[str, type[BackOff | OutageAware]] = {"backoff": BackOff, "outage": OutageAware}

__all__ = ["ADAPTATIONS", "Adaptation", "BackOff", "OutageAware"]
