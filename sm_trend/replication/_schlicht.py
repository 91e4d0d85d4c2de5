"""Schlicht (2004): the simulations and the example of section 9."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import EstimationWarning, HPModel, datasets, simulate
from .._progress import progress_bar
from .._typing import Float64Array
from . import _dense
from ._report import ROUNDING_ERROR, SEARCH_ERROR, Figure, Table, half_digit, optimum

TITLE = "Schlicht (2004): estimating the smoothing parameter"

SEED = 2004  # The paper's year.
PAPER_DRAWS = 1000  # Series in each of the paper's simulations.
DRAWS = 400  # In each of ours, which keeps the command quick.
RESAMPLES = 500  # Of the bootstrap for the standard error of a statistic.
STANDARD_ERRORS = 3  # By so many, our statistic may differ from the paper's.


class Design(NamedTuple):
    """One simulation: the length, the true α, the estimator, and the variance of the trend's shocks."""

    nobs: int
    alpha: int = 10
    method: str = "moments"
    sigma2_v: int = 1


class Estimates(NamedTuple):
    """log10 of α for each draw, by our search and by the dense one. It is NaN where there is none."""

    ours: Float64Array
    dense: Float64Array


# The mean, median and standard deviation of log10 of the estimate.
FOOTNOTE_4 = {
    Design(25): ("1.36", "1.33", "0.50"),
    Design(50): ("1.23", "1.18", "0.38"),
    Design(100): ("1.11", "1.08", "0.22"),
    Design(200): ("1.04", "1.03", "0.14"),
}
# The percentage of series without an estimate.
FOOTNOTE_5 = {
    Design(20): "42",
    Design(20, method="ml"): "63",
    Design(50): "0.4",
    Design(50, method="ml"): "1.9",
}
# The caption of Figure 5 gives only ranges over three scales, and does not say which scales.
FIGURE_5 = {"mean": ("1.12", "1.13"), "s.d.": ("0.24", "0.27")}
SCALES = [Design(80, sigma2_v=variance) for variance in (1, 100, 10_000)]
# The mean and the standard deviation.
FIGURE_6 = {
    Design(100, 1): ("0.04", "0.19"),
    Design(100, 10): ("1.09", "0.22"),
    Design(100, 100): ("2.19", "0.33"),
}

STATISTICS: dict[str, Callable[..., np.floating]] = {
    "mean": np.nanmean,
    "median": np.nanmedian,
    "s.d.": np.nanstd,
}


def tables() -> Iterator[Table]:
    """Yield the paper's tables, each as soon as it is computed."""
    designs = dict.fromkeys([*FOOTNOTE_4, *FOOTNOTE_5, *SCALES, *FIGURE_6])
    with progress_bar("Simulations", DRAWS * len(designs), "fits") as bar:
        estimates = {design: log_estimates(design, bar.update) for design in designs}
    logs = {design: each.ours for design, each in estimates.items()}
    yield Table(
        "Footnote 4: log10 of the moments estimate, where the true value is 1",
        [
            summary(f"T = {design.nobs}", name, printed, logs[design])
            for design, row in FOOTNOTE_4.items()
            for name, printed in zip(STATISTICS, row)
        ],
        f"In all simulations the tolerance is half a printed digit plus {STANDARD_ERRORS} standard errors of "
        f"the difference between the paper's {PAPER_DRAWS} draws and our {DRAWS}. Series without an estimate "
        "are left out. So are the published minima and maxima, which depend on the number of draws.",
    )
    yield Table(
        "Footnote 5: percentage of series whose criterion has no interior maximum",
        [
            failures(f"T = {design.nobs}, {design.method}", printed, logs[design])
            for design, printed in FOOTNOTE_5.items()
        ],
    )
    yield Table(
        "Figure 5: the same ratio at three scales, T = 80",
        [figure for name in FIGURE_5 for figure in extremes(name, [logs[design] for design in SCALES])],
        "Each scale has its own draws. The variance of v is 1, 100 and 10000.",
    )
    yield Table(
        "Figure 6: three ratios, T = 100",
        [
            summary(f"alpha = {design.alpha}", name, printed, logs[design])
            for design, row in FIGURE_6.items()
            for name, printed in zip(("mean", "s.d."), row)
        ],
    )
    yield Table(
        "Every draw beside a dense search of (112) or (85): the number that differ",
        [
            disagreements(method, [each for design, each in estimates.items() if design.method == method])
            for method in ("moments", "ml")
        ],
        "The tolerances above would hide a small bias. Here a draw differs if only one search finds an "
        f"interior maximum, or if the two estimates are more than {SEARCH_ERROR:.1%} apart.",
        source="expected",
    )
    yield from unemployment()


