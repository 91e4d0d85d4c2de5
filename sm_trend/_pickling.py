"""Pickles that name no private module, so that code can move without breaking them.

An object pickles as a call of ``sm_trend._restore`` with a kind, the format's version and a dict. Kinds and
keys are part of the saved format: they outlast the classes, and the files in tests/saved hold them to it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

VERSION = 3
State = dict[str, Any]
Class = TypeVar("Class", bound=type)

_BUILDERS: dict[str, Callable[..., Any]] = {}


def portable(kind: str) -> Callable[[Class], Class]:
    """Make a class pickle under the name `kind`.

    The dict comes from ``_state()``, and goes as keywords to ``_from_state``. By default it holds the fields
    of a named tuple or a dataclass, and goes to the constructor.
    """

    def reduce(self: Any) -> tuple[Any, ...]:
        if hasattr(self, "_state"):
            return _restore, (kind, VERSION, self._state())
        fields = getattr(self, "_fields", None) or self.__dataclass_fields__
        return _restore, (kind, VERSION, {name: getattr(self, name) for name in fields})

    def register(cls: Class) -> Class:
        _BUILDERS[kind] = getattr(cls, "_from_state", cls)
        cls.__reduce__ = reduce  # type: ignore[method-assign, assignment]
        return cls

    return register


def _restore(kind: str, version: int, state: State) -> Any:
    if version > VERSION:
        raise ValueError(
            f"The pickle has format version {version}, newer than this release's {VERSION}. Upgrade sm_trend."
        )
    return _BUILDERS[kind](**state)


_restore.__module__ = "sm_trend"
