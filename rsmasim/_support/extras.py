"""Packages that only an extra installs."""

from importlib import import_module
from types import ModuleType

from rsmasim.errors import MissingExtraError


def from_extra(module: str, extra: str, setting: str) -> ModuleType:
    """The module that a `setting` needs, or one line that says how to install it."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{setting} needs the package {package}: pip install 'rsmasim[{extra}]'."
        ) from None
