"""What all models share: reading the data, formulas, and the step from a request to results."""

from __future__ import annotations

import inspect
from collections import ChainMap
from typing import Any, ClassVar, Self

import numpy as np
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from .._arguments import integer
from .._arrays import Array
from ..core.system import NO_RESTRICTIONS, Basis, System
from ..estimation.estimate import Estimate, complete
from ..formulas.formula import Formula, read_formula
from ..inputs.sample import read_sample
from ..results.results import TrendResults
from .checks import check_identified
from .request import read_request


class TrendModel(TimeSeriesModel):
    """A subclass reads its own keywords, and passes the basis they describe to `_specify`."""

    _title: ClassVar[str]
    # The estimators on offer, under their public and their internal names.
    _estimators: ClassVar[dict[str, str]] = {"reml": "reml", "ml": "ml", "gcv": "gcv"}
    _is_hp: ClassVar[bool] = False

    def __init__(self, endog: Any, exog: Any, weights: Any, freq: Any, missing: str, ar_order: int) -> None:
        self._ar_order = integer(ar_order, "ar_order", 0)
        self._sample = sample = read_sample(endog, exog, weights, freq, missing)
        self._freq = getattr(freq, "freqstr", freq)
        self._formula: Formula | None = None
        # statsmodels gets bare copies: its own handling of dates lets gaps and reversals through.
        super().__init__(
            sample.endog.copy(), sample.exog.copy() if sample.exog_names else None, hasconst=False
        )
        names = [
            *sample.exog_names,
            "sigma2.cycle",
            "sigma2.trend",
            *(f"ar.L{k + 1}" for k in range(ar_order)),
        ]
        self.data.ynames, self.data.xnames, self.data.param_names = sample.title, sample.exog_names, names

        self._values = sample.timeline.to_periods(sample.endog)
        self._weights: Array = np.isfinite(self._values).astype(float)
        if sample.weights is not None:
            self._weights *= np.nan_to_num(sample.timeline.to_periods(sample.weights))

    def _specify(self, basis: Basis, options: dict[str, Any], restrictions: Array = NO_RESTRICTIONS) -> None:
        """`options` are the subclass's keywords in a form that can be saved and passed again."""
        self._options, self._restrictions = options, restrictions
        exog = self._sample.timeline.to_periods(self._sample.exog)
        self._system = System(
            basis=basis,
            values=np.where(self._weights > 0, self._values, 0.0),
            weights=self._weights,
            exog=np.where(np.isnan(exog), 0.0, exog),
            penalty=np.broadcast_to(1.0, basis.n_penalties),
            pacf=np.zeros(self._ar_order),
            restrictions=NO_RESTRICTIONS,
        )
        check_identified(self._system, self._sample)

    def _fit(self, lamb: Any, method: str | None, cutoff: float | None, ramp: Any = None) -> TrendResults:
        return self._results(complete(self._system, read_request(self, lamb, method, cutoff, ramp)))

    def _results(self, estimate: Estimate) -> TrendResults:
        return TrendResults(self, estimate)

    @classmethod
    def from_formula(
        cls, formula: str, data: Any, subset: Any = None, *, time: Any = None, **kwargs: Any
    ) -> Self:
        """Create the model from a patsy formula. Rows with NaN keep their place in time.

        Parameters
        ----------
        formula : str
            Such as ``"np.log(gdp) ~ C(quarter)"``. ``"y"`` means ``"y ~ 1"``: the trend carries the
            intercept. The formula may use the caller's variables and functions. Lags such as ``x.shift(1)``
            count periods of the calendar, in whatever order the rows are.
        data : DataFrame or dict
            The columns that the formula names. Numbers stored as text are converted.
        subset : array_like, optional
            The rows to use, as a mask or as index labels. Rows left out inside the sample become gaps.
        time : str or list, optional
            The column with the dates, or ``["year", "quarter"]`` or ``["year", "month"]``. By default they
            come from the index, or else from columns of those names. Results keep the index of `data`.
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
        >>> model = smt.HPModel.from_formula("I(100 * np.log(realgdp)) ~ unemp", data)
        >>> print(model.fit().params.round(2)["unemp"])
        -1.87
        """
        caller: Any = inspect.currentframe().f_back  # type: ignore[union-attr]
        scope = ChainMap(caller.f_locals, caller.f_globals)
        endog, exog, weights, recipe = read_formula(
            formula, data, subset, time, kwargs.pop("weights", None), kwargs.get("freq"), scope
        )
        model = cls(endog, exog, weights=weights, **kwargs)  # type: ignore[call-arg]
        model._formula, model.formula = recipe, formula
        return model
