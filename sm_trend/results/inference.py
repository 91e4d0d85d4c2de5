"""λ, the variances, the AR terms and the regressors' coefficients; the likelihood.

Tests on the standardised one-step prediction errors, in the form of statsmodels' ``MLEResults``.

Standard errors, intervals and tests for the parameters.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import comb
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.stats.contrast import ContrastResults, WaldTestResults

from .._arguments import choice, significance
from .._typing import Array, Float64Array, FrameLike, SeriesLike
from ..engine.autoregression import ar_coefficients
from ..estimation.basis.uncertainty import at_unit_root
from ..estimation.diagnostics import normality, portmanteau, variance_ratio
from ..estimation.fit import normal_quantiles
from ..estimation.parts import param_names, reported
from ..estimation.parts.shocks import large_periods
from .decomposition import ResultsBase


class Parameters(ResultsBase):
    @property
    def lamb(self) -> float:
        """λ in mid-sample."""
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

    @property
    def nobs(self) -> int:
        """The number of observations with a positive weight."""
        if self._spec.first_row:
            return int(np.count_nonzero(self._timeline.to_rows(self._fit.system.weights, fill=0.0)))
        return self._fit.system.n_observed

    @property
    def df_model(self) -> int:
        """The number of unpenalised terms, of parameters that were estimated, and of large shocks."""
        fit = self._fit
        estimated = len(param_names(fit.system)) - (fit.request.method is None)
        return fit.unheld.counts.unpenalised + estimated + len(large_periods(fit.system))

    @property
    def df_resid(self) -> float:
        """``nobs - edf``; with indicators, the number of observations of all series less `df_model`."""
        solution = self._fit.without_assumptions
        return solution.counts.observations - (self.df_model if self._spec.indicators else solution.edf)

    @cached_property
    def llf(self) -> float:
        """The log-likelihood of all series at `params`, without any prior.

        It is the full one under ``"ml"``, and otherwise the restricted one.
        """
        return self._fit.llf_from(self._timeline.periods.min()) if self._spec.first_row else self._fit.llf

    @property
    def aic(self) -> float:
        """``-2 llf + 2 df_model``, but with any regressors, seasons and breaks maximised over.

        A restricted `llf` integrates those out, and depends on their units. The information criteria do not,
        so they compare fits to one series whose polynomials have the same degree.
        """
        return self._deviance + 2 * self.df_model

    @property
    def aicc(self) -> float:
        """`aic` with Hurvich and Tsai's correction for small samples."""
        spare = self.nobs - self.df_model - 1
        return self._deviance + 2 * self.df_model * self.nobs / spare if spare > 0 else np.inf

    @property
    def bic(self) -> float:
        """As `aic`, with the penalty ``log(nobs) df_model``."""
        return self._deviance + float(np.log(self.nobs)) * self.df_model

    @property
    def hqic(self) -> float:
        """As `aic`, with Hannan and Quinn's penalty ``2 log(log(nobs)) df_model``."""
        return self._deviance + 2 * float(np.log(np.log(max(self.nobs, 2)))) * self.df_model

    @cached_property
    def params(self) -> SeriesLike:
        """The regressors' coefficients, ``sigma2.cycle``, ``sigma2.trend``, the AR terms, and any others."""
        fit = self._fit
        own = [self.sigma2_u, self.sigma2_v, *self.ar_params]
        values = reported(fit.system, fit.system.all_parameters)
        own += [values[name] for name in param_names(fit.system)[len(own) :]]
        return self._named(np.append(fit.solution.coef[: fit.n_regressors], own), self._spec.param_names)

    @property
    def _deviance(self) -> float:
        return -2 * (self.llf if self._spec.first_row else self._fit.comparable_llf)


ALTERNATIVES = {"2": "two-sided", "i": "increasing", "d": "decreasing"}


