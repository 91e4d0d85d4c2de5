"""Private. The model classes, one a file, and the readers of their arguments. `model` shows the steps."""

from .flexible import FlexiblePenaltyHP
from .fourier import FourierSplineModel
from .hp import HPModel
from .multivariate import MultivariateHP
from .tpspline import TPSplineModel

__all__ = ["FlexiblePenaltyHP", "FourierSplineModel", "HPModel", "MultivariateHP", "TPSplineModel"]
