"""What all models share: the steps from keywords to a specification, and from a request to results."""

from __future__ import annotations

import inspect
from collections import ChainMap
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike

from .._arguments import own_keywords
from .._pickling import State, portable
from .._warnings import EstimationWarning, collect_warnings, warn
from ..data.dates.timeline import Timeline
from ..data.formulas.formula import read_formula
from ..data.sample import Sample
from ..engine.system import Basis
from ..estimation.checks.series import fit_warnings, other_units
from ..estimation.fit import Fit, Search
from ..estimation.kinds import kind_of
from ..estimation.prior import Prior
from ..estimation.request import GCV, MAP, ML, REML, Estimate, Method, Request
from ..estimation.specification import Specification, Update
from ..results.results import Results, TrendResults
from ..results.saving import LOADERS, describe_model, restore_fields, restore_fit, restore_sample
from .dated import with_outliers_found
from .fit_arguments import RampLike, fit_arguments, read_request
from .keywords import check, is_auto, read_keywords
from .new_data import by_period, updated
from .statsmodels_api import INHERITED, DataHolder, ParametricLikelihood

OWN_ATTRIBUTES = ("_spec", "_search", "_latest", *INHERITED)  # Neither a pickle nor an update carries them.


@portable("model")
class TrendModel(ParametricLikelihood, DataHolder):
    """A subclass reads its sample, passes its keywords on, and says which basis they describe."""

    _title: ClassVar[str]
    _methods: ClassVar[dict[str, Method]] = {"reml": REML, "map": MAP, "ml": ML, "gcv": GCV}
    _is_hp: ClassVar[bool] = False
    _results_class: ClassVar[type[Results]] = TrendResults
    _rule_keywords: ClassVar[set[str]] = {"lamb", "method", "cutoff"}  # In a refit, one replaces all.
    _public: ClassVar[Any]  # The class of ours that a caller's subclass derives from.

    def __init_subclass__(cls, *, public: bool = False, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if public:
            cls._public, LOADERS[cls.__name__] = cls, cls._load

    def __init__(self, sample: Sample, **keywords: Any) -> None:
        self._adopt(self._blank(sample), keywords)

    @staticmethod
    def _read_shape(timeline: Timeline, /, *args: Any, **keywords: Any) -> State:
        """The keywords of the basis, checked, in a form that can be saved and passed again."""
        raise NotImplementedError

    @staticmethod
    def _basis(nobs: int, /, *args: Any, **shape: Any) -> Basis:
        raise NotImplementedError

    @classmethod
    def _blank(cls, sample: Sample) -> Specification:
        return Specification(cls._public.__name__, cls._title, cls._is_hp, sample, cls._basis)

    def _adopt(self, spec: Specification, keywords: State, holds_parameters: bool = False) -> None:
        """Read keywords into a specification, check it, and search for any outliers."""
        self._spec = spec = read_keywords(spec, keywords, self._read_shape)
        check(spec, holds_parameters)
        if keywords.get("forecasts") is not None and not spec.assumptions.forecasts:
            warn(EstimationWarning("forecasts has no value for a date after the data, so it has no effect."))
        if is_auto(keywords.get("outliers")):
            if spec.indicators:
                _prepare_search(spec)  # It refuses the series that cannot be searched.
            self._spec = with_outliers_found(spec)
            with collect_warnings():  # They have been given.
                check(self._spec, holds_parameters)
        if not holds_parameters:
            self._search = _prepare_search(self._spec)

    @cached_property
    def _search(self) -> Search:
        """A model that was loaded, or updated at old parameters, is checked when it is first fitted."""
        with collect_warnings():
            check(self._spec)
        return _prepare_search(self._spec)

    def _fit(
        self,
        lamb: ArrayLike | None,
        method: str | None,
        cutoff: float | None,
        ramp: RampLike = None,
        prior: Prior | None = None,
    ) -> Any:
        search = self._search
        request = read_request(self._spec, self._methods, lamb, method, cutoff, ramp, prior)
        return self._checked(self._results(request, search(request)))

    def _results(self, request: Request, estimate: Estimate) -> Results:
        system = self._spec.system
        return self._results_of(kind_of(system)(system, self._spec.assumptions, request, estimate))

    def _results_of(self, fit: Fit) -> Results:
        self._latest = fit.estimate
        return self._results_class(self, self._spec, fit, self._refit)

    def _checked(self, results: Results, first_new: int | None = None) -> Results:
        for fault in fit_warnings(self._spec, results._fit, first_new):
            warn(EstimationWarning(fault))
        return results

    def _refit(self, update: Update, old: Fit, fit_kwargs: State) -> Results:
        init, model = self._public.__init__, self._copy_without_init(vars(self))
        update = replace(update, keywords=own_keywords(init, update.keywords))
        inspect.signature(init).bind_partial(**update.keywords)
        model._adopt(*updated(self._spec, update), holds_parameters=not update.searches)
        spec = model._spec
        if update.searches and fit_kwargs.keys() & self._rule_keywords:
            return model.fit(**fit_kwargs)
        if update.searches:
            request = old.request.for_knots(spec.system.basis.n_penalties, update.follows)
            arguments = {**fit_arguments(request, self._methods), **own_keywords(model.fit, fit_kwargs)}
            return model._fit(**arguments)
        if fault := other_units(self._spec, spec):
            warn(EstimationWarning(fault))
        results = model._results_of(old.held_for(spec.system, spec.assumptions, update.follows))
        return model._checked(results, old.nobs if update.follows else None)

    @classmethod
    def _copy_without_init(cls, attributes: Mapping[str, Any]) -> Self:
        """A caller's subclass may have any constructor, so none runs, and its attributes are copied."""
        model = object.__new__(cls)
        model.__dict__.update({key: each for key, each in attributes.items() if key not in OWN_ATTRIBUTES})
        return model

    def _state(self) -> State:
        """A pickle can keep more of the caller's objects than a file."""
        saved, formula = describe_model(self._spec), self._spec.formula
        saved["formula"] = formula and tuple(formula._state().values())
        return {"model": type(self), "saved": saved, "attributes": vars(self._copy_without_init(vars(self)))}

    @staticmethod
    def _from_state(model: type[TrendModel], saved: State, attributes: State) -> TrendModel:
        twin = model._copy_without_init(attributes)
        with collect_warnings():  # They were given when the model was first built.
            spec = read_keywords(model._blank(restore_sample(saved)), saved["options"], model._read_shape)
        twin._spec = replace(spec, **restore_fields(saved))
        if twin._spec.formula:
            twin.formula = twin._spec.formula.text
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """The specification never changes, so copies share it."""
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__dict__.update(
            {
                name: each if name in ("_spec", "_search") else deepcopy(each, memo)
                for name, each in vars(self).items()
            }
        )
        return twin

    @classmethod
    def _load(cls, saved: State) -> Results:
        model = cls._from_state(cls, saved, {})
        results = model._results(*restore_fit(saved["fit"], model._spec.per_year))
        model._spec = replace(model._spec, long_call="")  # It describes this fit alone.
        return results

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
            order the rows are. For `MultivariateHP` the right side names the indicators.
        data : DataFrame or dict
            The columns that the formula names. Numbers stored as text are converted.
        subset : array_like, optional
            The rows to use, as a mask or as index labels. Rows left out inside the sample become missing
            values.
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
        caller: Any = inspect.currentframe().f_back  # type: ignore[union-attr]
        scope, weights = ChainMap(caller.f_locals, caller.f_globals), kwargs.pop("weights", None)
        endog, right_side, weights, recipe = read_formula(
            formula, data, subset, time, weights, kwargs.get("freq"), scope
        )
        model = cls(endog, right_side, weights=weights, **kwargs)  # type: ignore[arg-type, call-arg]
        if model._spec.indicators:
            recipe = by_period(recipe, model._spec.sample.timeline)
        model._spec, model.formula = replace(model._spec, formula=recipe), recipe.text
        return model


def _prepare_search(spec: Specification) -> Search:
    return kind_of(spec.system).prepare_search(spec.system, spec.per_year)
