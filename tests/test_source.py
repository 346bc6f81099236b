"""The source explains itself, and the manual's references to it are true."""

import ast
import doctest
import pkgutil
import re
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

from rsmasim.config.catalog import keys_in
from rsmasim.config.keys import PLAIN_SECTIONS
from rsmasim.registry import PARTS
from tests.helpers import ROOT

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8")
    for path in sorted((ROOT / "rsmasim").rglob("*.py"))
}


def public(node, prefix=""):
    for child in node.body:
        if isinstance(child, ast.FunctionDef | ast.ClassDef) and not child.name.startswith("_"):
            yield prefix + child.name, child
            yield from public(child, f"{child.name}.") if isinstance(child, ast.ClassDef) else ()


def inherits_docstring(module, path):
    *owner, name = path.split(".")
    bases = pkgutil.resolve_name(".".join([module, *owner])).__mro__[1:] if owner else ()
    return any(getattr(vars(base).get(name), "__doc__", None) for base in bases)


def test_every_public_definition_has_or_inherits_a_docstring():
    found = [(name, *one) for name, text in FILES.items() for one in public(ast.parse(text))]
    # A protocol's stubs only name what another class explains.
    stubs = {node for *_, node in found if ast.unparse(node.body[0]) == "..."}
    bare = [(n, path) for n, path, node in found if not (ast.get_docstring(node) or node in stubs)]
    assert [one for one in bare if not inherits_docstring(*one)] == []


@pytest.mark.parametrize("name", [name for name, text in FILES.items() if ">>> " in text])
def test_an_example_in_a_docstring_runs(name):
    failed, attempted = doctest.testmod(import_module(name))
    assert (failed, attempted > 0) == (0, True)


def test_every_key_has_a_meaning_and_the_manual_lists_it(cli):
    parts = [part for group, own in PARTS.items() for part in own.values()]
    keys = [key for section in (*PLAIN_SECTIONS.values(), *parts) for key in keys_in(section)]
    assert [key.name for key in keys if not key.meaning] == []
    assert "The height of the circular orbit. (km)" in cli("list channel").out
    written = (ROOT / "docs" / "options.md").read_text("utf-8")
    assert cli("list --markdown").out == written, "make docs renews docs/options.md"


def test_every_function_that_the_manual_names_exists():
    text = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    names = set(re.findall(r"`(rsmasim(?:\.\w+)+)`", text))
    assert len(names) > 40
    assert all(pkgutil.resolve_name(name) for name in names)


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions and for type checking count too."""
    modules = {name.removesuffix(".__init__"): text for name, text in FILES.items()}
    imported = {name: set() for name in modules}
    for name, text in modules.items():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.ImportFrom) and node.module in modules:
                inner = (f"{node.module}.{one.name}" for one in node.names)
                imported[name] |= {one if one in modules else node.module for one in inner}
    assert len([*TopologicalSorter(imported).static_order()]) == len(modules)


def test_the_written_pages_stay_short():
    pages = [p for p in (ROOT / "docs").glob("*.md") if p.stem not in ("options", "scorecard")]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) < 32_000


def test_the_version_has_its_section_in_the_changelog_and_the_citation():
    version = re.search(r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.M)[1]
    assert f"\n## {version}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_a_large_default_is_written_without_its_zeros(cli):
    assert "channel.carrier_hz=7.6e9 " in cli("list channel").out
