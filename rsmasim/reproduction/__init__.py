"""Run the published experiments, judge their claims, and compare them with the references."""

from dataclasses import dataclass, field, replace
from itertools import starmap
from pathlib import Path
from typing import Any

import pandas as pd

from rsmasim._support.console import say
from rsmasim._support.shell import command_line, override
from rsmasim.api import perform
from rsmasim.config.documents import Library, is_packaged
from rsmasim.config.experiment import Experiment, load_experiment
from rsmasim.config.request import Request
from rsmasim.errors import InputError, MissingExtraError
from rsmasim.reports.run import Run
from rsmasim.reproduction.rereading import Variant, run_variants, variants_of
from rsmasim.runner.executors import workers_between_runs
from rsmasim.runner.shelves import shared_between_runs
from rsmasim.scorecard import reference
from rsmasim.scorecard.claims import Claim
from rsmasim.scorecard.judged import Section, is_surprise, measured_text
from rsmasim.scorecard.readings import Case, Outcome, readings_of
from rsmasim.scorecard.report import foreign_files, save_table, write_report
from rsmasim.scorecard.verdicts import Grid, check_points, check_terms, judge

MOVED_POINTS_SHOWN = 10
# The report follows the papers, and then what only the whole simulator can ask.
ORDER = (
    "otfs_",
    "multicast_",
    "rate_",
    "polar_",
    "ldpc_",
    "qam_",
    "dd_",
    "afdm_",
    "leo_",
    "waveform_",
    "ntn_",
)


@dataclass(frozen=True)
class Entry:
    """An experiment that is ready to run, with its points at full size and its other readings."""

    name: str
    command: str
    is_packaged: bool
    experiment: Experiment
    grid: Grid
    variants: list[Variant] = field(default_factory=list)


def prepare(names: list[str], quick: bool, folder: Path, request: Request) -> list[Entry]:
    """Check every experiment before any of them runs. Without names, all the packaged ones."""
    if "output_dir" in request.overrides:
        raise InputError("output_dir is refused here: the report's folder is set by --output.")
    library = Library(request.config_dirs)
    stems = [library.experiment(given).stem for given in names or published()]
    if (taken := foreign_files(folder, stems)) and not request.overrides.get("overwrite"):
        raise InputError(
            f"--output {folder} is refused: it holds {', '.join(taken)}, which no report wrote. "
            "Choose another folder, or add overwrite=true to replace that."
        )
    entries: list[Entry] = []
    for given in names or published():
        path, own = library.experiment(given), replace(request, experiment=given)
        if any(entry.name == path.stem for entry in entries):
            raise InputError(f"{given} is refused: the report already has a {path.stem}.")
        try:
            full = load_experiment(own.with_values({"only": None}))
        except MissingExtraError as error:
            say(f"{path.stem} is skipped: {error}")
            continue
        grid = _grid(full)
        for claim in full.claims:
            check_terms(claim, grid)
            # A point that an override has removed is no fault of the claim.
            if not any(key.startswith("sweep.") for key in request.overrides):
                check_points(claim, grid)
        chosen = load_experiment(replace(own, quick=quick))
        place = folder / "runs" / path.stem / chosen.campaign.identity[:8]
        chosen = replace(chosen, campaign=replace(chosen.campaign, folder=place))
        variants = [] if quick else variants_of(full, own, grid, place.parent)
        entries.append(Entry(path.stem, _command(own), is_packaged(path), chosen, grid, variants))
    return entries


def _grid(experiment: Experiment) -> Grid:
    grid: Grid = {}
    for cell in experiment.campaign.cells:
        own = grid.setdefault(cell.series, {})
        for axis, value in cell.point.items():
            own[axis] = list(dict.fromkeys([*own.get(axis, []), value]))
    return grid


def _command(request: Request) -> str:
    """What runs the experiment at full size, with the overrides that change its numbers."""
    words = ["rsmasim", "run", f"+experiment={request.experiment}"]
    words += [word for folder in request.config_dirs for word in ("--config-dir", str(folder))]
    kept = {k: v for k, v in request.overrides.items() if not k.startswith(("workers", "executor"))}
    words += [*(f"~{key}" for key in request.deleted), *starmap(override, kept.items())]
    return command_line(words)


