"""What all models share: the steps from keywords to a specification, and from a request to results.

A constructor reads the data into a `Sample`, and then:

- `read_keywords` makes a `Specification` of it, whose ``system`` is what the solvers take;
- `check` refuses a model that the data cannot determine.

A call of ``fit`` goes on from there:

- `read_request` makes a `Request` of its arguments;
- the model's search turns that into an `Estimate`, at once if λ is given and the cycle is white noise;
- a `Fit` solves the system at that estimate, and the results show it on the caller's index;
- `fit_warnings` tells what is wrong with it.
"""

from __future__ import annotations

import inspect
from collections import ChainMap
from collections.abc import Callable, Hashable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

import pandas as pd
from numpy.typing import ArrayLike

from .._arguments import own_keywords
from .._pickling import State, portable
from .._typing import Data
from .._warnings import EstimationWarning, collect_warnings, warn
from ..data.formulas.formula import read_formula
from ..data.sample import Sample
from ..engine.system import Basis
from ..estimation.checks.series import fit_warnings, other_units
from ..estimation.fit import Fit, Search
from ..estimation.kinds import kind_of
from ..estimation.prior import Prior, sizes_the_cycle
from ..estimation.request import GCV, MAP, ML, REML, Estimate, Method, Request
from ..estimation.specification import Specification, Update
from ..results.results import Results, TrendResults
from ..results.saving import LOADERS, describe_model, restore_fields, restore_fit, restore_sample
from .dated import with_outliers_found
from .fit_arguments import RampLike, fit_arguments, read_request
from .keywords import check, is_auto, read_keywords
from .new_data import by_period, updated
from .statsmodels_api import INHERITED, DataHolder, ParametricLikelihood

# A model's own state, as against what a caller has set on it. Neither a pickle nor an update carries these.
OWN_ATTRIBUTES = ("_spec", "_search", "_latent", *INHERITED)
SHARED_BY_COPIES = ("_spec", "_search")  # They never change.


