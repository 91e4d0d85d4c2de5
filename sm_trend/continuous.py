"""Graduation in continuous time (Djehiche, Marcus and Rahmania 2011).

The curve y minimises their (3.2), Σ (xₜ − y(t))² + λ ∫ y″(t)² dt + (Py)′W(Py), where time runs 1..T and Py
holds the second differences of y at the observations. Here λ is `curvature` and W is `weight`.
"""

from .filters.graduation import balance_weight, graduate

__all__ = ["balance_weight", "graduate"]

balance_weight.__module__ = graduate.__module__ = __name__  # For pickles.
