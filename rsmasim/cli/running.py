"""`rsmasim run`: sort the arguments, then run, print or replay."""

import argparse
import re
from pathlib import Path
from typing import NoReturn

from rsmasim.config.experiment import Experiment, load_experiment
from rsmasim.config.request import Request, parse_overrides
from rsmasim.console import warn
from rsmasim.errors import InputError
from rsmasim.measurement import Calibration
from rsmasim.runner.worker import prepare_process


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See rsmasim run --help.")


def run_command(arguments: list[str]) -> int:
    """The exit code."""
    flags = _parse_flags(arguments)
    flags.words = [
        re.sub(r"^\+*hydra\.(run|sweep)\.dir=", "output_dir=", word) for word in flags.words
    ]
    for_hydra = [word for word in flags.words if word.lstrip("+~").startswith(("hydra.", "hydra/"))]
    folders = tuple(Path(folder) for folder in (*flags.config_dir, *flags.config_path))
    request = Request(config_dirs=folders)
    if flags.config_name or flags.config_path:
        name = flags.config_name or "config"
        request = Request(name if Path(name).suffix else f"{name}.yaml", config_dirs=folders)
    words = [word for word in flags.words if word not in for_hydra]
    multirun = flags.multirun or "hydra.mode=MULTIRUN" in for_hydra
    request = parse_overrides(words, request, multirun)
    if multirun and (flags.cfg or flags.replay is not None):
        raise InputError("--cfg and --replay are refused with -m: they take a single run.")

    from rsmasim.cli import multirun as hydra

    if flags.cfg in ("hydra", "all") or flags.info or flags.hydra_help:
        shown = (
            ["--cfg", "hydra"]
            if flags.cfg
            else ["--info", flags.info]
            if flags.info
            else ["--hydra-help"]
        )
        hydra.call_hydra([*for_hydra, *shown], request, lambda config: None)
        if flags.cfg != "all":
            return 0
    if multirun:
        return hydra.run_sweep(request, for_hydra)
    if for_hydra and not flags.cfg:
        warn(f"{' '.join(for_hydra)} has no effect without -m: Hydra only launches multiruns.")
    experiment = load_experiment(request)
    if flags.cfg:
        print(experiment.campaign.config_text, end="")
        return 0
    if flags.replay is not None:
        return _replay(experiment, flags.replay)

    from rsmasim.api import perform
    from rsmasim.reports.tables import as_text

    run = perform(experiment)
    print(f"{as_text(run)}\nResults: {run.folder}")
    return int(run.failed > 0)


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
    parser.add_argument("--replay", type=int)
    # Hydra's; the settings are always resolved, and a single run is the default.
    parser.add_argument("--resolve", "-r", "--run", action="store_true")
    return parser.parse_intermixed_args(arguments)


def _replay(experiment: Experiment, trial: int) -> int:
    """Compute one trial of each cell here, so that an error comes with its traceback."""
    campaign = experiment.campaign
    for cell in campaign.cells:
        if not 0 <= trial < cell.trials:
            raise InputError(f"--replay {trial} is refused: the trials are 0 to {cell.trials - 1}.")
        job = campaign.jobs[cell.key]
        calibration: Calibration = {}
        with prepare_process():
            while job.is_calibrated and "done" not in calibration:
                calibration = job.calibrate(calibration)
            (measurement,) = job.measure(range(trial, trial + 1), calibration)
        print(f"{cell.label}, trial {trial}")
        for name, value in measurement.metrics.items():
            print(f"  {name}: {value}")
    return 0
