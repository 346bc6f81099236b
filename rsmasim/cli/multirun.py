"""Multiruns: Hydra expands the sweep and launches the jobs, and each job is an ordinary run."""

import json
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rsmasim.config.documents import conf_dir
from rsmasim.config.experiment import load_experiment
from rsmasim.config.request import Request
from rsmasim.console import say
from rsmasim.errors import InputError, RunError
from rsmasim.source import digest, fingerprint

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


def run_sweep(request: Request, hydra_overrides: list[str]) -> int:
    """Run every job, print their results together, and return the exit code."""
    from rsmasim.api import load, remember
    from rsmasim.reports.tables import as_text

    folder = _folder(request)
    is_new, outcomes = not folder.exists(), folder / BOOKKEEPING / "outcomes"
    shutil.rmtree(outcomes, ignore_errors=True)
    outcomes.mkdir(parents=True)
    swept = [f"++swept.{_plain(key)}={text}" for key, text in request.sweeps.items()]
    place = json.dumps(str(folder.resolve() / BOOKKEEPING), ensure_ascii=False)
    arguments = ["--multirun", f"hydra.sweep.dir={place}", *hydra_overrides, *swept]
    crash = None
    try:
        call_hydra(arguments, request, partial(_job, request, folder.resolve()))
    except InputError as error:
        crash = error

    ended = [json.loads(path.read_text()) for path in sorted(outcomes.iterdir())]
    problems: dict[str, list[str]] = {}
    for job in ended:
        if job["message"]:
            problems.setdefault(job["message"], []).append(job["name"])
    if done := [folder / job["name"] for job in ended if job["has_results"]]:
        remember(folder)
        print(f"{as_text(load(*done))}\nResults: {folder}")
    elif is_new and not any(folder.glob("*/chunks")) and crash is None:
        shutil.rmtree(folder)
    for message, names in problems.items():
        say(
            f"Error: {message}"
            + (f" (Jobs: {'; '.join(names)}.)" if len(names) < len(ended) else "")
        )
    if crash is not None:
        raise RunError(str(crash)) if ended else crash
    return max(job["code"] for job in ended)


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


def _job(request: Request, folder: Path, config: Any) -> None:
    """One run. It may be on another machine, so it reports through a file."""
    from omegaconf import OmegaConf

    from rsmasim.api import perform

    swept: Any = OmegaConf.to_container(config.swept) if "swept" in config else {}
    own = request.with_values({key: swept[_plain(key)] for key in request.sweeps})
    values = {key: own.overrides.get(key, own.experiment) for key in request.sweeps}
    label = ",".join(f"{key}={value}" for key, value in values.items()) or "run"
    name = re.sub(r"[^\w.,=+-]", "_", label)
    name = name if name == label and len(name) <= 100 else f"{name[-90:]}-{digest(label)[:6]}"
    outcome = {"name": name, "code": 1, "message": "The job was cut off.", "has_results": False}
    report = folder / BOOKKEEPING / "outcomes" / f"{name}.json"
    report.write_text(json.dumps(outcome))
    try:
        experiment = load_experiment(own.with_values({"output_dir": str(folder / name)}))
        described = experiment.campaign.description | {"experiment": label}
        run = perform(
            replace(experiment, campaign=replace(experiment.campaign, description=described))
        )
        message = f"{run.failed} trials failed." if run.failed else ""
        outcome |= {"code": int(run.failed > 0), "message": message, "has_results": True}
    except (InputError, RunError) as error:
        outcome |= {"code": 2 if isinstance(error, InputError) else 1, "message": str(error)}
    with suppress(OSError):
        report.write_text(json.dumps(outcome))


def _plain(key: str) -> str:
    return re.sub(r"\W", "_", key)


def _folder(request: Request) -> Path:
    if request.overrides.get("output_dir"):
        return Path(request.overrides["output_dir"]).expanduser()
    fixed = {
        key: value for key, value in request.overrides.items() if not key.startswith(_HARMLESS)
    }
    name = Path(request.experiment or "default").stem
    identity = digest([fingerprint(), request.experiment, fixed, request.sweeps])
    return Path("outputs", name, f"multirun-{identity[:8]}")
