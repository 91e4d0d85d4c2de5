"""The one place that chooses between a fit of a basis and a fit of components."""

from __future__ import annotations

from ..engine.system import System
from .basis.fit import BasisFit
from .components.fit import ComponentFit
from .fit import Fit


def kind_of(model: System) -> type[Fit]:
    """The class that knows how to search this model, and how uncertain its parameters are."""
    return ComponentFit if model.components else BasisFit
