"""Private. The smoother: arrays in, frozen dataclasses out. It knows neither pandas nor statsmodels."""

from . import hp_kernels, kernels

COMPILED: bool = kernels.COMPILED and hp_kernels.COMPILED
