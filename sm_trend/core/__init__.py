"""Private. The smoother: arrays in, frozen dataclasses out. It knows neither pandas nor statsmodels."""

from .kernels.hp import COMPILED as _HP_COMPILED
from .kernels.information_filter import COMPILED as _FILTER_COMPILED

COMPILED: bool = _FILTER_COMPILED and _HP_COMPILED
