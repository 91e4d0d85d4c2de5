"""The output gap, informed by indicators of the cycle."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, Self

from .._habits import habits
from .._pickling import State, portable
from .._typing import Data, DatesLike, Frequency
from .._warnings import EstimationWarning, collect_warnings, warn
from ..estimation.multivariate import find_mode
from ..estimation.multivariate_prior import complete_gap_prior
from ..estimation.prior import Prior
from ..formulas.formula import Formula
from ..inference.multivariate import GapFit
from ..inputs.indicators import Indicators
from ..results.multivariate import MultivariateResults
from ..results.multivariate_specification import GapSpecification
from ..results.multivariate_summary import faults
from ..results.saving import LOADERS, sample_arguments
from ..results.specification import Update
from .assembly import AssembledModel
from .multivariate_arguments import read_lamb, read_specification
from .multivariate_likelihood import GapLikelihood
from .multivariate_updating import by_period, plan_gap_update
from .seasonal import SeasonalLike

# True while `revisions` asks for real-time estimates.
IN_REAL_TIME: ContextVar[bool] = ContextVar("in real time", default=False)
LOOKS_AHEAD = (
    "The indicators run on for over a year after the sample, so its last estimate looks ahead. Cut them too, "
    "as in indicators[: y.index[-1]]."
)


@portable("multivariate model")
class MultivariateHP(GapLikelihood, AssembledModel):
    """An HP trend and an AR(2) cycle, informed by indicators of the cycle such as unemployment.

    Each indicator is a random-walk level, plus loadings on the cycle and its first lag, plus an AR(1) of its
    own and noise. The parameters are the mode of their posterior, under a prior that describes a business
    cycle. The units and the signs of the series do not matter.

    Parameters
    ----------
    endog : array_like
        Output, usually as 100 times its log. NaN, and rows absent from its calendar, are gaps.
    indicators : array_like or dict
        One series, a table, or a dict of series, at the frequency of `endog`. They are matched to it by date,
        and may have gaps and start or end at other dates. An array has a row for each of endog's. At most 40.
    weights : array_like, optional
        Relative inverse variances of the noise in `endog`. A weight of 0 leaves its observation out.
    freq : str, optional
        A pandas frequency, if it is not to be inferred; or ``"rows"`` to take the rows as equally spaced.
    missing : {"keep", "raise"}
        Whether missing values in the sample of `endog` are gaps or an error.
    outliers : "auto", date or list of dates, optional
        Periods that get the weight 0 in every series. ``"auto"`` searches `endog` for them, and then each
        indicator for its own, up to the end of `endog`.
    seasonal : bool, number or dict, optional
        As in `HPModel`. Each series gets a fixed pattern of its own.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> data = smt.datasets.us_macro()
    >>> res = smt.MultivariateHP(100 * np.log(data["realgdp"]), data["unemp"]).fit()
    >>> print(res.cycle.round()["2009Q3"], res.indicator_trends.round()["unemp"]["2009Q3"])
    -7.0 6.0
    """

    _spec: GapSpecification
    _latest: GapFit | None = None
    _own_attributes = (*AssembledModel._own_attributes, "_latest")

    @habits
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
    ) -> None:
        self._spec = read_specification(endog, indicators, weights, freq, missing, outliers, seasonal)

    @habits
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
            For λ and the cycle's two partial autocorrelations. What it leaves out comes from the frequency.

        Returns
        -------
        MultivariateResults
            Those of `TrendResults` that apply, with ``indicator_trends`` and ``contributions``.
        """
        spec, lamb = self._spec, read_lamb(lamb)
        if method is not None and str(method).lower() != "map":
            raise ValueError(
                f'MultivariateHP has only method="map", not {method!r}: the likelihood alone cannot tell its '
                "trend from its cycle. For less of the prior, widen the spreads of Prior()."
            )
        if not isinstance(prior, Prior | None):
            raise TypeError(f"prior must be a sm_trend.Prior, such as Prior(lamb=6400), not {prior!r}.")
        prior = complete_gap_prior(prior or Prior(), spec.per_year, with_lamb=lamb is None)
        read_lamb(prior.lamb, "The prior's λ")
        posterior = spec.posterior(spec.pilot, prior, lamb)
        return self._checked(spec.fit_at(posterior, find_mode(posterior)))

    @classmethod
    def from_formula(
        cls, formula: str, data: Any, subset: Any = None, *, time: Any = None, **kwargs: Any
    ) -> Self:
        """Create the model from a patsy formula whose right side names the indicators.

        Parameters
        ----------
        formula : str
            Such as ``"I(100 * np.log(gdp)) ~ unemp + capacity"``. Any of the series may have NaN.
        data, subset, time
            As in `HPModel.from_formula`.
        **kwargs
            The keywords of the constructor.

        Returns
        -------
        MultivariateHP
        """
        model, recipe = cls._read_formula(formula, data, subset, time, kwargs)
        model._use_formula(by_period(recipe, model._spec.sample.timeline))
        return model

    def _checked(self, fit: GapFit, n_new: int = 0) -> MultivariateResults:
        for fault in faults(self._spec, fit, n_new):
            warn(EstimationWarning(fault))
        if IN_REAL_TIME.get() and self._spec.sees_ahead:
            warn(EstimationWarning(LOOKS_AHEAD))
        return self._results(fit)

    def _results(self, fit: GapFit) -> MultivariateResults:
        self._latest = fit
        return MultivariateResults(self, self._spec, fit, self._refit)  # type: ignore[arg-type]

    def _latest_fit(self) -> GapFit:
        return self._latest or self.fit()._fit

    def _refit(self, update: Update, old: GapFit, fit_kwargs: State) -> MultivariateResults:
        plan = plan_gap_update(self._spec, update)
        model = self._assemble(
            plan.arguments, plan.formula, self.__dict__, outliers_searched=plan.outliers_searched
        )
        spec, posterior = model._spec, old.posterior
        if update.searches:
            same = {"lamb": posterior.lamb, "prior": posterior.prior}
            return model.fit(**(fit_kwargs if fit_kwargs.keys() & same else {**same, **fit_kwargs}))
        pilot = replace(posterior.data.pilot, doubts=[])
        held = spec.posterior(pilot, posterior.prior, posterior.lamb)
        n_new = spec.system.nobs - old.nobs if update.follows else 0
        return model._checked(spec.fit_at(held, old.mode, old.point_shocks), n_new)

    def _state(self) -> State:
        return self._pickled(self._spec.describe())

    @staticmethod
    def _from_state(model: type[MultivariateHP], saved: State, attributes: State) -> MultivariateHP:
        arguments = {
            **sample_arguments(saved),
            **saved["options"],
            "indicators": Indicators(**saved["indicators"]),
        }
        del arguments["exog"]
        formula = saved["formula"] and Formula(*saved["formula"])
        with collect_warnings():  # They were given when the model was first built.
            return model._assemble(
                arguments, formula, attributes, outliers_searched=saved["outliers_searched"]
            )


def _load(saved: State) -> MultivariateResults:
    model = MultivariateHP._from_state(MultivariateHP, saved, {})
    return model._results(model._spec.restore_fit(saved["fit"]))


MultivariateHP._public, LOADERS["MultivariateHP"] = MultivariateHP, _load
