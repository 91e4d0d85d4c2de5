"""The results of every model, those of a model of one series, and `load`, which opens saved ones."""

from __future__ import annotations

import io
from abc import ABCMeta
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.base.data import ModelData
from statsmodels.iolib.summary import Summary
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from .._arguments import HARMLESS, choice, cutoff_period, significance, statsmodels_keywords
from .._pickling import State
from .._typing import Data, DateLike, DatesLike, File, Float64Array, SeriesLike
from .._warnings import collect_warnings
from ..engine.spectral.cutoff import ideal_lambs
from ..estimation.fit import Fit
from ..estimation.impacts import Question
from ..estimation.specification import Specification, Update
from ..graphics.trend_and_cycle import Components, draw_decomposition, draw_growth
from ..storage import archive
from . import linear_filter, plots
from .curve import Curve, basis_coefficients, interpolating_curve, spline_curve
from .decomposition import Decomposition
from .inference import Inference
from .news import SUBJECTS, News, explain
from .prediction import Predictor
from .saving import LOADERS, describe_fit, describe_model
from .summary import summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

    # statsmodels has no types, and mypy lets a class with an untyped base have any member, however misspelt.
    class TimeSeriesModelResults: ...
else:
    from statsmodels.tsa.base.tsa_model import TimeSeriesModelResults

# The model's way from new data, the old fit and any arguments for a new one, to the new results.
Refit: TypeAlias = Callable[[Update, Fit, dict[str, Any]], Any]

UNCHANGING = ("_spec", "_fit", "_sample", "_timeline")  # The attributes that copies of results can share.


