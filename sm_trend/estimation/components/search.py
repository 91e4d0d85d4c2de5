"""Carry out a `Request` for a model of components: its parameters, its large shocks and its drifts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._progress import Progress, progress_bar
from ..._typing import Array
from ..._warnings import collect_warnings
from ...engine.components.solution import ComponentSolution
from ...engine.system import System
from ..basis.criteria import detrended
from ..basis.search import estimate_parameters
from ..parts.component import components_of
from ..parts.indicator import indicators_of
from ..parts.shocks import shocks_of
from ..prior import Prior
from ..request import MAP, Estimate, Given, Request
from .pilot import Pilot
from .posterior import LAMB_RANGE, Mode, Posterior, climb_posterior
from .shock_scales import with_scales

# z-statistics of an indicator's drift: from which it is tried, between which it grows to its full size, and
# from which it is plain before any search.
DOUBTFUL_DRIFT, DRIFT_RANGE, PLAIN_DRIFT = 2.0, (4.0, 5.0), 15.0
SHORT_YEARS = 15, 25  # In a short series the range is higher by 1: unemployment can fall for a whole decade.
TELLING_DRIFT = 1.5  # A doubtful one is told if it moves the latest cycle by so many spreads of the HP cycle.
# Tolerances of the searches: that finds the drifts to try, that judges them, that precedes the second turn of
# the scales of large shocks, that follows it, and of any other last search.
SCOUTING, JUDGING, FIRST_TURN, SECOND_TURN, FINE = 0.2, 1e-4, 1e-5, 1e-8, 1e-11
NO_MODE = (
    "The search for the parameters ended on a boundary or did not converge, so the model does not suit these "
    'data. Look for breaks and seasons, and use method="map".'
)


def estimate_components(system: System, pilot: Pilot, request: Request) -> Estimate:
    """`system` has a unit penalty, and zeros for its AR terms."""
    system = system.having(pilot.values)
    for component in components_of(system):
        system = system.having(component.constants(request.prior or Prior(), pilot.values, request.per_year))
    start = _start(system, request)
    with progress_bar("Posterior mode", None, "evaluations") as bar:
        (system, converged, _), warnings = _with_drifts(start, request, bar)
    lamb = request.rule.lamb if isinstance(request.rule, Given) else float(system.penalty[0])
    return Estimate(
        lamb,
        tuple(system.pacf.tolist()),
        problem="" if converged else NO_MODE,
        parameters={name: np.asarray(each).tolist() for name, each in system.parameters.items()},
        warnings=(*pilot.warnings, *warnings),
    )


def _start(system: System, request: Request) -> System:
    """At the centre of the prior, or else at the estimates of the plain model."""
    rule, prior = request.rule, request.prior
    if not detrended(system)[1]:
        raise ValueError(
            "endog lies exactly on the unpenalised part of the trend, so it has no cycle to model."
        )
    if prior and (rule is MAP or isinstance(rule, Given)):
        lamb, pacf = rule.lamb if isinstance(rule, Given) else prior.lamb or 1.0, np.array(prior.pacf)
    else:
        with collect_warnings():
            plain = estimate_parameters(replace(system, components=()), request)
        lamb, pacf = plain.lamb, np.array(plain.pacf)
        if request.method:
            lamb = np.clip(lamb, LAMB_RANGE[0] * system.mean_weight, np.exp(system.log_lamb_range()[1]))
    posterior = Posterior(system.at(lamb if request.per_knot is None else request.per_knot, pacf), request)
    system = posterior.at(posterior.point)
    # The prior has the cycle's variance, or the scales find it.
    if indicators_of(system) or shocks_of(system):
        return system
    solution = ComponentSolution(system)
    return system.having({"sigma2.cycle": solution.rss / solution.counts.restricted_dof})


def _climb(
    system: System, request: Request, bar: Progress, tolerance: float, cov: Array | None = None
) -> Mode:
    """The scales of large shocks and the parameters take two turns each, and the scales a last one."""
    if not shocks_of(system):
        return climb_posterior(Posterior(system, request), bar, tolerance, cov)
    for each in (FIRST_TURN, max(tolerance, SECOND_TURN)):
        scaled = with_scales(system, scales_all=not indicators_of(system))
        found = climb_posterior(Posterior(scaled, request), bar, each, cov)
        system, cov = found.system, found.cov
    return found._replace(system=with_scales(system))


def _with_drifts(start: System, request: Request, bar: Progress) -> tuple[Mode, list[str]]:
    """An indicator that keeps growing, such as log employment, gets a drift.

    A fit without one hides it in a rough level. So its size is judged in a fit that has it, which no line
    added to the indicator changes. Near the threshold its prior variance rises from 0, so nothing jumps.
    """
    names = [each.drift for each in indicators_of(start)]
    if not names:
        return _climb(start, request, bar, FINE), []

    def drifting(system: System, variances: Array) -> System:
        return system.having(dict(zip(names, variances)))

    fine = FINE * 4.0 ** min(len(names) - 1, 7)  # With many parameters, the last digits come slowly.
    plain = np.where(_drifts(start, names)[0] > PLAIN_DRIFT, np.inf, 0.0)  # This only saves a search.
    found = _climb(drifting(start, plain), request, bar, SCOUTING if plain.any() else fine)
    tried = np.where(_drifts(found.system, names)[0] > DOUBTFUL_DRIFT, np.inf, plain)
    if not tried.any():
        return found, []
    trial = climb_posterior(Posterior(drifting(found.system, tried), request), bar, JUDGING, found.cov)
    statistics, variances = _drifts(trial.system, names)
    years = [np.isfinite(each.variances).sum() / request.per_year for each in indicators_of(start)]
    shares = np.interp(statistics - np.interp(years, SHORT_YEARS, (1, 0)), DRIFT_RANGE, (0, 1)) * (tried > 0)
    with np.errstate(divide="ignore"):
        chosen = variances * shares / (1 - shares)
    if shares.any() or plain.any():  # Large shocks depend on where their turns begin.
        first = start if shocks_of(start) else trial.system
        found = _climb(drifting(first, chosen), request, bar, fine, trial.cov)
    doubtful = [each.name for each, is_cut in zip(indicators_of(start), chosen < tried) if is_cut]
    return found, _drift_in_doubt(found.system, trial.system, doubtful) if doubtful else []


def _drift_in_doubt(system: System, with_drifts: System, names: list[str]) -> list[str]:
    latest, other = (ComponentSolution(each).mean("fitted")[-1] for each in (system, with_drifts))
    if abs(latest - other) < TELLING_DRIFT * system.parameters["scale"]:
        return []
    return [
        f"The data leave open whether {' or '.join(map(repr, names))} grows or falls steadily. If it does, "
        f"the latest cycle moves by {latest - other:+.2g}: subtract its straight line first."
    ]


def _drifts(system: System, names: list[str]) -> tuple[Array, Array]:
    """If each were free: the size of its z-statistic, and the variance of its estimate."""
    solution = ComponentSolution(system.having(dict.fromkeys(names, np.inf)))
    sizes, variances = np.transpose([(coef[0], cov[0, 0]) for coef, cov in map(solution.estimate, names)])
    variances = variances * system.parameters["sigma2.cycle"]
    return np.abs(sizes) / np.sqrt(variances), variances
