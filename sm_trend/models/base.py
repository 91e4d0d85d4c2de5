"""What all models share: reading the data, formulas, and the step from a request to results."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import integer
from .._arrays import Array
from .._habits import own_keywords
from .._pickling import State, portable
from .._typing import DatesLike
from .._warnings import EstimationWarning, collect_warnings, warn
from ..core.system import NO_RESTRICTIONS, Basis, System
from ..dates.timeline import AtPeriod
from ..estimation.estimate import Estimate, estimate_parameters
from ..estimation.fit import Fit
from ..estimation.methods import GCV, MAP, ML, REML, Method
from ..estimation.outliers import without
from ..estimation.prior import Prior
from ..estimation.request import Request
from ..formulas.formula import Formula
from ..inference.degeneracy import fit_warnings, surprise
from ..inputs.sample import Sample
from ..results.results import TrendResults
from ..results.saving import LOADERS, describe_model, restore_fit, sample_arguments
from ..results.specification import Specification, Update
from ..spectral.seasonal import Seasonal
from .arguments import RampLike, read_request
from .assembly import AssembledModel
from .checks import check_identified
from .events import sample_weights
from .likelihood import ParametricLikelihood
from .outliers import is_auto, read_outliers
from .seasonal import SeasonalLike, read_seasonal
from .updating import carried_over, fit_arguments, plan_update

HIGHEST_AR_ORDER = 100


@portable("model")
class TrendModel(ParametricLikelihood, AssembledModel):
    """A subclass reads its sample and its own keywords, and passes the basis that they describe."""

    _title: ClassVar[str]
    _methods: ClassVar[dict[str, Method]] = {"reml": REML, "map": MAP, "ml": ML, "gcv": GCV}
    _is_hp: ClassVar[bool] = False

    def __init_subclass__(cls, *, public: bool = False, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if public:
            cls._public, LOADERS[cls.__name__] = cls, cls._load

    def __init__(
        self,
        sample: Sample,
        basis: Basis,
        options: State,
        *,
        ar_order: int = 0,
        outliers: DatesLike | None = None,
        seasonal: SeasonalLike = None,
        restrictions: Array = NO_RESTRICTIONS,
    ) -> None:
        """`options` are the subclass's keywords, in a form that can be saved and passed again."""
        pattern = read_seasonal(seasonal, sample.timeline)
        system = _system(sample, basis, pattern, ar_order)
        check_identified(system, sample)
        periods = read_outliers(outliers, sample, system)
        if len(periods):
            system = without(system, periods)
            with collect_warnings():  # They have been given.
                check_identified(system, sample)
        options = {
            **options,
            "outliers": [AtPeriod(int(each)) for each in periods],
            "seasonal": pattern.keyword,
        }
        name, searched = self._public.__name__, is_auto(outliers)
        self._spec = Specification(
            name, self._title, self._is_hp, sample, system, restrictions, options, pattern, periods, searched
        )

    def _fit(
        self,
        lamb: ArrayLike | None,
        method: str | None,
        cutoff: float | None,
        ramp: RampLike = None,
        prior: Prior | None = None,
    ) -> TrendResults:
        request = read_request(self._spec, self._methods, lamb, method, cutoff, ramp, prior)
        spec, per_year = self._spec, self._spec.sample.timeline.calendar.per_year
        fit = Fit(spec.system, spec.restrictions, request, estimate_parameters(spec.system, request))
        for warning in fit_warnings(fit, per_year):
            warn(warning)
        return TrendResults(self, spec, fit, self._refit)

    def _results(self, request: Request, estimate: Estimate) -> TrendResults:
        spec = self._spec
        return TrendResults(self, spec, Fit(spec.system, spec.restrictions, request, estimate), self._refit)

    def _refit(self, update: Update, request: Request, old: Estimate | State) -> TrendResults:
        plan = plan_update(self._spec, update)
        model = self._assemble(
            plan.arguments,
            plan.formula,
            self.__dict__,
            outliers_searched=plan.outliers_searched,
            first_row=plan.first_row,
        )
        n_knots = model._spec.system.basis.n_penalties
        if not isinstance(old, Estimate):
            if old.keys() & {"lamb", "method", "cutoff"}:
                return model.fit(**old)
            arguments = fit_arguments(carried_over(request, n_knots, update.follows), self._methods)
            return model._fit(**{**arguments, **own_keywords(model.fit, old)})
        if 2 * old.ramp.length > n_knots:
            raise ValueError("The new sample is too short for the fit's two ramps. Pass refit=True.")
        spec, request = model._spec, carried_over(request, n_knots, update.follows)
        fit = Fit(spec.system, spec.restrictions, request, old)
        if update.follows and (fault := surprise(fit, spec.sample.timeline, self._spec.system.nobs)):
            warn(EstimationWarning(fault))
        return TrendResults(model, spec, fit, model._refit)

    def _state(self) -> State:
        return self._pickled(describe_model(self._spec))

    @staticmethod
    def _from_state(model: type[TrendModel], saved: State, attributes: State) -> TrendModel:
        arguments = {**sample_arguments(saved), **saved["options"]}
        formula = saved["formula"] and Formula(*saved["formula"])
        changes = {name: saved[name] for name in ("outliers_searched", "first_row")}
        with collect_warnings():  # They were given when the model was first built.
            return model._assemble(arguments, formula, attributes, **changes)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """The specification never changes, so copies share it."""
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__dict__.update(
            {name: each if name == "_spec" else deepcopy(each, memo) for name, each in vars(self).items()}
        )
        return twin

    @classmethod
    def _load(cls, saved: State) -> TrendResults:
        return cls._from_state(cls, saved, {})._results(*restore_fit(saved["fit"]))

    @classmethod
    def from_formula(
        cls, formula: str, data: Any, subset: Any = None, *, time: Any = None, **kwargs: Any
    ) -> Self:
        """Create the model from a patsy formula. Rows with NaN keep their place in time.

        Parameters
        ----------
        formula : str
            Such as ``"np.log(gdp) ~ center(unemp)"``. ``"y"`` means ``"y ~ 1"``: the trend carries the
            intercept, so ``center`` keeps it at the level of the data. The formula may use the caller's
            variables and functions. Lags such as ``x.shift(1)`` count periods of the calendar, in whatever
            order the rows are.
        data : DataFrame or dict
            The columns that the formula names. Numbers stored as text are converted.
        subset : array_like, optional
            The rows to use, as a mask or as index labels. Rows left out inside the sample become gaps.
        time : str or list, optional
            The column with the dates, or the two with a year and its period, such as ``["year", "month"]``.
            By default they come from the index, or else from such columns. Results keep the index of `data`.
        **kwargs
            The keywords of the constructor.

        Returns
        -------
        model
            An instance of this class.

        Examples
        --------
        >>> import sm_trend as smt
        >>> data = smt.datasets.us_macro()
        >>> model = smt.HPModel.from_formula("I(100 * np.log(realgdp)) ~ center(unemp)", data)
        >>> print(model.fit().params.round(2)["center(unemp)"])
        -1.87
        """
        model, recipe = cls._read_formula(formula, data, subset, time, kwargs)
        model._use_formula(recipe)
        return model


def _system(sample: Sample, basis: Basis, seasonal: Seasonal, ar_order: int) -> System:
    if integer(ar_order, "ar_order", 0) > HIGHEST_AR_ORDER:
        raise ValueError(
            f"ar_order={ar_order} is above the limit, {HIGHEST_AR_ORDER}. A cycle seldom needs more than 4; "
            "take seasons with seasonal=."
        )
    timeline, weights = sample.timeline, sample_weights(sample)
    values = timeline.to_periods(sample.endog)
    exog = (
        np.nan_to_num(timeline.to_periods(sample.exog)) if sample.exog_names else np.zeros((timeline.nobs, 0))
    )
    return System(
        basis=basis,
        values=values if weights.all() else np.where(weights > 0, values, 0.0),
        weights=weights,
        exog=np.hstack([exog, seasonal.design(timeline.nobs)]) if seasonal else exog,
        penalty=np.broadcast_to(1.0, basis.n_penalties),
        pacf=np.zeros(ar_order),
        restrictions=NO_RESTRICTIONS,
    )
