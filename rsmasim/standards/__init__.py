"""The tables of 3GPP's standards. Each file here names its source."""

import pkgutil
import tomllib
from functools import cache
from typing import Any


@cache
def standard(name: str) -> dict[str, Any]:
    """What the file `<name>.toml` holds, with tuples in place of its lists."""
    return _frozen(tomllib.loads((pkgutil.get_data(__name__, f"{name}.toml") or b"").decode()))


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(inner) for key, inner in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