def published() -> list[str]:
    """The packaged experiments, each paper's in the order of its figures."""
    library = Library()

    def place(name: str) -> tuple[int, bool, str]:
        source = library.read(library.experiment(name)).get("source", "")
        family = [name.startswith(prefix) for prefix in ORDER]
        return [*family, True].index(True), "Fig" not in source, source.replace("Figs.", "Fig.")

    return sorted(library.names("experiment"), key=place)


def reproduce(
    entries: list[Entry], quick: bool, folder: Path, renew: bool = False
) -> tuple[list[Section], list[str]]:
    """Run, judge and write the report. Returns its sections, and what fell short."""
    with shared_between_runs(), workers_between_runs():
        return assess(entries, [perform(one.experiment) for one in entries], quick, folder, renew)


def assess(
    entries: list[Entry], runs: list[Run], quick: bool, folder: Path, renew: bool = False
) -> tuple[list[Section], list[str]]:
    """The same for the entries' finished `runs`. Their other readings are run here."""
    sections, problems, pairs = [], [], []
    for entry, run in zip(entries, runs, strict=True):
        others = run_variants(entry.experiment, run, entry.variants)
        outcomes = [_outcome(claim, entry, [run, *others]) for claim in entry.experiment.claims]
        judged = [(one.claim, one.verdict) for one in outcomes]
        by_reading = outcomes, entry.experiment.readings, [run, *others]
        sections.append(Section(entry.name, run, entry.command, judged, *by_reading))
        failed = max(one.failed for one in (run, *others))
        problems += [f"{entry.name}: {failed} trials failed."] * bool(failed)
        problems += [
            f"{entry.name}: {one.claim.text!r} has the verdict {verdict.verdict!r}, and "
            f"{one.claim.expect!r} was expected: measured {measured_text(one.claim, verdict)}."
            for one in outcomes
            if is_surprise(one.claim, verdict := one.checked, quick)
        ]
        if entry.is_packaged and renew and not run.failed:
            reference.write_reference(run, entry.name)
        elif entry.is_packaged:
            pairs.append(reference.pair_with_reference(run, entry.name))
    notes = []
    if pairs:
        compared = reference.compare(pd.concat(pairs, ignore_index=True))
        save_table(compared, folder / "reference.parquet")
        moved = compared[compared.moved]
        agreeing = f"{len(compared) - len(moved):,} of {len(compared):,}"
        notes.append(f"{agreeing} points agree with the reference curves.")
        problems += map(_say_moved, moved.head(MOVED_POINTS_SHOWN).to_dict("records"))
        if len(moved) > MOVED_POINTS_SHOWN:
            problems.append(
                f"{len(moved) - MOVED_POINTS_SHOWN} more points have moved: see reference.parquet."
            )
    write_report(folder, sections, notes + problems, quick)
    return sections, problems


def _outcome(claim: Claim, entry: Entry, runs: list[Run]) -> Outcome:
    """A paper's claim under each reading; any other under the experiment's own."""
    if claim.basis != "paper":
        return Outcome(claim, [Case({}, judge(claim, runs[0], entry.grid))])
    readings = readings_of(entry.experiment.readings)
    cases = [
        Case(reading, judge(claim, run, entry.grid))
        for reading, run in zip(readings, runs, strict=False)
    ]
    return Outcome(claim, cases, is_complete=len(cases) == len(readings))


def _say_moved(row: dict[Any, Any]) -> str:
    point = f"{row['experiment']}: {row['series']} at {row['point']}"
    if pd.isna(row["mean_reference"]):
        return f"{point} has no reference. `make references` makes them."
    return (
        f"{point} has moved: {row['metric']} is {row['mean']:.4g}, and the reference "
        f"{row['mean_reference']:.4g} ± {row['allowed']:.2g}."
    )
