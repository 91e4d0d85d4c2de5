"""What is believed about λ and the AR terms before the data are seen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from .._arguments import cutoff_period, number
from .._typing import Array
from ..engine.spectral.cutoff import asymptotic_lamb, conventional_cutoff, conventional_lamb, lamb_elasticity
from ..engine.system import System

# The default prior, for quarters. Partial autocorrelations are on the scale of their artanh.
LAMB_SPREAD = 0.5  # λ is then within a factor of 2.7 of its centre, with 95%.
FIRST_PACF = 1.5  # With the next, a business cycle whose AR terms are about 1.25 and -0.38.
SECOND_PACF = -0.4
FIRST_PACF_SPREAD = 0.5
LATER_PACF_SPREAD = 0.1  # Tight, so that more lags do not bring a second trend.
HIGHEST_PACF = 4.0  # The centre stays clear of a unit root at any frequency.
# How the centres at lags 1 and 2 move with the log of the number of periods in a quarter.
PACF_SLOPES = (0.7, -0.3)
# The same for a cycle that has a size, which tells a more persistent cycle from the trend.
SIZED_PACFS = (2.0, -0.6)
SIZED_PACF_SPREAD = 0.3

# The fields that describe the cycle of output by its size, in any model that takes them.
FOR_OUTPUT = (
    "cycle_size",
    "cycle_size_spread",
    "unshared_size",
    "level_share",
    "level_size",
    "growth_persistence",
)
# The fields that only a model with indicators takes.
FOR_INDICATORS = (
    "loading",
    "indicator_trend_size",
    "indicator_trend_size_spread",
    "indicator_own_size",
    "indicator_hysteresis",
    "indicator_trend_persistence",
)
SHARES = ("level_share", "growth_persistence")  # They lie between 0 and 1.
SHARES_BELOW_ONE = ("indicator_hysteresis", "indicator_trend_persistence")


@dataclass(frozen=True, kw_only=True, repr=False)
class Prior:
    """What is believed before the data are seen: above all about λ and the cycle's partial autocorrelations.

    Pass it to ``fit(method="map", prior=...)``. What is left out comes from the frequency of the data, and
    describes a business cycle. Log λ and the artanh of each partial autocorrelation are independent and
    normal. The summary states the whole prior.

    The fields from `cycle_size` on describe an output gap, and `output_gap` sets them. A size is a standard
    deviation, as a multiple of that of the series' own HP cycle. `MultivariateHP` takes them all. `HPModel`
    with ``ar_order=2`` takes those up to `growth_persistence`, and with any of them it is the same model
    without indicators.

    Parameters
    ----------
    lamb : float, optional
        The centre (the median) of λ.
    cutoff : float, optional
        The same as a period: the centre is the λ that gives this cut-off under a white-noise cycle. A
        persistent cycle takes longer waves too, so the fit's own ``cutoff`` will be longer.
    lamb_spread : float, optional
        The standard deviation of log λ. At 0.5, λ is within a factor of 2.7 of its centre, with 95%.
    pacf : sequence of float, optional
        The centres of the partial autocorrelations from lag 1 on, each between −1 and 1.
    pacf_spread : sequence of float, optional
        The standard deviations of their artanh, from lag 1 on.
    cycle_size, cycle_size_spread : float, optional
        The centre of the size of the AR cycle, which the indicators share, and the standard deviation of its
        log. The defaults are 1.57 and 0.05.
    unshared_size : float, optional
        The fixed size of a further part of the cycle, which no indicator shows and which halves in a year. By
        default there is none.
    level_share : float, optional
        The fixed share of each innovation of the AR cycle that also moves the level of the trend, for good.
        That is no part of ``growth``. The default is 0.
    level_size : float, optional
        The fixed size of a quarter's shock to the level of the trend alone. That is no part of ``growth``
        either. By default there is none.
    growth_persistence : float, optional
        The fixed share of its distance from its long-run mean that the trend's growth keeps from one quarter
        to the next. The default is 1, a random walk.
    loading : float, optional
        The centre of each indicator's loading on the cycle, as a multiple of its correlation with output in
        the HP cycles. The default is 1.
    indicator_trend_size, indicator_trend_size_spread : float, optional
        The centre of the size of a quarter's shock to an indicator's level, and the standard deviation of its
        log. Smaller ones give a flatter natural rate. The defaults are 0.22 and 0.5.
    indicator_own_size : float, optional
        The centre of the size of an indicator's own cycle. The default is 0.47.
    indicator_hysteresis : float, optional
        The fixed correlation of the cycle's innovations with the shocks to the trend of an indicator that
        moves one for one with output. The default is 0.25.
    indicator_trend_persistence : float, optional
        Above 0, an indicator's trend is a smooth curve, which also takes the slow part of its own cycle. Its
        slope keeps about this share from one quarter to the next. That changes neither the likelihood nor
        the cycle. The default is 0, which leaves a random walk.

    See Also
    --------
    output_gap : The fit that we recommend, with its prior.

    Examples
    --------
    >>> import sm_trend as smt
    >>> smt.Prior(lamb=6400, pacf=[0.9, -0.3])
    Prior(lamb=6400.0, pacf=(0.9, -0.3))
    """

    lamb: float | None = None
    cutoff: float | None = None
    lamb_spread: float | None = None
    pacf: Sequence[float] = ()
    pacf_spread: Sequence[float] = ()
    cycle_size: float | None = None
    cycle_size_spread: float | None = None
    unshared_size: float | None = None
    level_share: float | None = None
    level_size: float | None = None
    growth_persistence: float | None = None
    loading: float | None = None
    indicator_trend_size: float | None = None
    indicator_trend_size_spread: float | None = None
    indicator_own_size: float | None = None
    indicator_hysteresis: float | None = None
    indicator_trend_persistence: float | None = None

    def __post_init__(self) -> None:
        if self.lamb is not None and self.cutoff is not None:
            raise ValueError("lamb and cutoff both set the centre of λ. Pass one: Prior(cutoff=40).")
        pacf = np.ravel(() if self.pacf is None else self.pacf)
        spreads = np.ravel(() if self.pacf_spread is None else self.pacf_spread)
        checked: dict[str, object] = {
            "cutoff": None if self.cutoff is None else cutoff_period(self.cutoff),
            "pacf": tuple(_correlation(each) for each in pacf),
            "pacf_spread": tuple(_positive(each, "pacf_spread") for each in spreads),
        }
        for name in ("lamb", "lamb_spread", *FOR_OUTPUT, *FOR_INDICATORS):
            value = getattr(self, name)
            is_switched_off = name in ("unshared_size", "level_size") and value == 0
            if value is not None and not is_switched_off:
                read = _share if name in (*SHARES, *SHARES_BELOW_ONE) else _positive
                checked[name] = read(value, name)
        vars(self).update(checked)

    def __repr__(self) -> str:
        given = ((field.name, getattr(self, field.name)) for field in fields(self))
        return f"Prior({', '.join(f'{name}={value!r}' for name, value in given if value not in (None, ()))})"


def sizes_the_cycle(prior: Prior | None) -> bool:
    """Whether a prior describes the cycle of output by its size, which calls for a model of components."""
    return prior is not None and any(getattr(prior, name, None) is not None for name in FOR_OUTPUT)


def complete_prior(
    prior: Prior, system: System, per_year: float, with_lamb: bool = True, has_indicators: bool = False
) -> Prior:
    """Fill in what `prior` leaves out. Without `with_lamb` it is a prior for the AR terms alone."""
    order = len(system.pacf)
    _check_suits(prior, order, with_lamb, has_indicators)
    is_sized = has_indicators or sizes_the_cycle(prior)
    speed = per_year / 4  # The number of periods in a quarter.
    # Months tell no more about a business cycle than quarters do, but their likelihood has three times the
    # say. So their prior is narrower.
    narrowing = 2 if speed >= 3 and not is_sized else 1
    if is_sized:
        centres = np.tanh(np.add(SIZED_PACFS, np.multiply(PACF_SLOPES, np.log(speed))))
        spreads = [SIZED_PACF_SPREAD] * 2
    else:
        first = np.clip(FIRST_PACF + PACF_SLOPES[0] * np.log(speed), 0, HIGHEST_PACF)
        centres = np.tanh([first, SECOND_PACF, *[0.0] * order])[:order]
        spreads = [FIRST_PACF_SPREAD / narrowing, *[LATER_PACF_SPREAD] * order][:order]
    prior = replace(
        prior,
        pacf=(*prior.pacf, *centres[len(prior.pacf) :]),
        pacf_spread=(*prior.pacf_spread, *spreads[len(prior.pacf_spread) :]),
    )
    if not with_lamb:
        return prior
    lamb = prior.lamb or _centre_of_lamb(prior, system, per_year, is_sized)
    spread = prior.lamb_spread or LAMB_SPREAD * lamb_elasticity(system.basis) / 4 / narrowing
    return replace(prior, lamb=lamb, cutoff=None, lamb_spread=spread)


def _check_suits(prior: Prior, order: int, with_lamb: bool, has_indicators: bool) -> None:
    """Refuse a prior for anything that the fit does not estimate."""
    if max(len(prior.pacf), len(prior.pacf_spread)) > order:
        remedy = "Drop some." if has_indicators else "Drop some, or raise ar_order."
        raise ValueError(
            f"{prior} has more partial autocorrelations than the model's ar_order={order}. {remedy}"
        )
    for name in FOR_INDICATORS:
        if getattr(prior, name) is not None and not has_indicators:
            raise ValueError(
                f"The prior's {name} is for a model with indicators. Drop it, or use MultivariateHP."
            )
    if not with_lamb and (prior.lamb or prior.cutoff or prior.lamb_spread):
        raise ValueError(
            'λ is given, so it takes no prior. Use fit(method="map", prior=...) without lamb and cutoff, '
            "or keep only pacf and pacf_spread in the prior."
        )


def _centre_of_lamb(prior: Prior, system: System, per_year: float, is_sized: bool) -> float:
    """The λ with the prior's cut-off, or else with the conventional one."""
    unit = 1.0 if is_sized else typical_weight(system)  # With a sized cycle, the weights bear on the noise.
    if prior.cutoff:
        return asymptotic_lamb(system, prior.cutoff) * unit
    if is_sized:
        return conventional_lamb(per_year) / (per_year / 4)
    return _usual_lamb(system, per_year) * unit


