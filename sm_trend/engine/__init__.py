"""Private. The smoother: arrays in, frozen dataclasses out. It knows neither pandas nor statsmodels."""

from .kernels import COMPILED

__all__ = ["COMPILED"]
