"""The results of a panel."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from .._arguments import is_integer
from .._pickling import State, portable
from .._progress import progress_bar
from .._typing import Array
from .._warnings import collect_warnings
from ..data.sample import read_sample
from ..graphics.studies import Facet, plot_panel
from ..models.keywords import HIGHEST_AR_ORDER
from .layouts import Panel
from .recipe import (
    PARTS,
    STATISTICS,
    FunctionResult,
    Outcome,
    Recipe,
    bare,
    column_name,
    in_rows,
    is_of_a_function,
)
from .shares import is_model_class

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

MOST_FACETS = 100  # More would be too small to read, and slow to draw.
FACET_ALPHA = 0.05  # The bands of the small multiples are at 95%.


@portable("panel")
@dataclass(eq=False, repr=False)
class PanelResults:
    """The result of `fit_panel`. ``panel[name]`` is one series' own result; iterating gives the names.

    Attributes
    ----------
    trend, cycle, trend_se : DataFrame or Series
        In the rows of the data: a frame for wide data, a Series for long. NaN for a series that failed.
        A filter has no standard errors, so they are NaN too.
    params : DataFrame
        A row for each fitted series, with its ``params``, ``lamb``, ``llf``, ``nobs`` and ``converged``. A
        regressor with one of those names gets the prefix ``exog.``. A filter gives ``nobs``, and what it
        found, such as ``delta``.
    failures : dict
        From the name of each series that failed to the reason.
    warnings : dict
        From the name of each series whose fit gave warnings, as a degenerate one does, to their texts.
    """

    trend: pd.DataFrame | pd.Series
    cycle: pd.DataFrame | pd.Series
    trend_se: pd.DataFrame | pd.Series
    params: pd.DataFrame
    failures: dict[Hashable, str]
    warnings: dict[Hashable, list[str]]
    _panel: Panel
    _model: type | str  # The class, or the name of the function.
    _model_kwargs: State
    _fits: dict[Hashable, State]  # The `fit` of each series' `Outcome`.
    _series_kwargs: dict[Hashable, State] = field(default_factory=dict)

    @cached_property
    def growth(self) -> pd.DataFrame | pd.Series:
        """Each trend's growth, in the shape of `trend`. It is computed from every fit when first used."""
        return self._of_each_fit("growth")

    @cached_property
    def revision_se(self) -> pd.DataFrame | pd.Series:
        """The standard deviation of the change that future data will make to each cycle; NaN for a filter.

        It has the shape of `trend`, and is computed from every fit when first used.
        """
        return self._of_each_fit("revision_se")

    def _of_each_fit(self, member: str) -> pd.DataFrame | pd.Series:
        """Gather a member of every series' results in the shape of the data."""
        panel = self._panel
        values = panel.blank()
        with progress_bar("Panel", len(self), "series") as bar:
            for name, fit in self._fits.items():
                if is_of_a_function(fit):
                    own = in_rows(self[name], member, panel.time[panel.rows(name)], fit["order"])
                else:
                    own = getattr(self[name], member)
                values[panel.places[name]] = own
                bar.update(1)
        return panel.wrap(values, member)

    def plot(
        self,
        names: Hashable | Iterable[Hashable] | None = None,
        *,
        legend: bool = True,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
    ) -> Figure:
        """Plot small multiples: each series with its trend and any 95% band, on scales of its own.

        Parameters
        ----------
        names : name or list of names, optional
            The series to draw, in order; by default all that were fitted. The limit is 100.
        legend : bool
            Whether to draw the legend.
        fig : Figure, optional
            An empty figure to draw in.
        ax : Axes or sequence of Axes, optional
            Axes to draw in. Series beyond those given are left out.

        Returns
        -------
        Figure
        """
        chosen = self._listed(names)
        if ax is not None:
            chosen = chosen[: np.size(np.asarray(ax))]
        elif len(chosen) > MOST_FACETS:
            raise ValueError(
                f"A figure holds at most {MOST_FACETS} series, not {len(chosen)}. Choose some, as in "
                "plot(list(panel)[:20])."
            )
        return plot_panel([self._facet(name) for name in chosen], fig=fig, ax=ax, legend=legend)

    def _listed(self, names: Hashable | Iterable[Hashable] | None) -> list[Hashable]:
        """One name, several or None for all, as a list. A tuple is one name if a series has it."""
        if names is None:
            return list(self)
        if not is_list_like(names) or (isinstance(names, tuple) and names in self._panel.places):
            return [cast(Hashable, names)]
        return list(cast(Iterable[Hashable], names))

    def _facet(self, name: Hashable) -> Facet:
        """The lines of one series. As in the plot of one fit, the data are net of seasons and regressors."""
        res = self[name]
        fit = self._fits[name]
        if "filtered" in fit:
            return _filter_facet(name, bare(self._panel.series(name)), res, fit["order"])
        parts = res._components(FACET_ALPHA, "plug-in")
        rows = slice(len(parts.data))  # Judgement can carry the trend beyond the sample.
        return Facet(name, parts.times[rows], parts.data, parts.trend.estimate[rows], parts.trend.band[rows])

    @cached_property
    def _recipe(self) -> Recipe:
        return Recipe(self._panel, self._model, self._model_kwargs, self._series_kwargs)

    def _state(self) -> State:
        """The fields, under their names without an underscore."""
        return {each.name.lstrip("_"): getattr(self, each.name) for each in fields(self)}

    @classmethod
    def _from_state(cls, **state: Any) -> PanelResults:
        if "warnings" not in state:  # Up to release 0.2 they were kept in the fits.
            fits = state["fits"].items()
            state["warnings"] = {name: fit.pop("warnings") for name, fit in fits if "warnings" in fit}
        names = {each.name.lstrip("_"): each.name for each in fields(cls)}
        return cls(**{names[key]: value for key, value in state.items()})

    def __getitem__(self, name: Hashable) -> Any:
        if name in self.failures:
            raise KeyError(f"{name!r} failed: {self.failures[name]}")
        if name not in self._fits:
            raise KeyError(f"The panel has no series {name!r}.")
        return self._recipe.results(name, self._fits[name])

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        model = getattr(self._model, "__name__", self._model)
        return f"<PanelResults of {model}: {len(self)} series fitted, {len(self.failures)} failed>"


