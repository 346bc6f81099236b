"""What `plot`, `show` and `export` share: open the runs, and narrow or change what they show."""

from typing import Any

from rsmasim._support.console import say, warn
from rsmasim.api import Run, load
from rsmasim.config.request import Request, parse_overrides
from rsmasim.errors import InputError
from rsmasim.reports.labels import numbers_in
from rsmasim.reports.views.tables import SHARED_DRAWS, remarks


def without_keys(words: list[str]) -> list[str]:
    """The words that name runs."""
    return [word for word in words if not _is_key(word)]


def opened(
    words: list[str],
    metrics: list[str] | None,
    at: list[str] | None,
    percentile: float | None,
    baseline: str | None,
    cdf: bool = False,
    x: str | None = None,
) -> Run:
    """The runs among the `words` as one, with the figure keys among them and the options."""
    run = load(*without_keys(words))
    typed = parse_overrides(list(filter(_is_key, words)), Request()).overrides
    keys = {key.removeprefix("figure."): value for key, value in typed.items()}
    if metrics:
        keys["metric"] = list(run.results.metric.unique()) if metrics == ["all"] else metrics
    if x:
        keys["x"] = x if x in run.axes else x.rpartition(".")[2]
    if keys.get("x") not in (None, *run.axes) or keys.get("panels") not in (
        None,
        "metric",
        *run.axes,
    ):
        named = x or keys.get("x") or keys["panels"]
        raise InputError(f"{named} is no axis of these results. They have: {', '.join(run.axes)}.")
    if cdf and "x" in keys:
        raise InputError("--x is refused with --cdf, whose horizontal axis is the metric.")
    if cdf or ("x" in keys and "kind" not in keys) or (metrics and run.layout.kind == "region"):
        keys["kind"] = "cdf" if cdf else "curves"
    keys = {k: v for k, v in keys.items() if k not in ("kind", "x") or v != getattr(run.layout, k)}
    run = run.at(**_point(at or [], run))
    asked = run.styled(**keys)
    if "x" in keys and asked.select()[keys["x"]].isna().all():
        raise InputError(f"{keys['x']} is no axis of the metric {', '.join(asked.shown_metrics)}.")
    if percentile is not None:
        run = run.percentile(percentile, asked.shown_metrics)
        if run.results[["ci_low", "ci_high"]].abs().max(axis=None) == float("inf"):
            warn(f"The trials are too few to bound percentile {percentile:g} on both sides.")
    if baseline is not None:
        run = run.relative_to(baseline, asked.shown_metrics)
    if run.is_derived:
        keys.pop("metric", None)
    return run.styled(**keys)


def warn_of_gaps(run: Run) -> None:
    """For a format that may be read without its columns `failed` and `stop_reason`."""
    if not run.is_finished:
        warn("The run is unfinished, so some points lack trials.")
    if run.failed:
        warn(f"{run.failed:,} trials failed, and are not in these numbers.")
    if SHARED_DRAWS in remarks(run):
        say(SHARED_DRAWS)


def _is_key(word: str) -> bool:
    return word.lstrip("+").startswith("figure.") and "=" in word


def _point(words: list[str], run: Run) -> dict[str, Any]:
    point: dict[str, Any] = {}
    for word in words:
        axis, equals, text = word.removeprefix("sweep.").partition("=")
        if not equals:
            raise InputError(f"--at {word} is refused: it reads AXIS=VALUE, such as snr_db=20.")
        known = run.results[axis].dropna().unique() if axis in run.axes else ()
        wanted = numbers_in(text)
        point[axis] = next((v for v in known if wanted and numbers_in(v) == wanted), text)
    return point