def normal_log_density(points: Array, centres: Array | float, spreads: Array | float) -> Array:
    """The log density of independent normals along the last axis, up to a constant."""
    return -np.square((points - centres) / spreads).sum(axis=-1) / 2


def log_density(prior: Prior, lambs: Array, pacfs: Array) -> Array:
    """A complete prior's log density, in log λ and the artanh of the partial autocorrelations."""
    total = normal_log_density(np.arctanh(pacfs), np.arctanh(prior.pacf), np.array(prior.pacf_spread))
    if prior.lamb and prior.lamb_spread:
        with np.errstate(divide="ignore"):
            total = total + normal_log_density(np.log(lambs / prior.lamb)[..., None], 0.0, prior.lamb_spread)
    return total


def typical_weight(system: System) -> float:
    """The unit of a conventional λ. Unlike the mean, it ignores a few rows that were weighted down."""
    weights = system.weights
    return float(weights[0] if weights.min() == weights.max() else np.median(weights[weights > 0]))


def _usual_lamb(system: System, per_year: float) -> float:
    """The λ with the conventional cut-off, for unit weights."""
    period = conventional_cutoff(per_year)
    if not len(system.pacf):
        return asymptotic_lamb(system, period)
    # A Fourier trend's power grows more slowly with the period than HP's, and a persistent cycle would take
    # its long waves. So the two are matched where growth drifts, at four times the cut-off.
    reach = 4 if len(system.basis.frequencies) else 1
    # Sampled more often, a persistent cycle gains power at each period, and white noise does not.
    return asymptotic_lamb(system, reach * period) / reach**4 / (per_year / 4)


def _positive(value: float, name: str) -> float:
    if number(value, f"The prior's {name}", -np.inf) <= 0:
        raise ValueError(f"The prior's {name} must be above 0, not {value}.")
    return float(value)


def _share(value: float, name: str) -> float:
    if number(value, f"The prior's {name}") > 1 or (value == 1 and name in SHARES_BELOW_ONE):
        raise ValueError(f"The prior's {name} must lie between 0 and 1, not {value}.")
    return float(value)


def _correlation(value: float) -> float:
    if not abs(number(value, "The prior's pacf", -np.inf)) < 1:
        raise ValueError(
            f"The prior's pacf must lie between −1 and 1, not {value}. Give partial autocorrelations, and "
            "not AR coefficients."
        )
    return float(value)
