"""Fits that meet their criterion, and yet are of no use as a split into trend and cycle."""

from __future__ import annotations

import numpy as np

from ..core.system import EXACT_WEIGHT
from ..estimation.fit import Fit
from ..estimation.request import Given, Origin
from ..spectral.asymptotic import conventional_cutoff
from .uncertainty import at_unit_root

USE_MAP = 'Use ar_order=2 with fit(method="map"), whose prior keeps trend and cycle apart.'
BEYOND_MAP = (
    'The data overrule the prior of method="map". Look for breaks with break_scan(), try outliers="auto" or '
    "seasonal=, or give lamb or a tighter Prior."
)


def degeneracy(fit: Fit, per_year: float | None) -> str:
    """What is wrong and what to do, or nothing."""
    fault = "" if fit.estimate.held or not fit.sigma2 else _no_level(fit) or _no_cycle(fit, per_year)
    if not fault:
        return ""
    is_white = not fit.estimate.pacf
    return f"{fault} {BEYOND_MAP if fit.request.prior and not is_white else USE_MAP}"


def too_stiff(fit: Fit, per_year: float | None) -> str:
    """Whether the conventional λ leaves a polynomial, because the sample is short for its cut-off."""
    rule = fit.request.rule
    if not (isinstance(rule, Given) and rule.origin is Origin.FREQUENCY and per_year):
        return ""
    cutoff = conventional_cutoff(per_year)
    if 2 * fit.nobs >= cutoff:
        return ""
    return (
        f"The default λ = {rule.lamb:.3g} leaves all waves shorter than ten years to the cycle, and the "
        f"sample covers {fit.nobs / per_year:.2g}, so the trend is almost a straight line. Say how smooth it "
        f"is to be with fit(cutoff=...), in periods, such as cutoff={max(fit.nobs // 3, 2)}."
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


def _soft_judgement(fit: Fit) -> str:
    weights = fit.restrictions[:, 3]
    soft = weights[(weights > 0) & (weights < EXACT_WEIGHT)]
    if not len(soft):
        return ""
    return (
        " Soft judgement hardly holds here: its weight counts observations of that cycle, so its standard "
        f"deviation is {np.sqrt(fit.sigma2 / soft.max()):.3g}. Exact judgement does hold."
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
        period = 2 * fit.nobs / max(fit.edf - fit.system.n_fixed, 1e-9)
        if period < conventional_cutoff(per_year) / 3:
            return (
                f"The trend follows waves as short as {period / per_year:.1f} years, so it has absorbed the "
                "business cycle."
            )
    return ""
