"""The results of a panel."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from .._arguments import is_integer
from .._pickling import State, portable
from ..graphics.panel import MOST_FACETS, Facet, plot_panel
from ..inputs.panels import Panel
from ..models.base import HIGHEST_AR_ORDER
from ..results.results import TrendResults
from .panel_recipe import PARTS, STATISTICS, Outcome, Recipe, column_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

ONE_STANDARD_ERROR = math.erfc(math.sqrt(0.5))  # The alpha of a band that wide on each side.


@portable("panel")
@dataclass(eq=False, repr=False)
class PanelResults:
    """The result of `fit_panel`. ``panel[name]`` is one series' `TrendResults`; iterating gives the names.

    Attributes
    ----------
    trend, cycle, trend_se : DataFrame or Series
        In the rows of the data: a frame for wide data, a Series for long. NaN for a series that failed.
    params : DataFrame
        A row for each fitted series, with its ``params``, ``lamb``, ``llf``, ``nobs`` and ``converged``. A
        regressor with one of those names gets the prefix ``exog.``.
    failures : dict
        From the name of each series that failed to the reason.
    """

    trend: pd.DataFrame | pd.Series
    cycle: pd.DataFrame | pd.Series
    trend_se: pd.DataFrame | pd.Series
    params: pd.DataFrame
    failures: dict[Hashable, str]
    _panel: Panel
    _model: type
    _model_kwargs: State
    _fits: dict[Hashable, State]

    @property
    def warnings(self) -> dict[Hashable, list[str]]:
        """From the name of each series whose fit gave warnings, as a degenerate one does, to their texts."""
        return {name: list(fit["warnings"]) for name, fit in self._fits.items() if "warnings" in fit}

    def plot(
        self,
        names: Hashable | Iterable[Hashable] | None = None,
        *,
        legend: bool = True,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
    ) -> Figure:
        """Plot small multiples: each series with its trend and a 95% band, on scales of its own.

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
        parts = self[name]._components(ONE_STANDARD_ERROR, "plug-in")
        rows = slice(len(parts.data))  # Judgement can carry the trend beyond the sample.
        return Facet(
            name, parts.times[rows], parts.data, parts.trend[rows], np.diff(parts.trend_band)[:, 0] / 2
        )

    @cached_property
    def _recipe(self) -> Recipe:
        return Recipe(self._panel, self._model, self._model_kwargs)

    def _state(self) -> State:
        return {each.name.lstrip("_"): getattr(self, each.name) for each in fields(self)}

    @classmethod
    def _from_state(
        cls, panel: Panel, model: type, model_kwargs: State, fits: dict[Hashable, State], **public: Any
    ) -> PanelResults:
        return cls(**public, _panel=panel, _model=model, _model_kwargs=model_kwargs, _fits=fits)

    def __getitem__(self, name: Hashable) -> TrendResults:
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
        model = self._model.__name__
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
    rows = [outcome.params for outcome in fitted.values()]
    return PanelResults(
        **parts,
        params=pd.DataFrame(rows, pd.Index(list(fitted))) if rows else _no_params(recipe.model_kwargs),
        failures={name: each for name in panel.places if isinstance(each := outcomes[name], str)},
        _panel=panel,
        _model=recipe.model,
        _model_kwargs=recipe.model_kwargs,
        _fits={
            name: {**each.fit, "warnings": list(map(str, each.warnings))} if each.warnings else each.fit
            for name, each in fitted.items()
        },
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
