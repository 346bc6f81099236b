"""Settings of a process that must be made before the numerical libraries are imported.

Trials are the parallel unit, so those libraries get one thread.
"""

import gc
import os

ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)
# New objects between two searches for garbage.
RARELY, USUALLY = 1_000_003, gc.get_threshold()[0]


def use_one_thread(force: bool = False) -> None:
    """Call before NumPy is first imported, which is when BLAS reads these."""
    os.environ.update({name: "1" for name in ONE_THREAD if force or name not in os.environ})


def collect_rarely() -> None:
    """Imports make many objects and no garbage, and looking for it takes a fifth of their time."""
    gc.set_threshold(RARELY)


def collect_as_usual() -> None:
    """End `collect_rarely`, if it holds, once the imports are done."""
    if gc.get_threshold()[0] == RARELY:
        gc.freeze()
        gc.set_threshold(USUALLY)
