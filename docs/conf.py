"""The site that `make docs` builds.

Its source is the repository's root, so that a relative link means the same in both.
"""

import inspect
import re
import shutil
from pathlib import Path

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.util import logging

import optext_exact as ox

project = "optext-exact"
release = ox.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]

root_doc = "README"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "docs/*.md",
    "docs/*.ipynb",
    "docs/proofs/*.md",
    "models/*.md",
    "instances/README.md",
    "benchmarks/**.md",
]
exclude_patterns = [".*", "build", "site"]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
highlight_language = "text"

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600  # a cell may have to compile the search

default_role = "py:obj"
autodoc_typehints = "none"  # the docstrings say what each argument takes
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["math.css"]
# Sphinx's default, MathJax, is loaded from the network. Browsers draw MathML by themselves.
html_math_renderer = "mathml"

_PAGES_BELOW = {
    "models/README": ["assignment", "levels", "sizes"],
    "benchmarks/README": ["results/**"],
}


def _toctree(entries, *options):
    return "\n".join(["\n```{toctree}", ":hidden:", *options, "", *entries, "```\n"])


def _add_navigation(app, page, source):
    """The sidebar follows the README's tables of pages, and one left out fails the build."""
    if page == root_doc:
        for part in source[0].partition("\n## The manual\n")[2].split("\n### ")[1:]:
            caption, _, table = part.partition("\n")
            links = re.findall(r"\[([^]]+)\]\(([^)#]+)\.(?:md|ipynb)\)", table)
            entries = [f"{title} <{path}>" for title, path in links]
            source[0] += _toctree(entries, f":caption: {caption}")
    elif page in _PAGES_BELOW:
        source[0] += _toctree(_PAGES_BELOW[page], ":glob:")


def _add_reference(app, page, source):
    if page != "docs/reference":
        return
    sections = {"Functions": [], "Classes": [], "Errors": []}
    for name in ox.__all__:
        thing = getattr(ox, name)
        if inspect.isfunction(thing):
            sections["Functions"].append(f".. autofunction:: {name}")
        elif issubclass(thing, Exception):
            sections["Errors"].append(f".. autoexception:: {name}")
        else:
            # Plain attributes are in the class's own docstring.
            fields = ", ".join(["__init__", *inspect.get_annotations(thing)])
            options = f"   :members:\n   :exclude-members: {fields}"
            sections["Classes"].append(f".. autoclass:: {name}\n{options}")
    for title, entries in sections.items():
        body = "\n\n".join([".. currentmodule:: optext_exact", *entries])
        source[0] += f"\n## {title}\n\n```{{eval-rst}}\n{body}\n```\n"


def _mathml(formula, *, displayed):
    """A formula that cannot be read gives a warning, which fails the build."""
    try:
        return LatexToMathML().convert_with_local_state(formula.astext(), displaystyle=displayed)
    except LatexError as error:
        logging.getLogger(__name__).warning("%s", error, location=formula)
        return ""


def _write_inline_formula(writer, formula):
    writer.body.append(_mathml(formula, displayed=False))
    raise nodes.SkipNode


def _write_displayed_formula(writer, formula):
    writer.body.append(f'<div class="formula">{_mathml(formula, displayed=True)}</div>\n')
    raise nodes.SkipNode


def _add_index(app, error):
    if not error:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.add_html_math_renderer(
        "mathml", (_write_inline_formula, None), (_write_displayed_formula, None)
    )
    app.connect("source-read", _add_navigation)
    app.connect("source-read", _add_reference)
    app.connect("build-finished", _add_index)