@portable("model")
class TrendModel(ParametricLikelihood, DataHolder):
    """A subclass reads its sample, passes its keywords on, and says which basis they describe."""

    # What a subclass says about itself.

    _title: ClassVar[str]  # Of the summary.
    _methods: ClassVar[dict[str, Method]] = {"reml": REML, "map": MAP, "ml": ML, "gcv": GCV}
    _is_hp: ClassVar[bool] = False  # Whether λ penalises the differences of the trend.
    _results_class: ClassVar[type[Results]] = TrendResults
    _rule_keywords: ClassVar[set[str]] = {"lamb", "method", "cutoff"}  # In a refit, one replaces all.
    _public: ClassVar[type[TrendModel]]  # The class of ours that a caller's subclass derives from.

    # From a timeline and the keywords of the basis to the same, checked, in a form that can be saved.
    _read_shape: ClassVar[Callable[..., State]]
    # From the number of periods and those keywords to the basis.
    _basis: ClassVar[Callable[..., Basis]]

    def __init_subclass__(cls, *, public: bool = False, **kwargs: object) -> None:
        super().__init_subclass__(**kwargs)
        if public:
            cls._public = cls
            LOADERS[cls.__name__] = cls._load

    # From keywords to a specification.

    def __init__(self, sample: Sample, **keywords: object) -> None:
        self._adopt(self._blank(sample), keywords)

    @classmethod
    def _blank(cls, sample: Sample) -> Specification:
        """Return the specification of this class on a sample, before any keyword is read."""
        name = cls._public.__name__
        return Specification(name, cls._title, cls._is_hp, sample, cls._basis, future_exog=sample.future_exog)

    def _adopt(self, spec: Specification, keywords: State, holds_parameters: bool = False) -> None:
        """Read keywords into a specification, check it, search for any outliers, and make it this model's.

        With `holds_parameters` they will come from an earlier fit, so the data need not determine them.
        """
        spec = read_keywords(spec, keywords, type(self)._read_shape)
        check(spec, holds_parameters)
        if keywords.get("forecasts") is not None and not spec.assumptions.forecasts:
            warn(EstimationWarning("forecasts has no value for a date after the data, so it has no effect."))
        if is_auto(keywords.get("outliers")):
            if spec.indicators:
                _prepare_search(spec)  # It refuses the series that cannot be searched.
            spec = with_outliers_found(spec)
            with collect_warnings():  # They have been given.
                check(spec, holds_parameters)
        self._spec = spec
        if not holds_parameters:
            self._search = _prepare_search(spec)

    @cached_property
    def _search(self) -> Search:
        """The search for the parameters.

        The constructor sets it. A model that was loaded, or updated at old parameters, gets it here, and so
        is checked when it is first fitted.
        """
        with collect_warnings():
            check(self._spec)
        return _prepare_search(self._spec)

    # From the arguments of `fit` to results.

    def _fit(
        self,
        lamb: ArrayLike | None,
        method: str | None,
        cutoff: float | None,
        ramp: RampLike = None,
        prior: Prior | None = None,
    ) -> Results:
        """Do the work of every subclass's ``fit``, and return an instance of its `_results_class`."""
        model = self._under(prior)
        search = model._search  # Faults of the data come before those of the arguments.
        request = read_request(model._spec, self._methods, lamb, method, cutoff, ramp, prior)
        estimate = search(request)
        results = model._results(request, estimate)
        return results.model._checked(results)

    def _under(self, prior: Prior | None) -> Self:
        """Return this model, or a copy with other components if the prior sizes a cycle that had no size."""
        spec = self._spec
        is_sized = sizes_the_cycle(prior) and not spec.indicators
        if is_sized == spec.is_sized:
            return self
        if is_sized and not spec.can_be_sized:
            raise ValueError(
                "The prior's sizes and shares describe an output gap, so they need HPModel with ar_order=2 "
                "and order=2, or MultivariateHP, on annual to weekly data. Use that, or drop them."
            )
        return self._with_spec(replace(spec, is_sized=is_sized))

    def _results(self, request: Request, estimate: Estimate) -> Results:
        """Solve the model at an estimate, and return the results."""
        model = self._under(request.prior)
        spec = model._spec
        fit_class = kind_of(spec.system)
        return model._results_of(fit_class(spec.system, spec.assumptions, request, estimate))

    def _results_of(self, fit: Fit) -> Results:
        """Return the results of a fit, with a model whose `loglike` is that fit's.

        That is this model, unless it already has other values for what `params` lacks.
        """
        latent = fit.estimate.parameters
        model = self if self._latent in (None, latent) else self._with_spec(self._spec)
        model._latent = latent
        return self._results_class(model, self._spec, fit, model._refit)

    def _checked(self, results: Results, first_new: int | None = None) -> Results:
        """Give the warnings about results, and return them. The periods from `first_new` on are new."""
        for fault in fit_warnings(self._spec, results._fit, first_new):
            warn(EstimationWarning(fault))
        return results

    # New data.

    def _refit(self, update: Update, old: Fit, fit_kwargs: State) -> Results:
        """Return the results of a copy of this model with new data, for ``append`` and its like."""
        constructor = self._public.__init__
        update = replace(update, keywords=own_keywords(constructor, update.keywords))
        inspect.signature(constructor).bind_partial(**update.keywords)  # It refuses an unknown keyword.
        spec, keywords = updated(self._spec, update)
        model = self._copy_without_init(vars(self))
        model._adopt(spec, keywords, holds_parameters=not update.searches)
        if update.searches:
            return model._fit_again(old.request, update.follows, fit_kwargs)

        if fault := other_units(self._spec, model._spec):
            warn(EstimationWarning(fault))
        fit = old.held_for(model._spec.system, model._spec.assumptions, update.follows)
        return model._checked(model._results_of(fit), first_new=old.nobs if update.follows else None)

    def _fit_again(self, request: Request, follows: bool, fit_kwargs: State) -> Results:
        """Fit as an earlier `request` asked, but for what `fit_kwargs` change."""
        if fit_kwargs.keys() & self._rule_keywords:
            return self.fit(**fit_kwargs)
        request = request.for_knots(self._spec.system.basis.n_penalties, follows)
        arguments = fit_arguments(request, self._methods) | own_keywords(self.fit, fit_kwargs)
        return self._fit(**arguments)

    # Copies, pickles and saved files.

    @classmethod
    def _copy_without_init(cls, attributes: Mapping[str, object]) -> Self:
        """Return a model with the caller's `attributes`, and as yet no specification.

        A caller's subclass may have any constructor, so none runs.
        """
        model = object.__new__(cls)
        model.__dict__.update(_of_the_caller(attributes))
        return model

    def _with_spec(self, spec: Specification) -> Self:
        """Return a copy of this model that has this specification, and has not been fitted."""
        model = self._copy_without_init(vars(self))
        model._spec = spec
        return model

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        copy = object.__new__(type(self))
        memo[id(self)] = copy
        for name, value in vars(self).items():
            copy.__dict__[name] = value if name in SHARED_BY_COPIES else deepcopy(value, memo)
        return copy

    def _state(self) -> State:
        """Return the arguments of `_from_state`. A pickle keeps more of the caller's objects than a file."""
        saved = describe_model(self._spec)
        formula = self._spec.formula
        saved["formula"] = tuple(formula._state().values()) if formula else None
        saved["latent"] = self._latent
        return {"model": type(self), "saved": saved, "attributes": _of_the_caller(vars(self))}

    @staticmethod
    def _from_state(model: type[TrendModel], saved: State, attributes: State) -> TrendModel:
        """Rebuild a model of the class `model` from what was saved of it."""
        restored = model._copy_without_init(attributes)
        with collect_warnings():  # They were given when the model was first built.
            blank = model._blank(restore_sample(saved))
            spec = read_keywords(blank, saved["options"], model._read_shape)
        restored._spec = replace(spec, **restore_fields(saved))
        restored._latent = saved.get("latent")
        if restored._spec.formula:
            restored.formula = restored._spec.formula.text
        return restored

    @classmethod
    def _load(cls, saved: State) -> Results:
        """Rebuild results, with their model, from the contents of a saved file."""
        model = cls._from_state(cls, saved, {})
        request, estimate = restore_fit(saved["fit"], model._spec.per_year)
        results = model._results(request, estimate)
        results.model._spec = replace(results.model._spec, long_call="")  # It describes this fit alone.
        return results

    # Formulas.

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame | Mapping[str, Data],
        subset: ArrayLike | None = None,
        *,
        time: Hashable | list[Hashable] = None,
        **kwargs: Any,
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
        frame = inspect.currentframe()
        assert frame and frame.f_back
        callers_names = ChainMap(frame.f_back.f_locals, frame.f_back.f_globals)
        del frame  # A frame that holds itself would keep the data alive.
        endog, right_side, weights, recipe = read_formula(
            formula, data, subset, time, kwargs.pop("weights", None), kwargs.get("freq"), callers_names
        )
        constructor: Callable[..., Self] = cls  # Every public class takes its two series first.
        model = constructor(endog, right_side, weights=weights, **kwargs)
        if model._spec.indicators:
            recipe = by_period(recipe, model._spec.sample.timeline)
        model._spec = replace(model._spec, formula=recipe)
        model.formula = recipe.text
        return model


def _prepare_search(spec: Specification) -> Search:
    """Return the search for a model's parameters, or refuse data that cannot be searched."""
    return kind_of(spec.system).prepare_search(spec.system, spec.per_year)


def _of_the_caller(attributes: Mapping[str, object]) -> State:
    """Return a model's attributes without its own state."""
    return {name: value for name, value in attributes.items() if name not in OWN_ATTRIBUTES}
