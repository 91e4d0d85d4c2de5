"""The search for observations that a business cycle cannot explain.

It runs under the HP trend and an AR(2) cycle at their posterior mode, whatever model is then fitted: under
white noise every recession would be an outlier. One smoothing pass gives the likelihood ratio for leaving out
each run of consecutive periods (de Jong and Penzer 1998). The run that most exceeds its threshold goes, and
the model is fitted again.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._progress import progress_bar
from ..._typing import Array
from ..._warnings import EstimationWarning, warn
from ...engine.basis.smoother import Smoother, irregular
from ...engine.system import Basis, System
from ..prior import Prior, complete_prior
from ..request import MAP
from .criteria import Criterion
from .maxima import search_posterior

# The likelihood ratio that a run must exceed. It is high, since a false alarm costs an observation.
LR_THRESHOLD = 18.0  # For a single period.
LR_PER_EXTRA_PERIOD = 8.0  # What each further period of the run adds.
USUAL_LENGTH = 200  # In a longer sample the threshold rises, to hold false alarms to their rate.

LONGEST_RUN_IN_YEARS = 1.5  # What lasts longer is part of the cycle.
LONGEST_RUN = 18  # In periods, since the work grows with its square.
SHORTEST_LIMIT = 2  # A run may have so many periods at any frequency.
LARGEST_SHARE = 0.1  # Of the observations. If more are outliers, the model is wrong.
FEWEST_SPARE = 12  # Observations beyond the unpenalised terms, which the search needs for its own fit.
CYCLE_ORDER = 2  # The lowest AR order that can oscillate.
ECHO_REACH = 400  # Periods within which one outlier may make others seem so.

BLOCK_LENGTH = 10_000  # Runs that are tested at a time, which bounds the memory of their factors.
LEAST_PIVOT = 1e-8  # As a share of its diagonal entry. A smaller one is zero but for rounding.
LEAST_SHARE_LEFT = 1e-12  # Of the sum of squares. It keeps the log finite if a run explains everything.
TOO_MANY = (
    f'outliers="auto" stopped at its limit, {LARGEST_SHARE:.0%} of the observations, with more to set aside. '
    "The series may have a break, seasons or a changing variance: see break_scan(), and try seasonal= or "
    "weights=."
)


def find_outliers(system: System, per_year: float) -> Array:
    """Return the outliers' periods, in order. Of `system`, only the data, regressors and breaks count."""
    system = _as_business_cycle_model(system)
    if system.n_observed - system.n_fixed < FEWEST_SPARE:
        raise ValueError(
            f'outliers="auto" needs at least {system.n_fixed + FEWEST_SPARE} observations here, and endog '
            f"has {system.n_observed}. Name the outliers by date, or leave the keyword out."
        )
    prior = complete_prior(Prior(), system, per_year)
    longest = int(np.clip(round(LONGEST_RUN_IN_YEARS * per_year), SHORTEST_LIMIT, LONGEST_RUN))
    room = int(LARGEST_SHARE * system.n_observed)
    aside = np.zeros(system.nobs, bool)
    start = None  # Each pass but the first climbs from the mode of the one before.
    with progress_bar("Outliers", None, "passes") as bar:
        while (criterion := Criterion(system, MAP, prior)).scale:
            mode = search_posterior(criterion, start)
            start = np.append(np.log(mode.lamb), np.arctanh(mode.pacf))[None]
            excess = _excess(criterion.system.at(mode.lamb, mode.pacf), longest, aside)
            periods = _worst_runs(excess, system.weights > 0, room)
            if not len(periods):
                if excess.max() > 0:
                    warn(EstimationWarning(TOO_MANY))
                break
            system = system.without(periods)
            aside[periods] = True
            room -= len(periods)
            bar.update()
    return np.flatnonzero(aside)


