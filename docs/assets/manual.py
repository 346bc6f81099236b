"""What the site adds to the plain pages: contents, anchors for keys, links and equations."""

import pkgutil
import re
from importlib import import_module

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx import addnodes
from sphinx.domains.std import StandardDomain

MODULES = re.compile(r"^```\{modules\}\n(.*?)\n```$", re.MULTILINE | re.DOTALL)
KEY_TABLE = re.compile(r"^\| Key \| Default \|.*\n.*\n((?:\|.*\n?)+)", re.MULTILINE)
ANCHOR = re.compile(r'^<a id="(\w+)"></a>$', re.MULTILINE)
FUNCTION = re.compile(r"<mi>(sin|cos|exp|det|min|max)</mi>")
THIN = '<mspace width="0.15em"></mspace>'
# Docstrings are plain text, in which these signs are mathematics and no markup.
SIGNS = re.compile(r"(`[^`]+`)(?=([\w^(+=])?)|([`*|]|(?<=\w)_(?!\w))")
ARRAY = re.compile(r"(?:~?(?:numpy\.)?)ndarray\[(?:[^][]|\[(?:[^][]|\[[^][]*\])*\])*\]")


def read_page(app, name, source):
    text = MODULES.sub(lambda found: _reference(found[1].split()), source[0])
    text = ANCHOR.sub(r"(\1)=", text)
    if name == "options":
        seen = set()
        text = KEY_TABLE.sub(lambda table: _keys(table[1], seen), text)
    if name == "index":
        for caption, pages in app.config.manual_contents.items():
            listed = "\n".join(pages.split())
            text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{listed}\n```\n"
    # The reference is found by its names. Its text would bury the manual's own answers.
    source[0] = "---\nnosearch: true\n---\n" * name.startswith("api/") + text


def _keys(rows, seen):
    """Each row of a table of keys as an entry with an anchor, which the search puts first."""
    entries = []
    for row in rows.splitlines():
        key, default, unit, meaning = row[2:-2].split(" | ", 3)
        lines = [f"```{{confval}} {key.strip('`')}", ":no-contents-entry:"]
        lines += [":no-index:"] * (key in seen)
        said = f"By default {default}{f' {unit}' * bool(unit and default != '`null`')}."
        entries.append("\n".join([*lines, "", f"{meaning} {said * bool(default)}", "```\n"]))
        seen.add(key)
    return "\n".join(entries)


def _reference(names):
    """A package stands for its modules, and the first ones that are named come first."""
    modules = []
    for name in names:
        folders = getattr(import_module(name), "__path__", None)
        found = pkgutil.walk_packages(folders or [], f"{name}.")
        modules += [one.name for one in found if not one.ispkg] if folders else [name]
    return "\n".join(
        f"## {name.partition('.')[2]}\n\n```{{eval-rst}}\n.. automodule:: {name}\n```\n"
        for name in dict.fromkeys(modules)
        if "kernels" not in name
    )


def escape_docstring(app, what, name, thing, options, lines):
    def escaped(found):
        return f"`{found[1]}`" + "\\ " * bool(found[2]) if found[1] else f"\\{found[3]}"

    is_example = False
    for index, line in enumerate(lines):
        is_example = bool(line.strip()) and (is_example or line.lstrip().startswith(">>>"))
        lines[index] = line if is_example else SIGNS.sub(escaped, line)
        # Napoleon would take the words before a colon for a type.
        is_first = index == 0 and what in ("attribute", "property", "data")
        if ":" in line and (is_first or (index and lines[index - 1] == "Returns:")):
            lines[index] = re.sub("^ *", r"\g<0>: ", lines[index])


def shorten_arrays(app, what, name, thing, options, signature, returned):
    return tuple(text and ARRAY.sub("Array", text) for text in (signature, returned))


def link_names(app, tree):
    """A key, or a dotted name of the package, links to its entry if it has one."""
    for node in list(tree.findall(nodes.literal)):
        text, inside = node.astext(), (nodes.reference, nodes.title, addnodes.pending_xref)
        if isinstance(node.parent, inside) or app.env.docname.startswith("api/"):
            continue
        if re.fullmatch(r"rsmasim(\.\w+)+", text):
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=text)
        elif key := re.fullmatch(r"([a-z]+\.\w+)(=.*)?", text):
            link = addnodes.pending_xref(refdomain="std", reftype="confval", reftarget=key[1])
        else:
            continue
        link["refdoc"], link["refexplicit"] = app.env.docname, True
        node.replace_self(link)
        link += node


def find_name(app, env, link, content):
    """A package's name for a class leads to the module that defines it."""
    if link["refdomain"] != "py" or not link["reftarget"].startswith("rsmasim."):
        return None
    try:
        thing = pkgutil.resolve_name(link["reftarget"])
        target = f"{thing.__module__}.{thing.__qualname__}"
    except (AttributeError, ImportError, ValueError):
        return None
    given = env, link.get("refdoc", "index"), app.builder, "obj", target, link, content
    return env.domains["py"].resolve_xref(*given)


def typeset(writer, node):
    """Browsers draw MathML themselves, so the site needs no script or font for it."""
    math = convert(node.astext(), display="inline" if isinstance(node, nodes.math) else "block")
    writer.body.append(FUNCTION.sub(rf"<mrow>{THIN}\g<0>{THIN}</mrow>", math))
    raise nodes.SkipNode


def setup(app):
    StandardDomain.object_types["confval"].attrs["searchprio"] = 0
    app.add_lexer("sh", TextLexer)
    app.add_config_value("manual_contents", {}, "env")
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
    app.connect("source-read", read_page)
    app.connect("autodoc-process-docstring", escape_docstring, priority=100)
    app.connect("autodoc-process-signature", shorten_arrays)
    app.connect("doctree-read", link_names)
    app.connect("missing-reference", find_name)
    return {"parallel_read_safe": True}
