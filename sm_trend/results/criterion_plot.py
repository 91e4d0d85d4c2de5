"""The plot of the criterion that chose λ."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..estimation.criteria import Criterion
from ..estimation.methods import GCV, MAP
from ..graphics.criterion import Beliefs, Mark, draw_criterion, draw_posterior
from ..inference.profiles import posterior_profile
from ..inference.uncertainty import Profile
from .tables import figure
from .testing import Testing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike


class CriterionPlot(Testing):
    def plot_criterion(
        self, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot the criterion against λ, with any AR terms profiled out, and mark the fitted λ.

        A fit that maximised no criterion shows the restricted likelihood. A posterior mode shows prior,
        likelihood and posterior, in a panel for λ unless it was given, and one for each partial
        autocorrelation up to lag 5. The other parameters are at their posterior best, so that the posterior
        is the product of the other two curves. Where it lies on the prior, the data said little. Large shocks
        and the pace of drifting seasons stay as they were fitted.

        Parameters
        ----------
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        fit, request = self._fit, self._fit.request
        method = request.method if request.method and request.method.criterion else fit.likelihood
        criterion = fit.criterion_of(MAP if request.prior else method)
        if not criterion.scale:
            raise ValueError("The data lie exactly on a polynomial, so no criterion depends on λ.")
        has_interval = request.method and method is not GCV and not fit.estimate.held
        mark = Mark(self.lamb, f"λ = {figure(self.lamb, 4)}", self.lamb_conf_int() if has_interval else None)
        if request.prior and (request.prior.lamb or criterion.order):
            lags = range(0 if request.prior.lamb else 1, min(criterion.order, 5) + 1)
            beliefs = [self._beliefs(criterion, lag, mark) for lag in lags]
            return draw_posterior(beliefs, fig=fig, ax=ax, legend=legend)
        profile = Profile.scan(criterion, fit.point, 0.4 if criterion.order else 0.2)
        lambs = np.exp(profile.points[:, 0]) * (1 if request.per_knot is None else self.lamb or 1)
        values = np.exp(-2 * profile.values / self.nobs) if method is GCV else profile.values
        shown = _moving(profile, fit.point[0])
        return draw_criterion(
            lambs[shown],
            values[shown],
            str(method.criterion),
            mark,
            method is GCV,
            fig=fig,
            ax=ax,
            legend=legend,
        )

    def _beliefs(self, criterion: Criterion, lag: int, lamb: Mark) -> Beliefs:
        profile = posterior_profile(criterion, self._fit.point, lag)
        grid = np.tanh(profile.grid) if lag else np.exp(profile.grid)
        mode = Mark(self._fit.estimate.pacf[lag - 1], "Mode") if lag else lamb
        return Beliefs(lag, grid, profile.prior, profile.likelihood, profile.posterior, mode)


def _moving(profile: Profile, own: float) -> slice:
    """The criterion is flat towards both limits. Keep the range in which it moves, and the fit's log λ."""
    logs, depth = profile.points[:, 0], np.nanmax(profile.values) - profile.values
    moves = np.abs(np.gradient(profile.values, logs)) > 0.0125 * np.maximum(depth, 1)
    if not moves.any():
        return slice(None)
    kept = np.flatnonzero(moves | (np.abs(logs - own) < 1))
    return slice(max(kept[0] - 3, 0), kept[-1] + 4)
