"""Fitted values and forecasts, with their intervals."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from statsmodels.tsa.base.prediction import PredictionResults

from .._arguments import choice, integer, is_integer, is_number
from .._arrays import Array
from .._typing import Data, DateLike, SeriesLike
from ..core.smoother import Smoother
from ..formulas.future import read_future_exog
from .base import ResultsBase


class Prediction(ResultsBase):
    def get_prediction(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        exog: Data | None = None,
        which: str = "endog",
    ) -> PredictionResults:
        """Predictions with their variances, in the sample and after it.

        In the sample they are `fittedvalues`, and the variance is that of a new draw. After it they include
        the forecast of an AR cycle, and allow for future shocks to the trend. Parameters are taken as known,
        and a period without data has the mean of the weights.

        Parameters
        ----------
        start, end : int or date, optional
            The first and the last period, inclusive. An integer counts rows in time order from 0, and goes on
            into the future. With neither, the result is in the caller's rows.
        exog : array_like, optional
            The regressors for each period after the last observation, up to `end`. After `from_formula`, a
            frame with the columns that the formula uses.
        which : {"endog", "trend"}
            Predict the series, or its trend alone.

        Returns
        -------
        PredictionResults
            With ``predicted_mean``, ``se_mean``, ``conf_int()`` and ``summary_frame()``.
        """
        timeline = self._timeline
        if start is None and end is None:
            mean, variance = self._predict(timeline.nobs, exog, which)
            return PredictionResults(
                timeline.to_rows(mean), timeline.to_rows(variance), row_labels=timeline.index
            )
        first = -timeline.start if start is None else self._find(start, "start")[0]
        last = max(first, timeline.nobs - 1) if end is None else self._find(end, "end")[-1]
        return self._between(first, last, exog, which)

    def get_forecast(
        self, steps: int | DateLike = 1, *, exog: Data | None = None, which: str = "endog"
    ) -> PredictionResults:
        """Forecasts with their variances, from the period after the last observation.

        Parameters
        ----------
        steps : int or date
            The number of periods, or the last one.
        exog, which
            As in `get_prediction`.

        Returns
        -------
        PredictionResults
        """
        first = self._timeline.nobs
        last = first + integer(steps, "steps", 1) - 1 if is_number(steps) else self._find(steps, "steps")[-1]
        return self._between(first, last, exog, which)

    def predict(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        exog: Data | None = None,
        which: str = "endog",
    ) -> SeriesLike:
        """The ``predicted_mean`` of `get_prediction`, whose arguments it takes.

        Returns
        -------
        Series or ndarray
        """
        return self.get_prediction(start, end, exog=exog, which=which).predicted_mean

    def forecast(
        self, steps: int | DateLike = 1, *, exog: Data | None = None, which: str = "endog"
    ) -> SeriesLike:
        """The ``predicted_mean`` of `get_forecast`, whose arguments it takes.

        Returns
        -------
        Series or ndarray
        """
        return self.get_forecast(steps, exog=exog, which=which).predicted_mean

    def _find(self, key: Any, argument: str) -> range:
        periods = np.sort(self._timeline.periods)
        is_label = (
            self._timeline.labels.dtype.kind in "iuf"
            and is_number(key)
            and key >= self._timeline.labels.min() >= len(periods)
        )
        if not is_integer(key) or is_label or key < -len(periods):
            return self._timeline.find(key, argument)
        period = periods[key] if key < len(periods) else periods[-1] + 1 + key - len(periods)
        return range(period, period + 1)

    def _between(self, first: int, last: int, exog: Data | None, which: str) -> PredictionResults:
        timeline = self._timeline
        if not -timeline.start <= first <= last:
            raise ValueError(
                "The prediction must start at a row of the data or later, and cannot end before it starts. "
                f"The sample runs from {timeline.name(0)} to {timeline.name(timeline.nobs - 1)}, and "
                "forecasts start after it."
            )
        mean, variance = (
            np.append(np.full(timeline.start, np.nan), each)[
                timeline.start + first : timeline.start + last + 1
            ]
            for each in self._predict(max(last + 1, timeline.nobs), exog, which)
        )
        labels = None if timeline.index is None else timeline.period_labels(first, last + 1)
        return PredictionResults(mean, variance, row_labels=labels)

    def _predict(self, stop: int, exog: Data | None, which: str) -> tuple[Array, Array]:
        """The mean and the variance of each period before `stop`."""
        fit, nobs = self._fit, self._fit.nobs
        system = fit.judged(fit.system, stop)
        if choice(which, "which", ("endog", "trend")) == "trend":
            smoother = Smoother(system)
            return smoother.estimates.trend[:stop], fit.sigma2 * smoother.variances(1).periods[0, :stop]
        # A period without data has the mean weight, and the engine gives it the weight 1.
        unit = 1.0 if fit.system.interpolates else fit.system.mean_weight
        system = system.reweighted(unit)
        future = read_future_exog(exog, stop - nobs, self._sample, self._spec.formula)
        regressors = np.vstack([self._timeline.to_periods(self._sample.exog), future])
        smoother = Smoother(
            replace(system, exog=np.pad(np.nan_to_num(regressors), ((0, system.nobs - stop), (0, 0))))
        )
        mean = smoother.estimates.trend[:stop] + regressors @ smoother.estimates.exog_coef
        cycle_variance = 1 / np.where(system.weights > 0, system.weights, 1.0)[:stop]
        if len(system.pacf) and stop > nobs:
            mean[nobs:] += smoother.estimates.gap_cycle[nobs - system.nobs :][: stop - nobs]
            cycle_variance[nobs:] = 0.0
        variance = (
            fit.sigma2 / unit * (smoother.variances(3, horizon=nobs).periods[2, :stop] + cycle_variance)
        )
        return mean, np.where(np.isnan(mean), np.nan, variance)
