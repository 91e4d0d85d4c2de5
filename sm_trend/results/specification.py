"""What a model hands to its results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._arrays import Array
from ..core.system import System
from ..formulas.formula import Formula
from ..inputs.sample import Sample


@dataclass(frozen=True, eq=False)
class Specification:
    """A model and its data, before any parameter has a value."""

    name: str  # Of the public class.
    title: str
    is_hp: bool
    sample: Sample
    system: System  # With a unit penalty, zeros for the AR terms, and no restrictions.
    restrictions: Array  # The judgement.
    options: dict[str, Any]  # The constructor's keywords, in a form that can be saved and passed again.
    formula: Formula | None = None

    @property
    def param_names(self) -> list[str]:
        lags = (f"ar.L{k + 1}" for k in range(len(self.system.pacf)))
        return [*self.sample.exog_names, "sigma2.cycle", "sigma2.trend", *lags]
