"""What the site adds to the plain pages: typeset equations, and links to the source."""

import html
import re

from latex2mathml.converter import convert

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
# A dotted name in a table's cell, such as a function that computes a paper's equation.
DOTTED_NAME = re.compile(r"`(rsmasim(?:\.\w+){3,})`")


def on_page_markdown(markdown, **_):
    return DOTTED_NAME.sub(r"[`\1`][\1]", markdown)


def on_page_content(content, **_):
    """Browsers draw MathML themselves, so the site needs no script or font for it."""

    def typeset(match):
        return convert(html.unescape(match[2]), display="block" if match[1] == "div" else "inline")

    return FORMULA.sub(typeset, content)
