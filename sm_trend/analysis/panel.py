"""One model fitted to many series."""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._pickling import State, portable
from .._progress import progress_bar
from .._warnings import PanelWarning, TrendWarning, collect_warnings, warn, warn_once_each
from ..inputs.panels import Panel, read_panel
from ..models.base import TrendModel
from ..models.hp import HPModel
from ..results.results import TrendResults
from ..results.saving import restore_fit

PARTS = ("trend", "cycle", "trend_se")
LARGEST_CHUNK, CHUNKS_IN_FLIGHT = 100, 256


@dataclass(frozen=True)
class _Recipe:
    model: Any
    model_kwargs: dict[str, Any]
    fit_kwargs: dict[str, Any]


@dataclass(frozen=True, eq=False)
class _Outcome:
    """What travels back from a worker: small, and free of the model."""

    parts: Array
    params: dict[str, Any]
    fit: State  # As it is saved, with the period of each row.
    warnings: list[TrendWarning]


@portable("panel")
@dataclass(eq=False, repr=False)
class PanelResults:
    """The result of `fit_panel`. ``panel[name]`` is one series' `TrendResults`; iterating gives the names.

    Attributes
    ----------
    trend, cycle, trend_se : DataFrame or Series
        In the rows of the data: a frame for wide data, a Series for long. NaN for a series that failed.
    params : DataFrame
        A row for each fitted series, with its ``params``, ``lamb``, ``llf``, ``nobs`` and ``converged``.
    failures : dict
        From the name of each series that failed to the reason.
    """

    trend: pd.DataFrame | pd.Series
    cycle: pd.DataFrame | pd.Series
    trend_se: pd.DataFrame | pd.Series
    params: pd.DataFrame
    failures: dict[Hashable, str]
    _panel: Panel
    _model: Any
    _model_kwargs: dict[str, Any]
    _fits: dict[Hashable, State]

    def _state(self) -> State:
        return {name.lstrip("_"): value for name, value in vars(self).items()}

    @classmethod
    def _from_state(
        cls, panel: Panel, model: Any, model_kwargs: State, fits: Any, **public: Any
    ) -> PanelResults:
        return cls(**public, _panel=panel, _model=model, _model_kwargs=model_kwargs, _fits=fits)

    def __getitem__(self, name: Hashable) -> TrendResults:
        if name not in self._fits:
            raise KeyError(
                f"{name!r} failed: {self.failures[name]}"
                if name in self.failures
                else f"The panel has no series {name!r}."
            )
        fit = self._fits[name]
        with collect_warnings():  # fit_panel has given them.
            model = self._model(self._panel.series(name, fit["periods"]), **self._model_kwargs)
            return model._results(*restore_fit(fit))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        model = self._model.__name__
        return f"<PanelResults of {model}: {len(self)} series fitted, {len(self.failures)} failed>"


