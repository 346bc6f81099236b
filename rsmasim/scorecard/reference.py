"""Compare a run's curves with the reference that was made at full size."""

from pathlib import Path

import numpy as np
import pandas as pd

from rsmasim.reports.run import Run
from rsmasim.reports.statistics import t_quantile

FOLDER = Path(__file__).with_name("references")
# The chance that a sound simulator fails anywhere in the whole comparison.
FALSE_ALARM = 1e-3
# What rounding and another local optimum may change in a result that has no sampling error.
RELATIVE_SLACK = 2e-3


def curves(run: Run) -> pd.DataFrame:
    """The points of the run's figure, each with its standard error."""
    results = run.select()
    half = np.maximum(results.ci_high - results["mean"], results["mean"] - results.ci_low)
    error = (half / t_quantile(results.trials.to_numpy())).fillna(0)
    point = [
        " ".join(
            f"{axis}={row[axis]:g}" if isinstance(row[axis], float) else f"{axis}={row[axis]}"
            for axis in run.axes
            if pd.notna(row[axis])
        )
        for row in results.to_dict("records")
    ]
    return results.assign(point=point, error=error)[
        ["series", "point", "metric", "mean", "error", "trials"]
    ]


def write_reference(run: Run, name: str) -> None:
    """Keep the run's curves as the reference of the experiment `name`."""
    FOLDER.mkdir(exist_ok=True)
    curves(run).to_csv(
        FOLDER / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n"
    )


def pair_with_reference(run: Run, name: str) -> pd.DataFrame:
    """The run's points beside the reference's, which are empty where it has none."""
    path = FOLDER / f"{name}.csv"
    mine = curves(run)
    theirs = pd.read_csv(path) if path.is_file() else mine.iloc[:0]
    paired = mine.merge(theirs, "left", ["series", "point", "metric"], suffixes=("", "_reference"))
    return paired.assign(experiment=name)


def compare(paired: pd.DataFrame) -> pd.DataFrame:
    """`paired` with the `allowed` difference of each point, and whether it has `moved`.

    The test is two-sided with both errors, at a level divided by the number of points
    (Bonferroni). Few trials can miss rare events and understate their own error, so that error is
    taken as at least what the reference's spread implies.
    """
    trials = paired.trials_reference.to_numpy(float)
    implied = paired.error_reference * np.sqrt(trials / paired.trials)
    error = np.hypot(np.maximum(paired.error, implied), paired.error_reference)
    limit = np.nan_to_num(t_quantile(trials, FALSE_ALARM / (2 * len(paired))))
    allowed = limit * error + RELATIVE_SLACK * paired.mean_reference.abs()
    moved = ~((paired["mean"] - paired.mean_reference).abs() <= allowed)
    return paired.assign(allowed=allowed, moved=moved)


def outside_checks() -> pd.DataFrame:
    """The stored results on data that cannot be distributed, as text. The tests hold each one."""
    return pd.read_csv(FOLDER.with_name("outside.csv"), index_col="key", dtype=str)
