"""The HP filter with a penalty that rises towards both ends."""

from __future__ import annotations

from typing import cast

from numpy.typing import ArrayLike

from .._arguments import statsmodels_keywords
from .._typing import Data, DatesLike, Frequency
from ..data.sample import read_sample
from ..results.results import TrendResults
from .dated import JudgementLike
from .fit_arguments import RampLike
from .hp import HPBase
from .seasons import SeasonalLike


class FlexiblePenaltyHP(HPBase, public=True):
    """The HP trend with λ rising linearly towards both ends of the sample (Blöchl 2014).

    The ramp brings the gain of the first and last estimates nearer to the gain in mid-sample, so less noise
    reaches them. That is not the same as smaller revisions; `revisions` measures those.

    Parameters
    ----------
    endog, exog, weights, freq, missing, level_breaks, slope_breaks, level, growth, outliers, seasonal
        As in `HPModel`.

    See Also
    --------
    HPModel : One λ for the whole sample.
    TPSplineModel : Its ``fit`` takes a ramp too.

    References
    ----------
    Blöchl (2014). Reducing the excess variability of the Hodrick-Prescott filter by flexible penalization.

    Examples
    --------
    >>> import sm_trend as smt
    >>> res = smt.FlexiblePenaltyHP(smt.datasets.us_macro()["unemp"].iloc[:100]).fit()
    >>> res.ramp_length, round(res.ramp_slope)
    (27, 1295)
    """

    _title = "Flexible-Penalty HP Trend"

    @statsmodels_keywords
    def __init__(
        self,
        endog: Data,
        exog: Data | None = None,
        *,
        weights: Data | None = None,
        freq: Frequency | None = None,
        missing: str = "keep",
        level_breaks: DatesLike | None = None,
        slope_breaks: DatesLike | None = None,
        level: JudgementLike | None = None,
        growth: JudgementLike | None = None,
        outliers: DatesLike | None = None,
        seasonal: SeasonalLike = None,
    ) -> None:
        super().__init__(
            read_sample(endog, exog, weights, freq, missing),
            level_breaks=level_breaks,
            slope_breaks=slope_breaks,
            level=level,
            growth=growth,
            outliers=outliers,
            seasonal=seasonal,
        )

    @statsmodels_keywords
    def fit(
        self,
        lamb: ArrayLike | None = None,
        *,
        method: str | None = None,
        cutoff: float | None = None,
        ramp: RampLike = "auto",
    ) -> TrendResults:
        """Estimate the trend. With no arguments λ follows from the frequency and the ramp is searched for.

        Parameters
        ----------
        lamb, method, cutoff
            Set λ in mid-sample, as in `HPModel.fit`. An estimated λ is found before the ramp is added.
        ramp : "auto", (int, float) or None
            ``(k, α)`` raises λ by α, 2α, ..., kα over the last k knots, and likewise over the first.
            ``"auto"`` finds the pair with the least total loss: against the ideal gain under
            ``method="ideal-gain"``, otherwise against the mid-sample gain.

        Returns
        -------
        TrendResults
        """
        return cast(TrendResults, self._fit(lamb, method, cutoff, ramp))
