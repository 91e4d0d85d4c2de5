"""Fits that meet their criterion, and yet are of no use as a split into trend and cycle.

Each check returns the text of its warning, which is empty if all is well.
"""

from __future__ import annotations

import numpy as np

from ..._warnings import EstimationWarning
from ...engine.spectral.cutoff import conventional_cutoff, half_gain_period
from ..basis.uncertainty import at_unit_root
from ..fit import Fit
from ..request import MAP, Given, Origin, Request
from ..specification import Specification

MANY_PERIODS = 250  # A straight trend through fewer is no surprise, so only the summary remarks on it.
UNSEEN_VARIANCE = 20  # A cycle whose variance is so many times what the sample shows is near a unit root.
FEWEST_DRAWS = 3  # A sample that is worth fewer independent draws of the cycle cannot tell it from a trend.
DRIFT = 4  # Standard deviations of a random walk. A trend that travels further has a drift.
MONTHLY = 12  # Denser data are seldom fitted for their business cycle.
ABSORBING = 3  # A trend with a cut-off this many times shorter than the usual one takes the business cycle.
LEAST_EDF = 1e-9  # It keeps the period finite for a trend that is a polynomial.

USE_MAP = 'Use ar_order=2 with fit(method="map"), whose prior keeps trend and cycle apart.'
BEYOND_MAP = (
    'The data overrule the prior of method="map". Look for breaks with break_scan(), try robust=True or '
    "seasonal=, or give lamb or a tighter Prior."
)
LAST_OUTLIER = (
    "The last observation was set aside as an outlier, so forecasts take it to pass at once. If it is the "
    "start of a recession, they are far too high: compare with a fit without outliers=."
)


def degeneracy_warnings(fit: Fit, nobs: int, per_year: float | None) -> list[EstimationWarning]:
    """Return the warnings of a new fit over `nobs` periods. In a panel, one fit stands for every length."""
    faults = [degeneracy(fit, per_year)]
    if nobs >= MANY_PERIODS:
        faults.append(too_stiff(fit.request, nobs, per_year))
    return [EstimationWarning(fault) for fault in faults if fault]


def degeneracy(fit: Fit, per_year: float | None) -> str:
    """Say how the trend or the cycle has taken the other's part, and what to do."""
    has_ar = bool(fit.estimate.pacf)
    if not fit.system.basis.degree and has_ar and _drifts(fit):
        return "A trend of order 1 has no drift, so the cycle holds much of this series' growth. Use order=2."
    if fit.estimate.held or not fit.sigma2:
        return ""
    fault = _no_level(fit) or _no_cycle(fit, per_year)
    remedy = BEYOND_MAP if fit.request.prior and has_ar else USE_MAP
    return f"{fault} {remedy}" if fault else ""


def trend_is_the_data(spec: Specification, fit: Fit) -> str:
    """Say if an estimate of λ, for want of an AR cycle, has left the business cycle to the trend."""
    per_year = spec.sample.timeline.calendar.per_year
    is_estimated = fit.request.method and not fit.estimate.held and not fit.estimate.problem
    if not is_estimated or _seeks_a_business_cycle(fit) or not fit.sigma2_u:
        return ""
    fault = _absorbed_cycle(fit, per_year)
    if not fault:
        return ""
    where = " in HPModel" if spec.name == "FlexiblePenaltyHP" else ""
    return (
        f"{fault} An estimate of λ takes all that persists for trend, unless the cycle may persist too. Use "
        f'ar_order=2{where} with fit(method="map").'
    )


def too_stiff(request: Request, nobs: int, per_year: float | None) -> str:
    """Say if the conventional λ leaves a polynomial, because the sample is under half of its cut-off."""
    if not per_year or not _is_conventional(request) or 2 * nobs >= conventional_cutoff(per_year):
        return ""
    what, remedy = ("prior", "Prior(cutoff=...)") if request.prior else ("λ", "fit(cutoff=...)")
    return (
        f"The default {what} leaves all waves shorter than ten years to the cycle, and the sample covers "
        f"{nobs / per_year:.2g} years, so the trend is almost a straight line. Say how smooth it is to "
        f"be with {remedy}, in periods, such as cutoff={max(nobs // 3, 2)}."
    )


