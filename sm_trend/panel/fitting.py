"""One model fitted to many series."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

from .._progress import progress_bar
from .._warnings import PanelWarning, TrendWarning, warn
from ..models.hp import HPModel
from .batch import batches
from .layouts import Labels, read_panel
from .panel_results import PanelResults, gather
from .recipe import Outcome, Recipe
from .shares import Model, named_columns, read_model, read_series_kwargs, with_columns
from .workers import Chunk, chunks_of, run

FEWEST_CHUNKS = 32  # If there are series enough, so that all workers have some and the progress bar moves.
LARGEST_CHUNK = 100  # In series. Larger chunks would save little more of an executor's overhead.
MOST_NAMED = 20  # More series would make a warning too long to read.
# Two warnings are of one fault if, figures aside, they open with the same five words.
OPENING_WORDS = 5
OPENING_CHARACTERS = 80  # The words are sought in so many, which is quicker than in a whole text.


def fit_panel(
    data: object,
    model: Model = HPModel,
    *,
    endog: Labels = None,
    group: Labels = None,
    time: Labels = None,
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
        ``indicators`` may also name columns of `data`, as `endog` does. A frame of ``forecasts`` may have
        the columns of `endog` and of the indicators, and those of `group` and of its dates.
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
    others = [name for names in named_columns(model_kwargs).values() for name in names]
    panel, terms = read_panel(data, endog, group, time, others)
    own_kwargs = read_series_kwargs(panel, model, model_kwargs, series_kwargs)
    model_kwargs = with_columns(model_kwargs, panel, terms)
    own_kwargs = {name: with_columns(own, panel, terms, name) for name, own in own_kwargs.items()}
    recipe = Recipe(panel, model, model_kwargs, own_kwargs)

    chunks = _chunks(recipe, fit_kwargs, is_parallel=executor is not None)
    one_by_one = partial(recipe.work, fit_kwargs=fit_kwargs)
    outcomes: dict[Hashable, Outcome | str] = {}
    with (
        progress_bar("Panel", len(panel.places), "series", progress) as bar,
        closing(run(chunks, one_by_one, executor)) as finished,
    ):
        for some in finished:
            outcomes.update(some)
            bar.update(len(some))

    in_order = {name: outcomes[name] for name in panel.places}
    fitted = {name: outcome for name, outcome in in_order.items() if isinstance(outcome, Outcome)}
    failures = {name: outcome for name, outcome in in_order.items() if isinstance(outcome, str)}
    results = gather(recipe, fitted, failures)
    _warn_of_fits(fitted)
    _warn_of_failures(failures, len(outcomes))
    return results


def _chunks(recipe: Recipe, fit_kwargs: Mapping[str, Any], is_parallel: bool) -> list[Chunk]:
    """Divide the series into batches that are fitted together, and chunks of the rest."""
    names = list(recipe.panel.places)
    size = min(max(len(names) // FEWEST_CHUNKS, 1), LARGEST_CHUNK)
    together = list(batches(recipe, dict(fit_kwargs), most_series=size if is_parallel else len(names)))
    batched = {name for chunk in together for name in chunk.names}
    return together + chunks_of([name for name in names if name not in batched], size)


def _warn_of_fits(fitted: Mapping[Hashable, Outcome]) -> None:
    """Give one warning for each fault, with the names of the series that have it."""
    by_fault: dict[Hashable, dict[Hashable, TrendWarning]] = {}
    for name, outcome in fitted.items():
        for warning in outcome.warnings:
            by_fault.setdefault(_fault_of(warning), {}).setdefault(name, warning)
    for alike in by_fault.values():
        names = list(alike)
        warning = alike[names[0]]
        text = f"{len(names)} series gave this warning; the first: {names[0]!r}: {warning}"
        if len(names) > 1:
            more = f" and {len(names) - MOST_NAMED} more; see .warnings" if len(names) > MOST_NAMED else ""
            text += f" The series are {', '.join(map(repr, names[:MOST_NAMED]))}{more}."
        warn(type(warning)(text))


def _fault_of(warning: TrendWarning) -> Hashable:
    """A key that the warnings of one fault share: their class and their opening words."""
    opening = re.sub(r"\d+", "", str(warning)[:OPENING_CHARACTERS])
    return type(warning), *opening.split()[:OPENING_WORDS]


def _warn_of_failures(failures: Mapping[Hashable, str], n_series: int) -> None:
    """Give one warning for all series that failed, with the reason of the first."""
    if failures:
        name, reason = next(iter(failures.items()))
        count = f"{len(failures)} of {n_series} series"
        warn(PanelWarning(f"{count} failed; see .failures. The first is {name!r}: {reason}"))
