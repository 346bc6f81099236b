"""Multiruns: each combination of a sweep is an ordinary run, and Hydra launches them."""

import json
import math
import os
import re
import shutil
import uuid
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from rsmasim._support.console import say, warn
from rsmasim._support.source import digest
from rsmasim.cli.launching import call_hydra, following, holding
from rsmasim.config.documents import Flat, literal
from rsmasim.config.experiment import load_experiment
from rsmasim.config.fairness import Terms, fairness_notes
from rsmasim.config.reading import Reading
from rsmasim.config.request import MAX_JOBS, Request
from rsmasim.errors import InputError, RunError
from rsmasim.files.text import user_path
from rsmasim.reports.stored import MANIFEST, MULTIRUN
from rsmasim.runner.store import FIGURES, Store

# Under the multirun's folder: Hydra's own files, and how each job ended.
BOOKKEEPING = ".hydra"
# These change how much of a sweep is computed, and where, but no number.
_HARMLESS = (
    "trials",
    "workers",
    "only",
    "overwrite",
    "save_designs",
    "sweep.",
    "stop.",
    "executor",
    "hydra",
)


# Hydra's settings that are acted on here, and not by its launcher.
_OURS = (
    "hydra.run.",
    "hydra.sweep.dir",
    "hydra.sweep.subdir",
    "hydra.sweeper.params",
    "hydra.mode",
)


@dataclass(frozen=True)
class _Job:
    """A job may run on another machine, so it says how it ended in the file `report`."""

    label: str
    root: Path
    folder: Path
    request: Request
    terms: tuple[Terms, ...]
    report: Path = Path()


def run_sweep(request: Request, hydra_words: list[str]) -> int:
    """Say which jobs are refused, run the others, print their results, and return the exit code."""
    from rsmasim.api import load, remember
    from rsmasim.reports.views.tables import as_text

    jobs, refusals = _plan(request)
    _say_problems(refusals, len(jobs) + len(refusals))
    if not jobs:
        return 2
    folder = _common_folder(jobs)
    several = len({one.series for job in jobs for one in job.terms}) > 1
    for note in fairness_notes(
        one if several else one._replace(series=job.label) for job in jobs for one in job.terms
    ):
        say(note)
    books, settings = folder.resolve() / BOOKKEEPING, hydra_settings(jobs[0].request)
    jobs = [replace(job, report=books / "outcomes" / f"{i}.json") for i, job in enumerate(jobs)]
    with Store(books).locked():
        shutil.rmtree(books / "outcomes", ignore_errors=True)
        (books / "outcomes").mkdir()
        token = books / "outcomes" / f"running-{uuid.uuid4().hex}"
        names = [job.folder.relative_to(folder.resolve()).as_posix() for job in jobs]
        remember(folder)
        if settings.get("hydra.job.chdir") or "hydra.job.chdir=true" in map(str.lower, hydra_words):
            warn("hydra.job.chdir has no effect: relative paths would change their meaning.")
        settings |= {"hydra.sweep.dir": literal(books), "hydra.sweep.subdir": "."}
        words = [word for word in hydra_words if not word.lstrip("+").startswith(_OURS)]
        words += ["hydra.job.chdir=false", f"+job={','.join(map(str, range(len(jobs))))}"]
        is_slurm = "slurm" in f"{settings.get('hydra/launcher')} {words}"
        try:
            with holding(token, books, is_slurm):
                work = partial(_perform, jobs, token, folder.resolve(), names, os.getpid())
                call_hydra(["--multirun", *words], settings, request.config_dirs, work)
        except InputError as error:
            if not any(job.report.exists() for job in jobs):
                raise
            say(f"Error: {error}")
        ended = {job.label: _outcome(job) for job in jobs}

    if done := [job.folder for job in jobs if ended[job.label]["has_results"]]:
        if settings["overwrite"]:
            Store(folder).remove(*FIGURES)
        print(f"{as_text(load(*done))}\nResults: {folder}")
    failures = {label: end["message"] for label, end in ended.items() if end["message"]}
    _say_problems(failures, len(jobs) + len(refusals))
    if refusals:
        say(f"{len(refusals)} of {len(jobs) + len(refusals)} jobs were refused; see above.")
    return max(2 * bool(refusals), *(end["code"] for end in ended.values()))


