"""The errors that rsmasim raises on purpose. Each message is written for the user."""

from collections.abc import Mapping


class InputError(ValueError):
    """The input is refused before any work. The command line exits with 2."""


class MissingExtraError(InputError):
    """The input needs a package that is not installed."""


class SolveError(RuntimeError):
    """A numerical method gave no answer that can be trusted, so the trial counts as failed."""


class InfeasibleError(SolveError):
    """No design was found that meets the minimum rates on this channel draw."""


class RunError(RuntimeError):
    """A run could not be finished. What it had computed is on the disk."""


def refuse_first(causes: Mapping[str, object], before: str, after: str = ".") -> None:
    """Raise InputError with the first of the `causes` that applies, between the two texts."""
    for cause, applies in causes.items():
        if applies:
            raise InputError(f"{before} {cause}{after}")
