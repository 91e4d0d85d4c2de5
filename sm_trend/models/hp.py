"""The Hodrick-Prescott filter as a statistical model."""

from __future__ import annotations

from typing import ClassVar, cast

from numpy.typing import ArrayLike

from .._arguments import difference_order, statsmodels_keywords
from .._pickling import State
from .._typing import Data, DatesLike, Frequency
from ..data.dates.timeline import Timeline
from ..data.sample import read_sample
from ..engine.system import Basis
from ..estimation.prior import Prior
from ..estimation.request import DDR, GCV, MAP, MOMENTS, REML, SCHLICHT_ML, Method
from ..results.results import TrendResults
from .dated import ForecastsLike, JudgementLike
from .model import TrendModel
from .seasons import SeasonalLike


class HPBase(TrendModel):
    """A trend whose differences are penalised, which may have breaks and be told about its own values."""

    _is_hp = True
    _methods: ClassVar[dict[str, Method]] = {
        "reml": REML,
        "ml": SCHLICHT_ML,
        "moments": MOMENTS,
        "gcv": GCV,
        "ddr": DDR,
    }

    @staticmethod
    def _read_shape(timeline: Timeline, order: int) -> State:
        """Return the keywords of `_basis`, checked."""
        return {"order": difference_order(order)}

    @staticmethod
    def _basis(nobs: int, order: int = 2) -> Basis:
        """Return the basis whose penalty is the trend's differences of this order."""
        return Basis.differences(nobs, order)


class HPModel(HPBase, public=True):
    """The Hodrick-Prescott trend, with standard errors and an estimated λ (Schlicht 2004).

    The model is ``endog = trend + seasonal + exog @ β + cycle``. The trend's second differences are
    independent with variance σ²ᵥ, the cycle has variance σ²ᵤ, and λ = σ²ᵤ/σ²ᵥ.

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
        Whether a missing value keeps its place in time, or is an error.
    ar_order : int
        The order of a stationary AR cycle. 0 is white noise.
    level_breaks, slope_breaks : date, list of dates or mask, optional
        The trend jumps freely into the date of a level break, and bends freely at that of a slope break.
    level, growth : dict, optional
        Judgement on the trend, or on its change in one period. ``{date: value}`` holds exactly,
        ``{date: Judgement(value, se)}`` has a standard error, and ``{date: (value, weight)}`` counts like
        `weight` observations. Dates may lie in the future. A year stands for the mean of its periods.
    outliers : "auto", date, list of dates or mask, optional
        Periods that get the weight 0, so that they bend neither the trend nor the estimates. Their cycle is
        still reported. ``"auto"`` finds those that an AR(2) cycle cannot explain, up to a tenth of the data.
    seasonal : bool, float or dict, optional
        A fixed pattern that sums to zero, estimated with the trend: True for that of the calendar, a period,
        or ``{period: harmonics}``, such as ``{7: 3, 365.25: 4}`` for days.
    order : {1, 2, 3, 4}
        The order of the trend's differences that λ penalises (Whittaker-Henderson). 1 is the local level
        model.
    robust : bool
        Whether any date may have a large shock, part passing and part lasting, so that a crisis bends neither
        the trend nor the parameters. The results list them in ``shocks``. It replaces ``outliers="auto"``.
    stochastic_seasonal : bool
        Whether the pattern of `seasonal` drifts. Its pace is estimated, as ``sigma2.seasonal``.
    cycle : dict, optional
        Judgement on the cycle, in the forms that `level` takes. ``{date: 0}`` says that the gap was closed.
    forecasts : Series, dict or array_like, optional
        Your own forecasts of `endog`, as levels in its units: at its frequency, or as annual means, which may
        include the current year. `Growth` gives them as percent changes. They inform the latest cycle and
        ``forecast``, but not the parameters. Rows of `exog` after the last value are used with them.

    See Also
    --------
    output_gap : The fit that we recommend for an output gap.
    MultivariateHP : The same trend, with a cycle that other series inform.
    hpfilter : The trend and the cycle alone, without standard errors.

    References
    ----------
    Hodrick and Prescott (1997). Postwar U.S. business cycles: an empirical investigation.

    Schlicht (2004). Estimating the smoothing parameter in the so-called Hodrick-Prescott filter.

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

    @statsmodels_keywords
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
        level: JudgementLike | None = None,
        growth: JudgementLike | None = None,
        outliers: DatesLike | None = None,
        seasonal: SeasonalLike = None,
        order: int = 2,
        robust: bool = False,
        stochastic_seasonal: bool = False,
        cycle: JudgementLike | None = None,
        forecasts: ForecastsLike | None = None,
    ) -> None:
        super().__init__(
            read_sample(endog, exog, weights, freq, missing),
            order=order,
            ar_order=ar_order,
            level_breaks=level_breaks,
            slope_breaks=slope_breaks,
            level=level,
            growth=growth,
            cycle=cycle,
            forecasts=forecasts,
            outliers=outliers,
            robust=robust,
            seasonal=seasonal,
            stochastic_seasonal=stochastic_seasonal,
        )

    @statsmodels_keywords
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
            which estimate its terms alone if λ is given. With `cutoff`, ``"ideal-gain"`` brings the gain
            nearest the ideal low-pass, and ``"asymptotic"`` makes it ½ in an endless sample, as the OECD and
            EViews do.
        cutoff : float, optional
            The period, in observations, at which the mid-sample gain is to be ½.
        prior : Prior, optional
            For ``"map"``. The default follows from the frequency, and describes a business cycle.

        Returns
        -------
        TrendResults

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
        >>> model = smt.HPModel(gdp)
        >>> round(model.fit().lamb), round(model.fit(cutoff=32).lamb)
        (1600, 677)

        With an AR(2) cycle, the posterior mode estimates λ and keeps a business cycle.

        >>> res = smt.HPModel(gdp, ar_order=2).fit(method="map")
        >>> print(res.cycle.round()["1982Q4"], res.trend_se.round()["1982Q4"])
        -6.0 2.0
        """
        return cast(TrendResults, self._fit(lamb, method, cutoff, prior=prior))
