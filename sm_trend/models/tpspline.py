"""Penalised splines on the truncated power basis."""

from __future__ import annotations

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import integer, statsmodels_keywords
from .._pickling import State
from .._typing import Array, Data, DatesLike, Frequency
from ..data.dates.timeline import Timeline
from ..data.sample import read_sample
from ..engine.system import Basis
from ..estimation.prior import Prior
from ..results.results import TrendResults
from .dated import KnotsLike, read_knots
from .fit_arguments import RampLike
from .model import TrendModel
from .seasons import SeasonalLike

HIGHEST_DEGREE = 5  # Higher powers of time lose too many digits.


class TPSplineModel(TrendModel, public=True):
    """A penalised spline trend (Blöchl 2014; Kauermann, Krivobokova and Semmler 2011).

    The trend is a polynomial in t = 1..T plus Σ bⱼ (t − κⱼ)₊ᵈ, and λ penalises Σ bⱼ². Degree 1 with a knot at
    every observation is the HP trend.

    Parameters
    ----------
    endog, exog, weights, freq, missing, ar_order, outliers, seasonal
        As in `HPModel`.
    degree : int
        The degree d, from 1 to 5.
    knots : int or array_like, optional
        A number of equidistant interior knots; or their times in 1..T, or their dates. By default there is
        one at every period.

    See Also
    --------
    HPModel : The HP trend, with breaks and judgement.
    FourierSplineModel : A trend of long waves.

    References
    ----------
    Blöchl (2014). Penalized splines as frequency selective filters.

    Kauermann, Krivobokova and Semmler (2011). Filtering time series with penalized splines.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
    >>> res = smt.TPSplineModel(gdp, knots=40, ar_order=2).fit()
    >>> round(res.llf, 3), res.ar_params.round(3).tolist()
    (-251.499, [1.273, -0.298])
    """

    _title = "Penalised Spline Trend"

    @statsmodels_keywords
    def __init__(
        self,
        endog: Data,
        exog: Data | None = None,
        *,
        weights: Data | None = None,
        freq: Frequency | None = None,
        missing: str = "keep",
        degree: int = 1,
        knots: KnotsLike | None = None,
        ar_order: int = 0,
        outliers: DatesLike | None = None,
        seasonal: SeasonalLike = None,
    ) -> None:
        sample = read_sample(endog, exog, weights, freq, missing)
        super().__init__(
            sample, degree=degree, knots=knots, ar_order=ar_order, outliers=outliers, seasonal=seasonal
        )

    @staticmethod
    def _read_shape(timeline: Timeline, degree: int, knots: KnotsLike | None) -> State:
        """Return the keywords of `_basis`, checked."""
        if integer(degree, "degree", 1) > HIGHEST_DEGREE:
            raise ValueError(
                f"degree={degree} loses too many digits. Use a degree from 1 to {HIGHEST_DEGREE}."
            )
        return {"degree": int(degree), "knots": read_knots(knots, timeline)}

    @staticmethod
    def _basis(nobs: int, degree: int, knots: int | Array | None) -> Basis:
        """Return the basis with a knot at every period, a count of equidistant knots, or those given."""
        if knots is None:
            return Basis.every_period(nobs, degree)
        if isinstance(knots, int | np.integer):
            return Basis(degree, np.arange(1, knots + 1) * (nobs - 1) / (knots + 1))
        return Basis(degree, knots - 1)  # The keyword counts times from 1, and the basis from 0.

    @statsmodels_keywords
    def fit(
        self,
        lamb: ArrayLike | None = None,
        *,
        method: str | None = None,
        cutoff: float | None = None,
        ramp: RampLike = None,
        prior: Prior | None = None,
    ) -> TrendResults:
        """Estimate the trend, by default with λ from REML.

        Parameters
        ----------
        lamb : float or array_like, optional
            λ, from 0 to ``inf``; or one value for each interior knot, in time order.
        method : {"map", "reml", "ml", "gcv", "ideal-gain", "asymptotic"}, optional
            As in `HPModel.fit`, but ``"ml"`` is the mixed model's likelihood. With an AR cycle and a given λ,
            the first three say how to estimate the AR terms.
        cutoff : float, optional
            The period, in observations, at which the mid-sample gain is to be ½.
        ramp : "auto" or (int, float), optional
            Raise λ towards both ends, as in `FlexiblePenaltyHP.fit`. The length counts knots.
        prior : Prior, optional
            For ``"map"``. The default centres λ on the cut-off period of the conventional HP filter.

        Returns
        -------
        TrendResults
        """
        return cast(TrendResults, self._fit(lamb, method, cutoff, ramp, prior))
