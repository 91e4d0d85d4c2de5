"""Sphinx settings. `sphinx-build docs docs/_build` runs the notebooks and builds the site."""

import os
import shutil
from pathlib import Path

import sm_trend

project, release = "sm_trend", sm_trend.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
]
exclude_patterns = ["_build", "jupyter_execute"]
templates_path = ["_templates"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_in_temp = nb_execution_raise_on_error = nb_merge_streams = True
nb_execution_timeout = 600
nb_output_stderr = "remove"  # Progress bars.
os.environ.pop("MPLBACKEND", None)  # With any backend but their own, the notebooks would show no plots.

default_role = "py:obj"
autodoc_typehints = "none"
# These two keep names together that share a description.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", f"sm_trend {release}"
html_static_path, html_css_files = ["_static"], ["manual.css"]
html_show_copyright = html_show_sphinx = html_copy_source = False

# Sphinx reads one folder, so it gets a copy of the notebooks.
DOCS = Path(__file__).parent
shutil.rmtree(DOCS / "notebooks", ignore_errors=True)
shutil.copytree(DOCS.parent / "notebooks", DOCS / "notebooks", ignore=shutil.ignore_patterns(".*"))


def link_to_the_copies(app, page, source):
    """Links are written so that they work in the repository."""
    source[0] = source[0].replace("](../notebooks/", "](notebooks/").replace("](../docs/", "](../")


def keep_equation_numbers(app, page, source):
    """At a double backslash Sphinx wraps a formula in an environment that allows no tag."""
    source[0] = source[0].replace(" \\\\\n", " \\cr\n")


def setup(app):
    app.connect("source-read", keep_equation_numbers)
    app.connect("source-read", link_to_the_copies)
