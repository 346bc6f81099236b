"""Run an experiment under each of its readings, as far as the papers' claims need it."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rsmasim.api import perform
from rsmasim.config.documents import flatten
from rsmasim.config.experiment import Experiment, load_experiment
from rsmasim.config.request import Request
from rsmasim.errors import InputError
from rsmasim.reports.run import Run
from rsmasim.scorecard.readings import Reading, name_of, overrides_of, readings_of
from rsmasim.scorecard.verdicts import Grid, reads


class Variant(NamedTuple):
    """The experiment under another reading, with only the points that a paper's claim reads."""

    reading: Reading
    experiment: Experiment


def variants_of(own: Experiment, request: Request, grid: Grid, folder: Path) -> list[Variant]:
    """One for each reading but the first, which is `own`. Each is checked, and none is run."""
    claims = [claim for claim in own.claims if claim.basis == "paper"]
    points = {p: {c: flatten(s) for c, s in choices.items()} for p, choices in own.readings.items()}
    variants = []
    for reading in readings_of(points)[1:]:
        overrides = overrides_of(points, reading)
        try:
            other = load_experiment(request.with_values(overrides))
            if unknown := {cell.series for cell in other.campaign.cells} - grid.keys():
                raise InputError(f"readings is refused: there is no series {unknown.pop()}.")
        except InputError as error:
            raise InputError(f"{error} (Reading: {name_of(reading)}.)") from None
        cells = [
            cell
            for cell in other.campaign.cells
            if any(reads(claim, cell.series, cell.point, grid) for claim in claims)
        ]
        place = folder / "readings" / other.campaign.identity[:8]
        # A reading may rightly leave keys of the experiment unread, but none of its own.
        keys = [".".join(key.split(".")[-2:]) for key in overrides]
        warnings = [w for w in other.warnings if any(f" {key} " in w.split(":")[0] for key in keys)]
        campaign = replace(other.campaign, cells=cells, folder=place)
        variants.append(
            Variant(reading, replace(other, campaign=campaign, warnings=warnings, notes=[]))
        )
    return variants


def run_variants(own: Experiment, run: Run, variants: list[Variant]) -> list[Run]:
    """Each variant's results. A series that an earlier reading ran alike is taken from there."""
    done, runs = [({cell.key for cell in own.campaign.cells}, run)], []
    for _, experiment in variants:
        wanted: dict[str, set[str]] = {}
        for cell in experiment.campaign.cells:
            wanted.setdefault(cell.series, set()).add(cell.key)
        cells = [
            cell
            for cell in experiment.campaign.cells
            if not any(wanted[cell.series] <= keys for keys, _ in done)
        ]
        if cells:
            narrowed = replace(experiment, campaign=replace(experiment.campaign, cells=cells))
            done.append(
                ({cell.key for cell in cells}, perform(narrowed, run.description["experiment"]))
            )
        sources = {
            series: next(one for keys, one in done if needed <= keys)
            for series, needed in wanted.items()
        }
        runs.append(_spliced(run, sources))
    return runs


def _spliced(like: Run, sources: dict[str, Run]) -> Run:
    """A run that has each series from its source."""

    def table(name: str) -> pd.DataFrame:
        tables = {series: getattr(run, name) for series, run in sources.items()}
        parts = [whole[whole.series == series] for series, whole in tables.items()]
        return pd.concat(parts or [getattr(like, name)], ignore_index=True)

    return Run(like.folder, table("results"), like.description, table)