def _is_conventional(request: Request) -> bool:
    """Tell whether λ, or the centre of its prior, came from the frequency."""
    if request.rule is MAP:
        given = request.given_prior
        return not (given and (given.lamb or given.cutoff))
    return isinstance(request.rule, Given) and request.rule.origin is Origin.FREQUENCY


def _drifts(fit: Fit) -> bool:
    """Tell whether the trend travels further than a random walk would."""
    random_walk = np.sqrt(fit.sigma2_v * fit.nobs)
    return bool(random_walk > 0 and abs(fit.trend[-1] - fit.trend[0]) > DRIFT * random_walk)


def _no_level(fit: Fit) -> str:
    """Say if the cycle is so persistent that it acts as a second trend."""
    pacf = np.array(fit.estimate.pacf)
    if not len(pacf):
        return ""
    sample_variance = fit.system.weights @ fit.cycle**2 / fit.system.n_observed
    is_on_the_boundary = at_unit_root(fit.estimate)
    if is_on_the_boundary or fit.sigma2_u > UNSEEN_VARIANCE * sample_variance:
        where = "lie on" if is_on_the_boundary else "are near"
        return (
            f"The AR terms {where} the boundary of the stationary region, a unit root. The cycle cannot then "
            f"be told from the trend, whose level is poorly determined.{_soft_judgement(fit)}"
        )
    if fit.request.method and fit.estimate.lamb == np.inf:
        periods_per_draw = np.prod((1 + pacf) / (1 - pacf))  # The cycle's spectral density at zero.
        if fit.nobs < FEWEST_DRAWS * periods_per_draw:
            return (
                "The trend is a polynomial, and the cycle is so near a unit root that it holds every lasting "
                "change in growth."
            )
    return ""


def _soft_judgement(fit: Fit) -> str:
    """Return a further sentence for a fit near a unit root, if it has soft judgement."""
    weights = [each.weight for each in fit.restrictions if each.weight > 0 and not each.is_exact]
    if not weights:
        return ""
    return (
        " Soft judgement hardly holds here: its weight counts observations of that cycle, so its standard "
        f"deviation is {np.sqrt(fit.sigma2 / max(weights)):.3g}. Exact judgement does hold."
    )


def _no_cycle(fit: Fit, per_year: float | None) -> str:
    """Say if the trend follows the data so closely that nothing is left."""
    if not fit.request.method or fit.estimate.problem:
        return ""
    if fit.estimate.lamb == 0 and fit.system.interpolates:
        return "The estimate of λ lies on its boundary, 0: the trend is the data, and the cycle is zero."
    return _absorbed_cycle(fit, per_year) if _seeks_a_business_cycle(fit) else ""


def _seeks_a_business_cycle(fit: Fit) -> bool:
    return bool(fit.estimate.pacf or fit.request.prior)


def _absorbed_cycle(fit: Fit, per_year: float | None) -> str:
    """Say if the trend follows waves that are as short as a business cycle."""
    if not per_year or per_year > MONTHLY:
        return ""
    shortest = conventional_cutoff(per_year) / ABSORBING
    # A trend has two degrees of freedom for each wave that it passes.
    period = 2 * fit.nobs / max(fit.without_assumptions.edf - fit.system.n_fixed, LEAST_EDF)
    if period < shortest:  # That guess is quick, but too short at order 1.
        period = np.fmax(period, half_gain_period(fit.bare))
    if period < shortest:
        return (
            f"The trend follows waves as short as {period / per_year:.1f} years, so it has absorbed the "
            "business cycle."
        )
    return ""
