"""Fitted values, forecasts and simulations."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.base.prediction import PredictionResults

from .._arguments import choice, integer, is_integer, is_number, statsmodels_keywords
from .._typing import Array, Data, DateLike, FrameLike, SeriesLike
from .._warnings import EstimationWarning, warn
from ..data.formulas.new_rows import read_future_exog
from ..estimation.checks.degeneracy import LAST_OUTLIER
from ..estimation.forecasts import Forecaster, Undetermined
from .decomposition import ResultsBase

MOST_DRAWS = 100_000_000


class Prediction(ResultsBase):
    @statsmodels_keywords
    def get_prediction(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        exog: Data | None = None,
        which: str = "endog",
        dynamic: bool | DateLike = False,
    ) -> PredictionResults:
        """Predictions with their variances, in the sample and after it.

        In the sample they are `fittedvalues`, and the variance is that of a new draw. After it they include
        the forecast of an AR cycle, and allow for future shocks to the trend. Parameters are taken as known,
        and a period without data has the mean of the weights. They follow any `forecasts` that the model has.

        Parameters
        ----------
        start, end : int or date, optional
            The first and the last period, inclusive. An integer counts rows in time order from 0, and goes on
            into the future. With neither, the result is in the caller's rows.
        exog : array_like, optional
            The regressors for each period after the last observation, up to `end`. After `from_formula`, a
            frame with the columns that the formula uses.
        which : {"endog", "trend"}
            Predict the series, or its trend alone, which for GDP is potential output.
        dynamic : bool, int or date
            From this date on, or this many periods after `start`, forecast from the earlier data alone. True
            means from `start`.

        Returns
        -------
        PredictionResults
            With ``predicted_mean``, ``se_mean``, ``conf_int()`` and ``summary_frame()``.
        """
        timeline = self._timeline
        first = int(timeline.periods.min()) if start is None else self._find(start, "start")[0]
        if isinstance(dynamic, bool | np.bool_):
            origin = first if dynamic else timeline.nobs
        else:
            origin = first + dynamic if is_integer(dynamic) else self._find(dynamic, "dynamic")[0]  # type: ignore[operator, assignment]
        if start is None and end is None:
            mean, variance = map(timeline.to_rows, self._predict(timeline.nobs, exog, which, origin))
            return PredictionResults(mean, variance, row_labels=timeline.index)
        last = max(first, timeline.nobs - 1) if end is None else self._find(end, "end")[-1]
        return self._between(first, last, exog, which, origin)

    @statsmodels_keywords
    def get_forecast(
        self, steps: DateLike = 1, *, exog: Data | None = None, which: str = "endog"
    ) -> PredictionResults:
        """Forecasts with their variances, from the period after the last observation.

        Parameters
        ----------
        steps : int or date
            The number of periods, up to a million; or the last one.
        exog, which
            As in `get_prediction`.

        Returns
        -------
        PredictionResults

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
        >>> potential = smt.output_gap(gdp).get_forecast("2011Q4", which="trend")
        >>> potential.summary_frame().shape
        (9, 4)
        """
        first = self._timeline.nobs
        return self._between(first, self._last_of(steps), exog, which, first)

    @statsmodels_keywords
    def predict(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        exog: Data | None = None,
        which: str = "endog",
        dynamic: bool | DateLike = False,
    ) -> SeriesLike:
        """The ``predicted_mean`` of `get_prediction`, whose arguments it takes.

        Returns
        -------
        Series or ndarray
        """
        return self.get_prediction(start, end, exog=exog, which=which, dynamic=dynamic).predicted_mean

    @statsmodels_keywords
    def forecast(self, steps: DateLike = 1, *, exog: Data | None = None, which: str = "endog") -> SeriesLike:
        """The ``predicted_mean`` of `get_forecast`, whose arguments it takes.

        Returns
        -------
        Series or ndarray
        """
        return self.get_forecast(steps, exog=exog, which=which).predicted_mean

    @statsmodels_keywords
    def simulate(
        self,
        nsimulations: int,
        *,
        anchor: DateLike | None = None,
        repetitions: int | None = None,
        exog: Data | None = None,
        rng: int | np.random.Generator | np.random.RandomState | None = None,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
    ) -> SeriesLike | FrameLike:
        """Draw the series from the fitted model, as statsmodels' state-space results do.

        Parameters
        ----------
        nsimulations : int
            The number of periods.
        anchor : "start", "end", int or date, optional
            The first period. Draws are conditional on the data before it, so from ``"end"`` they have the
            mean and the variance of `get_forecast`. From ``"start"``, the default, they begin on the fitted
            trend's first polynomial.
        repetitions : int, optional
            The number of paths.
        exog : array_like, optional
            The regressors for each period after the last observation.
        rng, random_state : int or numpy.random.Generator, optional
            The source of randomness, under the name of statsmodels 0.15 or of 0.14.

        Returns
        -------
        Series, DataFrame or ndarray
            With `repetitions`, a column for each path; an array then has the shape (periods, 1, paths).
        """
        timeline, steps = self._timeline, integer(nsimulations, "nsimulations", 1)
        count = 1 if repetitions is None else integer(repetitions, "repetitions", 1)
        named = {None: max(int(timeline.periods.min()), 0), "start": max(int(timeline.periods.min()), 0)}
        origin = {**named, "end": timeline.nobs}.get(anchor)  # type: ignore[arg-type]
        origin = self._find(anchor, "anchor")[0] if origin is None else origin
        if not 0 <= origin <= timeline.nobs:
            raise ValueError(f'anchor={anchor!r} is outside the sample. Use a date in it, or "end".')
        stop = max(origin + steps, timeline.nobs)
        self._check_horizon(stop)
        if stop * count > MOST_DRAWS:
            raise ValueError(
                f"That takes {stop * count:,} draws; the limit is {MOST_DRAWS:,}. Ask for fewer."
            )
        seed = random_state if rng is None else rng
        generator = np.random.default_rng(
            seed.randint(2**31) if isinstance(seed, np.random.RandomState) else seed
        )
        with self._needs_earlier_data("anchor", origin):
            draws = Forecaster(self._fit, self._design(stop, exog), origin).draws(count, generator)[:steps]
        if timeline.index is None:
            return draws[:, 0] if repetitions is None else draws[:, None]
        index, name = timeline.period_labels(origin, origin + steps), self._sample.title
        if repetitions is None:
            return pd.Series(draws[:, 0], index, name=name)
        return pd.DataFrame(draws, index, pd.MultiIndex.from_product([[name], range(count)]))

    def _last_of(self, steps: DateLike) -> int:
        """The last period of a forecast."""
        nobs = self._timeline.nobs
        return nobs + integer(steps, "steps", 1) - 1 if is_number(steps) else self._find(steps, "steps")[-1]

    def _find(self, key: Any, argument: str) -> range:
        periods, labels = np.sort(self._timeline.periods), self._timeline.labels
        is_label = labels.dtype.kind in "iuf" and is_number(key) and key >= labels.min() >= len(periods)
        if not is_integer(key) or is_label or key < -len(periods):
            return self._timeline.find(key, argument)
        period = int(periods[key]) if key < len(periods) else int(periods[-1]) + 1 + key - len(periods)
        return range(period, period + 1)

    def _between(
        self, first: int, last: int, exog: Data | None, which: str, origin: int
    ) -> PredictionResults:
        timeline = self._timeline
        if not -timeline.start <= first <= last:
            raise ValueError(
                "The prediction must start at a row of the data or later, and cannot end before it starts. "
                f"The sample runs from {timeline.name(0)} to {timeline.name(timeline.nobs - 1)}, and "
                "forecasts start after it."
            )
        self._check_horizon(last + 1)
        if last >= timeline.nobs and which == "endog" and self._spec.ends_on_an_outlier:
            warn(EstimationWarning(LAST_OUTLIER))
        wanted = slice(timeline.start + first, timeline.start + last + 1)
        mean, variance = (
            np.append(np.full(timeline.start, np.nan), each)[wanted]
            for each in self._predict(max(last + 1, timeline.nobs), exog, which, origin)
        )
        labels = None if timeline.index is None else timeline.period_labels(first, last + 1)
        return PredictionResults(mean, variance, row_labels=labels)

    def _predict(self, stop: int, exog: Data | None, which: str, origin: int) -> Array:
        """The mean and the variance of each period before `stop`."""
        if which == "cycle":
            raise ValueError(
                'which is "endog" or "trend". For the cycle, subtract the second from the first, with any '
                "seasons and regressors."
            )
        nobs, signal = self._fit.nobs, choice(which, "which", ("endog", "trend"))
        design = self._fit.system.design(stop) if signal == "trend" else self._design(stop, exog)
        moments = Forecaster(self._fit, design, nobs).moments(signal)
        if origin >= nobs:
            return moments
        with self._needs_earlier_data("dynamic", origin):
            return np.where(
                np.arange(stop) < origin, moments, Forecaster(self._fit, design, origin).moments(signal)
            )

    def _design(self, stop: int, exog: Data | None) -> Array:
        spec = self._spec
        if exog is not None and spec.indicators and not spec.sample.exog_names:
            raise ValueError(
                "MultivariateHP forecasts its indicators too, so it takes no exog. To condition on later "
                "values of theirs, pass them in the model's indicators or forecasts."
            )
        return spec.design(read_future_exog(exog, stop - self._fit.nobs, spec.sample, spec.exog_formula))

    def _check_horizon(self, stop: int) -> None:
        limit = self._fit.solution.longest_horizon
        if (horizon := stop - self._fit.nobs) > limit:
            raise ValueError(
                f"That is {horizon:,} periods after the sample; the limit is {limit:,}. If a date "
                'is meant, write it as text, such as "2030-12-31".'
            )

    @contextmanager
    def _needs_earlier_data(self, argument: str, origin: int) -> Iterator[None]:
        try:
            yield
        except Undetermined:
            raise ValueError(
                f"{argument}: the data before {self._timeline.name(max(origin, 0))} do not determine the "
                "trend, its breaks and the regressors. Use a later date."
            ) from None
