"""The trend of one series as a linear filter: its weights, gain and loss at each date, and their plots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import cutoff_period
from .._typing import Array, DateLike, DatesLike
from ..engine.solution import Solution
from ..engine.solvers import solve
from ..engine.spectral.cutoff import half_gain_period, target_loss
from ..engine.spectral.response import middle, transfer
from ..estimation.fit import Fit
from ..graphics.filter_response import Response, draw_gain, draw_loss, draw_weights
from .decomposition import Decomposition
from .plots import Where

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GAIN_POINTS = 600  # The frequencies at which a gain is drawn, enough for a smooth line.
GAIN_REACH = 10  # A gain is drawn up to this multiple of the cut-off frequency. Beyond that it is about 0.


class _Filter(NamedTuple):
    """One of the filters that a plot compares."""

    name: str  # "flexible" or "fixed", or empty if there is only one filter.
    solution: Solution

    @property
    def is_dashed(self) -> bool:
        return self.name == "fixed"


def cutoff_of(fit: Fit) -> float:
    """The period at which the mid-sample gain is ½. It is inf for λ = ∞, and NaN if there is none."""
    return np.inf if fit.estimate.lamb == np.inf else float(half_gain_period(fit.bare))


def period_of(res: Decomposition, t: DateLike | None) -> int:
    """The period of the row or the date `t`, which by default is mid-sample."""
    return middle(res._fit.nobs) if t is None else res._timeline.period(t, "t", row_first=True)


def response(solution: Solution, omega: ArrayLike, period: int) -> Array:
    """The complex frequency response of the trend in one period, in the shape of `omega`."""
    frequencies = np.asarray(omega, dtype=float)
    if not np.isfinite(frequencies).all():
        raise ValueError("omega must be finite frequencies in radians, from 0 to π.")
    values = transfer(solution.filter_weights(period), period, frequencies.ravel())
    return values.reshape(frequencies.shape)[()]  # A scalar gives a scalar.


def losses(fit: Fit, solutions: Sequence[Solution], cutoff: float | None) -> list[Array]:
    """The loss of each of these filters in every period of the sample, as `TrendResults.loss` defines it."""
    ideal = fit.request.ideal if cutoff is None else cutoff_period(cutoff)
    loss = target_loss(fit.bare, ideal, solutions[0].system.nobs)
    return [loss(solution.system)[: fit.nobs] for solution in solutions]


def plot_weights(res: Decomposition, t: DatesLike | None, **where: Unpack[Where]) -> Figure:
    """Draw the weights of the observations in the trend at the dates `t`."""
    nobs = res._fit.nobs
    is_observed = res._fit.system.weights > 0

    def weights(solution: Solution, period: int) -> Array:
        return np.where(is_observed, solution.filter_weights(period)[:nobs], np.nan)

    return draw_weights(res._timeline.axis(nobs), _lines(res, t, weights), **where)


def plot_gain(
    res: Decomposition, t: DatesLike | None, cutoff: float | None, **where: Unpack[Where]
) -> Figure:
    """Draw the gain at the dates `t`, beside the ideal low-pass of `cutoff` or of the fit's own."""
    ideal = res._fit.request.cutoff if cutoff is None else cutoff_period(cutoff)
    omega = np.linspace(0, _highest_frequency(res._fit, ideal), GAIN_POINTS)

    def gain(solution: Solution, period: int) -> Array:
        return np.abs(response(solution, omega, period))

    return draw_gain(omega, _lines(res, t, gain), ideal, **where)


def plot_loss(
    res: Decomposition, t: DatesLike | None, cutoff: float | None, **where: Unpack[Where]
) -> Figure:
    """Draw the loss over time, and mark the dates `t`."""
    fit = res._fit
    filters = _filters(fit)
    marked = {} if t is None else {period: res._timeline.name(period) for period in _periods_of(res, t)}
    lines = []
    for each, loss in zip(filters, losses(fit, [each.solution for each in filters], cutoff)):
        label = f"{(each.name or 'fixed').capitalize()} penalty, total {loss.sum():.3f}"
        lines.append(Response(loss, label, 0, each.is_dashed))
    target_gain = "ideal" if cutoff or fit.request.ideal else "mid-sample"
    return draw_loss(res._timeline.axis(fit.nobs), lines, marked, target_gain, **where)


def _highest_frequency(fit: Fit, ideal: float | None) -> float:
    """The end of a gain's axis, which shows the fit's cut-off and that of the `ideal` low-pass."""
    own = half_gain_period(fit.bare)
    if np.isnan(own):
        return np.pi
    shortest_period = min(own, ideal or own)
    return min(np.pi, GAIN_REACH * 2 * np.pi / shortest_period)


def _filters(fit: Fit) -> list[_Filter]:
    """The fit's own filter and, if λ varies over the knots, the one with the mid-sample λ at all of them."""
    lamb = fit.estimate.lamb
    if (fit.system.penalty == lamb).all():
        return [_Filter("", fit.solution)]
    return [_Filter("flexible", fit.solution), _Filter("fixed", solve(fit.judged(fit.system.at(lamb))))]


def _periods_of(res: Decomposition, t: DatesLike | None) -> list[int]:
    """The periods of one date or of several, which by default are mid-sample and the last."""
    if t is None:
        return [middle(res._fit.nobs), res._fit.nobs - 1]
    is_one = np.ndim(cast(ArrayLike, t)) == 0
    return [period_of(res, date) for date in cast(Sequence[DateLike], [t] if is_one else t)]


def _lines(
    res: Decomposition, t: DatesLike | None, values_of: Callable[[Solution, int], Array]
) -> list[Response]:
    """A line for each date and each filter, where `values_of` takes the filter's solution and the period."""
    filters = _filters(res._fit)
    periods = _periods_of(res, t)
    if not periods:
        raise ValueError("t is empty. Give at least one date, or leave it out.")
    lines = []
    for period in periods:
        date = res._timeline.name(period)
        for each in filters:
            label = f"{date}, {each.name}" if each.name else date
            lines.append(Response(values_of(each.solution, period), label, period, each.is_dashed))
    return lines
