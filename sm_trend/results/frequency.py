"""The trend as a linear filter."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import cutoff_period
from .._arrays import Array
from .._typing import DateLike, Float64Array, SeriesLike
from ..core.smoother import Smoother
from ..core.system import System
from ..spectral.cutoff import ideal_lambs, target_loss
from ..spectral.response import middle, transfer
from .base import ResultsBase


class FrequencyDomain(ResultsBase):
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
        weights = self._fit.smoother.filter_weights(self._period(t))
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
        return np.abs(self._transfer(self._fit.smoother, omega, self._period(t)))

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
        return np.angle(self._transfer(self._fit.smoother, omega, self._period(t)))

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
        return self._by_row(self._losses([self._fit.smoother.system], cutoff)[0], "loss")

    def ideal_penalty(self, cutoff: float) -> SeriesLike:
        """For each date, the constant λ whose gain at that date is nearest the ideal low-pass.

        Regressors are left out, as they are when `cutoff` sets λ.

        Parameters
        ----------
        cutoff : float
            The shortest period that the ideal filter passes, in observations.

        Returns
        -------
        Series or ndarray
        """
        system = replace(self._fit.system, exog=self._fit.system.exog[:, :0])
        return self._by_row(ideal_lambs(system, cutoff_period(cutoff)), "ideal_penalty")

    def _period(self, t: DateLike) -> int:
        return middle(self._fit.nobs) if t is None else self._timeline.period(t, "t", row_first=True)

    def _transfer(self, smoother: Smoother, omega: ArrayLike, period: int) -> Array:
        omega = np.asarray(omega, dtype=float)
        if not np.isfinite(omega).all():
            raise ValueError("omega must be finite frequencies in radians, from 0 to π.")
        return transfer(smoother.filter_weights(period), period, omega.ravel()).reshape(omega.shape)[()]

    def _losses(self, systems: list[System], cutoff: float | None) -> list[Array]:
        ideal = self._fit.request.ideal if cutoff is None else cutoff_period(cutoff)
        loss = target_loss(self._fit.bare, ideal, systems[0].nobs)
        return [loss(system)[: self._fit.nobs] for system in systems]
