"""A user's YAML file as plain containers, checked event by event before anything is built."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rsmasim.errors import InputError
from rsmasim.files.text import MEGABYTE, PLAIN_SPACES, read_text, refusal
from rsmasim.schema import matlab_hint

MAX_YAML_BYTES = MEGABYTE
MAX_DEPTH = 32
MAX_NODES = 100_000

# Long text counts as several nodes, or aliases could repeat it into gigabytes.
_CHARACTERS_PER_NODE = 100
# libyaml is many times faster, and accepts a tab between a key and its value.
_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TOO_DEEP = f"the nesting passes the limit of {MAX_DEPTH} levels"
_CORE_TAG = "tag:yaml.org,2002:"
_PLAIN_TAGS = (None, f"{_CORE_TAG}str", f"{_CORE_TAG}float")
# 00 to 07 are the same number in either base.
_OCTAL = re.compile(r"[-+]?0[0_]*[1-7]_*[0-7][0-7_]*")
_BASE_SIXTY = re.compile(r"[-+]?([1-9][\d_]*(:[0-5]?\d)+|\d[\d_]*(:[0-5]?\d)+\.[\d_]*)")
# Text from a web page has no-break spaces, which YAML does not count as spaces around a key.
_LAYOUT = re.compile(r"^(?:[^\S\n]|-)*(?:[^:#'\"\n]{1,200}:[^\S\n]+)?", re.MULTILINE)
_TABS_BEFORE_NOTHING = re.compile(r"^ *\t[ \t]*(?=#|$)", re.MULTILINE)


def read_yaml(path: Path) -> dict[str, Any]:
    """The file's top-level mapping, with keys as typed and interpolations unresolved."""
    text = _LAYOUT.sub(
        lambda found: found[0].translate(PLAIN_SPACES), read_text(path, MAX_YAML_BYTES)
    )
    text = _TABS_BEFORE_NOTHING.sub("", text)
    events = _checked_events(path, text)
    try:
        # Written out again because OmegaConf takes only text, and the keys are now quoted.
        config = OmegaConf.create(yaml.emit(events))
    except OmegaConfBaseException as error:
        cause = f"{error.full_key} is no valid interpolation ({str(error).splitlines()[0]})"
        raise refusal(path, cause + r"; write \${ to mean the text ${") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        problem = getattr(error, "problem", error)
        raise refusal(path, f"a value cannot be read ({problem})") from None
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=False))


def _checked_events(path: Path, text: str) -> list[yaml.Event]:
    checker = _Checker(path)
    try:
        events = [checker.check(event) for event in yaml.parse(text, Loader=_PARSER)]
    except yaml.MarkedYAMLError as error:
        raise _syntax_refusal(path, text, error) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise refusal(
            path, f"remove the control character {chr(error.character)!r}", line
        ) from None
    if not checker.nodes:
        raise refusal(path, "the file holds no settings")
    return events


def _syntax_refusal(path: Path, text: str, error: Any) -> InputError:
    lines = text.split("\n")
    index = min(error.problem_mark.line, len(lines) - 1)
    if re.match(r" *\t", lines[index]):
        return refusal(path, "this line is indented with a tab; use spaces", index + 1)
    if "nesting" in str(error.problem):  # Newer versions of libyaml notice it first.
        return refusal(path, _TOO_DEEP, index + 1)
    cause = f"this is not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line != index:
        cause += f", {error.context} from line {error.context_mark.line + 1}"
    return refusal(path, cause, index + 1)


@dataclass
class _Node:
    """A value, with the size and depth that it has once its aliases are expanded."""

    size: int = 1
    depth: int = 0
    is_open: bool = False
    is_mapping: bool = False
    key_lines: dict[str, int] = field(default_factory=dict)
    children: int = 0

    @property
    def expects_key(self) -> bool:
        return self.is_mapping and self.children % 2 == 0


