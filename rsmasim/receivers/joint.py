"""The receiver of information theory."""

from dataclasses import KW_ONLY, dataclass

from rsmasim.receivers.base import Receiver
from rsmasim.receivers.reception import DEFAULT_ESTIMATOR
from rsmasim.registry import register
from rsmasim.schema import no_key


@register("joint")
@dataclass(frozen=True)
class Joint(Receiver):
    """Detects the whole frame at once: the log-det rate. It has no equaliser."""

    kinds = ()
    takes_pilots, takes_arrays = False, True

    estimator: str = no_key(DEFAULT_ESTIMATOR)
    _: KW_ONLY
    pilot_db: float | None = no_key(None)