def gather(recipe: Recipe, fitted: Mapping[Hashable, Outcome], failures: dict[Hashable, str]) -> PanelResults:
    """Put the outcome of each fitted series in its place. Both mappings are in the order of the data."""
    panel = recipe.panel
    parts = {}
    for row, part in enumerate(PARTS):
        values = panel.blank()
        for name, outcome in fitted.items():
            values[panel.places[name]] = outcome.parts[row]
        parts[part] = panel.wrap(values, part)
    is_class = is_model_class(recipe.model)
    return PanelResults(
        **parts,
        params=_params_table(fitted) if fitted else _empty_params_table(recipe.model_kwargs),
        failures=failures,
        warnings={name: list(map(str, each.warnings)) for name, each in fitted.items() if each.warnings},
        _panel=panel,
        # A function need not be one that pickles, so only its name is kept.
        _model=recipe.model if is_class else getattr(recipe.model, "__name__", "a function"),
        _model_kwargs=recipe.model_kwargs if is_class else {},
        _series_kwargs=recipe.series_kwargs if is_class else {},
        _fits={name: outcome.fit for name, outcome in fitted.items()},
    )


def _params_table(fitted: Mapping[Hashable, Outcome]) -> pd.DataFrame:
    """A row for each series, with the statistics after the parameters of all of them."""
    table = pd.DataFrame([outcome.params for outcome in fitted.values()], index=pd.Index(list(fitted)))
    return table[sorted(table.columns, key=lambda column: column in STATISTICS)]


def _empty_params_table(model_kwargs: State) -> pd.DataFrame:
    """The table of a panel in which every series failed. It has the columns that the keywords show."""
    exog = model_kwargs.get("exog")
    regressors = exog.columns if isinstance(exog, pd.DataFrame) else [getattr(exog, "name", None)]
    names = [column_name(str(name)) for name in regressors if name is not None]
    names += ["sigma2.cycle", "sigma2.trend"]
    ar_order = model_kwargs.get("ar_order", 0)
    if is_integer(ar_order) and ar_order <= HIGHEST_AR_ORDER:
        names += [f"ar.L{lag + 1}" for lag in range(ar_order)]
    dtypes = dict.fromkeys(names, float) | STATISTICS
    return pd.DataFrame(columns=list(dtypes)).astype(dtypes)


def _filter_facet(name: Hashable, series: pd.Series, result: FunctionResult, order: Array) -> Facet:
    """The lines of a filtered series. A filter needs no calendar, so without one they are drawn by row."""
    data = np.asarray(series)[order].astype(float)
    trend = in_rows(result, "trend", series.index, order)[order]
    with collect_warnings(), suppress(ValueError):
        timeline = read_sample(series.iloc[order]).timeline
        return Facet(
            name, timeline.axis(timeline.nobs), timeline.to_periods(data), timeline.to_periods(trend)
        )
    return Facet(name, np.arange(len(order)), data, trend)