@dataclass
class _Checker:
    """Follows the parser's events, and refuses the first that is unsafe or misleading."""

    path: Path
    line: int = 1
    nodes: int = 0
    parents: list[_Node] = field(default_factory=list)
    anchors: dict[str, _Node] = field(default_factory=dict)

    def check(self, event: Any) -> yaml.Event:
        """The event as it should be loaded."""
        self.line = event.start_mark.line + 1
        if isinstance(event, yaml.DocumentStartEvent) and self.nodes:
            raise self._refusal("a second document starts here; keep one to a file")
        if isinstance(event, yaml.CollectionEndEvent):
            self._finish(self.parents.pop())
        elif isinstance(event, yaml.NodeEvent):
            self._check_place(event)
            self._start(event)
        return cast(yaml.Event, event)

    def _refusal(self, cause: str) -> InputError:
        return refusal(self.path, cause, self.line)

    def _check_place(self, event: Any) -> None:
        if getattr(event, "tag", None) not in _PLAIN_TAGS:
            tag = event.tag.replace(_CORE_TAG, "!!")
            raise self._refusal(f"the tag {tag} is not allowed; write a plain value")
        if not self.parents:
            if not isinstance(event, yaml.MappingStartEvent):
                raise self._refusal("the top level must be a mapping, with lines like 'key: value'")
        elif self.parents[-1].expects_key:
            self._check_key(event, self.parents[-1].key_lines)
        elif isinstance(event, yaml.ScalarEvent) and event.implicit[0]:
            self._check_plain_value(event)

    def _check_key(self, event: Any, key_lines: dict[str, int]) -> None:
        if not isinstance(event, yaml.ScalarEvent):
            raise self._refusal("a key must be plain text")
        key = event.value
        if key[:1].isspace() and not event.style:
            raise self._refusal(f"this line is indented with {key[0]!r}; use ordinary spaces")
        if key in key_lines:
            raise self._refusal(f"duplicate key {key}, already in line {key_lines[key]}")
        key_lines[key] = self.line
        if key != "<<":
            _keep_as_text(event)

    def _check_plain_value(self, event: yaml.ScalarEvent) -> None:
        value = event.value
        if _OCTAL.fullmatch(value):
            fix = "drop the leading zero, or put it in quotes if it is text"
            raise self._refusal(f"YAML would read {value} as an octal number; {fix}")
        if _BASE_SIXTY.fullmatch(value):
            fix = f"put it in quotes if it is text.{matlab_hint(value)}"
            raise self._refusal(f"YAML would read {value} as one number in base 60; {fix}")
        if value in ("=", "<<"):  # relics of YAML 1.1, which PyYAML cannot load as values
            _keep_as_text(event)

    def _start(self, event: Any) -> None:
        if isinstance(event, yaml.AliasEvent):
            node = self._aliased(event.anchor)
        elif isinstance(event, yaml.ScalarEvent):
            node = _Node(size=1 + len(event.value) // _CHARACTERS_PER_NODE)
        else:
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            node = _Node(depth=1, is_open=True, is_mapping=is_mapping)
        if event.anchor and self.anchors.setdefault(event.anchor, node) is not node:
            raise self._refusal(f"the anchor &{event.anchor} is defined twice")

        self.nodes += node.size
        if self.nodes > MAX_NODES:
            limit = f"the limit of {MAX_NODES:,} keys and values"
            raise self._refusal(f"with its aliases expanded, the file passes {limit}")
        if len(self.parents) + node.depth > MAX_DEPTH:
            raise self._refusal(_TOO_DEEP)
        if node.is_open:
            self.parents.append(node)
        else:
            self._finish(node)

    def _aliased(self, anchor: Any) -> _Node:
        if anchor not in self.anchors:
            raise self._refusal(f"the alias *{anchor} has no anchor &{anchor} above it")
        if self.anchors[anchor].is_open:
            raise self._refusal(f"the alias *{anchor} is recursive: it is inside its own anchor")
        return self.anchors[anchor]

    def _finish(self, node: _Node) -> None:
        node.is_open = False
        if self.parents:
            parent = self.parents[-1]
            parent.children += 1
            parent.size += node.size
            parent.depth = max(parent.depth, node.depth + 1)


def _keep_as_text(event: yaml.ScalarEvent) -> None:
    event.tag, event.implicit, event.style = None, (False, True), '"'