def hydra_settings(request: Request) -> Flat:
    """The experiment's `hydra` block, and the keys that its ${...} may name."""
    reading = Reading(request)
    stack = reading.resolver.choose(reading.base)
    named = {k: v for k, v in (stack.defaults | stack.merged).items() if "${" not in str(v)}
    block = {k: v for k, v in reading.base[0].items() if k.startswith("hydra")}
    settings = {k: v for k, v in named.items() if not k.startswith(("hydra", "series"))} | block
    return {k: v for k, v in settings.items() if not k.startswith(_OURS)}


def _plan(request: Request) -> tuple[list[_Job], dict[str, str]]:
    """The jobs that can run, and by label why each of the others cannot."""
    count = math.prod(map(len, request.sweeps.values()))
    if not 0 < count <= MAX_JOBS:
        raise InputError(
            f"The sweep over {', '.join(request.sweeps)} is refused: a multirun has from 1 job to "
            f"the limit of {MAX_JOBS:,}, and this has {'more' if count else 'none'}."
        )
    jobs, refusals = {}, {}
    for number, values in enumerate(product(*request.sweeps.values())):
        chosen = dict(zip(request.sweeps, values, strict=True))
        label = ",".join(f"{key}={value}" for key, value in chosen.items()) or "run"
        own = replace(request, hydra=dict.fromkeys(("hydra.job.num", "hydra.job.id"), number))
        try:
            jobs[label] = _place(label, own.with_values(chosen), _default_folder(request))
        except InputError as error:
            refusals[label] = str(error)
    return list(jobs.values()), refusals


def _place(label: str, request: Request, default: Path) -> _Job:
    """The checked job, in the folder that Hydra's sweep.dir and sweep.subdir give, or in ours."""
    experiment = load_experiment(request)
    given, name = experiment.general.output_dir, Reading(request).subfolder()
    if name is None:
        name = re.sub(r"[^\w.,=+-]", "_", label)
        name = name if name == label and len(name) <= 100 else f"{name[-90:]}-{digest(label)[:6]}"
        name += "" if given else f"-{experiment.campaign.identity[:8]}"
    root = user_path(given) if given else default
    folder = (root / name).resolve()
    own = request.with_values({"output_dir": literal(folder)})
    return _Job(label, root, folder, own, experiment.terms)


def _common_folder(jobs: list[_Job]) -> Path:
    folder = jobs[0].root
    while not all(folder.resolve() in job.folder.parents for job in jobs):
        folder = folder.resolve().parent
    if len({job.folder for job in jobs}) < len(jobs):
        raise InputError(
            "hydra.sweep.subdir is refused: it gives several jobs the same folder. Put in what "
            "tells them apart, such as ${hydra.job.num}."
        )
    if (folder / MANIFEST).exists():
        raise InputError(f"output_dir={folder} is refused with -m: it holds a single run.")
    return folder


def _perform(
    jobs: list[_Job], token: Path, folder: Path, names: list[str], parent: int, config: Any
) -> None:
    from rsmasim.api import perform

    job = jobs[config.job]
    try:
        # Only now has Hydra accepted the launcher, so that the earlier list of jobs may go.
        with suppress(RunError):
            if config.job == 0 and token.exists():
                Store(folder).write(MULTIRUN, json.dumps({"jobs": names}).encode())
        with following(token) if os.getpid() != parent else nullcontext():
            run = perform(load_experiment(job.request), job.label)
        message = f"{run.failed} trials failed." if run.failed else ""
        outcome = {"code": int(run.failed > 0), "message": message, "has_results": True}
    except (InputError, RunError) as error:
        code = 2 if isinstance(error, InputError) else 1
        outcome = {"code": code, "message": str(error), "has_results": False}
    with suppress(OSError):
        job.report.write_text(json.dumps(outcome))


def _outcome(job: _Job) -> dict[str, Any]:
    try:
        return json.loads(job.report.read_text())
    except (OSError, ValueError):
        return {"code": 1, "message": "The job was cut off.", "has_results": False}


def _say_problems(by_label: dict[str, str], jobs: int) -> None:
    """Each message once, with the jobs that it concerns unless those are all."""
    for message in dict.fromkeys(by_label.values()):
        labels = [label for label, own in by_label.items() if own == message]
        say(f"Error: {message}" + f" (Jobs: {'; '.join(labels)}.)" * (len(labels) < jobs))


def _default_folder(request: Request) -> Path:
    fixed = {k: v for k, v in request.overrides.items() if not k.startswith(_HARMLESS)}
    identity = digest([request.experiment, fixed, sorted(request.sweeps), *request.deleted])
    return Path("outputs", Path(request.experiment or "default").stem, f"multirun-{identity[:8]}")
