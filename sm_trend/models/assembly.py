"""How a model is built other than by a call of its class: from a formula, a pickle, a file or new data."""

from __future__ import annotations

import inspect
from collections import ChainMap
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar, Self

from .._pickling import State
from ..formulas.formula import Formula, read_formula
from .data import INHERITED, DataHolder


class AssembledModel(DataHolder):
    _public: ClassVar[Any]  # The class of ours that a caller's subclass derives from.
    _own_attributes: ClassVar[tuple[str, ...]] = ("_spec", *INHERITED)  # A pickle need not hold them.

    @classmethod
    def _read_formula(
        cls, text: str, data: Any, subset: Any, time: Any, kwargs: State
    ) -> tuple[Self, Formula]:
        """For ``from_formula`` alone: the formula sees the names of that method's caller."""
        caller: Any = inspect.currentframe().f_back.f_back  # type: ignore[union-attr]
        scope = ChainMap(caller.f_locals, caller.f_globals)
        endog, right_side, weights, formula = read_formula(
            text, data, subset, time, kwargs.pop("weights", None), kwargs.get("freq"), scope
        )
        construct: Callable[..., Self] = cls
        return construct(endog, right_side, weights=weights, **kwargs), formula

    @classmethod
    def _assemble(cls, arguments: State, formula: Formula | None, attributes: State, **changes: Any) -> Self:
        """A caller's subclass may have any constructor, so ours runs, and its attributes are copied.

        `changes` are the fields of the specification that no argument sets.
        """
        model = object.__new__(cls)
        cls._public.__init__(model, **arguments)
        model.__dict__.update(
            {key: each for key, each in attributes.items() if key not in cls._own_attributes}
        )
        model._spec = replace(model._spec, **changes)
        if formula:
            model._use_formula(formula)
        return model

    def _use_formula(self, formula: Formula) -> None:
        self._spec, self.formula = replace(self._spec, formula=formula), formula.text

    def _pickled(self, saved: State) -> State:
        """From what a file holds of the model. A pickle can keep more of the caller's objects."""
        if self._spec.formula:
            saved["formula"] = tuple(self._spec.formula._state().values())
        attributes = {key: each for key, each in vars(self).items() if key not in self._own_attributes}
        return {"model": type(self), "saved": saved, "attributes": attributes}
