"""`finite_penalty` is defined in ``system``."""

from .system import finite_penalty

__all__ = ["finite_penalty"]
