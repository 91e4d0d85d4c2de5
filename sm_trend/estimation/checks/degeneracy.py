"""Fits that meet their criterion, and yet are of no use as a split into trend and cycle."""

from __future__ import annotations

import numpy as np

from ..._warnings import EstimationWarning
from ...engine.spectral.cutoff import conventional_cutoff, half_gain_period
from ..basis.uncertainty import at_unit_root
from ..fit import Fit
from ..request import MAP, Given, Origin, Request

MANY_PERIODS = 250  # A straight trend through fewer is no surprise, so only the summary remarks on it.
USE_MAP = 'Use ar_order=2 with fit(method="map"), whose prior keeps trend and cycle apart.'
LAST_OUTLIER = (
    "The last observation was set aside as an outlier, so forecasts take it to pass at once. If it is the "
    "start of a recession, they are far too high: compare with a fit without outliers=."
)
BEYOND_MAP = (
    'The data overrule the prior of method="map". Look for breaks with break_scan(), try robust=True or '
    "seasonal=, or give lamb or a tighter Prior."
)


def degeneracy_warnings(fit: Fit, nobs: int, per_year: float | None) -> list[EstimationWarning]:
    """What a new fit warns of, over `nobs` periods. In a panel, one fit stands in for every length."""
    faults = degeneracy(fit, per_year), too_stiff(fit.request, nobs, per_year) if nobs >= MANY_PERIODS else ""
    return [EstimationWarning(fault) for fault in faults if fault]


def degeneracy(fit: Fit, per_year: float | None) -> str:
    """What is wrong and what to do, or nothing."""
    fault = "" if fit.estimate.held or not fit.sigma2 else _no_level(fit) or _no_cycle(fit, per_year)
    if not fit.system.basis.degree and fit.estimate.pacf and _drifts(fit):
        return "A trend of order 1 has no drift, so the cycle holds much of this series' growth. Use order=2."
    if not fault:
        return ""
    is_white = not fit.estimate.pacf
    return f"{fault} {BEYOND_MAP if fit.request.prior and not is_white else USE_MAP}"


def too_stiff(request: Request, nobs: int, per_year: float | None) -> str:
    """Whether the conventional λ leaves a polynomial, because the sample is short for its cut-off."""
    rule, given = request.rule, request.given_prior
    by_prior = rule is MAP and not (given and (given.lamb or given.cutoff))
    if not per_year or not (by_prior or (isinstance(rule, Given) and rule.origin is Origin.FREQUENCY)):
        return ""
    if 2 * nobs >= conventional_cutoff(per_year):
        return ""
    what, remedy = ("prior", "Prior(cutoff=...)") if request.prior else ("λ", "fit(cutoff=...)")
    return (
        f"The default {what} leaves all waves shorter than ten years to the cycle, and the sample covers "
        f"{nobs / per_year:.2g} years, so the trend is almost a straight line. Say how smooth it is to "
        f"be with {remedy}, in periods, such as cutoff={max(nobs // 3, 2)}."
    )


def _no_level(fit: Fit) -> str:
    """The cycle is so persistent that it acts as a second trend."""
    pacf, system = np.array(fit.estimate.pacf), fit.system
    if not len(pacf):
        return ""
    realised = system.weights @ fit.cycle**2 / system.n_observed
    if at_unit_root(fit.estimate) or fit.sigma2_u > 20 * realised:
        where = "lie on" if at_unit_root(fit.estimate) else "are near"
        return (
            f"The AR terms {where} the boundary of the stationary region, a unit root. The cycle cannot then "
            f"be told from the trend, whose level is poorly determined.{_soft_judgement(fit)}"
        )
    # The cycle's spectral density at zero is the number of periods that are worth one independent draw.
    if fit.request.method and fit.estimate.lamb == np.inf and fit.nobs < 3 * np.prod((1 + pacf) / (1 - pacf)):
        return (
            "The trend is a polynomial, and the cycle is so near a unit root that it holds every lasting "
            "change in growth."
        )
    return ""


def _drifts(fit: Fit) -> bool:
    """Whether the trend travels further than a random walk would."""
    return bool(abs(fit.trend[-1] - fit.trend[0]) > 4 * np.sqrt(fit.sigma2_v * fit.nobs) > 0)


def _soft_judgement(fit: Fit) -> str:
    soft = [each.weight for each in fit.restrictions if each.weight > 0 and not each.is_exact]
    if not len(soft):
        return ""
    return (
        " Soft judgement hardly holds here: its weight counts observations of that cycle, so its standard "
        f"deviation is {np.sqrt(fit.sigma2 / max(soft)):.3g}. Exact judgement does hold."
    )


def _no_cycle(fit: Fit, per_year: float | None) -> str:
    """The trend follows the data so closely that nothing is left."""
    if not fit.request.method or fit.estimate.problem:
        return ""
    if fit.estimate.lamb == 0 and fit.system.interpolates:
        return "The estimate of λ lies on its boundary, 0: the trend is the data, and the cycle is zero."
    # A fit that was to find a business cycle. A trend has two degrees of freedom for each wave that it
    # passes.
    if (fit.estimate.pacf or fit.request.prior) and per_year and per_year <= 12:
        # Quick, but too short at order 1.
        period = 2 * fit.nobs / max(fit.without_assumptions.edf - fit.system.n_fixed, 1e-9)
        shortest = conventional_cutoff(per_year) / 3
        if period < shortest:
            period = np.fmax(period, half_gain_period(fit.bare))
        if period < shortest:
            return (
                f"The trend follows waves as short as {period / per_year:.1f} years, so it has absorbed the "
                "business cycle."
            )
    return ""
