"""Open the pickles of release 0.1.0, which name its private modules and hold its objects' attributes.

Nothing else knows the old layout. A name that is gone gets a stand-in, and a class that users hold gets a
``__setstate__`` that builds it afresh from the old attributes. Later pickles need neither: see `_pickling`.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

from ._pickling import State, _restore
from ._typing import Frequency
from ._warnings import collect_warnings
from .analysis.comparison import Comparison
from .analysis.revisions import Revisions
from .continuous import balance_weight, graduate
from .data.dates.problems import UnevenDates, UnreadableDates
from .data.dates.timeline import AtPeriod, Timeline
from .data.formulas.formula import Formula
from .data.formulas.variables import Import
from .data.sample import Sample
from .engine.system import Basis
from .filters.boosted import Boosted, boosted_hpfilter
from .filters.hp_filter import CycleTrend, hpfilter
from .models.model import TrendModel
from .panel.fitting import fit_panel
from .panel.panel_results import PanelResults
from .results.curve import Curve
from .results.results import TrendResults, load
from .results.saving import describe_sample
from .results.text_tables import Block, TextSummary
from .storage.migrations import MODEL_ADDITIONS, fit_from_version1, version1_periods

# Builds an object of today from the class that a pickle names and the attributes that it holds.
Rebuilder: TypeAlias = Callable[[type, State], object]

FORMAT = 2  # Old attributes are put in the form of this version, which `_restore` goes on reading.
# What a model of 0.1.0 set on itself. Any other attribute is statsmodels' or the caller's, and is kept.
OLD_MODEL_ATTRIBUTES = (
    "_ar_order",
    "_formula",
    "_freq",
    "_options",
    "_pins",
    "_sample",
    "_system",
    "_values",
    "_weights",
)


class Attributes:
    """Stands in for a class that is gone, and only holds what was pickled."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


def _gone(*names: str) -> State:
    """Give each of these classes the stand-in."""
    return dict.fromkeys(names, Attributes)


# For each module of 0.1.0, the names that a pickle can hold and that it no longer has.
OLD_NAMES: dict[str, State] = {
    "analysis.boosting": {"Boosted": Boosted, "boosted_hpfilter": boosted_hpfilter},
    "analysis.filters": {"CycleTrend": CycleTrend, "hpfilter": hpfilter},
    "analysis.graduation": {"balance_weight": balance_weight, "graduate": graduate},
    "analysis.panel": {"PanelResults": PanelResults, "fit_panel": fit_panel, **_gone("_Recipe")},
    "core.system": {"Basis": Basis, **_gone("System")},
    "estimation.estimate": _gone("Estimate"),
    "inputs.calendars": _gone("Calendar", "Periods", "Stamps", "Years"),
    "inputs.dates": {"UnreadableDates": UnreadableDates},
    "inputs.deferred": {"Import": Import},
    "inputs.formula": {"Formula": Formula},
    "inputs.frequency": {"UnevenDates": UnevenDates},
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
    """Make the old names importable, and have the classes that users hold accept their old attributes."""
    for path, names in OLD_NAMES.items():
        module = sys.modules.setdefault(f"sm_trend.{path}", ModuleType(f"sm_trend.{path}"))
        for name, value in names.items():
            vars(module).setdefault(name, value)
    Basis.waves = Basis.harmonics  # type: ignore[attr-defined]  # A curve holds this method by name.
    rebuilders: dict[type, Rebuilder] = {
        TrendModel: _model,
        PanelResults: _panel,
        Revisions: _revisions,
        Comparison: _comparison,
        Curve: _curve,
    }
    for cls, rebuild in rebuilders.items():
        cls.__setstate__ = _setstate_by(rebuild)  # type: ignore[attr-defined]


def _setstate_by(rebuild: Rebuilder) -> Callable[[object, State], None]:
    """Make a ``__setstate__`` that takes over the attributes of what `rebuild` makes of the old ones."""

    def setstate(self: object, old: State) -> None:
        with collect_warnings():  # They were given when the object was first built.
            vars(self).update(vars(rebuild(type(self), old)))

    return setstate


def _model(cls: type, old: State) -> TrendModel:
    formula = old["_formula"]
    saved = {
        **describe_sample(_sample(old["_sample"], old["_freq"])),
        **MODEL_ADDITIONS,
        "options": old["_options"],
        "formula": formula and (formula.text, formula.columns, formula.names),
    }
    attributes = {name: value for name, value in old.items() if name not in OLD_MODEL_ATTRIBUTES}
    return _restore("model", FORMAT, {"model": cls, "saved": saved, "attributes": attributes})


def _panel(cls: type, old: State) -> PanelResults:
    data = _unchanged(old["_panel"], "index", "columns", "values", "time", "time_is_named", "places")
    panel = _restore("panel-data", FORMAT, data)
    recipe = old["_recipe"]
    fits = {}
    for name, estimate in old["_estimates"].items():
        record = vars(estimate).copy()
        ramp = record.pop("ramp")
        time = panel.time[panel.rows(name)]
        periods = version1_periods(time, recipe.model_kwargs.get("freq"), panel.time_is_named)
        fits[name] = {**fit_from_version1(record, (ramp.length, ramp.slope)), "periods": periods}
    state = {name: old[name] for name in ("trend", "cycle", "trend_se", "params", "failures")}
    state |= {"panel": panel, "model": recipe.model, "model_kwargs": recipe.model_kwargs, "fits": fits}
    return _restore("panel", FORMAT, state)


def _revisions(cls: type, old: State) -> Revisions:
    trends = {name: getattr(old[name], "values", old[name]) for name in ("realtime", "final")}
    return _restore("revisions", FORMAT, {"sample": _sample(old["_sample"]), **trends})


def _comparison(cls: type, old: State) -> Comparison:
    trends = {name: column.to_numpy() for name, column in old["trends"].items()}
    cycles = {name: column.to_numpy() for name, column in old["cycles"].items()}
    state = {"sample": _sample(old["_sample"]), "trends": trends, "cycles": cycles}
    return _restore("comparison", FORMAT, state)


def _curve(cls: type, old: State) -> Curve:
    old_timeline = old["_timeline"]
    calendar = vars(old_timeline.calendar)
    freq = calendar.get("offset") or (calendar.get("freq") if calendar["step"] == 1 else None)
    index = old_timeline._index
    has_time_column = index is not None and not old_timeline.labels.equals(index)
    timeline = _timeline(old_timeline, freq, has_time_column)

    # The function was a spline, or a partial that held one with a method of the basis and its coefficients.
    function = old["_function"]
    if not hasattr(function, "args"):
        return Curve(function, timeline)
    spline, method, coef = function.args
    return Curve(spline, timeline, method.__self__, coef)


def _sample(old: Attributes, freq: Frequency | None = None) -> Sample:
    state = _unchanged(old, "endog", "exog", "weights", "name", "exog_names", "time")
    state["timeline"] = _timeline(old.timeline, freq, has_time_column=old.time is not None)
    return _restore("sample", FORMAT, state)


def _timeline(old: Attributes, freq: Frequency | None, has_time_column: bool) -> Timeline:
    state = _unchanged(old, "labels", "periods", "start", "nobs")
    state |= {"index": old._index, "freq": freq, "is_time": has_time_column}
    return _restore("timeline", FORMAT, state)


def _unchanged(old: Attributes, *names: str) -> State:
    """The attributes of an old object that have kept their names and their meaning."""
    return {name: getattr(old, name) for name in names}
