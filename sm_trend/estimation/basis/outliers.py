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
from ...engine.system import NOTHING, Basis, System
from ..prior import Prior, complete_prior
from ..request import MAP
from .criteria import Criterion
from .maxima import search_posterior

# A run of m periods must exceed LR_THRESHOLD + LR_PER_EXTRA_PERIOD·(m − 1) in a sample of up to USUAL_LENGTH
# periods.
LR_THRESHOLD, LR_PER_EXTRA_PERIOD, USUAL_LENGTH = 18.0, 8.0, 200
LONGEST_RUN_IN_YEARS, LONGEST_RUN = 1.5, 18
LARGEST_SHARE = 0.1
FEWEST_SPARE = 12  # Observations beyond the unpenalised terms.
TOO_MANY = (
    f'outliers="auto" stopped at its limit, {LARGEST_SHARE:.0%} of the observations, with more to set aside. '
    "The series may have a break, seasons or a changing variance: see break_scan(), and try seasonal= or "
    "weights=."
)


def find_outliers(system: System, per_year: float) -> Array:
    """Their periods, in order. Of `system`, only the data, the regressors and the breaks count."""
    breaks = {name: getattr(system.basis, name) for name in ("level_breaks", "slope_breaks")}
    basis = replace(Basis.every_period(system.nobs), **breaks)
    system = replace(system, basis=basis, restrictions=(), components=()).at(1.0, np.zeros(2))
    if system.n_observed - system.n_fixed < FEWEST_SPARE:
        raise ValueError(
            f'outliers="auto" needs at least {system.n_fixed + FEWEST_SPARE} observations here, and endog '
            f"has {system.n_observed}. Name the outliers by date, or leave the keyword out."
        )
    prior, observed = complete_prior(Prior(), system, per_year), system.weights > 0
    longest = int(np.clip(round(LONGEST_RUN_IN_YEARS * per_year), 2, LONGEST_RUN))
    room, start = int(LARGEST_SHARE * system.n_observed), None
    with progress_bar("Outliers", None, "passes") as bar:
        while (criterion := Criterion(system, MAP, prior)).scale:
            mode = search_posterior(criterion, start)
            start = np.append(np.log(mode.lamb), np.arctanh(mode.pacf))[None]
            excess = _excess(
                criterion.system.at(mode.lamb, mode.pacf), longest, observed & (system.weights == 0)
            )
            periods = _worst_runs(excess, system.weights > 0, room)
            if not len(periods):
                if excess.max() > 0:
                    warn(EstimationWarning(TOO_MANY))
                break
            system, room = system.without(periods), room - len(periods)
            bar.update()
    return np.flatnonzero(observed & (system.weights == 0))


def _excess(system: System, longest: int, aside: Array) -> Array:
    """Row m − 1 has, for the run of m periods from each on, its statistic less its threshold.

    Leaving the run out lowers the sum of squares by u′P⁻¹u, over its block of P. A Cholesky factor that grows
    by a row with m gives that for every run at once. The statistic is a likelihood ratio: Wald's is not
    additive, so a huge outlier would drag its neighbours along.
    """
    score, band = irregular(system, longest)
    nobs, rss, dof = system.nobs, Smoother(system).rss, system.n_observed - system.n_fixed
    score, band = np.pad(score, (0, longest)), np.pad(band, ((0, 0), (0, longest)))
    aside = np.pad(aside, (0, longest + 1))  # So that period −1 is not aside either.
    is_missing = np.pad(system.weights, (0, longest)) == 0
    # Holds false alarms to their rate.
    first = LR_THRESHOLD + 2 * np.log(max(system.n_observed / USUAL_LENGTH, 1))
    excess = np.full((longest, nobs), -np.inf)
    for block in np.array_split(np.arange(nobs), 1 + nobs // 10_000):
        factor, whitened = np.zeros((longest, longest, len(block))), np.zeros((longest, len(block)))
        count, is_free = np.zeros(len(block)), np.ones(len(block), bool)
        for m in range(longest):
            row = factor[m]
            for k in range(m):
                row[k] = (band[m - k, block + k] - np.sum(row[:k] * factor[k, :k], axis=0)) / factor[k, k]
            own = band[0, block + m]
            pivot = own - np.sum(row[:m] ** 2, axis=0)
            # A period that a break or a regressor rests on cannot go. A missing value inside a run counts for
            # nothing.
            counts = pivot > 1e-8 * own
            is_free &= counts | (is_missing[block + m])
            row[m] = np.sqrt(np.where(counts, pivot, np.inf))
            whitened[m] = (score[block + m] - np.sum(row[:m] * whitened[:m], axis=0)) / row[m]
            count += counts
            gain = np.sum(whitened**2, axis=0)
            ratio = -dof * np.log(np.maximum(1 - gain / rss, 1e-12))
            is_run = is_free & counts & (band[0, block] > 0)
            # A run beside one that is already `aside` only prolongs it.
            entry = np.where(aside[block - 1] | aside[block + m + 1], LR_PER_EXTRA_PERIOD, first)
            excess[m, block[is_run]] = (ratio - entry - LR_PER_EXTRA_PERIOD * (count - 1))[is_run]
    return excess


def _worst_runs(excess: Array, observed: Array, room: int) -> Array:
    """The worst run, and in a long sample those too far from it to be its echo; at most `room` periods."""
    excess, periods = np.where(np.arange(len(excess))[:, None] < room, excess, -np.inf), NOTHING.astype(int)
    lengths, best = excess.argmax(axis=0) + 1, excess.max(axis=0)
    is_near = np.zeros(len(best), bool)
    for start in np.argsort(-best)[: np.count_nonzero(best > 0)]:
        run = start + np.flatnonzero(observed[start : start + lengths[start]])
        if not is_near[start] and len(periods) + len(run) <= room:
            periods = np.append(periods, run)
            is_near[max(start - 2 * USUAL_LENGTH, 0) : start + 2 * USUAL_LENGTH] = True
    return periods
