"""Private. Thin statsmodels classes, one a file."""

from .flexible import FlexiblePenaltyHP
from .fourier import FourierSplineModel
from .hp import HPModel
from .multivariate import MultivariateHP
from .tpspline import TPSplineModel

__all__ = ["FlexiblePenaltyHP", "FourierSplineModel", "HPModel", "MultivariateHP", "TPSplineModel"]
