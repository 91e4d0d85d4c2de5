"""What all plots share. matplotlib is imported only when one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GREY = "0.45"


def canvas(
    fig: Any, ax: Any, size: tuple[float, float], rows: int = 1, columns: int = 1, **grid: Any
) -> tuple[Figure, list[Any]]:
    """The figure and its axes: the caller's own axes, which may be fewer than the panels, or new ones."""
    if ax is not None:
        axes = list(np.ravel(ax))
        return axes[0].figure, axes
    if fig is None:
        from matplotlib import pyplot

        fig = pyplot.figure(figsize=size, layout="constrained")
    elif not fig.axes and hasattr(fig, "set_layout_engine") and fig.get_layout_engine() is None:
        fig.set_layout_engine("constrained")
    axes = list(fig.subplots(rows, columns, squeeze=False, **grid).flat)
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return fig, axes


def literal(name: Any) -> str:
    """A name that matplotlib will neither typeset as mathematics nor hide from a legend."""
    text = str(name).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def time_axis(ax: Any, times: Any) -> None:
    from matplotlib import dates

    if np.asarray(times).dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=4, maxticks=9)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    else:
        ax.set_xlabel("Period")
    ax.margins(x=0.01)


def zero_line(ax: Any) -> None:
    ax.axhline(0, color="0.2", linewidth=0.6, zorder=1)


def legend(ax: Any, columns: int = 4) -> None:
    """Above the axes, where it can cover no data."""
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        borderaxespad=0.2,
        fontsize="small",
    )
