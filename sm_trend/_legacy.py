"""Open the pickles of release 0.1.0, which name its private modules and hold its objects' attributes.

Nothing else knows the old layout. A name that is gone gets a stand-in, and a class that users hold gets a
``__setstate__`` that builds it afresh from the old attributes. Later pickles need neither: see `_pickling`.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from ._pickling import State, _restore
from ._warnings import collect_warnings
from .analysis.comparison import Comparison
from .analysis.revisions import Revisions
from .continuous import balance_weight, graduate
from .data.dates.timeline import AtPeriod
from .data.formulas.formula import Formula
from .data.formulas.variables import Import
from .engine.system import Basis
from .filters.boosted import Boosted, boosted_hpfilter
from .filters.hp_filter import CycleTrend, hpfilter
from .models.model import TrendModel
from .panel.panel_results import PanelResults
from .results.curve import Curve
from .results.results import TrendResults, load
from .results.saving import describe_sample
from .results.text_tables import Block, TextSummary
from .storage.migrations import MODEL_ADDITIONS, fit_from_version1, version1_periods


class Attributes:
    """Stands in for a class that is gone, and only holds what was pickled."""


def _gone(*names: str) -> State:
    return dict.fromkeys(names, Attributes)


OLD_NAMES: dict[str, State] = {
    "analysis.boosting": {"Boosted": Boosted, "boosted_hpfilter": boosted_hpfilter},
    "analysis.filters": {"CycleTrend": CycleTrend, "hpfilter": hpfilter},
    "analysis.graduation": {"balance_weight": balance_weight, "graduate": graduate},
    "analysis.panel": {"PanelResults": PanelResults, **_gone("_Recipe")},
    "core.system": {"Basis": Basis, **_gone("System")},
    "estimation.estimate": _gone("Estimate"),
    "inputs.calendars": _gone("Calendar", "Periods", "Stamps", "Years"),
    "inputs.deferred": {"Import": Import},
    "inputs.formula": {"Formula": Formula},
    "inputs.panels": _gone("Panel"),
    "inputs.sample": _gone("Sample"),
    "inputs.timeline": {"AtPeriod": AtPeriod, **_gone("Timeline")},
    "results.curve": {"_plus": Attributes},
    "results.results": {"TrendResults": TrendResults},
    "results.storage": {"load": load},
    "results.tables": {"Block": Block, "TextSummary": TextSummary},
    "spectral.ramp": _gone("Ramp"),
}


def install() -> None:
    for path, names in OLD_NAMES.items():
        module = sys.modules.setdefault(f"sm_trend.{path}", ModuleType(f"sm_trend.{path}"))
        for name, value in names.items():
            vars(module).setdefault(name, value)
    Basis.waves = Basis.harmonics  # type: ignore[attr-defined]  # A curve holds this method by name.
    for cls, rebuild in _REBUILDERS.items():
        cls.__setstate__ = _adopter(rebuild)  # type: ignore[attr-defined]


def _adopter(rebuild: Callable[[Any, State], Any]) -> Callable[[Any, State], None]:
    def adopt(self: Any, old: State) -> None:
        with collect_warnings():
            vars(self).update(vars(rebuild(type(self), old)))

    return adopt


def _timeline(old: Any, freq: Any = None, is_time: bool = False) -> Any:
    kept = {name: getattr(old, name) for name in ("labels", "periods", "start", "nobs")}
    return _restore("timeline", 2, {**kept, "index": old._index, "freq": freq, "is_time": is_time})


def _sample(old: Any, freq: Any = None) -> Any:
    timeline = _timeline(old.timeline, freq, old.time is not None)
    kept = {name: getattr(old, name) for name in ("endog", "exog", "weights", "name", "exog_names", "time")}
    return _restore("sample", 2, {**kept, "timeline": timeline})


def _model(cls: type, old: State) -> Any:
    private = (
        "_ar_order",
        "_sample",
        "_freq",
        "_formula",
        "_values",
        "_weights",
        "_options",
        "_pins",
        "_system",
    )
    formula = old["_formula"]
    saved = {
        **describe_sample(_sample(old["_sample"], old["_freq"])),
        **MODEL_ADDITIONS,
        "options": old["_options"],
        "formula": formula and (formula.text, formula.columns, formula.names),
    }
    attributes = {name: value for name, value in old.items() if name not in private}
    return _restore("model", 2, {"model": cls, "saved": saved, "attributes": attributes})


def _panel(cls: type, old: State) -> Any:
    names = ("index", "columns", "values", "time", "time_is_named", "places")
    panel = _restore("panel-data", 2, {name: getattr(old["_panel"], name) for name in names})
    recipe, fits = old["_recipe"], {}
    for name, estimate in old["_estimates"].items():
        record = vars(estimate).copy()
        ramp, time = record.pop("ramp"), panel.time[panel.places[name][0]]
        periods = version1_periods(time, recipe.model_kwargs.get("freq"), panel.time_is_named)
        fits[name] = {**fit_from_version1(record, (ramp.length, ramp.slope)), "periods": periods}
    kept = {name: old[name] for name in ("trend", "cycle", "trend_se", "params", "failures")}
    state = {"panel": panel, "model": recipe.model, "model_kwargs": recipe.model_kwargs, "fits": fits}
    return _restore("panel", 2, {**state, **kept})


def _revisions(cls: type, old: State) -> Any:
    trends = {name: getattr(old[name], "values", old[name]) for name in ("realtime", "final")}
    return _restore("revisions", 2, {"sample": _sample(old["_sample"]), **trends})


def _comparison(cls: type, old: State) -> Any:
    parts = {
        part: {name: each.to_numpy() for name, each in old[part].items()} for part in ("trends", "cycles")
    }
    return _restore("comparison", 2, {"sample": _sample(old["_sample"]), **parts})


def _curve(cls: type, old: State) -> Any:
    function, timeline = old["_function"], old["_timeline"]
    calendar = vars(timeline.calendar)
    freq = calendar.get("offset") or (calendar.get("freq") if calendar["step"] == 1 else None)
    timeline = _timeline(
        timeline, freq, timeline._index is not None and not timeline.labels.equals(timeline._index)
    )
    if not hasattr(function, "args"):
        return Curve(function, timeline)
    spline, terms, coef = function.args
    return Curve(spline, timeline, terms.__self__, coef)


_REBUILDERS: dict[type, Callable[[Any, State], Any]] = {
    TrendModel: _model,
    PanelResults: _panel,
    Revisions: _revisions,
    Comparison: _comparison,
    Curve: _curve,
}
