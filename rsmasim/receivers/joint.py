"""The receiver of information theory."""

from dataclasses import dataclass

from rsmasim.receivers.base import Receiver
from rsmasim.registry import register
from rsmasim.schema import no_key


@register("joint")
@dataclass(frozen=True)
class Joint(Receiver):
    """Detects the whole frame at once: the log-det rate. It has no equaliser."""

    kinds = ()

    estimator: str = no_key("affine")
