"""Sphinx settings. Build with `sphinx-build docs docs/_build`."""

project = "sm_trend"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build", "smoother.md"]  # mathematics.md includes it.
myst_heading_anchors = 2
default_role = "py:obj"
autodoc_typehints = "none"
napoleon_use_ivar = True