def _as_business_cycle_model(system: System) -> System:
    """Return the system with an HP trend, its own breaks and an AR(2) cycle, ready for a search."""
    basis = replace(
        Basis.every_period(system.nobs),
        level_breaks=system.basis.level_breaks,
        slope_breaks=system.basis.slope_breaks,
    )
    return replace(system, basis=basis, restrictions=(), components=()).at(1.0, np.zeros(CYCLE_ORDER))


def _excess(system: System, longest: int, aside: Array) -> Array:
    """Return each run's statistic less its threshold, as (length − 1, first period); −∞ if it cannot go.

    Leaving a run out lowers the sum of squares by u′P⁻¹u, over its block of P. A Cholesky factor that grows
    by a row with the length gives that for every run at once. The statistic is a likelihood ratio: Wald's is
    not additive, so a huge outlier would drag its neighbours along. `aside` marks the outliers found so far.
    """
    nobs = system.nobs
    rss = Smoother(system).rss
    dof = system.n_observed - system.n_fixed
    threshold = LR_THRESHOLD + 2 * np.log(max(system.n_observed / USUAL_LENGTH, 1))
    score, band = irregular(system, longest)  # They are u, and the diagonals of P.

    # A run may reach past the end of the sample.
    score = np.pad(score, (0, longest))
    band = np.pad(band, ((0, 0), (0, longest)))
    is_missing = np.pad(system.weights, (0, longest)) == 0
    aside = np.pad(aside, (0, longest + 1))  # So that period −1 is not aside either.

    excess = np.full((longest, nobs), -np.inf)
    for firsts in np.array_split(np.arange(nobs), 1 + nobs // BLOCK_LENGTH):
        factor = np.zeros((longest, longest, len(firsts)))
        whitened = np.zeros((longest, len(firsts)))
        n_observed = np.zeros(len(firsts))
        can_go = band[0, firsts] > 0  # A run starts on an observation.
        for m in range(longest):
            lasts = firsts + m
            # The factor's next row, and the next entry of the whitened score.
            row = factor[m]
            for k in range(m):
                row[k] = (band[m - k, firsts + k] - np.sum(row[:k] * factor[k, :k], axis=0)) / factor[k, k]
            diagonal = band[0, lasts]
            pivot = diagonal - np.sum(row[:m] ** 2, axis=0)
            last_counts = pivot > LEAST_PIVOT * diagonal
            row[m] = np.sqrt(np.where(last_counts, pivot, np.inf))
            whitened[m] = (score[lasts] - np.sum(row[:m] * whitened[:m], axis=0)) / row[m]

            # A period that a break or a regressor rests on cannot go. A missing one counts for nothing.
            can_go &= last_counts | is_missing[lasts]
            n_observed += last_counts
            share_left = 1 - np.sum(whitened**2, axis=0) / rss
            statistic = -dof * np.log(np.maximum(share_left, LEAST_SHARE_LEFT))
            only_prolongs = aside[firsts - 1] | aside[lasts + 1]
            for_the_first = np.where(only_prolongs, LR_PER_EXTRA_PERIOD, threshold)
            for_the_rest = LR_PER_EXTRA_PERIOD * (n_observed - 1)
            is_run = can_go & last_counts
            excess[m, firsts[is_run]] = (statistic - for_the_first - for_the_rest)[is_run]
    return excess


def _worst_runs(excess: Array, observed: Array, room: int) -> Array:
    """Return at most `room` periods: those of the worst run, and of any too far from it to be its echo."""
    has_room = np.arange(len(excess)) < room
    excess = np.where(has_room[:, None], excess, -np.inf)
    lengths = excess.argmax(axis=0) + 1  # Of the worst run from each period on.
    worst = excess.max(axis=0)
    may_be_echo = np.zeros(len(worst), bool)
    periods = np.zeros(0, int)
    for first in np.argsort(-worst)[: np.count_nonzero(worst > 0)]:
        run = first + np.flatnonzero(observed[first : first + lengths[first]])
        if not may_be_echo[first] and len(periods) + len(run) <= room:
            periods = np.append(periods, run)
            may_be_echo[max(first - ECHO_REACH, 0) : first + ECHO_REACH] = True
    return periods
