"""Pickles that name no module that may move.

A pickle refers to each class and function by its module and its name. To leave the code free to move:

- An instance of a `portable` class pickles as a call of ``sm_trend._restore`` with a kind, the format's
  version and a dict. Kinds and keys are part of the saved format: they outlast the classes, and the files in
  tests/saved hold them to it. Results pickle as a call of ``sm_trend.load``.
- A public function says that its module is ``sm_trend``.

A class cannot say that, because `inspect.getsource` finds its source through its module. So a pickle that
holds a class itself names the module that defines it. That is so for a model and for a panel, which hold the
class of the model, and for a warning. Those modules are ``sm_trend._warnings`` and the five in
``sm_trend.models``. tests/storage/test_pickles.py pins them: if one moves, its old name goes into `_legacy`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

VERSION = 4  # Of the saved format, which files and pickles share.
State: TypeAlias = dict[str, Any]  # What is saved of an object, or the keywords of a call.
Class = TypeVar("Class", bound=type)

_BUILDERS: dict[str, Callable[..., Any]] = {}  # For each kind, what takes its dict as keywords.


def portable(kind: str, *, with_subclasses: bool = True) -> Callable[[Class], Class]:
    """Make a class pickle under the name `kind`.

    The dict comes from ``_state()``, and goes as keywords to ``_from_state``. By default it holds the fields
    of a named tuple or a dataclass, and goes to the constructor. Without `with_subclasses`, an instance of a
    caller's subclass pickles in the usual way, and so keeps its class.
    """

    def register(cls: Class) -> Class:
        def reduce(self: object) -> tuple[object, ...]:
            if with_subclasses or type(self) is cls:
                return _restore, (kind, VERSION, _state_of(self))
            return object.__new__, (type(self),), vars(self)

        _BUILDERS[kind] = getattr(cls, "_from_state", cls)
        cls.__reduce__ = reduce  # type: ignore[method-assign, assignment]
        return cls

    return register


def _state_of(instance: Any) -> State:
    """The dict that a pickle keeps of an instance of a portable class."""
    if hasattr(instance, "_state"):
        return instance._state()
    names = getattr(instance, "_fields", None) or instance.__dataclass_fields__
    return {name: getattr(instance, name) for name in names}


def _restore(kind: str, version: int, state: State) -> Any:
    """Build an object of this kind from the dict that a pickle has kept of it."""
    if version > VERSION:
        raise ValueError(
            f"The pickle has format version {version}, newer than this release's {VERSION}. Upgrade sm_trend."
        )
    return _BUILDERS[kind](**state)


_restore.__module__ = "sm_trend"  # The package imports it for this purpose.
