"""Trials are the parallel unit, so numerical libraries get one thread. This imports none."""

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


def use_one_thread(force: bool = False) -> None:
    """Call before NumPy is first imported, which is when BLAS reads these."""
    os.environ.update({name: "1" for name in ONE_THREAD if force or name not in os.environ})
