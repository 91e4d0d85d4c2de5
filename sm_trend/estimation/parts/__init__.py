"""Private. The components that a model is made of, one kind a file."""

from ...engine.layout import Values
from ...engine.system import System
from .component import Component, components_of
from .cycle import Cycle, Noise
from .observations import Endog, Regression, Restrictions
from .trend import HYSTERESIS, Trend


def assemble(order: int, ar_order: int, *others: Component, is_sized: bool = False) -> tuple[Component, ...]:
    """Put a trend, a cycle and regressors together with other components. Endog is observed after those.

    A cycle that `is_sized` by the prior, as any with indicators is, has noise beside it and moves the trend.
    """
    if is_sized:
        core = Trend(order, HYSTERESIS), Cycle(ar_order, is_sized=True), Noise()
        return *core, Regression(), *others, Endog(), Restrictions()
    return Trend(order), Cycle(ar_order), Regression(), *others, Endog(), Restrictions()


def param_names(system: System) -> list[str]:
    """The names in `params` that follow the regressors' coefficients."""
    ar_terms = (f"ar.L{lag + 1}" for lag in range(len(system.pacf)))
    others = (name for each in components_of(system) for name in each.param_names)
    return ["sigma2.cycle", "sigma2.trend", *ar_terms, *others]


def reported(system: System, values: Values) -> Values:
    """The values together with each component's entries of `params`."""
    entries = dict(values)
    for component in components_of(system):
        entries |= component.report(values)
    return entries
