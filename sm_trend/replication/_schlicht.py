"""Schlicht (2004): the simulations and the example of section 9."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import EstimationWarning, HPModel, datasets, simulate
from .._progress import progress_bar
from ._report import ROUNDING_ERROR, Figure, Table, half_digit

TITLE = "Schlicht (2004): estimating the smoothing parameter"

SEED = 2004
PAPER_DRAWS, DRAWS = 1000, 400
STANDARD_ERRORS = 3


class Design(NamedTuple):
    nobs: int
    alpha: int = 10
    method: str = "moments"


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
# The mean and the standard deviation. The caption of Figure 5 gives only their ranges over three scales.
FIGURE_5 = {"lowest": ("1.12", "0.24"), "highest": ("1.13", "0.27")}
FIGURE_6 = {
    Design(100, 1): ("0.04", "0.19"),
    Design(100, 10): ("1.09", "0.22"),
    Design(100, 100): ("2.19", "0.33"),
}

STATISTICS: dict[str, Callable[..., Any]] = {"mean": np.nanmean, "median": np.nanmedian, "s.d.": np.nanstd}


def tables() -> Iterator[Table]:
    designs = dict.fromkeys([*FOOTNOTE_4, *FOOTNOTE_5, Design(80), *FIGURE_6])
    with progress_bar("Simulations", DRAWS * len(designs), "fits") as bar:
        logs = {design: log_estimates(design, bar.update) for design in designs}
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
        [
            summary(f"{end} of the three", name, printed, logs[Design(80)])
            for end, row in FIGURE_5.items()
            for name, printed in zip(("mean", "s.d."), row)
        ],
        "The estimate does not depend on the scale, so one set of draws serves for all three.",
    )
    yield Table(
        "Figure 6: three ratios, T = 100",
        [
            summary(f"alpha = {design.alpha}", name, printed, logs[design])
            for design, row in FIGURE_6.items()
            for name, printed in zip(("mean", "s.d."), row)
        ],
    )
    yield unemployment()


def log_estimates(design: Design, advance: Callable[[], object]) -> np.ndarray:
    """log10 of the estimate for each draw; NaN where there is none. Both methods get the same series."""
    rng = np.random.default_rng([SEED, design.nobs, design.alpha])
    logs = []
    with warnings.catch_warnings(action="ignore", category=EstimationWarning):
        for series in simulate(design.nobs, design.alpha, 1, size=DRAWS, rng=rng).endog.T:
            fit = HPModel(series).fit(method=design.method)
            logs.append(np.log10(fit.lamb) if fit.converged else np.nan)
            advance()
    return np.array(logs)


def summary(case: str, name: str, printed: str, logs: np.ndarray) -> Figure:
    """The estimates are skewed, so the standard error comes from a bootstrap."""
    resamples = np.random.default_rng(SEED).choice(logs, (500, len(logs)))
    error = STATISTICS[name](resamples, axis=1).std()
    return Figure(f"{case}, {name}", printed, STATISTICS[name](logs), tolerance(printed, error))


def failures(label: str, printed: str, logs: np.ndarray) -> Figure:
    """The binomial standard error takes the pooled rate, because ours may be zero."""
    ours = 100 * np.isnan(logs).mean()
    pooled = np.average([float(printed), ours], weights=[PAPER_DRAWS, DRAWS])
    return Figure(label, printed, ours, tolerance(printed, np.sqrt(pooled * (100 - pooled) / DRAWS)))


def tolerance(printed: str, our_error: float) -> float:
    return half_digit(printed) + STANDARD_ERRORS * our_error * np.sqrt(1 + DRAWS / PAPER_DRAWS)


def unemployment() -> Table:
    rate = datasets.us_macro()["unemp"].loc[:"2002Q4"]
    annual = rate.groupby(rate.index.asfreq("Y")).mean()
    fit = HPModel(annual).fit(method="moments")
    cycle_moment = np.sum(fit.cycle**2) / (fit.sigma2_u * (len(annual) - fit.edf))
    trend_moment = np.sum(np.diff(fit.trend, 2) ** 2) / (fit.sigma2_v * fit.edf)
    low, high = fit.lamb_conf_int()
    return Table(
        "Figure 1: US unemployment",
        [
            Figure("alpha", "28.8", fit.lamb, same_data=False),
            Figure("variance of u", "15", fit.sigma2_u, same_data=False),
            Figure("variance of v", ".51", fit.sigma2_v, same_data=False),
            Figure("(108), left side over right", "1", cycle_moment, ROUNDING_ERROR),
            Figure("(109), left side over right", "1", trend_moment, ROUNDING_ERROR),
        ],
        "The paper's annual series for 1951-2002 is not available here. Ours is the annual mean of unemp in "
        "us_macro() for 1959-2002, which says little about alpha: its 95% interval is "
        f"{low:.2g} to {high:.3g}. The printed variances appear to be misprints or in another unit: the "
        f"variance of the whole series is only {annual.var():.1f}. The moment equations hold for any data.",
    )
