"""What the site adds to the plain pages: typeset equations, and links to the source."""

import html
import pkgutil
import re
from importlib import import_module

from latex2mathml.converter import convert

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
# A dotted name in a table's cell, such as a function that computes a paper's equation.
DOTTED_NAME = re.compile(r"`(rsmasim(?:\.\w+){3,})`")
PACKAGE = re.compile(r"^::: (rsmasim\.\w+)$", re.MULTILINE)
FUNCTION = re.compile(r"<mi>(sin|cos|exp)</mi>")
THIN = '<mspace width="0.15em"></mspace>'


def on_page_markdown(markdown, **_):
    """A package stands for its modules, so that what it imports from them is not shown twice."""

    def modules(match):
        if (folders := getattr(import_module(match[1]), "__path__", None)) is None:
            return match[0]
        found = pkgutil.walk_packages(folders, f"{match[1]}.")
        names = [one.name for one in found if not one.ispkg and "kernels" not in one.name]
        return "\n\n".join(f"::: {name}" for name in names)

    return DOTTED_NAME.sub(r"[`\1`][\1]", PACKAGE.sub(modules, markdown))


def on_page_content(content, **_):
    """Browsers draw MathML themselves, so the site needs no script or font for it."""

    def typeset(match):
        math = convert(html.unescape(match[2]), display="block" if match[1] == "div" else "inline")
        return FUNCTION.sub(rf"<mrow>{THIN}\g<0>{THIN}</mrow>", math)

    return FORMULA.sub(typeset, content)
