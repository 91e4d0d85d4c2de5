"""Trend and cycle of economic time series, as statsmodels models.

The public interface is what `__all__` lists. The subpackages are private and may change.
"""

from . import continuous, datasets
from ._about import show_versions
from ._version import __version__
from ._warnings import CalendarWarning, EstimationWarning, FrequencyWarning, PanelWarning, TrendWarning
from .analysis.boosting import boosted_hpfilter
from .analysis.comovement import cross_correlations, plot_cross_correlations
from .analysis.comparison import compare
from .analysis.filters import hpfilter
from .analysis.panel import fit_panel
from .analysis.revisions import revisions
from .analysis.simulation import simulate
from .models.flexible import FlexiblePenaltyHP
from .models.fourier import FourierSplineModel
from .models.hp import HPModel
from .models.tpspline import TPSplineModel
from .results.results import TrendResults
from .results.storage import load

__all__ = [
    "CalendarWarning",
    "EstimationWarning",
    "FlexiblePenaltyHP",
    "FourierSplineModel",
    "FrequencyWarning",
    "HPModel",
    "PanelWarning",
    "TPSplineModel",
    "TrendResults",
    "TrendWarning",
    "__version__",
    "boosted_hpfilter",
    "compare",
    "continuous",
    "cross_correlations",
    "datasets",
    "fit_panel",
    "hpfilter",
    "load",
    "plot_cross_correlations",
    "revisions",
    "show_versions",
    "simulate",
]
