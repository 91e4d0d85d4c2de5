"""The Hodrick-Prescott filter as a statistical model."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from .._arguments import difference_order
from .._habits import habits
from .._typing import Data, DatesLike, Frequency
from ..core.system import Basis
from ..dates.timeline import AtPeriod
from ..estimation.methods import DDR, GCV, MAP, MOMENTS, REML, SCHLICHT_ML, Method
from ..estimation.prior import Prior
from ..inputs.sample import Sample, read_sample
from ..results.results import TrendResults
from .base import TrendModel
from .events import Judgement, independent_restrictions, read_breaks, read_judgement
from .seasonal import SeasonalLike


class HPBase(TrendModel):
    """A linear spline with a knot at every period, which may have breaks and be told about its own values."""

    _is_hp = True
    _methods: ClassVar[dict[str, Method]] = {
        "reml": REML,
        "ml": SCHLICHT_ML,
        "moments": MOMENTS,
        "gcv": GCV,
        "ddr": DDR,
    }

    def __init__(
        self,
        sample: Sample,
        level_breaks: DatesLike | None,
        slope_breaks: DatesLike | None,
        level: Judgement | None,
        growth: Judgement | None,
        outliers: DatesLike | None,
        seasonal: SeasonalLike,
        **options: Any,
    ) -> None:
        timeline = sample.timeline
        basis = replace(
            Basis.differences(timeline.nobs, difference_order(options.get("order", 2))),
            level_breaks=read_breaks(level_breaks, "level_breaks", sample),
            slope_breaks=read_breaks(slope_breaks, "slope_breaks", sample),
        )
        rows = read_judgement(level, growth, timeline)
        options["level_breaks"] = [AtPeriod(period) for period in basis.level_breaks]
        options["slope_breaks"] = [AtPeriod(period) for period in basis.slope_breaks]
        for is_growth, name in enumerate(("level", "growth")):
            options[name] = {AtPeriod(int(row[0])): tuple(row[2:]) for row in rows if row[1] == is_growth}
        restrictions = independent_restrictions(rows, timeline)
        super().__init__(
            sample,
            basis,
            options,
            ar_order=options.get("ar_order", 0),
            outliers=outliers,
            seasonal=seasonal,
            restrictions=restrictions,
        )


class HPModel(HPBase, public=True):
    """The Hodrick-Prescott trend, with standard errors and an estimated λ (Schlicht 2004).

    The model is ``endog = trend + seasonal + exog @ β + cycle``. The trend's second differences are
    independent with variance σ²ᵥ, the cycle has variance σ²ᵤ, and λ = σ²ᵤ/σ²ᵥ.

    For a business cycle, use ``HPModel(y, ar_order=2, outliers="auto").fit(method="map")``.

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
    outliers : "auto", date or list of dates, optional
        Periods that get the weight 0, so that they bend neither the trend nor the estimates. Their cycle is
        still reported. ``"auto"`` finds those that an AR(2) cycle cannot explain, up to a tenth of the data.
    seasonal : bool, float or dict, optional
        A fixed pattern that sums to zero, estimated with the trend: True for that of the calendar, a period,
        or ``{period: harmonics}``, such as ``{7: 3, 365.25: 4}`` for days.
    order : {1, 2, 3, 4}
        The order of the trend's differences that λ penalises (Whittaker-Henderson). 1 is the local level
        model.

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
    _methods: ClassVar[dict[str, Method]] = {**HPBase._methods, "map": MAP}

    @habits
    def __init__(
        self,
        endog: Data,
        exog: Data | None = None,
        *,
        weights: Data | None = None,
        freq: Frequency | None = None,
        missing: str = "keep",
        ar_order: int = 0,
        level_breaks: DatesLike | None = None,
        slope_breaks: DatesLike | None = None,
        level: Judgement | None = None,
        growth: Judgement | None = None,
        outliers: DatesLike | None = None,
        seasonal: SeasonalLike = None,
        order: int = 2,
    ) -> None:
        sample = read_sample(endog, exog, weights, freq, missing)
        super().__init__(
            sample,
            level_breaks,
            slope_breaks,
            level,
            growth,
            outliers,
            seasonal,
            ar_order=ar_order,
            order=order,
        )

    @habits
    def fit(
        self,
        lamb: ArrayLike | None = None,
        *,
        method: str | None = None,
        cutoff: float | None = None,
        prior: Prior | None = None,
    ) -> TrendResults:
        """Estimate the trend. With no arguments λ follows from the frequency, or from REML with an AR cycle.

        Parameters
        ----------
        lamb : float or array_like, optional
            λ, from 0 to ``inf``; or one value for each of the T − `order` differences.
        method : {"map", "reml", "ml", "moments", "gcv", "ddr", "ideal-gain", "asymptotic"}, optional
            How to estimate λ. ``"map"`` is the posterior mode of λ and the AR terms. ``"ml"`` and
            ``"moments"`` are Schlicht's (85) and (112). An AR cycle takes only ``"map"`` and ``"reml"``,
            which estimate its terms alone if λ is given. The last two go with `cutoff`: the gain comes
            nearest the ideal low-pass, or is ½ in an endless sample, as the OECD and EViews set it.
        cutoff : float, optional
            The period, in observations, at which the mid-sample gain is to be ½.
        prior : Prior, optional
            For ``"map"``. The default follows from the frequency, and describes a business cycle.

        Returns
        -------
        TrendResults
        """
        return self._fit(lamb, method, cutoff, prior=prior)
