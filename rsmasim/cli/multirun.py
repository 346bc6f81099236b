"""Multiruns: each combination of a sweep is an ordinary run, and Hydra launches them."""

import json
import math
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from rsmasim.config.documents import conf_dir
from rsmasim.config.experiment import load_experiment
from rsmasim.config.request import MAX_JOBS, Request
from rsmasim.console import say
from rsmasim.errors import InputError, RunError
from rsmasim.files.text import user_path
from rsmasim.reports.stored import MANIFEST, MULTIRUN
from rsmasim.runner.store import Store
from rsmasim.source import digest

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
)


@dataclass(frozen=True)
class _Job:
    label: str
    folder: Path
    request: Request

    @property
    def report(self) -> Path:
        """A job may run on another machine, so it says how it ended in this file."""
        return self.folder.parent / BOOKKEEPING / "outcomes" / f"{self.folder.name}.json"


def run_sweep(request: Request, hydra_overrides: list[str]) -> int:
    """Say which jobs are refused, run the others, print their results, and return the exit code."""
    from rsmasim.api import load, remember
    from rsmasim.reports.tables import as_text

    folder = _folder(request)
    jobs, refusals = _plan(request, folder.resolve())
    _say_problems(refusals, len(jobs) + len(refusals))
    if not jobs:
        return 2
    with Store(folder / BOOKKEEPING).locked():
        shutil.rmtree(jobs[0].report.parent, ignore_errors=True)
        jobs[0].report.parent.mkdir()
        Store(folder).write(MULTIRUN, json.dumps({"jobs": [j.folder.name for j in jobs]}).encode())
        remember(folder)
        place = json.dumps(str(folder.resolve() / BOOKKEEPING), ensure_ascii=False)
        numbers = f"+job={','.join(map(str, range(len(jobs))))}"
        try:
            arguments = ["--multirun", f"hydra.sweep.dir={place}", *hydra_overrides, numbers]
            call_hydra(arguments, request, partial(_perform, jobs))
        except InputError as error:
            if not any(job.folder.exists() for job in jobs):
                raise
            say(f"Error: {error}")
        ended = {job.label: _outcome(job) for job in jobs}
    if done := [job.folder for job in jobs if ended[job.label]["has_results"]]:
        print(f"{as_text(load(*done))}\nResults: {folder}")
    failures = {label: end["message"] for label, end in ended.items() if end["message"]}
    _say_problems(failures, len(jobs) + len(refusals))
    if refusals:
        say(f"{len(refusals)} of {len(jobs) + len(refusals)} jobs were refused; see above.")
    return max(2 * bool(refusals), *(end["code"] for end in ended.values()))


def call_hydra(arguments: list[str], request: Request, job: Callable[[Any], None]) -> None:
    """Hand `arguments` to Hydra, with its own logging and output folders turned off."""
    import os

    import hydra

    quiet = ["hydra/job_logging=none", "hydra/hydra_logging=none", "hydra.output_subdir=null"]
    flags = [word for word in arguments if "=" not in word]
    flags += [word for folder in request.config_dirs[:1] for word in ("--config-dir", str(folder))]
    argv, sys.argv = (
        sys.argv,
        ["rsmasim", *flags, *quiet, "hydra.sweep.subdir=.", *(w for w in arguments if "=" in w)],
    )
    # Otherwise Hydra prints the error in its own way, and exits.
    os.environ["HYDRA_FULL_ERROR"] = "1"

    def task(config: Any) -> None:
        job(config)

    try:
        hydra.main(str(conf_dir()), "config", version_base="1.3")(task)()
    except Exception as error:
        cause = " ".join(str(error).split("Config search path")[0].split())
        if "submitit" in " ".join(arguments) and "Could not find" in cause:
            cause += " For Slurm, install the extra: pip install 'rsmasim[slurm]'."
        raise InputError(f"Hydra stopped: {cause}") from None
    finally:
        sys.argv = argv


def _plan(request: Request, folder: Path) -> tuple[list[_Job], dict[str, str]]:
    """The jobs that can run, and by label why each of the others cannot."""
    count = math.prod(map(len, request.sweeps.values()))
    if not 0 < count <= MAX_JOBS:
        raise InputError(
            f"The sweep over {', '.join(request.sweeps)} is refused: a multirun has from 1 job to "
            f"the limit of {MAX_JOBS:,}, and this has {'more' if count else 'none'}."
        )
    if (folder / MANIFEST).exists():
        raise InputError(f"output_dir={folder} is refused with -m: it holds a single run.")
    jobs, refusals = {}, {}
    for values in product(*request.sweeps.values()):
        chosen = dict(zip(request.sweeps, values, strict=True))
        label = ",".join(f"{key}={value}" for key, value in chosen.items()) or "run"
        own = request.with_values(chosen)
        try:
            identity = load_experiment(own).campaign.identity
        except InputError as error:
            refusals[label] = str(error)
            continue
        name = re.sub(r"[^\w.,=+-]", "_", label)
        name = name if name == label and len(name) <= 100 else f"{name[-90:]}-{digest(label)[:6]}"
        name += "" if request.overrides.get("output_dir") else f"-{identity[:8]}"
        jobs[label] = _Job(
            label, folder / name, own.with_values({"output_dir": str(folder / name)})
        )
    return list(jobs.values()), refusals


def _perform(jobs: list[_Job], config: Any) -> None:
    from rsmasim.api import perform

    job = jobs[config.job]
    try:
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


def _folder(request: Request) -> Path:
    if request.overrides.get("output_dir"):
        return user_path(str(request.overrides["output_dir"]))
    fixed = {k: v for k, v in request.overrides.items() if not k.startswith(_HARMLESS)}
    identity = digest([request.experiment, fixed, sorted(request.sweeps)])
    return Path("outputs", Path(request.experiment or "default").stem, f"multirun-{identity[:8]}")
