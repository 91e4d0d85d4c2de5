"""The output gap, informed by indicators of the cycle."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextvars import ContextVar
from typing import ClassVar, cast

import numpy as np

from .._arguments import number, statsmodels_keywords
from .._pickling import portable
from .._typing import Data, DatesLike, Frequency
from .._warnings import EstimationWarning, warn
from ..data.sample import read_sample
from ..estimation.components.posterior import LAMB_RANGE
from ..estimation.prior import Prior
from ..estimation.request import MAP, Method
from ..estimation.specification import FEWEST_PER_YEAR, MOST_PER_YEAR, Specification
from ..results.with_indicators import MultivariateResults
from .dated import ForecastsLike, JudgementLike
from .fit_arguments import periods_a_year
from .hp import HPBase
from .seasons import SeasonalLike

# True while `revisions` asks for real-time estimates.
IN_REAL_TIME: ContextVar[bool] = ContextVar("in real time", default=False)
LOOKS_AHEAD = (
    "The indicators run on for over a year after the sample, so its last estimate looks ahead. Cut them too, "
    "as in indicators[: y.index[-1]]."
)


@portable("multivariate model")
class MultivariateHP(HPBase, public=True):
    """An HP trend and an AR(2) cycle, informed by indicators of the cycle such as unemployment.

    Each indicator is a random-walk level, plus loadings on the cycle and its first lag, plus an AR(1) of its
    own and noise. The parameters are the mode of their posterior, under a prior that describes a business
    cycle. The units and the signs of the series do not matter.

    Parameters
    ----------
    endog : array_like
        Output, usually as 100 times its log. NaN, and rows absent from its calendar, are missing values.
    indicators : array_like or dict
        One series, a table, or a dict of up to 40 series. They are matched to `endog` by date, and may have
        missing values and start or end at other dates. An array has a row for each of endog's. Months or
        quarters are averaged over each period of `endog`, and an incomplete period counts for less.
    weights : array_like, optional
        Relative inverse variances of the noise in `endog`. A weight of 0 leaves its observation out.
    freq : str, optional
        A pandas frequency, if it is not to be inferred; or ``"rows"`` to take the rows as equally spaced.
    missing : {"keep", "raise"}
        Whether a missing value in the sample of `endog` keeps its place in time, or is an error.
    outliers : "auto", date, list of dates or mask, optional
        Periods that get the weight 0 in every series. ``"auto"`` searches `endog` for them, and then each
        indicator for its own, up to the end of `endog`.
    seasonal : bool, number or dict, optional
        As in `HPModel`. Each series gets a pattern of its own.
    exog, level_breaks, slope_breaks, level, growth, cycle
        As in `HPModel`. The regressors, breaks and judgement bear on `endog`, and not on the indicators.
    forecasts : Series, DataFrame or dict, optional
        As in `HPModel`. A frame or a dict may forecast the indicators too, under the names of the series.
    robust, stochastic_seasonal : bool
        As in `HPModel`. Each series gets large shocks, or a drift in its pattern, of its own.
    indicator_trends : dict, optional
        Judgement on each named indicator's trend, such as the natural rate: ``{name: {date: value}}``, with
        the dates and the values as in `level`. It moves the gap too.

    See Also
    --------
    output_gap : This model with the settings that we recommend.
    HPModel : The model of output alone.

    References
    ----------
    Hodrick and Prescott (1997), "Postwar U.S. business cycles: an empirical investigation".

    Kuttner (1994), "Estimating potential output as a latent variable".

    Durbin and Koopman (2012), *Time Series Analysis by State Space Methods*.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> data = smt.datasets.us_macro()
    >>> res = smt.MultivariateHP(100 * np.log(data["realgdp"]), data["unemp"]).fit()
    >>> print(res.cycle.round()["2009Q3"], res.indicator_trends.round()["unemp"]["2009Q3"])
    -7.0 6.0
    """

    _title = "Multivariate Hodrick-Prescott Trend"
    _methods: ClassVar[dict[str, Method]] = {"map": MAP}
    _results_class = MultivariateResults
    _rule_keywords: ClassVar[set[str]] = {"lamb", "prior"}

    @statsmodels_keywords
    def __init__(
        self,
        endog: Data,
        indicators: Data | Mapping[Hashable, Data],
        *,
        weights: Data | None = None,
        freq: Frequency | None = None,
        missing: str = "keep",
        outliers: DatesLike | None = None,
        seasonal: SeasonalLike = None,
        exog: Data | None = None,
        level_breaks: DatesLike | None = None,
        slope_breaks: DatesLike | None = None,
        level: JudgementLike | None = None,
        growth: JudgementLike | None = None,
        cycle: JudgementLike | None = None,
        forecasts: ForecastsLike | None = None,
        robust: bool = False,
        stochastic_seasonal: bool = False,
        indicator_trends: Mapping[str, JudgementLike] | None = None,
    ) -> None:
        sample = read_sample(endog, exog, weights, freq, missing)
        per_year = periods_a_year(sample, "the prior is for quarters", "dates")
        if not FEWEST_PER_YEAR <= per_year <= MOST_PER_YEAR:
            raise ValueError(
                f"MultivariateHP is for annual to weekly data, and endog has {per_year:g} periods a year. "
                "Resample it, or use HPModel."
            )
        super().__init__(
            sample,
            indicators=indicators,
            ar_order=2,
            level_breaks=level_breaks,
            slope_breaks=slope_breaks,
            level=level,
            growth=growth,
            cycle=cycle,
            indicator_trends=indicator_trends,
            forecasts=forecasts,
            outliers=outliers,
            robust=robust,
            seasonal=seasonal,
            stochastic_seasonal=stochastic_seasonal,
        )
        if missing == "raise":
            _refuse_missing_indicators(self._spec)

    @statsmodels_keywords
    def fit(
        self, lamb: float | None = None, *, method: str | None = "map", prior: Prior | None = None
    ) -> MultivariateResults:
        """Find the posterior mode, and estimate the trend there.

        Parameters
        ----------
        lamb : float, optional
            λ, the variance of the cycle over that of the trend's shocks. By default it is estimated.
        method : {"map"}
            The posterior mode is the only estimator.
        prior : Prior, optional
            For λ, the cycle and the indicators. What it leaves out comes from the frequency.

        Returns
        -------
        MultivariateResults
            They have the members of `TrendResults` that apply, ``indicator_trends`` and ``contributions``.
        """
        if method is not None and str(method).lower() != "map":
            raise ValueError(
                f'MultivariateHP has only method="map", not {method!r}: the likelihood alone cannot tell its '
                "trend from its cycle. For less of the prior, widen the spreads of Prior()."
            )
        _check_lamb(lamb, "lamb")
        _check_lamb(getattr(prior, "lamb", None), "The prior's λ")
        if IN_REAL_TIME.get() and _looks_ahead(self._spec):
            warn(EstimationWarning(LOOKS_AHEAD))
        return cast(MultivariateResults, self._fit(lamb, "map", None, prior=prior))


def _refuse_missing_indicators(spec: Specification) -> None:
    """Raise an error that names the first value that an indicator lacks in the sample of endog."""
    assert spec.indicators is not None
    timeline = spec.sample.timeline
    missing = np.argwhere(np.isnan(spec.indicators.between(0, timeline.nobs)))
    if len(missing):
        period, column = missing[0]
        raise ValueError(
            f"The indicator {spec.indicator_names[column]!r} is missing at {timeline.name(int(period))}. "
            'Pass missing="keep" to go on without that value.'
        )


def _check_lamb(lamb: float | None, name: str) -> None:
    """Refuse a λ beyond the range of the search. `name` is what the message calls it."""
    lowest, highest = LAMB_RANGE
    if lamb is not None and not lowest <= number(lamb, name, finite=False) <= highest:
        raise ValueError(
            f"{name} must lie between {lowest:g} and {highest:g} here, not {lamb:g}. "
            "Those limits already give a trend that is the data, and one that is a line."
        )


def _looks_ahead(spec: Specification) -> bool:
    """Tell whether an indicator runs on for over a year after endog."""
    system = spec.system
    end = max(component.span(system).stop for component in system.components)
    return end > system.nobs + round(spec.per_year)