def fit_panel(
    data: Any,
    model: type[TrendModel] = HPModel,
    *,
    endog: Any = None,
    group: Any = None,
    time: Any = None,
    model_kwargs: Mapping[str, Any] | None = None,
    fit_kwargs: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> PanelResults:
    """Fit a model to each series of a panel. A series that fails costs no other its result.

    Parameters
    ----------
    data : DataFrame or Series
        Wide, with a series in each column; long, with `group`; or with a MultiIndex of groups and dates.
    model : class
        One of the four models.
    endog : label or list of labels, optional
        The columns to filter. By default, all but those of `group` and `time`.
    group : label or list of labels, optional
        The columns or index levels that tell the series of a long frame apart.
    time : label, optional
        The column or index level with the dates. The default is the index.
    model_kwargs, fit_kwargs : dict, optional
        Keywords for each model's constructor and for its ``fit``.
    executor : concurrent.futures.Executor, optional
        Runs the work, in chunks of series. For a Dask cluster, pass ``Client.get_executor()``.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds.

    Returns
    -------
    PanelResults
        With ``trend``, ``cycle``, ``trend_se``, ``params`` and ``failures``. ``[name]`` gives one fit.

    Examples
    --------
    >>> import sm_trend as smt
    >>> panel = smt.fit_panel(smt.datasets.us_macro()[["unemp", "infl"]], fit_kwargs={"cutoff": 32})
    >>> panel.trend.shape, round(panel["unemp"].lamb)
    ((203, 2), 677)
    """
    if not (isinstance(model, type) and issubclass(model, TrendModel)):
        raise TypeError(f"model must be a model class such as sm_trend.HPModel, not {model!r}.")
    recipe = _Recipe(model, dict(model_kwargs or {}), dict(fit_kwargs or {}))
    # A misspelt keyword would fail every series alike.
    inspect.signature(model).bind(None, **recipe.model_kwargs)
    inspect.signature(model.fit).bind(None, **recipe.fit_kwargs)
    panel = read_panel(data, endog, group, time)
    outcomes: dict[Hashable, Any] = {}
    with progress_bar("Panel", len(panel.places), "series", progress) as bar:
        for names, results in _run(panel, recipe, executor):
            outcomes.update(zip(names, results))
            bar.update(len(names))
    result = _gather(panel, recipe, outcomes)
    warn_once_each(
        [type(each)(f"{name!r}: {each}") for name in result for each in outcomes[name].warnings], "series"
    )
    if result.failures:
        name, reason = next(iter(result.failures.items()))
        warn(
            PanelWarning(
                f"{len(result.failures)} of {len(outcomes)} series failed; see .failures. The first is "
                f"{name!r}: {reason}"
            )
        )
    return result


def _gather(panel: Panel, recipe: _Recipe, outcomes: Mapping[Hashable, Any]) -> PanelResults:
    fitted = {name: outcome for name in panel.places if isinstance(outcome := outcomes[name], _Outcome)}
    parts = {}
    for row, part in enumerate(PARTS):
        values = panel.blank()
        for name, outcome in fitted.items():
            values[panel.places[name]] = outcome.parts[row]
        parts[part] = panel.wrap(values, part)
    return PanelResults(
        **parts,
        params=pd.DataFrame([outcome.params for outcome in fitted.values()], pd.Index(list(fitted))),
        failures={name: outcomes[name] for name in panel.places if name not in fitted},
        _panel=panel,
        _model=recipe.model,
        _model_kwargs=recipe.model_kwargs,
        _fits={name: outcome.fit for name, outcome in fitted.items()},
    )


def _run(
    panel: Panel, recipe: _Recipe, executor: Executor | None
) -> Iterator[tuple[list[Hashable], list[Any]]]:
    names = list(panel.places)
    size = int(np.clip(len(names) // 32, 1, LARGEST_CHUNK))
    chunks = (names[first : first + size] for first in range(0, len(names), size))
    if executor is None:
        yield from ((chunk, _fit_chunk(recipe, [panel.series(name) for name in chunk])) for chunk in chunks)
        return
    running: dict[Future[Any], list[Hashable]] = {}
    try:
        while True:
            for chunk in islice(chunks, CHUNKS_IN_FLIGHT - len(running)):
                running[executor.submit(_fit_chunk, recipe, [panel.series(name) for name in chunk])] = chunk
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                chunk, error = running.pop(future), future.exception()
                yield chunk, future.result() if error is None else [_reason(error)] * len(chunk)
    finally:
        for future in running:
            future.cancel()


def _fit_chunk(recipe: _Recipe, chunk: list[Any]) -> list[_Outcome | str]:
    return [_fit_one(recipe, series) for series in chunk]


def _fit_one(recipe: _Recipe, series: Any) -> _Outcome | str:
    try:
        with collect_warnings() as caught:
            res = recipe.model(series, **recipe.model_kwargs).fit(**recipe.fit_kwargs)
        params = {
            **dict(res.params.items()),
            **{name: getattr(res, name) for name in ("lamb", "llf", "nobs", "converged")},
        }
        fit = {**res._describe_fit(), "periods": res._timeline.periods + res._timeline.start}
        return _Outcome(np.array([getattr(res, part).to_numpy() for part in PARTS]), params, fit, caught)
    except Exception as error:
        return _reason(error)


def _reason(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
