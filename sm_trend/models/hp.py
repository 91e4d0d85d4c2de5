"""The Hodrick-Prescott filter as a statistical model."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, ClassVar

from ..core.system import Basis
from ..dates.timeline import AtPeriod
from ..results.results import TrendResults
from .base import TrendModel
from .events import independent_restrictions, read_breaks, read_judgement


class HPBase(TrendModel):
    """A linear spline with a knot at every period, which may have breaks and be told about its own values."""

    _is_hp = True
    _estimators: ClassVar[dict[str, str]] = {
        "reml": "reml",
        "ml": "schlicht-ml",
        "moments": "moments",
        "gcv": "gcv",
        "ddr": "ddr",
    }

    def _specify_hp(
        self, level_breaks: Any, slope_breaks: Any, level: Any, growth: Any, **options: Any
    ) -> None:
        timeline, observed = self._sample.timeline, self._weights > 0
        basis = replace(
            Basis.every_period(timeline.nobs),
            level_breaks=read_breaks(level_breaks, "level_breaks", timeline, observed),
            slope_breaks=read_breaks(slope_breaks, "slope_breaks", timeline, observed),
        )
        restrictions = read_judgement(level, growth, timeline)
        options["level_breaks"] = [AtPeriod(period) for period in basis.level_breaks]
        options["slope_breaks"] = [AtPeriod(period) for period in basis.slope_breaks]
        for is_growth, name in enumerate(("level", "growth")):
            options[name] = {
                AtPeriod(int(pin[0])): tuple(pin[2:]) for pin in restrictions if pin[1] == is_growth
            }
        self._specify(basis, options, independent_restrictions(restrictions, timeline))


class HPModel(HPBase):
    """The Hodrick-Prescott trend, with standard errors and an estimated λ (Schlicht 2004).

    The model is ``endog = trend + exog @ β + cycle``. The trend's second differences are independent with
    variance σ²ᵥ, the cycle has variance σ²ᵤ, and λ = σ²ᵤ/σ²ᵥ.

    Parameters
    ----------
    endog : array_like
        The series. NaN, and rows absent from its calendar, are periods without an observation.
    exog : array_like, optional
        Regressors, estimated together with the trend. Leave out the constant.
    weights : array_like, optional
        Inverse variances of the cycle, one for each row. A weight of 0 leaves the observation out.
    freq : str, optional
        A pandas frequency, if it is not to be inferred; or ``"rows"`` to take the rows as equally spaced.
    missing : {"keep", "raise"}
        Whether missing values are gaps or an error.
    ar_order : int
        The order of a stationary AR cycle. 0 is white noise.
    level_breaks, slope_breaks : date or list of dates, optional
        The trend jumps freely into the date of a level break, and bends freely at that of a slope break.
    level, growth : dict, optional
        Judgement on the trend or on its first difference: ``{date: value}`` holds exactly, and
        ``{date: (value, weight)}`` counts like `weight` observations. Dates may lie in the future.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
    >>> smt.HPModel(gdp).fit().lamb
    1600.0
    >>> round(smt.HPModel(gdp).fit(method="moments").lamb, 3)
    0.571
    """

    _title = "Hodrick-Prescott Trend"

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        weights: Any = None,
        freq: Any = None,
        missing: str = "keep",
        ar_order: int = 0,
        level_breaks: Any = None,
        slope_breaks: Any = None,
        level: Any = None,
        growth: Any = None,
    ) -> None:
        super().__init__(endog, exog, weights, freq, missing, ar_order)
        self._specify_hp(level_breaks, slope_breaks, level, growth, ar_order=ar_order)

    def fit(
        self, lamb: Any = None, *, method: str | None = None, cutoff: float | None = None
    ) -> TrendResults:
        """Estimate the trend. With no arguments λ follows from the frequency, or from REML with an AR cycle.

        Parameters
        ----------
        lamb : float or array_like, optional
            λ, from 0 to ``inf``; or one value for each of the T − 2 interior periods.
        method : {"reml", "ml", "moments", "gcv", "ddr", "ideal-gain"}, optional
            How to estimate λ. ``"ml"`` and ``"moments"`` are Schlicht's (85) and (112). An AR cycle takes
            only ``"reml"``. ``"ideal-gain"`` goes with `cutoff`, and brings the gain nearest the ideal
            low-pass.
        cutoff : float, optional
            The period, in observations, at which the mid-sample gain is to be ½.

        Returns
        -------
        TrendResults
        """
        return self._fit(lamb, method, cutoff)