class Results(Decomposition, Inference, TimeSeriesModelResults):
    """The results of any model: its decomposition and its parameters, to show, update and save."""

    def __init__(self, model: TimeSeriesModel, spec: Specification, fit: Fit, refit: Refit) -> None:
        # statsmodels' constructor is not run: it wants the parameters' covariance, which may never be needed.
        self.model = model
        self._spec = spec
        self._fit = fit
        self._refit = refit
        self._sample = spec.shown
        self._timeline = spec.shown.timeline

    @cached_property
    def data(self) -> ModelData:
        """The model's ``data``, as statsmodels keeps them."""
        return self.model.data

    # The summary and the plots.

    def summary(self, alpha: float = 0.05) -> Summary:
        """How λ was chosen, the parameters, the likelihood, residual tests, and notes on what to distrust.

        Parameters
        ----------
        alpha : float
            The significance level; 0.05 gives 95% intervals.

        Returns
        -------
        Summary
            Print it, or call ``as_html``, ``as_latex`` or ``as_csv``.
        """
        alpha = significance(alpha)
        shocks = self.shocks.set_axis(self._timeline.periods[self._shock_rows])
        return summarise(self, shocks, alpha)

    def plot(
        self,
        alpha: float = 0.05,
        method: str = "plug-in",
        *,
        start: DateLike | None = None,
        end: DateLike | None = None,
        label: str | None = None,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot the data and the trend, below them the cycle, and below that any seasons and indicators.

        Trends and the cycle have bands. Outliers, large shocks, breaks and judgement are marked, and dashed
        lines follow any `forecasts`, in plug-in bands. Each of the first three indicators is drawn with its
        own trend, which for unemployment is the natural rate.

        Parameters
        ----------
        alpha, method
            The band, as in `trend_conf_int`.
        start, end : date or int, optional
            The first and the last period to show. Both axes are fitted to that window, whose lines are all
            shown. A band may run off it where it is over three times as wide as usual.
        label : str, optional
            The name of the trend in the legend. A further fit on the same axes takes the next colour.
        fig : Figure, optional
            An empty figure to draw in.
        ax : Axes or sequence of Axes, optional
            Axes to draw in, which pandas may have drawn in. Panels beyond those given are left out.
        legend : bool
            Whether to draw a legend.

        Returns
        -------
        Figure

        Examples
        --------
        >>> import sm_trend as smt
        >>> res = smt.HPModel(smt.datasets.us_macro()["unemp"], ar_order=2).fit(method="map")
        >>> trend_axes, cycle_axes = res.plot(alpha=0.1).axes
        """
        view = plots.View.of(self, start, end)
        parts = plots.components(self, alpha, method, view)
        return draw_decomposition(parts, view.window, label, fig=fig, ax=ax, legend=legend)

    def plot_diagnostics(
        self, lags: int = 20, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot the standardised one-step prediction errors, which are normal white noise under the model.

        Parameters
        ----------
        lags : int
            The length of the correlogram.
        fig, ax, legend
            As in `plot`. There are four panels: over time, histogram, normal quantiles and correlogram.

        Returns
        -------
        Figure
        """
        return plots.plot_diagnostics(self, lags, fig=fig, ax=ax, legend=legend)

    def plot_growth(
        self,
        alpha: float = 0.05,
        *,
        start: DateLike | None = None,
        end: DateLike | None = None,
        label: str | None = None,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot the growth of the trend at an annual rate, with its band.

        For 100 times the log of output, that is potential growth in percent a year. The jump at a level break
        is left out, and its date is marked. So is judgement on growth, and a dashed line follows any
        `forecasts`. Data without a frequency show growth per period.

        Parameters
        ----------
        alpha, start, end, label, fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        view = plots.View.of(self, start, end)
        parts = plots.growth_panel(self, alpha, view)
        return draw_growth(parts, view.window, label, fig=fig, ax=ax, legend=legend)

    def _components(self, alpha: float, method: str) -> Components:
        """The lines, bands and marks of `plot` without a window, which the plot of a panel draws from."""
        return plots.components(self, alpha, method, plots.View.of(self))

    # New data, as in ``statsmodels.tsa``.

    @statsmodels_keywords
    def append(
        self,
        endog: Data,
        exog: Data | None = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Results for the sample followed by new observations.

        Without `refit`, all of `params` stay as they are, and so do the outliers: no new one is sought. Large
        shocks are found anew. Data take the place of `forecasts` for their dates.

        Parameters
        ----------
        endog : array_like
            The new values, which after `from_formula` are those of its left side. If they carry dates, these
            must come after the sample. Bare values get the next dates.
        exog : array_like, optional
            Their regressors. After `from_formula`, a frame with the columns that the formula uses.
        refit : bool
            Whether to estimate the parameters again, in the same way.
        fit_kwargs : dict, optional
            With `refit`, arguments for ``fit``. Any of `lamb`, `method` and `cutoff` replaces all three.
        **kwargs
            `weights` for the new rows, which otherwise get the mean weight; or keywords of the constructor to
            change.

        Returns
        -------
        TrendResults

        See Also
        --------
        extend : The same results, on the new rows alone.
        apply : Results for a whole new sample, such as revised data.

        Examples
        --------
        >>> import sm_trend as smt
        >>> rate = smt.datasets.us_macro()["unemp"]
        >>> res = smt.HPModel(rate[:-1], ar_order=2).fit(method="map")
        >>> later = res.append(rate[-1:])
        >>> later.params.equals(res.params), str(later.cycle.index[-1])
        (True, '2009Q3')
        """
        return self._updated(Update(endog, exog, kwargs, follows=True), refit, fit_kwargs)

    @statsmodels_keywords
    def extend(
        self,
        endog: Data,
        exog: Data | None = None,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Like `append` at the old parameters, but the series, `nobs` and `llf` are of the new rows alone.

        Parameters
        ----------
        endog, exog, fit_kwargs, **kwargs
            As in `append`.

        Returns
        -------
        TrendResults
        """
        update = Update(endog, exog, kwargs, follows=True, hides_earlier=True)
        return self._updated(update, refit=False, fit_kwargs=fit_kwargs)

    @statsmodels_keywords
    def apply(
        self,
        endog: Data,
        exog: Data | None = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Results for other data, such as a revised series, at the old parameters.

        Breaks, judgement, forecasts and given outliers keep their dates, and ``outliers="auto"`` searches
        again.

        Parameters
        ----------
        endog, exog, refit, fit_kwargs, **kwargs
            As in `append`, but for a whole sample.

        Returns
        -------
        TrendResults
        """
        return self._updated(Update(endog, exog, kwargs, follows=False), refit, fit_kwargs)

    def news(self, previous: Results, *, which: str = "cycle", steps: DateLike = 0) -> News:
        """Explain why the cycle differs from that of an earlier fit, as the ``news`` of statsmodels does.

        The earlier fit is turned into this one in four steps, each of which keeps the changes before it: the
        revised data, the new data, the new parameters, and the new assumptions. Dropped values count as
        revisions, and earlier ones as new data. A new base year or new units of an indicator are no cause:
        the earlier forecasts and judgement are carried over to them.

        Parameters
        ----------
        previous : results
            A fit of the same series with the same indicators and regressors, such as that of the last round.
        which : {"cycle", "growth"}
            Explain `cycle`, or the trend's `growth`, which for GDP is potential growth per period.
        steps : int or date
            The number of periods to add after the sample, such as the quarter being nowcast; or the last one.
            The rows are then all periods in time order.

        Returns
        -------
        News
            With ``impacts``, ``by_series``, ``summary()`` and ``plot()``.

        References
        ----------
        Bańbura and Modugno (2014). Maximum likelihood estimation of factor models on datasets with arbitrary
        pattern of missing data.

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> data = smt.datasets.us_macro()
        >>> gdp, unemp = 100 * np.log(data["realgdp"]), data["unemp"]
        >>> previous = smt.output_gap(gdp[:-1], unemp[:-1])
        >>> list(smt.output_gap(gdp, unemp).news(previous).impacts)
        ['revisions', 'new data', 'parameters', 'assumptions']
        """
        if not isinstance(previous, Results):
            raise TypeError(
                f"previous must be the results of an earlier fit, not a {type(previous).__name__}."
            )
        stop = Predictor(self._spec, self._fit).stop_after(steps)
        question = Question(choice(which, "which", tuple(SUBJECTS)), stop)
        return explain(previous._spec, previous._fit, self._spec, self._fit, question)

    def _updated(self, update: Update, refit: bool, fit_kwargs: Mapping[str, Any] | None) -> Self:
        """Have the model fit the new data, at the old parameters unless `refit` is set."""
        keywords = {key: value for key, value in (fit_kwargs or {}).items() if key not in HARMLESS}
        if keywords and not refit:
            raise ValueError("fit_kwargs are for a new fit. Pass refit=True, or leave them out.")
        return self._refit(replace(self._read_update(update), searches=refit), self._fit, keywords)

    def _read_update(self, update: Update) -> Update:
        """The update as the model takes it. Results with indicators sort those from the regressors here."""
        return update

    # Saving and copying.

    def save(self, path: File) -> None:
        """Write the data, the model and the estimates as plain data, for `load`.

        Parameters
        ----------
        path : str, path or binary file
            A file at this path is replaced only once the new one is complete.
        """
        archive.write({**describe_model(self._spec), "fit": self._describe_fit()}, path)

    @classmethod
    def load(cls, path: File) -> TrendResults:
        """Open saved results, as `sm_trend.load` does."""
        return load(path)

    def remove_data(self) -> None:
        """Refuse to drop the data, as statsmodels would: the trend is computed from them."""
        raise NotImplementedError(
            "A trend cannot be kept without its data. Keep to_frame() and params instead."
        )

    def _describe_fit(self) -> State:
        """What was asked and what was found, as plain data."""
        return describe_fit(self._fit.request, self._fit.estimate)

    def __reduce__(self) -> tuple[Callable[[File], TrendResults], tuple[File]]:
        """A pickle holds the saved file, and so opens in every later release."""
        buffer = io.BytesIO()
        self.save(buffer)
        return load, (io.BytesIO(buffer.getvalue()),)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """Unlike a pickle, a copy keeps a caller's subclass of the model, and anything set on the results."""
        duplicate = object.__new__(type(self))
        memo[id(self)] = duplicate
        for name, value in vars(self).items():
            vars(duplicate)[name] = value if name in UNCHANGING else deepcopy(value, memo)
        return duplicate

    def __copy__(self) -> Self:
        duplicate = object.__new__(type(self))
        vars(duplicate).update(vars(self))
        return duplicate

    def __repr__(self) -> str:
        model = f"{type(self.model).__name__} for {self._sample.title!r}"
        return f"<TrendResults of {model}: lamb={self.lamb:.6g}, nobs={self.nobs}>"


# The metaclass lets `MultivariateResults` register as a subclass without having the members below.
class TrendResults(Results, metaclass=ABCMeta):
    """The result of `fit`: ``endog = trend + seasonal + exog_effect + cycle``.

    Series come back on the caller's index and in the caller's order; arrays give arrays. Members are computed
    when first used. Instances come from ``fit`` and `load`, and are not built directly.

    The results of `MultivariateHP` count as instances. They have every member but those that describe a
    filter of one series, such as `gain` and `cutoff`.

    Examples
    --------
    >>> import sm_trend as smt
    >>> res = smt.HPModel(smt.datasets.us_macro()["unemp"], ar_order=2).fit(method="map")
    >>> list(res.to_frame())
    ['endog', 'trend', 'cycle', 'trend_se', 'growth', 'growth_se']
    >>> list(res.trend_conf_int(method="integrated"))
    ['lower', 'upper']
    """

    # The penalty.

    @property
    def penalty(self) -> Float64Array:
        """λ at each interior knot (or each frequency), in order, as an array."""
        return self._fit.penalty.copy()

    @property
    def edf(self) -> float:
        """The effective degrees of freedom, or the smoother's trace, with regressors and before judgement."""
        return self._fit.without_assumptions.edf

    @property
    def ramp_length(self) -> int:
        """The number of knots in each ramp, or 0 without one. It is Blöchl's k, or j in his spline paper."""
        return self._fit.estimate.ramp.length

    @property
    def ramp_slope(self) -> float:
        """The rise in λ from one knot of the ramp to the next. It is Blöchl's α, or α₁."""
        return self._fit.estimate.ramp.slope

    def plot_criterion(
        self, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot the criterion against λ, with any AR terms profiled out, and mark the fitted λ.

        A fit that maximised no criterion shows the restricted likelihood. A posterior mode shows prior,
        likelihood and posterior, in a panel for λ unless it was given, and one for each partial
        autocorrelation up to lag 5. The other parameters are at their posterior best, so that the posterior
        is the product of the other two curves. Where it lies on the prior, the data said little. Large shocks
        and the pace of drifting seasons stay as they were fitted.

        Parameters
        ----------
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        return plots.plot_criterion(self, fig=fig, ax=ax, legend=legend)

    # The trend as a sum of basis functions.

    @cached_property
    def spline_coef(self) -> SeriesLike:
        """The coefficients of 1, t, ..., tᵈ for t = 1..T, then of each knot or wave, then of each break."""
        values, names = basis_coefficients(self._fit, self._timeline)
        return self._named(values, names)

    def trend_curve(self, kind: str = "natural") -> Curve:
        """The trend in continuous time.

        Parameters
        ----------
        kind : {"natural", "min-norm"}
            For the HP classes, the natural cubic spline through the trend, or (3.10) of Djehiche, Marcus and
            Rahmania (2011), which swings near both ends. A spline model's curve is its fitted spline.

        Returns
        -------
        callable
            ``curve(t, nu=0)`` is the `nu`-th derivative, per period, at times 1..T or at dates.

        Examples
        --------
        >>> import sm_trend as smt
        >>> res = smt.HPModel(smt.datasets.us_macro()["unemp"]).fit()
        >>> round(res.trend_curve()("2000-02-15"), 2)
        4.57
        """
        is_min_norm = choice(kind, "kind", ("natural", "min-norm")) == "min-norm"
        if self._spec.is_hp:
            return interpolating_curve(self._fit, kind, self._timeline)
        if is_min_norm:
            raise ValueError(
                'kind="min-norm" is for the HP classes. Call trend_curve() for the fitted spline.'
            )
        return spline_curve(self._fit, self._timeline)

    # The trend as a linear filter.

    @cached_property
    def cutoff(self) -> float:
        """The period with a mid-sample gain of ½. It is ``inf`` for λ = ∞, and NaN if the gain stays above ½.

        It describes the filter with `lamb` and the AR terms on a complete sample.
        """
        return linear_filter.cutoff_of(self._fit)

    def filter_weights(self, t: DateLike | None = None) -> SeriesLike:
        """The weight of each observation in the trend at one date.

        Parameters
        ----------
        t : int or date, optional
            The position of a row, from 0, or a date. The default is mid-sample.

        Returns
        -------
        Series or ndarray
            One weight for each row; 0 where there is no observation.
        """
        weights = self._fit.solution.filter_weights(linear_filter.period_of(self, t))
        return self._timeline.wrap(self._timeline.to_rows(weights, fill=0.0), "weight")

    def gain(self, omega: ArrayLike, t: DateLike | None = None) -> float | Float64Array:
        """The factor by which the trend at one date scales a wave.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians per observation: 2π over the period.
        t : int or date, optional
            As in `filter_weights`.

        Returns
        -------
        float or ndarray
        """
        period = linear_filter.period_of(self, t)
        return np.abs(linear_filter.response(self._fit.solution, omega, period))

    def phase(self, omega: ArrayLike, t: DateLike | None = None) -> float | Float64Array:
        """The angle in radians by which the trend at one date shifts a wave; negative for a lag.

        Parameters
        ----------
        omega, t
            As in `gain`.

        Returns
        -------
        float or ndarray
        """
        period = linear_filter.period_of(self, t)
        return np.angle(linear_filter.response(self._fit.solution, omega, period))

    def loss(self, cutoff: float | None = None) -> SeriesLike:
        """For each date, the integrated squared distance of its gain from a target (Blöchl 2014).

        Parameters
        ----------
        cutoff : float, optional
            Take the ideal low-pass with this period as the target. By default the target is the ideal gain
            under ``method="ideal-gain"``, and otherwise the mid-sample gain without a ramp.

        Returns
        -------
        Series or ndarray
        """
        [loss] = linear_filter.losses(self._fit, [self._fit.solution], cutoff)
        return self._series(loss, "loss")

    def ideal_penalty(self, cutoff: float) -> SeriesLike:
        """For each date, the constant λ whose gain at that date is nearest the ideal low-pass.

        Regressors, large shocks and drifting seasons are left out, as they are when `cutoff` sets λ.

        Parameters
        ----------
        cutoff : float
            The shortest period that the ideal filter passes, in observations.

        Returns
        -------
        Series or ndarray
        """
        system = self._fit.system.less_held()
        trend_alone = replace(system, exog=system.exog[:, :0], components=())
        return self._series(ideal_lambs(trend_alone, cutoff_period(cutoff)), "ideal_penalty")

    def plot_weights(
        self,
        t: DatesLike | None = None,
        *,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot `filter_weights`. If λ varies over the knots, dashed lines show the fixed penalty.

        Weights that would be mere spikes on the time axis are drawn against the distance from their date.

        Parameters
        ----------
        t : int, date or list of them, optional
            The default is mid-sample and the last period.
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        return linear_filter.plot_weights(self, t, fig=fig, ax=ax, legend=legend)

    def plot_gain(
        self,
        t: DatesLike | None = None,
        *,
        cutoff: float | None = None,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot `gain` against frequency. If λ varies over the knots, dashed lines show the fixed penalty.

        Parameters
        ----------
        t : int, date or list of them, optional
            The default is mid-sample and the last period.
        cutoff : float, optional
            The period of an ideal low-pass to draw. The default is the fit's own `cutoff` argument, if any.
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        return linear_filter.plot_gain(self, t, cutoff, fig=fig, ax=ax, legend=legend)

    def plot_loss(
        self,
        t: DatesLike | None = None,
        *,
        cutoff: float | None = None,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot `loss` over time. If λ varies over the knots, a dashed line shows the fixed penalty.

        Parameters
        ----------
        t : int, date or list of them, optional
            Dates to mark.
        cutoff : float, optional
            As in `loss`.
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        return linear_filter.plot_loss(self, t, cutoff, fig=fig, ax=ax, legend=legend)


def load(path: File) -> TrendResults:
    """Open results that ``save`` wrote, in this or any earlier release.

    A file saved from a formula holds that formula, and evaluates it as Python code when asked to forecast
    with new regressors. Load only files that you trust.

    Parameters
    ----------
    path : str, path or binary file
        The file to read.

    Returns
    -------
    TrendResults
        Or the results of `MultivariateHP`, if those were saved.

    Examples
    --------
    >>> import io, sm_trend as smt
    >>> smt.HPModel(smt.datasets.us_macro()["unemp"]).fit().save(file := io.BytesIO())
    >>> smt.load(io.BytesIO(file.getvalue())).lamb
    1600.0
    """
    content = archive.read(path)
    if content.get("model") not in LOADERS:
        raise ValueError("The file holds the results of no model that this release knows. Save them again.")
    with collect_warnings():  # They were given when the model was first fitted.
        return LOADERS[content["model"]](content)
