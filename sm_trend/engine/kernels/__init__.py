"""The loops over time. Each module is plain Python, which Cython compiles with the types in its ``.pxd``.

The square-root filter smooths any basis with an AR cycle. Equation numbers such as (S6) refer to
``docs/smoother.md``.

========================  ================================================================
``factor``                A triangular system of weighted equations, and its rotations
``information_filter``    The forward pass: forecast errors, the likelihood, the factor
``state_smoother``        Backward passes for the smoothed state and its covariance
``disturbance_smoother``  The backward pass for the statistics of outliers and breaks
========================  ================================================================

The rest are faster loops for a trend alone. ``complete`` takes complete series at any order. For HP, ``hp``
takes weights and gives variances, and ``hp_likelihood`` evaluates the likelihood for many parameter sets at
once. ``kalman`` solves a model of components. ``rows``, ``lanes`` and ``matrices`` are the small operations
that the loops are written in.
"""

from importlib import import_module

_NAMES = "complete disturbance_smoother factor hp hp_likelihood information_filter kalman state_smoother"
COMPILED = not any(
    str(import_module(f"{__name__}.{name}").__file__).endswith(".py") for name in _NAMES.split()
)
