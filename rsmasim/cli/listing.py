"""`rsmasim list`: experiments, options, their keys, and what fits what."""

import json
from dataclasses import MISSING
from pathlib import Path

from rsmasim.config.documents import GROUPS, Library, flatten
from rsmasim.config.keys import PLAIN_SECTIONS
from rsmasim.config.reading import load_plugins
from rsmasim.config.request import Request, parse_overrides
from rsmasim.errors import InputError
from rsmasim.registry import PARTS, Part, fitting
from rsmasim.schema import Settings, describe, key_fields, key_types, suggest

SECTIONS = ("experiment", *reversed(GROUPS))


def listing(words: list[str], config_dirs: tuple[Path, ...]) -> str:
    """Everything in a line each, or the named groups with their keys."""
    request = parse_overrides([word for word in words if "=" in word], Request())
    library = Library(config_dirs)
    written = library.read(library.experiment(request.experiment)) if request.experiment else {}
    load_plugins((written | request.overrides).get("plugins"))
    named = [word for word in words if "=" not in word]
    known = [*SECTIONS, *filter(None, PLAIN_SECTIONS)]
    lines = []
    for given in named or SECTIONS:
        group = given if given in known else given.removesuffix("s")
        if group not in known:
            raise InputError(
                f"{given} is no group.{suggest(given, known)} The groups are: {', '.join(known)}."
            )
        lines.append(group)
        if group == "experiment":
            lines += _experiments(library)
        elif group in PLAIN_SECTIONS:
            lines += _keys(PLAIN_SECTIONS[group])
        else:
            lines += _options(library, group, with_keys=bool(named))
        lines.append("")
    return "\n".join(lines) + ("" if named else "\nrsmasim list GROUP shows each option's keys.")


def _experiments(library: Library) -> list[str]:
    lines = []
    for name in library.names("experiment"):
        try:
            settings = library.read(library.experiment(name))
            source = f" ({settings['source']})" if settings.get("source") else ""
            lines.append(f"  {name:<22} {settings.get('title', '')}{source}")
        except InputError as error:
            lines.append(f"  {name:<22} {error}")
    return lines


def _options(library: Library, group: str, with_keys: bool) -> list[str]:
    default, lines = library.defaults()[group], []
    for name, part in sorted(PARTS[group].items(), key=lambda item: item[0] != default):
        summary = (part.__doc__ or "").strip().split("\n")[0].replace("`", "")
        lines.append(f"  {name:<13} {'Default. ' * (name == default)}{summary}{_fits(part)}")
        if with_keys:
            brings = flatten(part.brings) | library.option(group, name)
            shown = [f"{key}={_typed(value)}" for key, value in brings.items() if key != group]
            lines += [f"      brings {' '.join(shown)}"] * bool(shown) + _keys(part)
    presets = [name for name in library.names(group) if name not in PARTS[group]]
    return lines + [f"  {name:<13} From --config-dir." for name in presets]


def _fits(part: type[Part]) -> str:
    limits = [
        f"{group}={'|'.join(names)}"
        for group in reversed(GROUPS)
        if group in part.needs and len(names := fitting(part, group)) < len(PARTS[group])
    ]
    return f" Fits {', '.join(limits)}." if limits else ""


def _keys(section: type[Settings]) -> list[str]:
    lines = []
    for name, field in key_fields(section).items():
        default = "" if field.default is MISSING else _typed(field.default)
        lines.append(
            f"      {f'{section.group}.{name}={default}':<42} {describe(key_types(section)[name])}"
        )
    return lines


def _typed(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
