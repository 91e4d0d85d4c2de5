"""Trend, cycle and growth, and their uncertainty."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from .._arguments import choice, refuse_dense, significance
from .._arrays import Array
from .._typing import FrameLike, SeriesLike
from ..core.interventions import shifts
from ..inference.bands import integrated_band, plug_in_band
from ..inference.revision import revision_variance
from .base import ResultsBase
from .curve import Curve, basis_coefficients, fitted_curve


class Decomposition(ResultsBase):
    @cached_property
    def trend(self) -> SeriesLike:
        """The trend, breaks included. It is NaN before the first and after the last observation."""
        return self._by_row(self._fit.trend, "trend")

    @cached_property
    def cycle(self) -> SeriesLike:
        """``endog - trend - seasonal - exog_effect``, also at outliers."""
        return self._timeline.wrap(self._cycle.copy(), "cycle")

    @cached_property
    def seasonal(self) -> SeriesLike:
        """The seasonal pattern, which sums to zero over its period; zero if the model has none."""
        return self._timeline.wrap(self._seasonal.copy(), "seasonal")

    @cached_property
    def exog_effect(self) -> SeriesLike:
        """The regressors times their coefficients; zero if there are none."""
        return self._timeline.wrap(self._exog_effect.copy(), "exog_effect")

    @cached_property
    def fittedvalues(self) -> SeriesLike:
        """``trend + seasonal + exog_effect``."""
        return self._timeline.wrap(self._fitted.copy(), "fittedvalues")

    @cached_property
    def resid(self) -> SeriesLike:
        """``endog - fittedvalues``, which is the cycle."""
        return self._timeline.wrap(self._cycle.copy(), "resid")

    @cached_property
    def trend_se(self) -> SeriesLike:
        """The standard error of the trend, given λ and the AR terms."""
        variance = self._timeline.to_rows(self._fit.variances.periods[0])
        variance *= self._fit.sigma2
        return self._timeline.wrap(np.sqrt(variance, out=variance), "trend_se")

    @cached_property
    def revision_se(self) -> SeriesLike:
        """The standard deviation of the change that future data will make to each date's cycle.

        It takes the parameters as known and the regressors as staying at their last values, and leaves out
        revisions of the data themselves.
        """
        n_seasonal = self._spec.system.exog.shape[1] - len(self._sample.exog_names)
        return self._by_row(np.sqrt(revision_variance(self._fit, n_seasonal)), "revision_se")

    @property
    def outliers(self) -> pd.Index:
        """The labels of the rows that were set aside, in time order; for an array, their positions."""
        timeline = self._timeline
        rows = np.flatnonzero(np.isin(timeline.periods, self._spec.outliers))
        rows = rows[np.argsort(timeline.periods[rows])]
        return pd.Index(rows) if timeline.index is None else timeline.index[rows]

    @cached_property
    def growth(self) -> SeriesLike:
        """The trend less its value one period earlier."""
        return self._by_row(np.diff(self._fit.trend, prepend=np.nan), "growth")

    @cached_property
    def growth_se(self) -> SeriesLike:
        """The standard error of `growth`."""
        return self._by_row(
            np.append(np.nan, np.sqrt(self._fit.sigma2 * self._fit.variances.periods[1, 1:])), "growth_se"
        )

    @cached_property
    def spline_coef(self) -> SeriesLike:
        """The coefficients of 1, t, ..., tᵈ for t = 1..T, then of each knot or wave, then of each break."""
        return self._named(*basis_coefficients(self._fit, self._timeline))

    def to_frame(self) -> pd.DataFrame:
        """The decomposition as a table.

        Returns
        -------
        DataFrame
            The columns are ``endog``, ``trend``, ``cycle``, ``seasonal`` and ``exog_effect`` if the model has
            them, ``trend_se``, ``growth`` and ``growth_se``.
        """
        names = [
            "trend",
            "cycle",
            *(["seasonal"] if self._spec.seasonal else []),
            *(["exog_effect"] if self._sample.exog_names else []),
            "trend_se",
            "growth",
            "growth_se",
        ]
        columns = {"endog": self._sample.endog, **{name: np.asarray(getattr(self, name)) for name in names}}
        return pd.DataFrame(columns, self._timeline.index)

    def cov_trend(self) -> FrameLike:
        """The covariance matrix of the trend's errors: σ²ᵤ(I + λP′P)⁻¹ for plain HP.

        Returns
        -------
        DataFrame or ndarray
            A row and a column for each row of the data. Refused above 20,000 rows.
        """
        timeline, fit = self._timeline, self._fit
        refuse_dense(len(timeline.periods), "cov_trend()", "Use trend_se for its diagonal.")
        cov, periods = np.full((len(timeline.periods),) * 2, np.nan), np.arange(fit.smoother.system.nobs)
        rows = np.flatnonzero(timeline.inside)
        for block in np.array_split(rows, 1 + len(rows) // 128):
            loads = (periods[:, None] == timeline.periods[block]).astype(float)
            cov[block] = fit.sigma2 * timeline.to_rows(fit.smoother.covariances(loads).trend).T
        return timeline.wrap(cov, timeline.index)

    def trend_conf_int(self, alpha: float = 0.05, method: str = "plug-in") -> FrameLike:
        """Pointwise bands for the trend.

        Parameters
        ----------
        alpha : float
            One less the coverage.
        method : {"plug-in", "integrated"}
            ``"plug-in"`` takes the estimated parameters as known. ``"integrated"`` averages over the
            posterior of the cycle's variance, the AR terms and, if it was estimated, λ, under the prior of
            a posterior mode or else a vague one. It is deterministic.

        Returns
        -------
        DataFrame or ndarray
            The columns ``lower`` and ``upper``.
        """
        return self._by_row(self._band(alpha, method), ["lower", "upper"])

    def one_sided(self) -> pd.DataFrame:
        """Each date's trend and cycle from the data and the judgement up to that date.

        The parameters stay at their fitted values, so an estimated λ does look ahead. A ramp moves with the
        end of each sample; a searched one keeps the length and slope found for the full sample's size.

        Returns
        -------
        DataFrame
            The columns ``trend`` and ``cycle``; NaN while the data so far do not determine them.
        """
        filtered, to_rows = self._fit.one_sided(), self._timeline.to_rows
        endog = self._sample.endog - (self._exog_effect if self._fit.n_held else 0.0)
        columns = {"trend": to_rows(filtered.trend), "cycle": endog - to_rows(filtered.fitted)}
        return pd.DataFrame(columns, self._timeline.index)

    def break_scan(self) -> pd.DataFrame:
        """For each date, the t-statistic of an outlier or a break there (de Jong and Penzer 1998).

        Each is that of one more regressor, at the fitted parameters and without the judgement. The scan looks
        at every date, so distrust values below about 4; and under a white-noise cycle, distrust them all.

        Returns
        -------
        DataFrame
            The columns ``outlier``, ``level`` and ``slope``. The dates are as `level_breaks` and
            `slope_breaks` take them. NaN where there is no observation to tell, or the model has that term.

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
        >>> gdp["1990Q1":] += 6
        >>> smt.HPModel(gdp, ar_order=2).fit(method="map").break_scan()["level"].abs().idxmax()
        Period('1990Q1', 'Q-DEC')
        """
        found = shifts(self._fit.system)
        variance = self._fit.sigma2 * found.information
        statistics = found.score / np.sqrt(np.where(variance > 0, variance, np.nan))
        return pd.DataFrame(
            self._timeline.to_rows(statistics.T), self._timeline.index, ["outlier", "level", "slope"]
        )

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

    def _band(self, alpha: float, method: str, with_regressors: bool = False) -> Array:
        integrated = choice(method, "method", ("plug-in", "integrated")) == "integrated"
        return (integrated_band if integrated else plug_in_band)(
            self._fit, significance(alpha), with_regressors
        )

    def _cycle_band(self, alpha: float, method: str) -> Array:
        """Over the model's periods. Unlike the trend's, it does not depend on the regressors' zero."""
        endog = self._sample.endog - (self._exog_effect if self._fit.n_held else 0.0)
        has_regressors = self._fit.system.exog.shape[1] > 0
        return self._timeline.to_periods(endog)[:, None] - self._band(alpha, method, has_regressors)[:, ::-1]
