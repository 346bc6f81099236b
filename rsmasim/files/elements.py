"""A satellite's two-line element set."""

from collections.abc import Sequence

from rsmasim.channels.real_orbit import element_lines
from rsmasim.files.text import MEGABYTE, read_text, user_path


def read_elements(given: str | Sequence[str]) -> list[str]:
    """Its two lines, from a file's name or from the text itself."""
    lines = [str(one) for one in given] if isinstance(given, list | tuple) else [str(given)]
    if len(lines) > 1 or "\n" in lines[0] or lines[0].startswith("1 "):
        return list(element_lines(lines))
    path = user_path(lines[0])
    return list(element_lines([read_text(path, MEGABYTE)], str(path)))
