"""Trend and cycle of economic time series, as statsmodels models.

The public interface is what `__all__` lists. The subpackages are private and may change.
"""

from inspect import isfunction as _isfunction

from . import _legacy, _pickling, continuous, datasets
from ._about import __version__, show_versions
from ._pickling import _restore as _restore
from ._warnings import CalendarWarning, EstimationWarning, FrequencyWarning, PanelWarning, TrendWarning
from .analysis.comovement import cross_correlations, plot_cross_correlations
from .analysis.comparison import compare
from .analysis.production import production_function
from .analysis.revisions import revisions
from .analysis.simulation import simulate
from .data.outlook import Growth
from .estimation.assumptions import Judgement
from .estimation.prior import Prior
from .filters import bn_filter, boosted_hpfilter, hamilton_filter, hpfilter, l1_filter
from .models import FlexiblePenaltyHP, FourierSplineModel, HPModel, MultivariateHP, TPSplineModel
from .models.output_gap import output_gap
from .panel.fitting import fit_panel
from .results.results import TrendResults, load

__all__ = [
    "CalendarWarning",
    "EstimationWarning",
    "FlexiblePenaltyHP",
    "FourierSplineModel",
    "FrequencyWarning",
    "Growth",
    "HPModel",
    "Judgement",
    "MultivariateHP",
    "PanelWarning",
    "Prior",
    "TPSplineModel",
    "TrendResults",
    "TrendWarning",
    "__version__",
    "bn_filter",
    "boosted_hpfilter",
    "compare",
    "continuous",
    "cross_correlations",
    "datasets",
    "fit_panel",
    "hamilton_filter",
    "hpfilter",
    "l1_filter",
    "load",
    "output_gap",
    "plot_cross_correlations",
    "production_function",
    "revisions",
    "show_versions",
    "simulate",
]

# Pickles are to name no module that may move: see `_pickling`.
for _name in __all__:
    if _isfunction(globals()[_name]):
        globals()[_name].__module__ = __name__
_pickling.portable("prior", with_subclasses=False)(Prior)
_pickling.portable("judgement", with_subclasses=False)(Judgement)
_pickling.portable("growth", with_subclasses=False)(Growth)
_legacy.install()
