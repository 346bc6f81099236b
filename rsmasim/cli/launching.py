"""Hand work to Hydra: its launchers, its own flags, and its shell completion."""

import _thread
import argparse
import logging
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rsmasim.cli.interrupts import GRACE_SECONDS, INTERRUPTED
from rsmasim.config.documents import GROUPS, Flat, conf_dir, nest
from rsmasim.errors import InputError

_QUIET = ("hydra/job_logging=none", "hydra/hydra_logging=none", "hydra.output_subdir=null")
_BASH = """\
_rsmasim() {
  local line=${COMP_LINE:0:COMP_POINT}
  COMPREPLY=($(COMP_LINE=$line rsmasim run -sc query=bash))
  if [[ -z $ZSH_VERSION && ${line##* } == *=* && $COMP_WORDBREAKS == *=* ]]; then
    COMPREPLY=("${COMPREPLY[@]#*=}")
  fi
}
complete -o nospace -o default -F _rsmasim rsmasim"""
_SCRIPTS = {
    "install=bash": _BASH,
    "install=zsh": f"autoload -Uz bashcompinit && bashcompinit\n{_BASH}",
    "install=fish": "complete -c rsmasim -a '(env COMP_LINE=(commandline -cp) rsmasim run -sc "
    "query=bash)'",
    "uninstall=bash": "complete -r rsmasim",
    "uninstall=zsh": "compdef -d rsmasim",
    "uninstall=fish": "complete -e -c rsmasim",
}


def call_hydra(
    arguments: Sequence[str],
    settings: Flat | None = None,
    config_dirs: Sequence[Path] = (),
    job: Callable[[Any], None] = lambda config: None,
) -> None:
    """Run Hydra on `settings`, or else on conf/, with its own logging and folders turned off."""
    import hydra
    from hydra.core.config_store import ConfigStore

    place, name = str(conf_dir()) if settings is None else None, "config"
    if settings is not None:
        options = [{f"override {key}": value} for key, value in settings.items() if "/" in key]
        document = nest({key: value for key, value in settings.items() if "/" not in key})
        ConfigStore.instance().store(
            name := "rsmasim_run", {"defaults": ["_self_", *options]} | document
        )
    words = [word for folder in config_dirs[:1] for word in ("--config-dir", str(folder))]
    argv, sys.argv = sys.argv, ["rsmasim", *words, *arguments, *_QUIET * (settings is not None)]
    # Otherwise Hydra prints the error in its own way, and exits.
    os.environ["HYDRA_FULL_ERROR"] = "1"
    # Hydra's --info turns on debug messages for the whole process.
    level, handlers = logging.root.level, list(logging.root.handlers)

    def task(config: Any) -> None:
        job(config)

    try:
        with _any_help_text():
            hydra.main(place, name, version_base="1.3")(task)()
    except Exception as error:
        cause = " ".join(str(error).split("Config search path")[0].split())
        if "submitit" in cause and "Could not find" in cause:
            cause += " For Slurm, install the extra: pip install 'rsmasim[slurm]'."
        raise InputError(f"Hydra stopped: {cause}") from None
    finally:
        sys.argv, logging.root.handlers = argv, handlers
        logging.root.setLevel(level)


def complete(words: Sequence[str], commands: Sequence[str]) -> None:
    """Hydra's -sc: print the script for a shell, or what may follow the line in COMP_LINE."""
    asked = words[0] if words else ""
    if not asked.startswith("query="):
        if asked not in _SCRIPTS:
            raise InputError(f"-sc {asked} is refused: it takes one of {', '.join(_SCRIPTS)}.")
        print(_SCRIPTS[asked])
        return
    *done, last = os.environ.get("COMP_LINE", "").split(" ")
    if not {*done} & {*commands}:
        print(*(name for name in commands if name.startswith(last)), sep="\n")
    elif "run" in done:
        # Only a choice of option changes which keys there are.
        chosen = [word for word in done if word.partition("=")[0] in (*GROUPS, "+experiment")]
        os.environ["COMP_LINE"] = " ".join(["rsmasim", *(w for w in chosen if "," not in w), last])
        with suppress(InputError):
            call_hydra(["-sc", "query=bash"])


@contextmanager
def holding(token: Path, folder: Path, is_slurm: bool) -> Iterator[None]:
    """Jobs go on only while `token` exists. An interrupt also cancels those in Slurm's queue."""
    submitted = folder / ".submitit"
    earlier = set(submitted.glob("*"))
    token.touch()
    try:
        yield
    except KeyboardInterrupt:
        token.unlink(missing_ok=True)
        jobs = {path.name.partition("_")[0] for path in set(submitted.glob("[0-9]*")) - earlier}
        if is_slurm and jobs and (scancel := shutil.which("scancel")):
            subprocess.run([scancel, *sorted(jobs)], check=False)
        raise
    finally:
        token.unlink(missing_ok=True)


@contextmanager
def following(token: Path) -> Iterator[None]:
    """Interrupt this job, wherever it runs, once the command that launched it has been stopped."""
    ended = threading.Event()

    def watch() -> None:
        while token.exists():
            if ended.wait(0.2):
                return
        _thread.interrupt_main()
        if not ended.wait(GRACE_SECONDS):
            os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@contextmanager
def _any_help_text() -> Iterator[None]:
    """From Python 3.14 argparse insists on text, and Hydra 1.3 gives one flag a lazy object."""
    parser: Any = argparse.ArgumentParser
    before = vars(parser).get("_check_help")
    parser._check_help = lambda self, action: None
    try:
        yield
    finally:
        del parser._check_help
        if before:
            parser._check_help = before
