"""`rsmasim run`: sort the arguments, then run, print or replay."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from rsmasim._support.console import say, warn
from rsmasim.cli.launching import call_hydra, complete
from rsmasim.cli.multirun import hydra_settings, run_sweep
from rsmasim.config.documents import Library
from rsmasim.config.experiment import Experiment, load_experiment
from rsmasim.config.reading import read_layers
from rsmasim.config.request import Request, parse_overrides
from rsmasim.errors import InputError
from rsmasim.measurement import calibrated
from rsmasim.runner.signals import keeping_interrupts
from rsmasim.runner.worker import prepare_process

COMMANDS = ("run", "plot", "show", "export", "inspect", "list", "reproduce")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See rsmasim run --help.")


def run_command(arguments: list[str]) -> int:
    """The exit code."""
    flags = _parse_flags(arguments)
    if flags.shell_completion:
        complete(flags.words, COMMANDS)
        return 0
    request, multirun = _request(flags)
    if multirun and (flags.cfg or flags.replay is not None):
        raise InputError("--cfg and --replay are refused with -m: they take a single run.")
    for_hydra = [word for word in flags.words if word.lstrip("+~").startswith(("hydra.", "hydra/"))]
    if flags.cfg in ("hydra", "all") or flags.info or flags.hydra_help:
        shown = ["--cfg", "hydra"] if flags.cfg else ["--info", flags.info] * bool(flags.info)
        written = read_layers(request, Library(request.config_dirs))[0]
        folders = {k: v for k, v in written.items() if re.match(r"hydra\.(run|sweep)\.", k)}
        ours = {"hydra.job.name": "rsmasim", "hydra.run.dir": "${output_dir}"}
        settings = ours | hydra_settings(request) | folders
        call_hydra([*(shown or ["--hydra-help"]), *for_hydra], settings, request.config_dirs)
        if flags.cfg != "all":
            return 0
    if multirun:
        return run_sweep(request, for_hydra)
    experiment = load_experiment(request)
    if flags.cfg or flags.replay is not None:
        for note in experiment.notes:
            say(note)
    if flags.cfg:
        for warning in experiment.warnings:
            warn(warning)
        for note in experiment.fairness:
            say(note)
        print(experiment.campaign.config_text, end="")
        return 0
    if flags.replay is not None:
        return _replay(experiment, request, flags.replay)
    from rsmasim.api import perform
    from rsmasim.reports.views.tables import as_text

    run = perform(experiment)
    print(f"{as_text(run)}\nResults: {run.folder}")
    return int(run.failed > 0)


def _request(flags: argparse.Namespace) -> tuple[Request, bool]:
    """What is asked for, and whether it is a multirun, as an experiment's `hydra` block may say."""
    request = Request(config_dirs=tuple(map(Path, (*flags.config_dir, *flags.config_path))))
    if flags.config_name or flags.config_path:
        name = flags.config_name or "config"
        request = replace(request, experiment=name if Path(name).suffix else f"{name}.yaml")
    several = parse_overrides(flags.words, request, multirun=True) if flags.words else request
    written, typed = read_layers(several, Library(request.config_dirs))
    settings = written | typed
    if not (flags.multirun or str(settings.get("hydra.mode")).upper() == "MULTIRUN"):
        return parse_overrides(flags.words, request), False
    if (flags.cfg or flags.replay is not None) and not flags.multirun and not several.sweeps:
        return several, False
    listed = settings.get("hydra.sweeper.params") or {}
    words = [f"{key}={value}" for key, value in listed.items()]
    return parse_overrides([*words, *flags.words], request, multirun=True), True


def _parse_flags(arguments: list[str]) -> argparse.Namespace:
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("words", nargs="*")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-c", "--cfg", choices=["job", "hydra", "all"])
    parser.add_argument("-cd", "--config-dir", action="append", default=[])
    parser.add_argument("-cp", "--config-path", action="append", default=[])
    parser.add_argument("-cn", "--config-name")
    parser.add_argument("-i", "--info", nargs="?", const="all")
    parser.add_argument("--hydra-help", action="store_true")
    parser.add_argument("-sc", "--shell-completion", action="store_true")
    parser.add_argument("--replay", type=int)
    # Hydra's; the settings are always resolved, and a single run is the default.
    parser.add_argument("--resolve", "-r", "--run", action="store_true")
    return parser.parse_intermixed_args(arguments)


def _replay(experiment: Experiment, request: Request, trial: int) -> int:
    """Compute one trial of each cell here, so that an error comes with its traceback."""
    campaign = experiment.campaign
    named = {
        k[6:]: v for k, v in request.overrides.items() if k[:6] == "sweep." and type(v) is list
    }
    # A series may have an axis of its own, which the command line does not narrow.
    asked = [
        c for c in campaign.cells if all(c.point.get(a, *v[:1]) in v for a, v in named.items())
    ]
    for cell in asked or campaign.cells:
        if not 0 <= trial < cell.trials:
            raise InputError(f"--replay {trial} is refused: the trials are 0 to {cell.trials - 1}.")
        job = campaign.jobs[cell.key]
        with prepare_process(), keeping_interrupts():
            (measurement,) = job.measure(range(trial, trial + 1), calibrated(job))
        print(f"{cell.label}, trial {trial}")
        for name, value in measurement.metrics.items():
            print(f"  {name}: {value}")
    return 0
