"""The package's version, and a report of what is installed."""

from __future__ import annotations

import platform

from .engine import COMPILED

__version__ = "0.4.0"

DEPENDENCIES = ("statsmodels", "numpy", "scipy", "pandas", "patsy", "matplotlib", "tqdm")


def show_versions() -> None:
    """Print the versions of sm_trend and what it runs on, and whether its kernels are compiled."""
    from importlib.metadata import PackageNotFoundError, version

    kernels = "compiled" if COMPILED else "pure Python (slow; reinstall with a C compiler)"
    print(f"sm_trend     {__version__}")
    print(f"kernels      {kernels}")
    print(f"Python       {platform.python_version()} on {platform.system()} {platform.machine()}")
    for name in DEPENDENCIES:
        try:
            print(f"{name:<12} {version(name)}")
        except PackageNotFoundError:
            print(f"{name:<12} not installed")
