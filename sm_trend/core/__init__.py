"""Private. The smoother: arrays in, frozen dataclasses out. Imports nothing from the rest of the package."""

from . import hp_kernels, kernels

COMPILED: bool = kernels.COMPILED and hp_kernels.COMPILED