def log_estimates(design: Design, advance: Callable[[], object]) -> Estimates:
    """Draw the series of a design and estimate α on each, with a call of `advance` after each fit.

    The seed leaves out the method, so that both methods get the same series.
    """
    nobs, alpha, method, sigma2_v = design
    sigma2_u = alpha * sigma2_v
    rng = np.random.default_rng([SEED, nobs, sigma2_u])
    draws = simulate(nobs, sigma2_u, sigma2_v, size=DRAWS, rng=rng).endog
    ours = []
    with warnings.catch_warnings(action="ignore", category=EstimationWarning):
        for series in draws.T:
            fit = HPModel(series).fit(method=method)
            ours.append(fit.lamb if fit.converged else np.nan)
            advance()
    return Estimates(np.log10(ours), np.log10(_dense.schlicht_estimates(draws, method)))


def disagreements(method: str, estimates: list[Estimates]) -> Figure:
    """Return the figure of the number of draws on which our search and the dense one differ."""
    ours = np.concatenate([each.ours for each in estimates])
    dense = np.concatenate([each.dense for each in estimates])
    same = np.isclose(10**ours, 10**dense, rtol=SEARCH_ERROR, atol=0, equal_nan=True)
    return Figure(f"{method}, {len(same)} draws", "0", int(np.sum(~same)), tolerance=0)


def extremes(name: str, scales: list[Float64Array]) -> list[Figure]:
    """Return the figures of the least and the greatest value of the statistic `name` over the `scales`."""
    lowest, *_, highest = sorted(scales, key=STATISTICS[name])
    printed_lowest, printed_highest = FIGURE_5[name]
    return [
        summary("lowest of the three", name, printed_lowest, lowest),
        summary("highest of the three", name, printed_highest, highest),
    ]


def summary(case: str, name: str, printed: str, logs: Float64Array) -> Figure:
    """Return the figure of the statistic `name` of our estimates.

    They are skewed, so its standard error comes from a bootstrap.
    """
    statistic = STATISTICS[name]
    resamples = np.random.default_rng(SEED).choice(logs, (RESAMPLES, len(logs)))
    error = float(statistic(resamples, axis=1).std())
    return Figure(f"{case}, {name}", printed, float(statistic(logs)), tolerance(printed, error))


def failures(label: str, printed: str, logs: Float64Array) -> Figure:
    """Return the figure of the percentage of draws without an estimate.

    The binomial standard error takes the pooled rate, because ours may be zero.
    """
    ours = 100 * np.isnan(logs).mean()
    pooled = np.average([float(printed), ours], weights=[PAPER_DRAWS, DRAWS])
    error = np.sqrt(pooled * (100 - pooled) / DRAWS)
    return Figure(label, printed, ours, tolerance(printed, error))


def tolerance(printed: str, our_error: float) -> float:
    """Return how far a statistic with this standard error may be from the printed one, which has its own."""
    return half_digit(printed) + STANDARD_ERRORS * our_error * np.sqrt(1 + DRAWS / PAPER_DRAWS)


def unemployment() -> Iterator[Table]:
    """Yield the paper's example beside our estimates, and then those in the paper's equations."""
    rate = datasets.us_macro()["unemp"].loc[:"2002Q4"]
    annual = rate.groupby(pd.PeriodIndex(rate.index).asfreq("Y")).mean()
    fit = HPModel(annual).fit(method="moments")
    low, high = fit.lamb_conf_int()
    yield Table(
        "Figure 1: US unemployment",
        [
            Figure("alpha", "28.8", fit.lamb, same_data=False),
            Figure("variance of u", "15", fit.sigma2_u, same_data=False),
            Figure("variance of v", ".51", fit.sigma2_v, same_data=False),
        ],
        "The paper's annual series for 1951-2002 is not available here. Ours is the annual mean of unemp in "
        "us_macro() for 1959-2002, which says little about alpha: its 95% interval is "
        f"{low:.2g} to {high:.3g}. The printed variances appear to be misprints or in another unit: the "
        f"variance of the whole series is only {annual.var():.1f}.",
    )
    series = annual.to_numpy()
    (alpha,) = _dense.schlicht_estimates(series[:, None], "moments")
    smoother = _dense.hp_matrix(len(series), fit.lamb)
    trend = smoother @ series
    trace = np.trace(smoother)
    cycle_moment = np.sum((series - trend) ** 2) / (fit.sigma2_u * (len(series) - trace))
    trend_moment = np.sum(np.diff(trend, 2) ** 2) / (fit.sigma2_v * trace)
    yield Table(
        "Figure 1: our estimates in the paper's equations",
        [
            optimum("alpha, the maximum of (112)", alpha, fit.lamb),
            Figure("(108), left side over right", "1", cycle_moment, ROUNDING_ERROR),
            Figure("(109), left side over right", "1", trend_moment, ROUNDING_ERROR),
        ],
        "Only alpha and the two variances are ours; the rest comes from the dense matrix M. Two searches for "
        f"one maximum may differ by {SEARCH_ERROR:.1%}.",
        source="expected",
    )
