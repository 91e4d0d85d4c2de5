"""The figure of a fit's standardised prediction errors.

The figures of what a fit maximised: a criterion against λ, or prior, likelihood and posterior.
"""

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
    from matplotlib.figure import Figure


def draw_diagnostics(
    times: Array,
    errors: Array,
    correlations: Array,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """The errors over time, their histogram and normal quantiles, and their `correlations` from lag 1 on."""
    fig, axes = canvas.canvas(fig, ax, (8, 6), 2, 2)
    values = np.sort(errors[~np.isnan(errors)])
    for panel in axes[:1]:
        canvas.line(panel, times, errors, linewidth=0.8)
        panel.set_title("Standardised prediction errors")
        canvas.zero_line(panel)
        canvas.time_axis(panel, times, ticks=7)
    for panel in axes[1:2]:
        grid = np.linspace(min(values[0], -3.5), max(values[-1], 3.5), 400)
        bins = int(np.clip(np.sqrt(len(values)) * (grid[-1] - grid[0]) / 5.5, 5, 80))
        panel.hist(values, bins=bins, density=True, alpha=0.5, label="Errors")
        panel.plot(grid, stats.norm.pdf(grid), color=canvas.INK, linewidth=1, label="N(0, 1)")
        panel.set(title="Histogram", xlabel="Error", ylabel="Density")
        if legend:
            panel.legend(frameon=False, fontsize="small")
    for panel in axes[2:3]:
        panel.plot(stats.norm.ppf((np.arange(len(values)) + 0.5) / len(values)), values, ".", markersize=4)
        panel.axline((0, 0), slope=1, color=canvas.INK, linewidth=1)
        panel.set(title="Normal Q-Q", xlabel="Normal quantile", ylabel="Sample quantile")
    for panel in axes[3:4]:
        limit = 1.96 / np.sqrt(len(values))
        panel.axhspan(-limit, limit, color="0.9")
        panel.bar(np.arange(1, len(correlations) + 1), correlations, width=0.4)
        panel.set(title="Correlogram", xlabel="Lag", ylabel="Autocorrelation")
        panel.use_sticky_edges = False
        panel.locator_params(axis="x", integer=True)
        canvas.zero_line(panel)
    return fig


if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
    """`values` are differences from the criterion at the estimate, or with `is_ratio` multiples of it."""
    fig, (panel, *_) = canvas.canvas(fig, ax, (6.5, 4))
    panel.plot(lambs, values, label=label)
    _lamb_axis(panel, lambs)
    _mark(panel, estimate, lambs)
    if is_ratio:
        panel.set_ylabel("Relative to the fit")
        if values.max() > 20 * values.min():
            panel.set_yscale("log")
            panel.yaxis.set_major_formatter(_plain)
    else:
        _difference_axis(panel, values[np.isfinite(values)])
    panel.set_xlabel("λ")
    if legend:
        canvas.legend(panel)
    return fig


def draw_posterior(
    parameters: Sequence[Beliefs], *, fig: Figure | None, ax: canvas.AxesLike | None, legend: bool
) -> Figure:
    """A panel for each parameter, in which each density is scaled to a peak of 1."""
    rows = math.ceil(len(parameters) / 3)
    columns = math.ceil(len(parameters) / rows)
    size = (max(3.0 * columns + 0.4, 6.5), 0.9 + 2.6 * rows)
    fig, axes = canvas.canvas(fig, ax, size, rows, columns, sharey=True)
    for place, (panel, beliefs) in enumerate(zip(axes, parameters)):
        logs = np.array([beliefs.posterior, beliefs.prior, beliefs.likelihood])
        densities = np.exp(logs - np.nanmax(logs, axis=1, keepdims=True))
        first, last = np.flatnonzero((densities > 0.002).any(axis=0))[[0, -1]]
        grid, (posterior, prior, likelihood) = beliefs.grid[first : last + 1], densities[:, first : last + 1]
        panel.plot(grid, posterior, color="C0", linewidth=1.8, zorder=3, label="Posterior")
        panel.plot(grid, prior, color=canvas.GREY, linestyle="--", label="Prior")
        panel.plot(grid, likelihood, color="C2", linewidth=1.2, label="Likelihood")
        _mark(panel, beliefs.mode, grid)
        name = f"Partial autocorrelation at lag {beliefs.lag}" if beliefs.lag else "λ"
        panel.set(xlabel=name, ylim=(0, 1.05))
        if not beliefs.lag:
            _lamb_axis(panel, grid)
        panel.set_ylabel("" if place % columns and ax is None else "Relative to the peak")
        panel.margins(x=0)
    canvas.finish_grid(fig, axes, len(parameters), is_ours=ax is None, has_legend=legend)
    return fig


def _mark(ax: Axes, mark: Mark, grid: Array) -> None:
    ends = grid[[0, -1]]
    place = float(np.clip(mark.value, *ends)) if mark.value in (0, np.inf) else mark.value
    ax.axvline(place, color="C1", linestyle="--", linewidth=1, label=mark.label)
    if mark.interval:
        ax.axvspan(*np.clip(mark.interval, *ends), color="C1", alpha=0.12, linewidth=0, label="95% interval")


def _lamb_axis(ax: Axes, lambs: Array) -> None:
    """Logarithmic. Over a short range, matplotlib's own labels would run into each other."""
    from matplotlib import ticker

    ax.set_xscale("log")
    if (span := lambs[-1] / lambs[0]) < 300:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)) if span > 9 else ticker.MaxNLocator(3))
        ax.xaxis.set_major_formatter(_plain)
        ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def _difference_axis(ax: Axes, values: Array) -> None:
    """Local maxima differ by little and the tails fall by thousands: linear at the top, then logarithmic."""
    unit = 10 ** math.ceil(math.log10(max(values.max(), 1)))
    if values.min() < -10 * unit:
        decades = math.log10(-values.min() / unit)
        step = math.ceil(decades / 6)
        ax.set_yscale("symlog", linthresh=unit, linscale=step)
        ax.set_yticks([unit, 0, *(-unit * 10.0 ** np.arange(0, decades + 1, step))])
        ax.set_ylim(1.5 * values.min(), max(values.max(), 0) + 0.3 * unit)
        ax.yaxis.set_major_formatter(_plain)
    ax.set_ylabel("Difference from the fit")


def _plain(value: float, _: object) -> str:
    return format(value, ",.7g" if abs(value) < 1e7 else ".3g").replace("-", "−")
