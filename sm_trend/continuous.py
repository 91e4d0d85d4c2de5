"""Graduation in continuous time (Djehiche, Marcus and Rahmania 2011).

The curve y minimises their (3.2), Σ (xₜ − y(t))² + λ ∫ y″(t)² dt + (Py)′W(Py), where time runs 1..T and Py
holds the second differences of y at the observations. Here λ is `curvature` and W is `weight`.

A natural cubic spline through values y has ∫ y″² = (Py)′S⁻¹(Py), with S the tridiagonal (1/6, 2/3, 1/6)
matrix, and no curve through them has less. So (3.2) is an HP problem with the penalty matrix W + λS⁻¹.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ._arguments import choice, integer, number, refuse_dense
from ._typing import Array, Data
from .data.sample import read_sample
from .results.curve import Curve, natural_spline

__all__ = ["balance_weight", "graduate"]

_SECOND_DIFFERENCE = (1, -2, 1)  # A row of P.
_CUBIC_B_SPLINE = (1 / 6, 2 / 3, 1 / 6)  # Its values at its three inner knots, which are also a row of S.
# What rounding may leave in a matrix W, relative to its largest entry.
_ASYMMETRY = 1e-8
_NEGATIVE_EIGENVALUE = 1e-10


def graduate(x: Data, curvature: float, weight: ArrayLike) -> Callable[..., Any]:
    """The curve y that minimises Σ (xₜ − y(t))² + λ ∫ y″(t)² dt + (Py)′W(Py), a natural cubic spline.

    This is the paper's (3.2). Time runs 1..T, and Py holds the second differences of y at the observations.

    Parameters
    ----------
    x : array_like
        The series. It may have missing values.
    curvature : float
        λ, the weight of the integrated squared second derivative.
    weight : float or array_like
        W: a multiple of the identity, its T − 2 diagonal entries, or a positive semi-definite matrix. Only
        the last takes more than O(T). W = 0 gives the smoothing spline, and λ = 0 the HP trend.

    Returns
    -------
    callable
        ``curve(t, nu=0)`` is the `nu`-th derivative at times 1..T or at dates.

    See Also
    --------
    TrendResults.trend_curve : A curve through the trend of any fit.

    References
    ----------
    Djehiche, Marcus and Rahmania (2011). On a graduation problem involving both the Hodrick-Prescott filter
    and optimal spline smoothing.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> rate = smt.datasets.us_macro()["unemp"]
    >>> curve = smt.continuous.graduate(rate, 100, smt.continuous.balance_weight(len(rate), 1600, 100))
    >>> np.allclose(curve(rate.index), smt.hpfilter(rate, 1600).trend)
    True
    """
    sample = read_sample(x)
    values = sample.timeline.to_periods(sample.endog)
    curvature = number(curvature, "curvature")
    matrix = _read_weight(weight, len(values) - 2)
    observed = ~np.isnan(values)
    if not curvature and not observed.all() and not matrix.diagonal().all():
        raise ValueError(
            "With missing values in x and no penalty, the curve is not determined. Use a positive curvature."
        )
    # A line has no penalty, and taking it out first saves digits.
    periods = np.arange(len(values))
    line = np.polynomial.Polynomial.fit(periods[observed], values[observed], 1)(periods)
    heights = line + _minimiser(values - line, curvature, matrix)
    return Curve(natural_spline(heights), sample.timeline)


def balance_weight(nobs: int, lamb: float, curvature: float, kind: str = "natural") -> Array:
    """The W with which `graduate` meets the HP trend at every observation.

    Parameters
    ----------
    nobs : int
        The number of observations, T.
    lamb : float
        The HP filter's smoothing parameter, α in the paper.
    curvature : float
        λ, as in `graduate`. It must leave W positive definite; under ``"natural"``, anything below α/3 does.
    kind : {"natural", "min-norm"}
        ``"natural"`` gives αI − λS⁻¹. ``"min-norm"`` gives (3.12) as printed, with which the minimiser of
        (3.2) misses the HP trend near both ends.

    Returns
    -------
    ndarray
        A matrix of order T − 2.

    References
    ----------
    Djehiche, Marcus and Rahmania (2011). On a graduation problem involving both the Hodrick-Prescott filter
    and optimal spline smoothing.

    Examples
    --------
    >>> import sm_trend as smt
    >>> smt.continuous.balance_weight(10, lamb=1600, curvature=100).shape
    (8, 8)
    """
    nobs = integer(nobs, "nobs", 3)
    lamb = number(lamb, "lamb")
    curvature = number(curvature, "curvature")
    refuse_dense(nobs, "balance_weight", "For the curve itself, use HPModel(x).fit(lamb).trend_curve().")
    if choice(kind, "kind", ("natural", "min-norm")) == "natural":
        roughness = splu(_hat_gram(nobs - 2)).solve(np.eye(nobs - 2))
        largest_eigenvalue = 1 / (2 / 3 - np.cos(np.pi / (nobs - 1)) / 3)  # S's eigenvectors are sines.
    else:
        roughness = _min_norm_roughness(nobs)
        largest_eigenvalue = linalg.eigvalsh(roughness)[-1]
    if curvature and curvature * largest_eigenvalue >= lamb:
        raise ValueError(
            f"curvature={curvature:g} leaves no positive definite W for lamb={lamb:g}. Use a curvature "
            f"below {lamb / largest_eigenvalue:.6g}."
        )
    return lamb * np.eye(nobs - 2) - curvature * (roughness + roughness.T) / 2


def _read_weight(weight: ArrayLike, order: int) -> sparse.csc_matrix:
    """Return the argument `weight` as a sparse, positive semi-definite matrix of that `order`."""
    values = np.asarray(weight, dtype=float)
    if values.shape not in ((), (order,), (order, order)) or not np.isfinite(values).all():
        raise ValueError(
            f"weight must be a finite number, {order} of them, or a matrix of order {order}; its shape is "
            f"{values.shape}."
        )
    if values.ndim == 2:
        largest = np.abs(values).max()
        if not np.allclose(values, values.T, rtol=0, atol=_ASYMMETRY * largest):
            raise ValueError("weight must be symmetric. Pass (W + W.T) / 2.")
        least_eigenvalue = linalg.eigvalsh(values)[0] + _NEGATIVE_EIGENVALUE * largest
        matrix = sparse.csc_matrix(values)
    else:
        least_eigenvalue = values.min()
        matrix = sparse.diags(np.broadcast_to(values, order), format="csc")
    if least_eigenvalue < 0:
        raise ValueError("weight must be positive semi-definite. balance_weight gives one that is.")
    return matrix


def _minimiser(values: Array, curvature: float, weight: sparse.csc_matrix) -> Array:
    """Return the minimiser of (3.2) at the times 1..T. `values` may have NaN.

    The unknowns are y, m = W·Py + λg, and the second derivatives g with Sg = Py. Never forming P′WP keeps the
    digits that the normal equations would lose at a large penalty.
    """
    nobs = len(values)
    observed = sparse.diags((~np.isnan(values)).astype(float))
    second = _banded(_SECOND_DIFFERENCE, nobs - 2, nobs)
    gram = _hat_gram(nobs - 2)
    identity = sparse.eye(nobs - 2)
    scale = max(np.sqrt(curvature + abs(weight).max()), 1.0)  # It brings the blocks to a like size.
    system = sparse.bmat(
        [
            [observed, scale * second.T, None],
            [scale * second, None, -gram],
            [None, -identity, (weight @ gram + curvature * identity) / scale**2],
        ],
        format="csc",
    )
    target = np.pad(np.nan_to_num(values), (0, 2 * (nobs - 2)))
    factor = splu(system)
    solution = factor.solve(target)
    solution += factor.solve(target - system @ solution)  # One step of iterative refinement.
    return solution[:nobs]


def _min_norm_roughness(nobs: int) -> Array:
    """Return the matrix that λ multiplies in (3.12).

    The paper's G is D′HD, where D takes second differences and H is the Gram matrix of the hat functions.
    """
    second = _banded(_SECOND_DIFFERENCE, nobs - 2, nobs)
    splines = _banded(_CUBIC_B_SPLINE, nobs, nobs + 2)
    # For each second difference, the values and then the B-splines' coefficients of least norm that give it.
    values = linalg.pinv(second.toarray())
    coefficients = splines.T @ splu((splines @ splines.T).tocsc()).solve(values)
    bends = np.diff(coefficients, 2, axis=0)
    hats = _hat_gram(nobs).tolil()
    hats[0, 0] = hats[-1, -1] = 1 / 3  # Only half of the first and of the last hat lies in 1..T.
    return bends.T @ (hats @ bends)


def _hat_gram(order: int) -> sparse.csc_matrix:
    """Return S, the Gram matrix of the hat functions that make up a cubic spline's second derivative."""
    return _banded(_CUBIC_B_SPLINE, order, order + 2)[:, 1:-1]


def _banded(entries: Sequence[float], rows: int, columns: int) -> sparse.csc_matrix:
    """Return the matrix in which each row has these `entries`, from the diagonal on."""
    return sparse.diags(np.array(entries, dtype=float), range(len(entries)), (rows, columns), format="csc")
