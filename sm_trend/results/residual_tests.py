"""Tests on the standardised one-step prediction errors, in the form of statsmodels' ``MLEResults``."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import choice
from .._arrays import Array
from .._typing import Float64Array
from ..inference.diagnostics import normality, portmanteau, variance_ratio

ALTERNATIVES = {"2": "two-sided", "i": "increasing", "d": "decreasing"}


class ResidualTests:
    def _innovations(self) -> tuple[Array, int]:
        """The errors from the first on, with NaN at missing values; and the number of AR terms."""
        raise NotImplementedError

    def test_normality(self, method: str | None = None) -> Float64Array:
        """The Jarque-Bera test of the standardised one-step prediction errors.

        Parameters
        ----------
        method : {"jarquebera", None}

        Returns
        -------
        ndarray
            Of shape (1, 4): the statistic, its p-value, the skewness and the kurtosis.
        """
        choice((method or "jarquebera").lower(), "method", ("jarquebera",))
        return np.array([normality(self._innovations()[0])])

    def test_heteroskedasticity(
        self, method: str | None = None, alternative: str = "two-sided", use_f: bool = True
    ) -> Float64Array:
        """Compare the variance of the last third of the prediction errors with that of the first third.

        Parameters
        ----------
        method : {"breakvar", None}
        alternative : {"two-sided", "increasing", "decreasing"}
        use_f : bool
            Whether the p-value comes from the F distribution, or else from χ².

        Returns
        -------
        ndarray
            Of shape (1, 2): the statistic and its p-value.
        """
        choice((method or "breakvar").lower(), "method", ("breakvar",))
        short = {"2-sided": "2", "inc": "i", "dec": "d"}.get(alternative, alternative)
        alternative = choice(ALTERNATIVES.get(short, short), "alternative", list(ALTERNATIVES.values()))
        return np.array([variance_ratio(self._innovations()[0], alternative, use_f)])

    def test_serial_correlation(
        self, method: str | None = None, df_adjust: bool = False, lags: ArrayLike | None = None
    ) -> Float64Array:
        """The Ljung-Box or the Box-Pierce test of the standardised one-step prediction errors.

        Parameters
        ----------
        method : {"ljungbox", "boxpierce", None}
        df_adjust : bool
            Whether to take the number of estimated AR terms and variance ratios off the degrees of freedom.
        lags : int or array_like, optional
            The largest lag, or each lag. The default is 10, or a fifth of the sample if that is less.

        Returns
        -------
        ndarray
            Of shape (1, 2, lags): the statistics, then their p-values.
        """
        is_ljung = choice((method or "ljungbox").lower(), "method", ("ljungbox", "boxpierce")) == "ljungbox"
        errors, estimated = self._innovations()
        count = int(np.count_nonzero(~np.isnan(errors)))
        chosen = np.asarray(max(min(10, len(errors) // 5), 1) if lags is None else lags)
        if chosen.dtype.kind not in "iu" or not chosen.size or not 1 <= chosen.min() <= chosen.max() < count:
            raise ValueError(f"lags must be whole numbers from 1 to {count - 1}, not {lags!r}.")
        chosen = np.arange(1, chosen + 1) if chosen.ndim == 0 else chosen
        return np.array([portmanteau(errors, chosen, estimated if df_adjust else 0, is_ljung)])
