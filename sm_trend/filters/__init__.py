"""Private. Filters as functions: series in, cycle and trend out."""

from .boosted import boosted_hpfilter
from .hp import hpfilter

__all__ = ["boosted_hpfilter", "hpfilter"]
