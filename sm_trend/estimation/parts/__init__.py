"""Private. The parts that a model is made of, one kind a file."""

from ...engine.layout import Values
from ...engine.system import System
from .component import Component, components_of
from .cycle import Cycle, Noise
from .observations import Endog, Regression, Restrictions
from .trend import HYSTERESIS, Trend


def assemble(
    order: int, ar_order: int, *others: Component, has_indicators: bool = False
) -> tuple[Component, ...]:
    """A trend, a cycle and regressors, with other components. Indicators are observed before endog."""
    trend, cycle = Trend(order, HYSTERESIS * has_indicators), Cycle(ar_order, has_indicators)
    return trend, cycle, *[Noise()] * has_indicators, Regression(), *others, Endog(), Restrictions()


def param_names(system: System) -> list[str]:
    """Those of `params` after the regressors' coefficients."""
    ar_terms = (f"ar.L{lag + 1}" for lag in range(len(system.pacf)))
    others = (name for each in components_of(system) for name in each.param_names)
    return ["sigma2.cycle", "sigma2.trend", *ar_terms, *others]


def reported(system: System, values: Values) -> Values:
    """The values with each component's entries of `params`."""
    return {
        **values,
        **{name: each for part in components_of(system) for name, each in part.report(values).items()},
    }
