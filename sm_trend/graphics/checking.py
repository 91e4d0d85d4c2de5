"""The figures by which a fit is checked: its prediction errors, and what it maximised."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import stats

from .._typing import Array
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The histogram, in standard deviations.
NORMAL_REACH = 3.5  # The normal density is drawn at least so far on either side.
USUAL_RANGE = 5.5  # Errors over this range get √n bins, and outliers add more of the same width.
FEWEST_BINS = 5
MOST_BINS = 80
CRITICAL_VALUE = 1.96  # Of the normal distribution, for the correlogram's 95% band.

WIDEST_LINEAR_RATIO = 20  # A criterion that varies by a larger factor gets a logarithmic axis.
MOST_DECADES_MARKED = 6  # On an axis of differences. Beyond that, ticks skip decades.
# Ranges of λ, as the largest over the least.
LONG_RANGE = 300  # From here on, matplotlib's ticks at the powers of ten are enough.
SHORT_RANGE = 9  # Up to here, even ticks at 1 and 3 times those powers are too few.

PANELS_IN_A_ROW = 3  # Of the posterior's figure, at most.
VISIBLE = 0.002  # Of a density's peak. Tails in which all densities are lower are cut off.


@dataclass(frozen=True)
class Mark:
    """An estimate, with its 95% interval if it has one. They may lie beyond the curve."""

    value: float
    label: str
    interval: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Beliefs:
    """Log densities of one parameter, up to constants. `lag` is a partial autocorrelation's, or 0 for λ."""

    lag: int
    grid: Array
    prior: Array
    likelihood: Array
    posterior: Array
    mode: Mark


