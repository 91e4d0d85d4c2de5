"""Carry out a `Request` for a model of components: its parameters, its large shocks and its drifts."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._progress import Progress, progress_bar
from ..._typing import Array
from ..._warnings import collect_warnings
from ...engine.components.solution import ComponentSolution
from ...engine.components.structure import Structure
from ...engine.system import System
from ..basis.criteria import detrended
from ..basis.search import estimate_parameters
from ..parts.component import SCALE, components_of, has_sized_cycle
from ..parts.indicator import Indicator, indicators_of
from ..parts.shocks import shocks_of
from ..prior import Prior
from ..request import MAP, Estimate, Given, Request
from .pilot import Pilot
from .posterior import LAMB_RANGE, Mode, Posterior, climb_posterior
from .shock_scales import with_scales

# An indicator's drift is judged by the size of its z-statistic.
DOUBTFUL_DRIFT = 2.0  # From here on it is tried.
DRIFT_RANGE = (4.0, 5.0)  # Over this range it grows to its full size, so that nothing jumps.
PLAIN_DRIFT = 15.0  # From here on it is plain before any search, which saves one.
SHORT_YEARS = (15, 25)  # In a short series the range is higher by 1: unemployment can fall for a decade.
RATE_RANGE = 1.25  # The highest value of a rate is this many times its lowest, or more. A log's is not.
TELLING_DRIFT = 1.5  # A doubtful one is told if it moves the latest cycle by so many spreads of the HP cycle.

# The tolerances of the searches, as the rise of the log posterior that a further step may still promise.
SCOUTING = 0.2  # It only finds the drifts to try.
JUDGING = 1e-4  # It judges those drifts.
FIRST_TURN = 1e-5  # The scales of large shocks are found again after it.
SECOND_TURN = 1e-8  # They are found a last time after it, so more digits would be lost anyway.
FINE = 1e-11  # Of any other last search.
COARSER = 4.0  # The factor on FINE for each further indicator: with many, the last digits come slowly.
MOST_COARSENINGS = 7

NO_MODE = (
    "The search for the parameters ended on a boundary or did not converge, so the model does not suit these "
    'data. Look for breaks and seasons, and use method="map".'
)


def estimate_components(system: System, pilot: Pilot, request: Request) -> Estimate:
    """Find the posterior mode. `system` has a unit penalty, and zeros for its AR terms."""
    prior = request.prior or Prior()
    constants = dict(pilot.values)
    for component in components_of(system):
        constants |= component.constants(prior, pilot.values, request.per_year)
    start = _start(system.having(constants), request)
    with progress_bar("Posterior mode", None, "evaluations") as bar:
        mode, warnings = _with_drifts(start, request, bar)
    constants = {}
    for component in components_of(system):
        constants |= component.late_constants(prior, request.per_year)
    system = mode.system.having(constants)
    lamb = request.rule.lamb if isinstance(request.rule, Given) else float(system.penalty[0])
    return Estimate(
        lamb,
        tuple(system.pacf.tolist()),
        problem="" if mode.converged else NO_MODE,
        parameters={name: np.asarray(each).tolist() for name, each in system.parameters.items()},
        warnings=(*pilot.warnings, *warnings),
    )


def _start(system: System, request: Request) -> System:
    """The system at the centre of the prior, or without one at the estimates of the plain model."""
    rule, prior = request.rule, request.prior
    # The pilot of a sized cycle has already refused this.
    if not has_sized_cycle(system.parameters) and not detrended(system).scale:
        raise ValueError(
            "endog lies exactly on the unpenalised part of the trend, so it has no cycle to model."
        )
    if prior and (rule is MAP or isinstance(rule, Given)):
        lamb = rule.lamb if isinstance(rule, Given) else prior.lamb or 1.0
        pacf = np.array(prior.pacf)
    else:
        with collect_warnings():
            plain = estimate_parameters(replace(system, components=()), request)
        lamb = plain.lamb
        pacf = np.array(plain.pacf)
        if request.method:
            lamb = np.clip(lamb, LAMB_RANGE[0] * system.mean_weight, np.exp(system.log_lamb_range()[1]))
    posterior = Posterior(system.at(lamb if request.per_knot is None else request.per_knot, pacf), request)
    system = posterior.at(posterior.point)
    # The prior has the cycle's variance, or the scales find it.
    if has_sized_cycle(system.parameters) or shocks_of(system):
        return system
    solution = ComponentSolution(system)
    return system.having({"sigma2.cycle": solution.rss / solution.counts.restricted_dof})


def _climb(
    system: System, request: Request, bar: Progress, tolerance: float, cov: Array | None = None
) -> Mode:
    """Climb to the mode. The scales of large shocks and the parameters take two turns, the scales a third."""
    if not shocks_of(system):
        return climb_posterior(Posterior(system, request), bar, tolerance, cov)
    structure = Structure(system)
    scales_all = not has_sized_cycle(system.parameters)
    for each in (FIRST_TURN, max(tolerance, SECOND_TURN)):
        scaled = with_scales(system, scales_all, structure=structure)
        posterior = Posterior(scaled, request, structure.with_shocks_of(scaled, shocks_of(scaled)))
        found = climb_posterior(posterior, bar, each, cov)
        system = found.system
        cov = found.cov
    return found._replace(system=with_scales(system, structure=structure))


def _with_drifts(start: System, request: Request, bar: Progress) -> tuple[Mode, list[str]]:
    """Find the mode, with a drift for each indicator that keeps growing; and any warning about that choice.

    A fit without a drift hides it in a rough level. So its size is judged in a fit that has it, which no
    line added to the indicator changes. Near the threshold its prior variance rises from 0.
    """
    indicators = indicators_of(start)
    if not indicators:
        return _climb(start, request, bar, FINE), []
    fine = FINE * COARSER ** min(len(indicators) - 1, MOST_COARSENINGS)

    # Each of `plain`, `tried` and `chosen` has the prior variance of every drift: 0 for none, inf if free.
    plain = _plain_drifts(start)
    found = _climb(_drifting(start, plain), request, bar, SCOUTING if plain.any() else fine)
    tried = np.where(_drifts(found.system).statistics > DOUBTFUL_DRIFT, np.inf, plain)
    if not tried.any():
        return found, []

    trial = climb_posterior(Posterior(_drifting(found.system, tried), request), bar, JUDGING, found.cov)
    drifts = _drifts(trial.system)
    years = [np.isfinite(each.variances).sum() / request.per_year for each in indicators]
    handicaps = np.interp(years, SHORT_YEARS, (1, 0))
    shares = np.where(tried > 0, np.interp(drifts.statistics - handicaps, DRIFT_RANGE, (0, 1)), 0.0)
    with np.errstate(divide="ignore"):
        chosen = drifts.variances * shares / (1 - shares)  # This shrinks each estimate to its share.
    if shares.any() or plain.any():
        first = start if shocks_of(start) else trial.system  # Large shocks depend on where their turns begin.
        found = _climb(_drifting(first, chosen), request, bar, fine, trial.cov)
    is_cut = chosen < tried
    doubtful = [each.name for each, cut in zip(indicators, is_cut) if cut and not _is_a_rate(each)]
    return found, _drift_in_doubt(found.system, trial.system, doubtful) if doubtful else []


def _plain_drifts(start: System) -> Array:
    """Return ``inf`` for each indicator whose drift is plain before any search, and 0 for the others."""
    indicators = indicators_of(start)
    for each in indicators:
        # This is about the most that its z-statistic can be, and takes no pass of the filter.
        of_a_walk = np.sqrt(start.parameters[each.key("sigma2.level")] * len(each.values))
        if np.ptp(each.values[each.variances < np.inf]) / of_a_walk > PLAIN_DRIFT / 2:
            return np.where(_drifts(start).statistics > PLAIN_DRIFT, np.inf, 0.0)
    return np.zeros(len(indicators))


def _is_a_rate(indicator: Indicator) -> bool:
    """Whether it looks like a share in percent or as a fraction, which cannot keep growing or falling."""
    values = indicator.values[indicator.variances < np.inf]
    return bool(RATE_RANGE * values.min() < values.max() <= 100 and values.min() > 0)


def _drifting(system: System, variances: Array) -> System:
    """The system with these prior variances for the indicators' drifts."""
    return system.having({each.drift: variance for each, variance in zip(indicators_of(system), variances)})


def _drift_in_doubt(system: System, with_drifts: System, names: list[str]) -> list[str]:
    """A warning, if the latest cycle depends on whether these indicators have their full drifts."""
    latest, other = (ComponentSolution(each).mean("fitted")[-1] for each in (system, with_drifts))
    if abs(latest - other) < TELLING_DRIFT * system.parameters[SCALE]:
        return []
    return [
        f"The data leave open whether {' or '.join(map(repr, names))} grows or falls steadily. If it does, "
        f"the latest cycle moves by {latest - other:+.2g}: subtract its straight line first. A rate that "
        "has bounds, such as unemployment, is right as it is."
    ]


class _Drifts(NamedTuple):
    statistics: Array  # The size of each z-statistic.
    variances: Array  # Of each estimate.


def _drifts(system: System) -> _Drifts:
    """The evidence for each indicator's drift, if all were free."""
    names = [each.drift for each in indicators_of(system)]
    solution = ComponentSolution(system.having(dict.fromkeys(names, np.inf)))
    sizes, variances = np.transpose([(coef[0], cov[0, 0]) for coef, cov in map(solution.estimate, names)])
    variances = variances * system.parameters["sigma2.cycle"]
    return _Drifts(np.abs(sizes) / np.sqrt(variances), variances)
