"""The results of a panel."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from .._arguments import is_integer
from .._pickling import State, portable
from .._progress import progress_bar
from ..graphics.studies import Facet, plot_panel
from ..models.keywords import HIGHEST_AR_ORDER
from .layouts import Panel
from .recipe import PARTS, STATISTICS, Outcome, Recipe, bare, column_name, filter_facet, in_rows
from .shares import is_model_class

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

MOST_FACETS = 100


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
    _fits: dict[Hashable, State]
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
        panel, values = self._panel, self._panel.blank()
        with progress_bar("Panel", len(self), "series") as bar:
            for name, fit in self._fits.items():
                res, (rows, column) = self[name], panel.places[name]
                is_own = "order" not in fit  # A function got the rows in time order.
                values[rows, column] = (
                    getattr(res, member) if is_own else in_rows(res, member, panel.time[rows], fit["order"])
                )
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
        is_one = not is_list_like(names) or (isinstance(names, tuple) and names in self._panel.places)
        chosen: list[Hashable] = list(self if names is None else [names] if is_one else names)  # type: ignore
        if ax is not None:
            chosen = chosen[: np.size(np.asarray(ax))]
        elif len(chosen) > MOST_FACETS:
            raise ValueError(
                f"A figure holds at most {MOST_FACETS} series, not {len(chosen)}. Choose some, as in "
                "plot(list(panel)[:20])."
            )
        return plot_panel([self._facet(name) for name in chosen], fig=fig, ax=ax, legend=legend)

    def _facet(self, name: Hashable) -> Facet:
        """As in the plot of one fit, the data are net of seasons and regressors."""
        res, fit = self[name], self._fits[name]
        if "filtered" in fit:
            return filter_facet(name, bare(self._panel.series(name)), res, fit["order"])
        parts = res._components(0.05, "plug-in")
        rows = slice(len(parts.data))  # Judgement can carry the trend beyond the sample.
        return Facet(name, parts.times[rows], parts.data, parts.trend[rows], parts.trend_band[rows])

    @cached_property
    def _recipe(self) -> Recipe:
        return Recipe(self._panel, self._model, self._model_kwargs, self._series_kwargs)

    def _state(self) -> State:
        return {each.name.lstrip("_"): getattr(self, each.name) for each in fields(self)}

    @classmethod
    def _from_state(cls, **state: Any) -> PanelResults:
        if "warnings" not in state:  # Up to release 0.2 they were kept in the fits.
            fits = state["fits"].items()
            state["warnings"] = {name: fit.pop("warnings") for name, fit in fits if "warnings" in fit}
        names = {each.name.lstrip("_"): each.name for each in fields(cls)}
        return cls(**{names[key]: value for key, value in state.items()})

    def __getitem__(self, name: Hashable) -> Any:
        if name not in self._fits:
            raise KeyError(
                f"{name!r} failed: {self.failures[name]}"
                if name in self.failures
                else f"The panel has no series {name!r}."
            )
        return self._recipe.results(name, self._fits[name])

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        model = getattr(self._model, "__name__", self._model)
        return f"<PanelResults of {model}: {len(self)} series fitted, {len(self.failures)} failed>"


def gather(recipe: Recipe, outcomes: Mapping[Hashable, Outcome | str]) -> PanelResults:
    """Put each series' outcome in its place, in the order of the data."""
    panel, parts = recipe.panel, {}
    fitted = {name: each for name in panel.places if isinstance(each := outcomes[name], Outcome)}
    for row, part in enumerate(PARTS):
        values = panel.blank()
        for name, outcome in fitted.items():
            values[panel.places[name]] = outcome.parts[row]
        parts[part] = panel.wrap(values, part)
    rows, is_class = [outcome.params for outcome in fitted.values()], is_model_class(recipe.model)
    params = pd.DataFrame(rows, pd.Index(list(fitted))) if rows else _no_params(recipe.model_kwargs)
    return PanelResults(
        **parts,
        params=params[sorted(params, key=lambda column: column in STATISTICS)],
        failures={name: each for name in panel.places if isinstance(each := outcomes[name], str)},
        _panel=panel,
        warnings={name: list(map(str, each.warnings)) for name, each in fitted.items() if each.warnings},
        # A function need not be one that pickles.
        _model=recipe.model if is_class else getattr(recipe.model, "__name__", "a function"),
        _model_kwargs=recipe.model_kwargs if is_class else {},
        _series_kwargs=recipe.series_kwargs if is_class else {},
        _fits={name: each.fit for name, each in fitted.items()},
    )


def _no_params(model_kwargs: State) -> pd.DataFrame:
    """With no fit to name the columns, they are those that the keywords show."""
    exog, order = model_kwargs.get("exog"), model_kwargs.get("ar_order", 0)
    regressors = exog.columns if isinstance(exog, pd.DataFrame) else [getattr(exog, "name", None)]
    lags = range(order) if is_integer(order) and order <= HIGHEST_AR_ORDER else ()
    names = [
        *(column_name(str(name)) for name in regressors if name is not None),
        *("sigma2.cycle", "sigma2.trend"),
        *(f"ar.L{lag + 1}" for lag in lags),
    ]
    dtypes = {**dict.fromkeys(names, float), **STATISTICS}
    return pd.DataFrame(columns=list(dtypes)).astype(dtypes)
