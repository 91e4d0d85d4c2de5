"""The trend of one series as a linear filter, and as a sum of basis functions."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import choice, cutoff_period
from .._arrays import Array
from .._typing import DateLike, Float64Array, SeriesLike
from ..core.solution import Solution
from ..core.system import System
from ..spectral.cutoff import half_gain_period, ideal_lambs, target_loss
from ..spectral.response import middle, transfer
from .base import ResultsBase
from .curve import Curve, basis_coefficients, fitted_curve


class FrequencyDomain(ResultsBase):
    @property
    def penalty(self) -> Float64Array:
        """λ at each interior knot (or each frequency), in order, as an array."""
        return self._fit.penalty.copy()

    @cached_property
    def cutoff(self) -> float:
        """The period with a mid-sample gain of ½. It is ``inf`` for λ = ∞, and NaN if the gain stays above ½.

        It describes the filter with `lamb` and the AR terms on a complete sample.
        """
        return np.inf if self._fit.estimate.lamb == np.inf else float(half_gain_period(self._fit.bare))

    @property
    def edf(self) -> float:
        """The effective degrees of freedom, or the smoother's trace, with regressors and before judgement."""
        return self._fit.unjudged.edf

    @property
    def ramp_length(self) -> int:
        """The number of knots in each ramp, or 0 without one. It is Blöchl's k, or j in his spline paper."""
        return self._fit.estimate.ramp.length

    @property
    def ramp_slope(self) -> float:
        """The rise in λ from one knot of the ramp to the next. It is Blöchl's α, or α₁."""
        return self._fit.estimate.ramp.slope

    @cached_property
    def spline_coef(self) -> SeriesLike:
        """The coefficients of 1, t, ..., tᵈ for t = 1..T, then of each knot or wave, then of each break."""
        return self._named(*basis_coefficients(self._fit, self._timeline))

    def trend_curve(self, kind: str = "natural") -> Curve:
        """The trend in continuous time.

        Parameters
        ----------
        kind : {"natural", "min-norm"}
            For the HP classes, the natural cubic spline through the trend, or (3.10) of Djehiche, Marcus and
            Rahmania (2011), which swings near both ends. A spline model's curve is its fitted spline.

        Returns
        -------
        callable
            ``curve(t, nu=0)`` is the `nu`-th derivative, per period, at times 1..T or at dates.

        Examples
        --------
        >>> import sm_trend as smt
        >>> res = smt.HPModel(smt.datasets.us_macro()["unemp"]).fit()
        >>> round(res.trend_curve()("2000-02-15"), 2)
        4.57
        """
        if choice(kind, "kind", ("natural", "min-norm")) == "min-norm" and not self._spec.is_hp:
            raise ValueError(
                'kind="min-norm" is for the HP classes. Call trend_curve() for the fitted spline.'
            )
        return fitted_curve(self._fit, kind if self._spec.is_hp else None, self._timeline)

    def filter_weights(self, t: DateLike | None = None) -> SeriesLike:
        """The weight of each observation in the trend at one date.

        Parameters
        ----------
        t : int or date, optional
            The position of a row, from 0, or a date. The default is mid-sample.

        Returns
        -------
        Series or ndarray
            One weight for each row; 0 where there is no observation.
        """
        weights = self._fit.solution.filter_weights(self._period(t))
        return self._timeline.wrap(self._timeline.to_rows(weights, fill=0.0), "weight")

    def gain(self, omega: ArrayLike, t: DateLike | None = None) -> float | Float64Array:
        """The factor by which the trend at one date scales a wave.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians per observation: 2π over the period.
        t : int or date, optional
            As in `filter_weights`.

        Returns
        -------
        float or ndarray
        """
        return np.abs(self._transfer(self._fit.solution, omega, self._period(t)))

    def phase(self, omega: ArrayLike, t: DateLike | None = None) -> float | Float64Array:
        """The angle in radians by which the trend at one date shifts a wave; negative for a lag.

        Parameters
        ----------
        omega, t
            As in `gain`.

        Returns
        -------
        float or ndarray
        """
        return np.angle(self._transfer(self._fit.solution, omega, self._period(t)))

    def loss(self, cutoff: float | None = None) -> SeriesLike:
        """For each date, the integrated squared distance of its gain from a target (Blöchl 2014).

        Parameters
        ----------
        cutoff : float, optional
            Take the ideal low-pass with this period as the target. By default the target is the ideal gain
            under ``method="ideal-gain"``, and otherwise the mid-sample gain without a ramp.

        Returns
        -------
        Series or ndarray
        """
        return self._by_row(self._losses([self._fit.solution.system], cutoff)[0], "loss")

    def ideal_penalty(self, cutoff: float) -> SeriesLike:
        """For each date, the constant λ whose gain at that date is nearest the ideal low-pass.

        Regressors, large shocks and drifting seasons are left out, as they are when `cutoff` sets λ.

        Parameters
        ----------
        cutoff : float
            The shortest period that the ideal filter passes, in observations.

        Returns
        -------
        Series or ndarray
        """
        system = self._fit.system.less_held()
        system = replace(system, exog=system.exog[:, :0], components=())
        return self._by_row(ideal_lambs(system, cutoff_period(cutoff)), "ideal_penalty")

    def _period(self, t: DateLike) -> int:
        return middle(self._fit.nobs) if t is None else self._timeline.period(t, "t", row_first=True)

    def _transfer(self, solution: Solution, omega: ArrayLike, period: int) -> Array:
        omega = np.asarray(omega, dtype=float)
        if not np.isfinite(omega).all():
            raise ValueError("omega must be finite frequencies in radians, from 0 to π.")
        return transfer(solution.filter_weights(period), period, omega.ravel()).reshape(omega.shape)[()]

    def _losses(self, systems: list[System], cutoff: float | None) -> list[Array]:
        ideal = self._fit.request.ideal if cutoff is None else cutoff_period(cutoff)
        loss = target_loss(self._fit.bare, ideal, systems[0].nobs)
        return [loss(system)[: self._fit.nobs] for system in systems]
