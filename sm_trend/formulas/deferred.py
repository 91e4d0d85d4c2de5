"""Modules and functions by name, so that a formula that uses them can be saved."""

import importlib
from typing import Any

from .._pickling import State, portable


@portable("import")
class Import:
    """A module or function that a formula uses. It is imported only when the formula is evaluated."""

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name

    def _state(self) -> State:
        return {"module": self._module, "name": self._name}

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._target()(*args, **kwargs)

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        return getattr(self._target(), attribute)

    def _target(self) -> Any:
        try:
            target = importlib.import_module(self._module)
            for part in filter(None, self._name.split(".")):
                target = getattr(target, part)
        except (ImportError, AttributeError) as error:
            raise ImportError(
                f"{self._module}.{self._name}, which the saved formula uses, cannot be imported"
            ) from error
        return target
