"""The one place that calls a CVXPY solver."""

import warnings
from functools import cache
from typing import Any

from rsmasim.errors import InputError, SolveError

# Clarabel's default factorisation took five times as long on the allocation problem.
_OPTIONS: dict[str, dict[str, Any]] = {
    "CLARABEL": {"direct_solve_method": "qdldl"},
    "HIGHS": {"mip_rel_gap": 1e-9},
}
# Tried in turn. Exponential cones with tiny arguments make Clarabel stall. HiGHS has one pool of
# threads a process, and refuses another count than that of whoever started it; 0 takes any.
_ATTEMPTS: dict[str, tuple[dict[str, Any], ...]] = {
    "CLARABEL": (
        {},
        {"max_step_fraction": 0.9},
        {"max_step_fraction": 0.7, "equilibrate_enable": False},
    ),
    "HIGHS": ({"threads": 1}, {"threads": 0}),
}


def check_solver(solver: str) -> None:
    """Raise InputError unless `solver` can be used. MOSEK is touched only when it is asked for."""
    if solver == "MOSEK":
        _check_mosek()


@cache
def _check_mosek() -> None:
    refused = "optimizer.solver=MOSEK is refused"
    try:
        import mosek
    except ImportError:
        raise InputError(
            f"{refused}: the mosek package is not installed. Install the extra with "
            "pip install 'rsmasim[mosek]', which also needs a licence, or use CLARABEL."
        ) from None
    try:
        with mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
    except mosek.Error as error:
        raise InputError(
            f"{refused}: no valid licence was found ({error}). Put one in ~/mosek/mosek.lic, name "
            "it in MOSEKLM_LICENSE_FILE, or use CLARABEL."
        ) from None


def solve(problem: Any, solver: str, compile_once: bool = True) -> None:
    """Solve a CVXPY problem in place, or raise SolveError.

    A solution of reduced accuracy is accepted, because callers recompute every rate from it.
    """
    import cvxpy

    if problem.is_mixed_integer() and solver != "MOSEK":
        solver = "HIGHS"
    for extra in _ATTEMPTS.get(solver, ({},)):
        try:
            with warnings.catch_warnings(action="ignore"):
                # A warm start would make the result depend on which trial came before.
                options = _OPTIONS.get(solver, {}) | extra
                problem.solve(solver, warm_start=False, ignore_dpp=not compile_once, **options)
            cause = problem.status
        # MOSEK raises its own error type, which CVXPY does not translate.
        except Exception as error:
            cause = str(error)
        if cause in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE):
            return
    raise SolveError(f"{solver} found no solution: {cause}")
