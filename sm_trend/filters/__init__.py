"""Private. Filters as functions: series in, cycle and trend out."""

from .beveridge_nelson import bn_filter
from .boosted import boosted_hpfilter
from .hamilton import hamilton_filter
from .hp_filter import hpfilter
from .l1 import l1_filter

__all__ = ["bn_filter", "boosted_hpfilter", "hamilton_filter", "hpfilter", "l1_filter"]