class ResidualTests:
    def _innovations(self) -> tuple[Array, int]:
        """The errors from the first on, with NaN at missing values; and the number of AR terms."""
        raise NotImplementedError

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
        return np.array([normality(self._innovations()[0])])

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
        short = {"2-sided": "2", "inc": "i", "dec": "d"}.get(alternative, alternative)
        alternative = choice(ALTERNATIVES.get(short, short), "alternative", list(ALTERNATIVES.values()))
        return np.array([variance_ratio(self._innovations()[0], alternative, use_f)])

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
        is_ljung = choice((method or "ljungbox").lower(), "method", ("ljungbox", "boxpierce")) == "ljungbox"
        errors, estimated = self._innovations()
        count = int(np.count_nonzero(~np.isnan(errors)))
        chosen = np.asarray(max(min(10, len(errors) // 5), 1) if lags is None else lags)
        if chosen.dtype.kind not in "iu" or not chosen.size or not 1 <= chosen.min() <= chosen.max() < count:
            raise ValueError(f"lags must be whole numbers from 1 to {count - 1}, not {lags!r}.")
        chosen = np.arange(1, chosen + 1) if chosen.ndim == 0 else chosen
        return np.array([portmanteau(errors, chosen, estimated if df_adjust else 0, is_ljung)])


class Testing(ResidualTests, Parameters):
    use_t = False
    scale = 1.0

    @cached_property
    def bse(self) -> SeriesLike:
        """The standard errors of `params`. One on a boundary is taken as known, and has 0."""
        return self._named(np.sqrt(np.diag(self.normalized_cov_params)), self._spec.param_names)

    @cached_property
    def tvalues(self) -> SeriesLike:
        """`params` over `bse`; NaN on a boundary, where that ratio is not normal."""
        return self.params / np.where(self._has_no_test, np.nan, self.bse)

    @cached_property
    def pvalues(self) -> SeriesLike:
        """Two-sided normal p-values of `tvalues`."""
        return self._named(2 * stats.norm.sf(np.abs(self.tvalues)), self._spec.param_names)

    @cached_property
    def normalized_cov_params(self) -> Float64Array:
        """The covariance of `params`, as an array."""
        return self._fit.params_cov()

    def cov_params(self, *args: Any, **kwargs: Any) -> FrameLike:
        """The covariance matrix of `params`. Takes the arguments of statsmodels' ``cov_params``.

        Returns
        -------
        DataFrame or ndarray
        """
        if args or kwargs:
            return self._plain.cov_params(*args, **kwargs)
        cov, names = self.normalized_cov_params.copy(), self._spec.param_names
        return cov if self._timeline.index is None else pd.DataFrame(cov, names, names)

    def conf_int(self, alpha: float = 0.05) -> FrameLike:
        """Normal confidence intervals for `params`, cut to the values that each can take.

        With indicators, `robust` or `stochastic_seasonal`, those for the variances are log-normal.

        Parameters
        ----------
        alpha : float
            The significance level; 0.05 gives a 95% interval.

        Returns
        -------
        DataFrame or ndarray
            The lower and the upper limits.
        """
        names, values, k = self._spec.param_names, np.asarray(self.params)[:, None], self._fit.n_regressors
        reach = np.outer(np.where(self._has_no_test, np.nan, self.bse), normal_quantiles(significance(alpha)))
        limits, order = values + reach, len(self.ar_params)
        # No stationary process has larger terms than these.
        bounds = {f"ar.L{lag}": comb(order, lag) for lag in range(1, order + 1)}
        bounds |= {f"ar.L1.{name}": 1 for name in self._spec.indicator_names}
        for row, name in enumerate(names[k:], k):
            if name.startswith("sigma2") and self._fit.has_normal_posterior and values[row]:
                limits[row] = values[row] * np.exp(np.minimum(reach[row] / values[row], 200))
            bound = bounds.get(name, np.inf)
            limits[row] = np.clip(limits[row], 0 if name.startswith("sigma2") else -bound, bound)
        return limits if self._timeline.index is None else pd.DataFrame(limits, self._spec.param_names)

    def lamb_conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """The profile-likelihood interval for an estimated λ.

        It uses the fit's own criterion, with the prior after ``"map"``; or the restricted likelihood after
        ``"gcv"``, ``"ddr"`` or a search that found no maximum. With indicators, `robust` or
        `stochastic_seasonal` it is the log-normal interval of Laplace's method.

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

    def t_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> ContrastResults:
        """Test linear restrictions on `params` one by one, as in statsmodels. On a boundary they give NaN.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            Such as ``"unemp = -2"``.

        Returns
        -------
        ContrastResults
        """
        test, untested = self._plain.t_test(r_matrix, *args, **kwargs), self._touches_a_boundary(r_matrix)
        if untested.any():
            for name in ("sd", "tvalue", "statistic", "pvalue"):
                shape = np.shape(getattr(test, name))
                setattr(test, name, np.where(untested.reshape(shape), np.nan, getattr(test, name))[()])
        return test

    def wald_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> ContrastResults:
        """Test linear restrictions on `params` jointly, as in statsmodels. On a boundary they give NaN.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            Such as ``"ar.L1 = 0, ar.L2 = 0"``.

        Returns
        -------
        ContrastResults
        """
        untested = self._touches_a_boundary(r_matrix)
        if untested.any():
            return ContrastResults(
                statistic=np.nan, df_denom=len(untested), distribution="chi2", dist_args=(len(untested),)
            )
        # statsmodels judges the rank of the restrictions by their variances, so these must be alike in any
        # units.
        asked = self._constraint(r_matrix)
        spreads = np.sqrt(np.sum(asked.coefs @ self._plain.normalized_cov_params * asked.coefs, axis=1))[
            :, None
        ]
        scaled = tuple(each / np.where(spreads > 0, spreads, 1.0) for each in (asked.coefs, asked.constants))
        return self._plain.wald_test(scaled, *args, **{"scalar": True, **kwargs})

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Sequence[tuple[str, Any]] | None = None,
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
        formula, names, unit = self._spec.exog_formula, self._sample.exog_names, np.eye(len(self.params))
        columns = formula.term_slices if formula and names else {name: [j] for j, name in enumerate(names)}
        terms = {name: unit[rows] for name, rows in columns.items()}
        tests = [(name, rows) for name, rows in terms.items() if len(rows) > 1 or not skip_single]
        for part in combine_terms or ():
            if not any(part in name for name in terms):
                raise ValueError(f"combine_terms: {part!r} is in none of the terms, {list(terms)}.")
            tests.append((part, np.vstack([rows for name, rows in terms.items() if part in name])))
        tests += extra_constraints or ()
        results = [self.wald_test(rows, scalar=scalar is not False) for _, rows in tests]
        table = pd.DataFrame(
            [(each.statistic, each.pvalue, int(each.df_denom)) for each in results],
            [name for name, _ in tests],
            ["statistic", "pvalue", "df_constraint"],
        )
        return WaldTestResults(None, "chi2", None, table=table)

    def f_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> ContrastResults:
        """`wald_test` with the F distribution, as in statsmodels.

        Parameters
        ----------
        r_matrix : str, array_like or tuple

        Returns
        -------
        ContrastResults
        """
        return self.wald_test(r_matrix, *args, use_f=True, **kwargs)

    @cached_property
    def _has_no_test(self) -> Array:
        """Parameters on a boundary, or without a variance. At a unit root no AR term is normal."""
        untested, k = ~(np.diag(self.normalized_cov_params) > 0), len(self._sample.exog_names)
        if at_unit_root(self._fit.estimate):
            untested[k] = untested[k + 2 : k + 2 + len(self.ar_params)] = True
        return untested

    def _touches_a_boundary(self, r_matrix: Any) -> Array:
        """For each restriction, whether it involves a parameter that has no test."""
        return (self._constraint(r_matrix).coefs[:, self._has_no_test] != 0).any(axis=1)

    def _constraint(self, r_matrix: Any) -> Any:
        from patsy import DesignInfo

        return DesignInfo(self._spec.param_names).linear_constraint(r_matrix)

    @cached_property
    def _plain(self) -> LikelihoodModelResults:
        """statsmodels' tests want bare arrays, and would spread one undefined variance to every contrast."""
        params, cov = (
            np.where(np.isfinite(each), each, 0.0) for each in (self.params, self.normalized_cov_params)
        )
        plain = LikelihoodModelResults(self.model, params, cov)
        plain.df_resid = self.df_resid
        return plain

    def _innovations(self) -> tuple[Array, int]:
        errors = self._fit.innovations
        if np.count_nonzero(~np.isnan(errors)) < 3:
            raise ValueError(
                "The fit leaves no residuals to test. Use a longer series that is not an exact line."
            )
        estimated = len(self.ar_params) + bool(self._fit.request.method)
        return errors[np.isnan(errors).argmin() :], estimated
