"""The band-pass filter as a penalised spline."""

from __future__ import annotations

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import band, integer, number, statsmodels_keywords
from .._pickling import State
from .._typing import Data, DatesLike, Frequency
from ..data.dates.timeline import Timeline
from ..data.sample import read_sample
from ..engine.system import Basis
from ..estimation.prior import Prior
from ..results.results import TrendResults
from .model import TrendModel
from .seasons import SeasonalLike

MOST_FREQUENCIES = 2000  # The solver is dense, so its time grows with the cube of their number.


class FourierSplineModel(TrendModel, public=True):
    """A line plus penalised sines and cosines (Kauermann, Krivobokova and Semmler 2011, section 2.4).

    λ penalises Σ ωⱼᵖ (aⱼ² + bⱼ²), where aⱼ and bⱼ multiply cos 2πωⱼt and sin 2πωⱼt, and t = 1..T.

    Parameters
    ----------
    endog, exog, weights, freq, missing, ar_order, outliers, seasonal
        As in `HPModel`.
    periods : (float, float)
        The shortest and the longest period in the trend, in observations.
    n_freq : int
        The number of frequencies ωⱼ, equidistant over that band. Frequency zero is left out. The waves repeat
        after ``n_freq * periods[0]`` observations, so a longer sample needs more of them.
    penalty_power : float
        The power p. The paper's text has 2 and its matrix 1.

    See Also
    --------
    TPSplineModel : A trend of polynomial pieces, which does not repeat itself.

    References
    ----------
    Kauermann, Krivobokova and Semmler (2011). Filtering time series with penalized splines.

    Examples
    --------
    >>> import sm_trend as smt
    >>> res = smt.FourierSplineModel(smt.datasets.us_macro()["unemp"], periods=(40, float("inf"))).fit()
    >>> len(res.spline_coef)
    82
    """

    _title = "Fourier Spline Trend"

    @statsmodels_keywords
    def __init__(
        self,
        endog: Data,
        exog: Data | None = None,
        *,
        weights: Data | None = None,
        freq: Frequency | None = None,
        missing: str = "keep",
        periods: tuple[float, float] = (30, np.inf),
        n_freq: int = 40,
        penalty_power: float = 2,
        ar_order: int = 0,
        outliers: DatesLike | None = None,
        seasonal: SeasonalLike = None,
    ) -> None:
        super().__init__(
            read_sample(endog, exog, weights, freq, missing),
            periods=periods,
            n_freq=n_freq,
            penalty_power=penalty_power,
            ar_order=ar_order,
            outliers=outliers,
            seasonal=seasonal,
        )

    @staticmethod
    def _read_shape(
        timeline: Timeline, periods: tuple[float, float], n_freq: int, penalty_power: float
    ) -> State:
        """Return the keywords of `_basis`, checked."""
        if integer(n_freq, "n_freq", 1) > MOST_FREQUENCIES:
            raise ValueError(
                f"n_freq={n_freq} is above the limit, {MOST_FREQUENCIES}. For so long a series, raise the "
                "shortest of periods, or use TPSplineModel."
            )
        return {
            "periods": band(periods),
            "n_freq": int(n_freq),
            "penalty_power": number(penalty_power, "penalty_power"),
        }

    @staticmethod
    def _basis(nobs: int, periods: tuple[float, float], n_freq: int, penalty_power: float) -> Basis:
        """Return the basis of `n_freq` equidistant frequencies over the band of `periods`."""
        shortest, longest = periods
        if longest == np.inf:  # Frequency zero is left out, since the line has a constant.
            frequencies = np.linspace(0, 1 / shortest, n_freq + 1)[1:]
        else:
            frequencies = np.linspace(1 / longest, 1 / shortest, n_freq)
        return Basis(frequencies=frequencies, penalty_power=penalty_power)

    @statsmodels_keywords
    def fit(
        self,
        lamb: ArrayLike | None = None,
        *,
        method: str | None = None,
        cutoff: float | None = None,
        prior: Prior | None = None,
    ) -> TrendResults:
        """Estimate the trend, by default with λ from REML.

        Parameters
        ----------
        lamb : float or array_like, optional
            λ, above 0 and up to ``inf``; or one value for each frequency, from the lowest.
        method, cutoff, prior
            As in `TPSplineModel.fit`.

        Returns
        -------
        TrendResults
        """
        return cast(TrendResults, self._fit(lamb, method, cutoff, prior=prior))
