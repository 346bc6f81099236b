"""Rate-splitting multiple access over satellite and high-mobility channels.

`run` and `load` return a `Run`; `draw`, `design`, `score` and `gradient` work on arrays.

The radio parts are in `rsmasim.channels`, `waveforms`, `access`,
`rates`, `objectives`, `constraints`, `optimizers`, `receivers`, `codes` and `link`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rsmasim._support.compat import keep_released_names

if TYPE_CHECKING:
    from rsmasim.api import Run, load, run
    from rsmasim.batch import Draws, design, draw, gradient, score

__all__ = ["Draws", "Run", "design", "draw", "gradient", "load", "run", "score"]

keep_released_names()


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `rsmasim --help` and the workers start fast.
    if name in __all__:
        return getattr(
            import_module("rsmasim.api" if name in ("Run", "load", "run") else "rsmasim.batch"),
            name,
        )
    if name == "__version__":
        return import_module("importlib.metadata").version("rsmasim")
    raise AttributeError(f"module 'rsmasim' has no attribute {name!r}")