def draw_diagnostics(
    times: Array,
    errors: Array,
    correlations: Array,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """Draw the errors in time, their histogram and normal quantiles, and their `correlations` from lag 1."""
    fig, axes = canvas.canvas(fig, ax, (8, 6), rows=2, columns=2)
    ordered = np.sort(errors[~np.isnan(errors)])
    _draw_errors(axes[0], times, errors)
    if len(axes) > 1:
        _draw_histogram(axes[1], ordered, legend)
    if len(axes) > 2:
        _draw_quantiles(axes[2], ordered)
    if len(axes) > 3:
        _draw_correlogram(axes[3], correlations, len(ordered))
    return fig


def _draw_errors(ax: Axes, times: Array, errors: Array) -> None:
    canvas.line(ax, times, errors, linewidth=0.8)
    ax.set_title("Standardised prediction errors")
    canvas.zero_line(ax)
    canvas.time_axis(ax, times, ticks=7)


def _draw_histogram(ax: Axes, ordered: Array, legend: bool) -> None:
    """Draw the histogram of the sorted errors under the standard normal density."""
    low = min(ordered[0], -NORMAL_REACH)
    high = max(ordered[-1], NORMAL_REACH)
    bins = int(np.clip(np.sqrt(len(ordered)) * (high - low) / USUAL_RANGE, FEWEST_BINS, MOST_BINS))
    ax.hist(ordered, bins=bins, density=True, alpha=0.5, label="Errors")
    grid = np.linspace(low, high, 400)
    ax.plot(grid, stats.norm.pdf(grid), color=canvas.INK, linewidth=1, label="N(0, 1)")
    ax.set(title="Histogram", xlabel="Error", ylabel="Density")
    if legend:
        ax.legend(frameon=False, fontsize="small")


def _draw_quantiles(ax: Axes, ordered: Array) -> None:
    """Draw the sorted errors against the quantiles of the standard normal distribution."""
    probabilities = (np.arange(len(ordered)) + 0.5) / len(ordered)
    ax.plot(stats.norm.ppf(probabilities), ordered, ".", markersize=4)
    ax.axline((0, 0), slope=1, color=canvas.INK, linewidth=1)
    ax.set(title="Normal Q-Q", xlabel="Normal quantile", ylabel="Sample quantile")


def _draw_correlogram(ax: Axes, correlations: Array, nobs: int) -> None:
    """Draw a bar for each lag, over the band in which 95% of those of white noise would lie."""
    limit = CRITICAL_VALUE / np.sqrt(nobs)
    ax.axhspan(-limit, limit, color="0.9")
    ax.bar(np.arange(1, len(correlations) + 1), correlations, width=0.4)
    ax.set(title="Correlogram", xlabel="Lag", ylabel="Autocorrelation")
    ax.use_sticky_edges = False
    ax.locator_params(axis="x", integer=True)
    canvas.zero_line(ax)


def draw_criterion(
    lambs: Array,
    values: Array,
    label: str,
    estimate: Mark,
    is_ratio: bool,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """Draw a criterion against λ.

    `values` are differences from the criterion at the estimate, or with `is_ratio` multiples of it.
    """
    fig, panel = canvas.single_panel(fig, ax, (6.5, 4))
    panel.plot(lambs, values, label=label)
    _lamb_axis(panel, lambs)
    _mark(panel, estimate, lambs)
    if is_ratio:
        _ratio_axis(panel, values)
    else:
        _difference_axis(panel, values[np.isfinite(values)])
    panel.set_xlabel("λ")
    if legend:
        canvas.legend(panel)
    return fig


def draw_posterior(
    parameters: Sequence[Beliefs], *, fig: Figure | None, ax: canvas.AxesLike | None, legend: bool
) -> Figure:
    """Draw the prior, the likelihood and the posterior in a panel for each parameter."""
    rows = math.ceil(len(parameters) / PANELS_IN_A_ROW)
    columns = math.ceil(len(parameters) / rows)
    width = max(3.0 * columns + 0.4, 6.5)
    height = 0.9 + 2.6 * rows
    fig, axes = canvas.canvas(fig, ax, (width, height), rows, columns, sharey=True)
    is_ours = ax is None
    for place, (panel, beliefs) in enumerate(zip(axes, parameters)):
        _draw_beliefs(panel, beliefs)
        shares_its_axis = is_ours and place % columns > 0
        panel.set_ylabel("" if shares_its_axis else "Relative to the peak")
        panel.margins(x=0)
    canvas.finish_grid(fig, axes, len(parameters), is_ours=is_ours, has_legend=legend)
    return fig


def _draw_beliefs(ax: Axes, beliefs: Beliefs) -> None:
    """Draw the three densities of one parameter, each scaled to a peak of 1, and mark the mode."""
    logs = np.array([beliefs.posterior, beliefs.prior, beliefs.likelihood])
    densities = np.exp(logs - np.nanmax(logs, axis=1, keepdims=True))
    visible = np.flatnonzero((densities > VISIBLE).any(axis=0))
    shown = slice(visible[0], visible[-1] + 1)
    grid = beliefs.grid[shown]
    posterior, prior, likelihood = densities[:, shown]
    ax.plot(grid, posterior, color="C0", linewidth=1.8, zorder=3, label="Posterior")
    ax.plot(grid, prior, color=canvas.GREY, linestyle="--", label="Prior")
    ax.plot(grid, likelihood, color="C2", linewidth=1.2, label="Likelihood")
    _mark(ax, beliefs.mode, grid)
    is_lamb = beliefs.lag == 0
    ax.set(xlabel="λ" if is_lamb else f"Partial autocorrelation at lag {beliefs.lag}", ylim=(0, 1.05))
    if is_lamb:
        _lamb_axis(ax, grid)


def _mark(ax: Axes, mark: Mark, grid: Array) -> None:
    """Draw an estimate and its interval. An estimate of 0 or ∞ stands at the end of the `grid`."""
    left, right = grid[0], grid[-1]
    place = float(np.clip(mark.value, left, right)) if mark.value in (0, np.inf) else mark.value
    ax.axvline(place, color="C1", linestyle="--", linewidth=1, label=mark.label)
    if mark.interval:
        lower, upper = np.clip(mark.interval, left, right)
        ax.axvspan(lower, upper, color="C1", alpha=0.12, linewidth=0, label="95% interval")


def _lamb_axis(ax: Axes, lambs: Array) -> None:
    """Make the x-axis logarithmic. Over a short range, matplotlib's own labels would run into each other."""
    from matplotlib import ticker

    ax.set_xscale("log")
    span = lambs[-1] / lambs[0]
    if span < LONG_RANGE:
        locator = ticker.LogLocator(subs=(1, 3)) if span > SHORT_RANGE else ticker.MaxNLocator(3)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(_plain_tick)
        ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def _ratio_axis(ax: Axes, values: Array) -> None:
    """Set up the y-axis for multiples of the criterion at the estimate."""
    ax.set_ylabel("Relative to the fit")
    if values.max() > WIDEST_LINEAR_RATIO * values.min():
        ax.set_yscale("log")
        ax.yaxis.set_major_formatter(_plain_tick)


def _difference_axis(ax: Axes, values: Array) -> None:
    """Set up the y-axis for differences from the criterion at the estimate.

    Local maxima differ by little and the tails fall by thousands, so it is linear at the top and then
    logarithmic.
    """
    linear_reach = 10 ** math.ceil(math.log10(max(values.max(), 1)))  # A power of ten.
    if values.min() < -10 * linear_reach:
        decades = math.log10(-values.min() / linear_reach)
        step = math.ceil(decades / MOST_DECADES_MARKED)
        ax.set_yscale("symlog", linthresh=linear_reach, linscale=step)
        negative_ticks = -linear_reach * 10.0 ** np.arange(0, decades + 1, step)
        ax.set_yticks([linear_reach, 0, *negative_ticks])
        ax.set_ylim(1.5 * values.min(), max(values.max(), 0) + 0.3 * linear_reach)
        ax.yaxis.set_major_formatter(_plain_tick)
    ax.set_ylabel("Difference from the fit")


def _plain_tick(value: float, _position: object) -> str:
    """Return the label of a tick: written out below ten million, and with a true minus sign."""
    return format(value, ",.7g" if abs(value) < 1e7 else ".3g").replace("-", "−")
