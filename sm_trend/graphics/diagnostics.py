"""The figure of a fit's standardised prediction errors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import stats

from .._arrays import Array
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
