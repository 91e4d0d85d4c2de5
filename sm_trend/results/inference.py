"""The part of the results that is about the parameters: their values, the likelihood, and the tests."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import comb
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.stats.contrast import ContrastResults, WaldTestResults
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from .._arguments import choice, significance
from .._typing import Array, Float64Array, FrameLike, SeriesLike
from ..data.dates.timeline import Timeline
from ..engine.autoregression import ar_coefficients
from ..estimation.basis.uncertainty import at_unit_root
from ..estimation.diagnostics import Diagnostics, diagnose, normality, portmanteau, variance_ratio
from ..estimation.fit import Fit, normal_quantiles
from ..estimation.parts import param_names, reported
from ..estimation.parts.cycle import is_sized
from ..estimation.parts.shocks import large_periods
from ..estimation.specification import Specification

if TYPE_CHECKING:
    from patsy.constraint import LinearConstraint

# Linear restrictions as statsmodels takes them: text, the matrix R of Rβ = 0, or the pair (R, q) of Rβ = q.
Hypotheses: TypeAlias = str | Sequence[str] | ArrayLike | tuple[ArrayLike, ArrayLike]

FEWEST_RESIDUALS = 3  # A test of fewer says nothing.
DEFAULT_LAGS = 10  # Of a test for serial correlation, as in statsmodels.
RESIDUALS_PER_LAG = 5  # A short sample gets fewer lags, as in statsmodels.
# The short spellings of `alternative` that statsmodels accepts.
SHORT_ALTERNATIVES = {
    "2": "two-sided",
    "2-sided": "two-sided",
    "i": "increasing",
    "inc": "increasing",
    "d": "decreasing",
    "dec": "decreasing",
}


class Inference:
    """The parameters of a fit with their standard errors, its likelihood, and the tests of both."""

    model: TimeSeriesModel
    _spec: Specification
    _fit: Fit
    _timeline: Timeline

    # statsmodels' tools read these two: tests are normal, and `normalized_cov_params` needs no scaling.
    use_t = False
    scale = 1.0

    # The parameters.

    @cached_property
    def params(self) -> SeriesLike:
        """The regressors' coefficients, ``sigma2.cycle``, ``sigma2.trend``, the AR terms, and any others."""
        system = self._fit.system
        coefficients = self._fit.solution.coef[: self._fit.n_regressors]
        of_every_model = [self.sigma2_u, self.sigma2_v, *self.ar_params]
        values = reported(system, system.all_parameters)
        others = [values[name] for name in param_names(system)[len(of_every_model) :]]
        return self._by_parameter(np.concatenate([coefficients, of_every_model, others]))

    @property
    def lamb(self) -> float:
        """The smoothing parameter λ in mid-sample."""
        return float(self._fit.estimate.lamb)

    @property
    def sigma2_u(self) -> float:
        """The marginal variance of the cycle."""
        return self._fit.sigma2_u

    @property
    def sigma2_v(self) -> float:
        """The variance of the trend's shocks in mid-sample."""
        return self._fit.sigma2_v

    @property
    def ar_params(self) -> Float64Array:
        """The AR coefficients of the cycle, as an array."""
        return ar_coefficients(self._fit.system.pacf)

    @property
    def converged(self) -> bool:
        """False if the criterion had no maximum, a search failed, or the data did not identify λ."""
        return not self._fit.estimate.problem

    # The likelihood.

    @property
    def nobs(self) -> int:
        """The number of observations with a positive weight."""
        if self._spec.first_row:  # After `extend`, the new rows alone count.
            return int(np.count_nonzero(self._timeline.to_rows(self._fit.system.weights, fill=0.0)))
        return self._fit.system.n_observed

    @property
    def df_model(self) -> int:
        """The number of unpenalised terms, of parameters that were estimated, and of large shocks."""
        return self._df_without_shocks + len(large_periods(self._fit.system))

    @property
    def _df_without_shocks(self) -> int:
        """The number of unpenalised terms and of parameters that were estimated."""
        fit = self._fit
        n_estimated = len(param_names(fit.system))
        if fit.request.method is None:  # A given λ ties one variance to the other.
            n_estimated -= 1
        return fit.unheld.counts.unpenalised + n_estimated

    @property
    def df_resid(self) -> float:
        """``nobs - edf``; with indicators, the number of observations of all series less `df_model`."""
        solution = self._fit.without_assumptions
        used = self.df_model if self._spec.indicators else solution.edf
        return solution.counts.observations - used

    @cached_property
    def llf(self) -> float:
        """The log-likelihood of all series at `params`, without any prior.

        It is the full one under ``"ml"``, and otherwise the restricted one.
        """
        if self._spec.first_row:
            return self._fit.llf_from(self._timeline.periods.min())
        return self._fit.llf

    @property
    def aic(self) -> float:
        """``-2 llf + 2 df_model``, but with any regressors, seasons and breaks maximised over.

        A restricted `llf` integrates those out, and depends on their units. The information criteria do not,
        so they compare fits to one series whose polynomials have the same degree. They cannot compare
        ``"ml"`` with another method.

        With `robust`, their likelihood has the large shocks alone, and each of those counts as two
        parameters. A shock on the verge of being large counts in part.
        """
        return self._deviance + 2 * self._df_of_criteria

    @property
    def aicc(self) -> float:
        """`aic` with Hurvich and Tsai's correction for small samples."""
        spare = self.nobs - self._df_of_criteria - 1
        if spare <= 0:
            return np.inf
        return self._deviance + 2 * self._df_of_criteria * self.nobs / spare

    @property
    def bic(self) -> float:
        """As `aic`, with the penalty ``log(nobs) df_model``."""
        return self._deviance + float(np.log(self.nobs)) * self._df_of_criteria

    @property
    def hqic(self) -> float:
        """As `aic`, with Hannan and Quinn's penalty ``2 log(log(nobs)) df_model``."""
        return self._deviance + 2 * float(np.log(np.log(max(self.nobs, 2)))) * self._df_of_criteria

    @property
    def _deviance(self) -> float:
        """Minus twice the log-likelihood that the information criteria use."""
        fit = self._fit.with_large_shocks_alone
        if self._spec.first_row:
            return -2 * fit.llf_from(self._timeline.periods.min())
        return -2 * fit.comparable_llf

    @property
    def _df_of_criteria(self) -> float:
        """The number of parameters that the information criteria count."""
        return self._df_without_shocks + self._fit.shock_parameters

    # Standard errors and intervals.

    @cached_property
    def normalized_cov_params(self) -> Float64Array:
        """The covariance of `params`, as an array. It is NaN for a parameter without a standard error."""
        withheld = [name for each in self._fit.withheld_errors() for name in each.names]
        is_withheld = np.isin(self._spec.param_names, withheld)
        return np.where(is_withheld[:, None] | is_withheld, np.nan, self._cov_from_curvature)

    @cached_property
    def _cov_from_curvature(self) -> Array:
        """The covariance of `params`, before any of it is withheld."""
        return self._fit.params_cov()

    def cov_params(self, *args: Any, **kwargs: Any) -> FrameLike:
        """The covariance matrix of `params`. Takes the arguments of statsmodels' ``cov_params``.

        Returns
        -------
        DataFrame or ndarray
        """
        if args or kwargs:
            return self._for_statsmodels.cov_params(*args, **kwargs)
        return self._table_by_parameter(self.normalized_cov_params.copy(), self._spec.param_names)

    @cached_property
    def bse(self) -> SeriesLike:
        """The standard errors of `params`. One on a boundary is taken as known, and has 0.

        They are NaN where they would mislead, as for a loading, whose size the prior sets. The summary says
        why.
        """
        return self._by_parameter(np.sqrt(np.diag(self.normalized_cov_params)))

    @cached_property
    def tvalues(self) -> SeriesLike:
        """`params` over `bse`; NaN for a variance and on a boundary, where that ratio is not normal."""
        return self.params / np.where(self._has_no_test, np.nan, self.bse)

    @cached_property
    def pvalues(self) -> SeriesLike:
        """Two-sided normal p-values of `tvalues`."""
        return self._by_parameter(2 * stats.norm.sf(np.abs(self.tvalues)))

    def conf_int(self, alpha: float = 0.05) -> FrameLike:
        """Normal confidence intervals for `params`, cut to the values that each can take.

        A variance's upper limit is log-normal if λ or AR terms were estimated. With indicators, `robust`,
        `stochastic_seasonal` or a prior on the cycle's size, both of its limits are.

        Parameters
        ----------
        alpha : float
            The significance level; 0.05 gives a 95% interval.

        Returns
        -------
        DataFrame or ndarray
            The lower and the upper limits.
        """
        values = np.asarray(self.params)
        errors = np.where(self._has_no_interval, np.nan, self.bse)
        margins = np.outer(errors, normal_quantiles(significance(alpha)))
        limits = values[:, None] + margins
        bounds = self._ar_bounds()
        # The regressors come first. They have no bounds, whatever their names are.
        for row in range(self._fit.n_regressors, len(values)):
            name = self._spec.param_names[row]
            if self._is_variance[row] and not self._has_no_interval[row]:
                limits[row] = self._fit.variance_interval(values[row], margins[row])
            elif name in bounds:
                limits[row] = np.clip(limits[row], -bounds[name], bounds[name])
        return self._table_by_parameter(limits)

    def lamb_conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """The profile-likelihood interval for an estimated λ.

        It uses the fit's own criterion, with the prior after ``"map"``; or the restricted likelihood after
        ``"gcv"``, ``"ddr"``, ``"moments"`` and the HP classes' ``"ml"``. With indicators, `robust`,
        `stochastic_seasonal` or a prior on the cycle's size, it is log-normal, by Laplace's method.

        Parameters
        ----------
        alpha : float
            The significance level; 0.05 gives a 95% interval.

        Returns
        -------
        lower, upper : float
            These may be 0 and ``inf``.
        """
        fit = self._fit
        if not fit.request.method or (fit.estimate.held and not fit.has_normal_posterior):
            raise ValueError(
                "λ was given or held, and not estimated here, so it has no confidence interval. Use "
                'fit(method="map").'
            )
        return fit.lamb_interval(significance(alpha))

    def _ar_bounds(self) -> dict[str, int]:
        """The largest size that each AR term can have in a stationary process, by the parameter's name."""
        order = len(self.ar_params)
        of_the_cycle = {f"ar.L{lag}": comb(order, lag) for lag in range(1, order + 1)}
        of_indicators = {f"ar.L1.{name}": 1 for name in self._spec.indicator_names}
        return of_the_cycle | of_indicators

    @cached_property
    def _is_variance(self) -> Array:
        """Whether each parameter is a variance. A regressor is none, whatever its name is."""
        is_variance = np.array([name.startswith("sigma2") for name in self._spec.param_names])
        is_variance[: self._fit.n_regressors] = False
        return is_variance

    @cached_property
    def _has_no_interval(self) -> Array:
        """Whether each parameter is on a boundary or has no error. At a unit root no AR term is normal."""
        has_no_interval = ~(np.diag(self.normalized_cov_params) > 0)
        if at_unit_root(self._fit.estimate):
            cycle_variance = len(self._spec.shown.exog_names)
            first_ar_term = cycle_variance + 2  # The trend's variance stands between them.
            has_no_interval[cycle_variance] = True
            has_no_interval[first_ar_term : first_ar_term + len(self.ar_params)] = True
        return has_no_interval

    @property
    def _has_no_test(self) -> Array:
        """Whether each parameter has no z-test. A variance has none: it is skewed, and 0 is its boundary."""
        return self._has_no_interval | self._is_variance

    # Tests of the parameters.

    def t_test(self, r_matrix: Hypotheses, *args: Any, **kwargs: Any) -> ContrastResults:
        """Test linear restrictions on `params` one by one, as in statsmodels.

        A restriction gives NaN if it involves a parameter whose entry in `tvalues` is NaN.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            Such as ``"unemp = -2"``.

        Returns
        -------
        ContrastResults
        """
        test = self._for_statsmodels.t_test(r_matrix, *args, **kwargs)
        is_untested = self._is_untested(r_matrix)
        if is_untested.any():
            for name in ("sd", "tvalue", "statistic", "pvalue"):
                values = getattr(test, name)
                masked = np.where(is_untested.reshape(np.shape(values)), np.nan, values)
                setattr(test, name, masked[()])  # A scalar stays a scalar.
        return test

    def wald_test(self, r_matrix: Hypotheses, *args: Any, **kwargs: Any) -> ContrastResults:
        """Test linear restrictions on `params` jointly, as in statsmodels.

        They give NaN if they involve a parameter whose entry in `tvalues` is NaN.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            Such as ``"ar.L1 = 0, ar.L2 = 0"``.

        Returns
        -------
        ContrastResults
        """
        is_untested = self._is_untested(r_matrix)
        if is_untested.any():
            count = len(is_untested)
            return ContrastResults(statistic=np.nan, df_denom=count, distribution="chi2", dist_args=(count,))
        # statsmodels judges the rank of the restrictions by their variances. Scale each to a variance of 1,
        # so that the units of the parameters do not matter.
        asked = self._constraint(r_matrix)
        cov = self._for_statsmodels.normalized_cov_params
        spreads = np.sqrt(np.sum(asked.coefs @ cov * asked.coefs, axis=1))
        units = np.where(spreads > 0, spreads, 1.0)[:, None]
        kwargs.setdefault("scalar", True)
        return self._for_statsmodels.wald_test(
            (asked.coefs / units, asked.constants / units), *args, **kwargs
        )

    def f_test(self, r_matrix: Hypotheses, *args: Any, **kwargs: Any) -> ContrastResults:
        """`wald_test` with the F distribution, as in statsmodels.

        Parameters
        ----------
        r_matrix : str, array_like or tuple

        Returns
        -------
        ContrastResults
        """
        return self.wald_test(r_matrix, *args, use_f=True, **kwargs)

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Sequence[tuple[str, Hypotheses]] | None = None,
        combine_terms: Sequence[str] | None = None,
        scalar: bool | None = True,
    ) -> WaldTestResults:
        """Test each term of the formula as a whole, or without a formula each regressor, as in statsmodels.

        Parameters
        ----------
        skip_single : bool
            Whether to leave out the terms with one column.
        extra_constraints : list of (name, restrictions), optional
            Further joint tests.
        combine_terms : list of str, optional
            For each, one test of all the terms whose names contain it.
        scalar : bool
            As in ``wald_test``.

        Returns
        -------
        WaldTestResults
        """
        terms = self._term_restrictions()
        hypotheses: list[tuple[str, Hypotheses]] = [
            (name, rows) for name, rows in terms.items() if len(rows) > 1 or not skip_single
        ]
        for part in combine_terms or ():
            matching = [rows for name, rows in terms.items() if part in name]
            if not matching:
                raise ValueError(f"combine_terms: {part!r} is in none of the terms, {list(terms)}.")
            hypotheses.append((part, np.vstack(matching)))
        hypotheses += extra_constraints or ()
        tests = [self.wald_test(rows, scalar=scalar is not False) for _, rows in hypotheses]
        table = pd.DataFrame(
            [(test.statistic, test.pvalue, int(test.df_denom)) for test in tests],
            index=[name for name, _ in hypotheses],
            columns=["statistic", "pvalue", "df_constraint"],
        )
        return WaldTestResults(None, "chi2", None, table=table)

    def _term_restrictions(self) -> dict[str, Array]:
        """For each term of the formula, or else each regressor, the matrix R that sets it to zero."""
        formula = self._spec.exog_formula
        names = self._spec.shown.exog_names
        identity = np.eye(len(self.params))
        if formula and names:
            return {term: identity[columns] for term, columns in formula.term_slices.items()}
        return {name: identity[[column]] for column, name in enumerate(names)}

    def _is_untested(self, r_matrix: Hypotheses) -> Array:
        """For each restriction, whether it involves a parameter that has no test."""
        return (self._constraint(r_matrix).coefs[:, self._has_no_test] != 0).any(axis=1)

    def _constraint(self, r_matrix: Hypotheses) -> LinearConstraint:
        """Read restrictions in any spelling as ``coefs @ params = constants``."""
        from patsy import DesignInfo

        return DesignInfo(self._spec.param_names).linear_constraint(r_matrix)

    @cached_property
    def _for_statsmodels(self) -> LikelihoodModelResults:
        """Bare results for statsmodels' tests, with 0 for what is undefined: a NaN would spoil every test."""
        params = np.where(np.isfinite(self.params), self.params, 0.0)
        cov = np.where(np.isfinite(self.normalized_cov_params), self.normalized_cov_params, 0.0)
        results = LikelihoodModelResults(self.model, params, cov)
        results.df_resid = self.df_resid
        return results

    # Tests of the residuals, in the form of statsmodels' ``MLEResults``.

    def test_normality(self, method: str | None = None) -> Float64Array:
        """The Jarque-Bera test of the standardised one-step prediction errors.

        Parameters
        ----------
        method : {"jarquebera", None}

        Returns
        -------
        ndarray
            Of shape (1, 4): the statistic, its p-value, the skewness and the kurtosis.
        """
        choice((method or "jarquebera").lower(), "method", ("jarquebera",))
        return np.array([normality(self._prediction_errors())])

    def test_heteroskedasticity(
        self, method: str | None = None, alternative: str = "two-sided", use_f: bool = True
    ) -> Float64Array:
        """Compare the variance of the last third of the prediction errors with that of the first third.

        Parameters
        ----------
        method : {"breakvar", None}
        alternative : {"two-sided", "increasing", "decreasing"}
        use_f : bool
            Whether the p-value comes from the F distribution, or else from χ².

        Returns
        -------
        ndarray
            Of shape (1, 2): the statistic and its p-value.
        """
        choice((method or "breakvar").lower(), "method", ("breakvar",))
        alternative = SHORT_ALTERNATIVES.get(alternative, alternative)
        alternative = choice(alternative, "alternative", ["two-sided", "increasing", "decreasing"])
        return np.array([variance_ratio(self._prediction_errors(), alternative, use_f)])

    def test_serial_correlation(
        self, method: str | None = None, df_adjust: bool = False, lags: ArrayLike | None = None
    ) -> Float64Array:
        """The Ljung-Box or the Box-Pierce test of the standardised one-step prediction errors.

        Parameters
        ----------
        method : {"ljungbox", "boxpierce", None}
        df_adjust : bool
            Whether to take the number of estimated AR terms and variance ratios off the degrees of freedom.
        lags : int or array_like, optional
            The largest lag, or each lag. The default is 10, or a fifth of the sample if that is less.

        Returns
        -------
        ndarray
            Of shape (1, 2, lags): the statistics, then their p-values.
        """
        method = choice((method or "ljungbox").lower(), "method", ("ljungbox", "boxpierce"))
        errors = self._prediction_errors()
        n_estimated = self._n_dynamic_terms if df_adjust else 0
        return np.array([portmanteau(errors, _read_lags(lags, errors), n_estimated, method == "ljungbox")])

    def _diagnostics(self) -> Diagnostics:
        """The summary's tests, which are the three above.

        Ljung and Box's has `df_adjust` if AR terms were fitted to these very errors. They were not if the
        prior of a sized cycle holds them, or if they go with the small shocks of a robust fit.
        """
        ar_order = len(self.ar_params)
        is_adjusted = ar_order > 0 and not (is_sized(self._fit.system) or self._spec.robust)
        return diagnose(self._tested_errors, ar_order, self._n_dynamic_terms if is_adjusted else 0)

    @property
    def _n_dynamic_terms(self) -> int:
        """The number of estimated AR terms and variance ratios."""
        return len(self.ar_params) + (1 if self._fit.request.method else 0)

    def _prediction_errors(self) -> Array:
        """`_tested_errors`, or an error if they are too few for any test."""
        if np.count_nonzero(~np.isnan(self._tested_errors)) < FEWEST_RESIDUALS:
            raise ValueError(
                "The fit leaves no residuals to test. Use a longer series that is not an exact line."
            )
        return self._tested_errors

    @property
    def _tested_errors(self) -> Array:
        """The standardised one-step prediction errors from the first on, with NaN at missing values."""
        errors = self._fit.with_large_shocks_alone.innovations
        has_begun = np.logical_or.accumulate(~np.isnan(errors))
        return errors[has_begun]

    # Labels. They are left off if the data were an array.

    def _named(self, values: Array, names: Sequence[str]) -> SeriesLike:
        """Label a vector by `names`."""
        if self._timeline.index is None:
            return cast(SeriesLike, values)
        return pd.Series(values, index=names)

    def _by_parameter(self, values: Array) -> SeriesLike:
        """Label a vector that has an entry for each of `params`."""
        return self._named(values, self._spec.param_names)

    def _table_by_parameter(self, values: Array, columns: list[str] | None = None) -> FrameLike:
        """Label a matrix that has a row for each of `params`."""
        if self._timeline.index is None:
            return cast(FrameLike, values)
        return pd.DataFrame(values, index=self._spec.param_names, columns=columns)


def _read_lags(lags: ArrayLike | None, errors: Array) -> Array:
    """Each lag at which to test these errors, where `lags` is the largest, all of them, or None."""
    count = int(np.count_nonzero(~np.isnan(errors)))
    default = max(min(DEFAULT_LAGS, len(errors) // RESIDUALS_PER_LAG), 1)
    chosen = np.asarray(default if lags is None else lags)
    are_integers = chosen.dtype.kind in "iu" and chosen.size > 0
    if not are_integers or chosen.min() < 1 or chosen.max() >= count:
        raise ValueError(f"lags must be whole numbers from 1 to {count - 1}, not {lags!r}.")
    return np.arange(1, chosen + 1) if chosen.ndim == 0 else chosen
