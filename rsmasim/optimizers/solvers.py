"""The one place that calls a convex or an integer solver.

The small programs of an iteration go to Clarabel and HiGHS directly, since CVXPY takes ten times
as long to hand one over as they take to solve it. Other solvers are reached through CVXPY.
"""

import warnings
from functools import cache
from typing import Any, Literal

import numpy as np

from rsmasim._support.extras import from_extra
from rsmasim.arrays import Array
from rsmasim.errors import InputError, SolveError

# A kind of cone and its number of rows. The exponential one is (x, y, z) with y exp(x/y) <= z.
Cone = tuple[Literal["zero", "nonnegative", "second-order", "exponential"], int]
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
_HURRIED = {"iterative_refinement_enable": False, "tol_gap_rel": 1e-7, "tol_feas": 1e-7}


def check_solver(solver: str) -> None:
    """Raise InputError unless `solver` can be used. MOSEK is touched only when it is asked for."""
    if solver == "MOSEK":
        _check_mosek()


@cache
def _check_mosek() -> None:
    refused = "optimizer.solver=MOSEK is refused"
    mosek = from_extra("mosek", "mosek", "optimizer.solver=MOSEK, with its licence,")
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


def solve_cones(
    reward: Array, matrix: Any, offset: Array, cones: list[Cone], solver: str, hurried: bool = False
) -> Array:
    """The x that maximises reward . x, where the sparse matrix x + offset lies in the cones.

    If `hurried`, Clarabel first tries for a digit less, which halves its time on large problems.
    """
    if solver != "CLARABEL":
        return _solve_cones_by_cvxpy(reward, matrix, offset, cones, solver)
    import clarabel
    from scipy.sparse import csc_matrix

    makers = {
        "zero": clarabel.ZeroConeT,
        "nonnegative": clarabel.NonnegativeConeT,
        "second-order": clarabel.SecondOrderConeT,
        "exponential": lambda _: clarabel.ExponentialConeT(),
    }
    kinds = [makers[kind](size) for kind, size in cones]
    data = csc_matrix((len(reward), len(reward))), -reward, csc_matrix(-matrix), offset, kinds
    for extra in (*[_HURRIED] * hurried, *_ATTEMPTS[solver]):
        settings = clarabel.DefaultSettings()
        for name, value in ({"verbose": False} | _OPTIONS[solver] | extra).items():
            setattr(settings, name, value)
        found = clarabel.DefaultSolver(*data, settings).solve()
        if str(found.status) in ("Solved", "AlmostSolved"):
            return np.array(found.x)
    raise SolveError(f"{solver} found no solution: {found.status}")


def _solve_cones_by_cvxpy(
    reward: Array, matrix: Any, offset: Array, cones: list[Cone], solver: str
) -> Array:
    import cvxpy

    x = cvxpy.Variable(len(reward))
    rows, within, logarithms, top = matrix @ x + offset, [], [], 0
    for kind, size in cones:
        if kind == "exponential":
            logarithms.append(top)
        elif kind == "second-order":
            within.append(cvxpy.norm(rows[top + 1 : top + size]) <= rows[top])
        elif size:
            part = rows[top : top + size]
            within.append(part == 0 if kind == "zero" else part >= 0)
        top += size
    if logarithms:
        within.append(cvxpy.ExpCone(*(rows[np.add(logarithms, k)] for k in range(3))))
    solve(cvxpy.Problem(cvxpy.Maximize(reward @ x), within), solver)
    return np.asarray(x.value)


def solve_mixed(reward: Array, matrix: Array, limits: Array, largest: Array, solver: str) -> Array:
    """The x that maximises reward . x subject to matrix x <= limits.

    Its first entries are whole numbers from 0 to `largest`, and the others are free.
    """
    whole, free = len(largest), len(reward) - len(largest)
    if solver == "MOSEK":
        import cvxpy

        counts = cvxpy.Variable(whole, integer=True)
        x = cvxpy.hstack([counts, cvxpy.Variable(free)])
        within = [matrix @ x <= limits, counts >= 0, counts <= largest]
        solve(cvxpy.Problem(cvxpy.Maximize(reward @ x), within), solver)
        return np.asarray(x.value)
    import highspy

    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = -reward
    program.col_lower_ = np.append(np.zeros(whole), np.full(free, -np.inf))
    program.col_upper_ = np.append(largest, np.full(free, np.inf))
    program.row_lower_, program.row_upper_ = np.full(len(limits), -np.inf), limits
    program.a_matrix_.start_ = len(limits) * np.arange(len(reward) + 1)
    program.a_matrix_.index_ = np.tile(np.arange(len(limits)), len(reward))
    program.a_matrix_.value_ = matrix.T.ravel()
    kinds = highspy.HighsVarType
    program.integrality_ = [kinds.kInteger] * whole + [kinds.kContinuous] * free
    for extra in _ATTEMPTS["HIGHS"]:
        highs = highspy.Highs()
        for name, value in ({"output_flag": False} | _OPTIONS["HIGHS"] | extra).items():
            highs.setOptionValue(name, value)
        highs.passModel(program)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return np.array(highs.getSolution().col_value)
    raise SolveError(
        f"HIGHS found no solution: {highs.modelStatusToString(highs.getModelStatus())}"
    )
