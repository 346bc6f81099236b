"""The manual as a site. The pages are plain Markdown; `assets/manual.py` adds what a site needs."""

import sys
from importlib.metadata import version as version_of
from pathlib import Path

sys.path.insert(0, str(Path(__file__).with_name("assets")))

project, release = "rsmasim", version_of("rsmasim")
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
    "manual",
]

manual_contents = {
    "Start": "tutorial glossary from-matlab",
    "Set up a question": "schemes objectives csit unequal-users satellite pass wideband arrays "
    "beyond-rate hardware coded-link receivers fairness",
    "Bring your own work": "channel-files ray-tracers python own-algorithm extending",
    "Get results out": "paper-figures long-runs hydra reproduce",
    "Understand": "model optimizers large-systems performance architecture",
    "Look up": "configuration options results api/index",
    "Appendix": "scorecard rsma-otfs multicast otfs-vs-ofdm coexistence",
}

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4
myst_dmath_allow_space = False
smartquotes = False
default_role = "code"

autodoc_default_options = dict.fromkeys(("members", "undoc-members", "show-inheritance"), True)
autodoc_default_options["exclude-members"] = "__init__, __new__"
autodoc_member_order = "bysource"
autodoc_class_signature = "separated"
add_module_names = False
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"
napoleon_use_ivar = True
napoleon_numpy_docstring = False

html_theme, html_title = "furo", f"rsmasim {release}"
html_static_path, html_css_files = ["assets/site.css"], ["site.css"]
html_search_scorer = str(Path(__file__).with_name("assets") / "scorer.js")
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = False
html_theme_options = {"top_of_page_buttons": []}
copybutton_exclude = ".gp, .go"
