"""One model fitted to many series."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

from .._progress import progress_bar
from .._warnings import PanelWarning, TrendWarning, warn
from ..models.hp import HPModel
from .batch import batches
from .layouts import read_panel
from .panel_results import PanelResults, gather
from .recipe import Outcome, Recipe
from .shares import read_model, read_series_kwargs
from .workers import chunks_of, run

LARGEST_CHUNK = 100
MOST_NAMED = 20  # In a warning.


def fit_panel(
    data: Any,
    model: Callable[..., Any] = HPModel,
    *,
    endog: Any = None,
    group: Any = None,
    time: Any = None,
    model_kwargs: Mapping[str, Any] | None = None,
    fit_kwargs: Mapping[str, Any] | None = None,
    series_kwargs: Mapping[Any, Mapping[str, Any]] | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> PanelResults:
    """Fit a model or a filter to each series of a panel. A series that fails costs no other its result.

    Parameters
    ----------
    data : DataFrame or Series
        Wide, with a series in each column; long, with `group`; or with a MultiIndex of groups and dates.
    model : class or function
        A model of this package, or a subclass of one. Or a function of one series that returns the results of
        a fit or of a filter, such as `hamilton_filter`; it gets each series in time order.
    endog : label or list of labels, optional
        The columns to filter. By default, all but those of `group` and `time`.
    group : label or list of labels, optional
        The columns or index levels that tell the series of a long frame apart.
    time : label, optional
        The column or index level with the dates. The default is the index.
    model_kwargs, fit_kwargs : dict, optional
        Keywords for each model's constructor and for its ``fit``; a function gets both. Each series gets its
        own column of ``indicators``, ``weights`` or ``forecasts`` whose columns are named after the series,
        and its own rows of those or of ``exog`` with labels from the index of `data`.
    series_kwargs : dict, optional
        From the name of a series to keywords for it alone, which add to `model_kwargs` or replace them, such
        as ``{"IRL": {"level_breaks": "2015Q1"}}``.
    executor : concurrent.futures.Executor, optional
        Runs the work, in chunks of series. For a Dask cluster, pass ``Client.get_executor()``. If it
        breaks, the finished series are kept and the others are listed as failures.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds.

    Returns
    -------
    PanelResults
        With ``trend``, ``cycle``, ``growth``, ``params`` and ``failures``. ``[name]`` gives one fit.

    Examples
    --------
    >>> import sm_trend as smt
    >>> panel = smt.fit_panel(smt.datasets.us_macro()[["unemp", "infl"]], fit_kwargs={"cutoff": 32})
    >>> panel.trend.shape, round(panel["unemp"].lamb)
    ((203, 2), 677)
    """
    model, model_kwargs, fit_kwargs = read_model(model, model_kwargs, fit_kwargs)
    panel = read_panel(data, endog, group, time)
    recipe = Recipe(panel, model, model_kwargs, read_series_kwargs(panel, model, model_kwargs, series_kwargs))
    outcomes: dict[Hashable, Outcome | str] = {}
    names = list(panel.places)
    size = min(max(len(names) // 32, 1), LARGEST_CHUNK)
    chunks = list(batches(recipe, fit_kwargs, len(names) if executor is None else size))
    batched = {name for chunk in chunks for name in chunk.names}
    chunks += chunks_of([name for name in names if name not in batched], size)
    with (
        progress_bar("Panel", len(names), "series", progress) as bar,
        closing(run(chunks, partial(recipe.work, fit_kwargs=fit_kwargs), executor)) as finished,
    ):
        for some in finished:
            outcomes.update(some)
            bar.update(len(some))
    result = gather(recipe, outcomes)
    _warn_of_fits({name: each for name in result if isinstance(each := outcomes[name], Outcome)})
    if result.failures:
        name, reason = next(iter(result.failures.items()))
        warn(
            PanelWarning(
                f"{len(result.failures)} of {len(outcomes)} series failed; see .failures. The first is "
                f"{name!r}: {reason}"
            )
        )
    return result


def _warn_of_fits(fitted: Mapping[Hashable, Outcome]) -> None:
    """One warning for each fault, which its class and its opening words, figures aside, tell from others."""
    faults: dict[tuple[Hashable, ...], dict[Hashable, TrendWarning]] = {}
    for name, outcome in fitted.items():
        for warning in outcome.warnings:
            opening = re.sub(r"\d+", "", str(warning)[:80]).split()[:5]
            faults.setdefault((type(warning), *opening), {}).setdefault(name, warning)
    for alike in faults.values():
        (first, warning), names = next(iter(alike.items())), list(alike)
        text = f"{len(names)} series gave this warning; the first: {first!r}: {warning}"
        if len(names) > 1:
            more = f" and {len(names) - MOST_NAMED} more; see .warnings" if len(names) > MOST_NAMED else ""
            text += f" The series are {', '.join(map(repr, names[:MOST_NAMED]))}{more}."
        warn(type(warning)(text))
