"""Graduation in continuous time (Djehiche, Marcus and Rahmania 2011).

The curve y minimises their (3.2), Σ (xₜ − y(t))² + λ ∫ y″(t)² dt + (Py)′W(Py), where time runs 1..T and Py
holds the second differences of y at the observations. Here λ is `curvature` and W is `weight`.

A natural cubic spline through values y has ∫ y″² = (Py)′S⁻¹(Py), with S the tridiagonal (1/6, 2/3, 1/6)
matrix, and no curve through them has less. So (3.2) is an HP problem with the penalty matrix W + λS⁻¹.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ._arguments import choice, integer, number, refuse_dense
from ._typing import Array
from .data.sample import read_sample
from .results.curve import Curve, natural_spline

__all__ = ["balance_weight", "graduate"]


def graduate(x: Any, curvature: float, weight: Any) -> Callable[..., Any]:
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
    values, curvature = sample.timeline.to_periods(sample.endog), number(curvature, "curvature")
    nobs, observed = len(values), ~np.isnan(values)
    matrix = _read_weight(weight, nobs - 2)
    if not curvature and not observed.all() and not matrix.diagonal().all():
        raise ValueError(
            "With missing values in x and no penalty, the curve is not determined. Use a positive curvature."
        )
    line = np.polynomial.Polynomial.fit(np.flatnonzero(observed), values[observed], 1)(np.arange(nobs))
    # The unknowns are y, the second derivatives g with Sg = Py, and m = W·Py + λg. Never forming P′WP keeps
    # the digits that the normal equations would lose at a large penalty.
    second, gram = _bands([1, -2, 1], nobs - 2, nobs), _gram(nobs - 2)
    size = max(np.sqrt(curvature + abs(matrix).max()), 1.0)
    system = sparse.bmat(
        [
            [sparse.diags(observed.astype(float)), size * second.T, None],
            [size * second, None, -gram],
            [None, -sparse.eye(nobs - 2), (matrix @ gram + curvature * sparse.eye(nobs - 2)) / size**2],
        ],
        format="csc",
    )
    target = np.pad(np.nan_to_num(values - line), (0, 2 * (nobs - 2)))
    factor = splu(system)
    solution = factor.solve(target)
    solution += factor.solve(target - system @ solution)
    return Curve(natural_spline(line + solution[:nobs]), sample.timeline)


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
    nobs, lamb, curvature = integer(nobs, "nobs", 3), number(lamb, "lamb"), number(curvature, "curvature")
    refuse_dense(nobs, "balance_weight", "For the curve itself, use HPModel(x).fit(lamb).trend_curve().")
    if choice(kind, "kind", ("natural", "min-norm")) == "natural":
        roughness = splu(_gram(nobs - 2)).solve(np.eye(nobs - 2))
        largest = 1 / (2 / 3 - np.cos(np.pi / (nobs - 1)) / 3)
    else:
        roughness = _min_norm_roughness(nobs)
        largest = linalg.eigvalsh(roughness)[-1]
    if curvature and curvature * largest >= lamb:
        raise ValueError(
            f"curvature={curvature:g} leaves no positive definite W for lamb={lamb:g}. Use a curvature "
            f"below {lamb / largest:.6g}."
        )
    return lamb * np.eye(nobs - 2) - curvature * (roughness + roughness.T) / 2


def _bands(values: Any, rows: int, columns: int) -> Any:
    return sparse.diags(np.array(values, dtype=float), range(len(values)), (rows, columns), format="csc")


def _gram(order: int) -> Any:
    """S, the Gram matrix of the hat functions that make up a cubic spline's second derivative."""
    return _bands([1 / 6, 2 / 3, 1 / 6], order, order + 2)[:, 1:-1]


def _min_norm_roughness(nobs: int) -> Array:
    """The matrix that λ multiplies in (3.12). G is D′HD, with D second differences and H the hats' Gram."""
    second, splines = _bands([1, -2, 1], nobs - 2, nobs), _bands([1 / 6, 2 / 3, 1 / 6], nobs, nobs + 2)
    control = splines.T @ splu((splines @ splines.T).tocsc()).solve(linalg.pinv(second.toarray()))
    bends, hats = np.diff(control, 2, axis=0), _gram(nobs).tolil()
    hats[0, 0] = hats[-1, -1] = 1 / 3
    return bends.T @ (hats @ bends)


def _read_weight(weight: Any, order: int) -> Any:
    values = np.asarray(weight, dtype=float)
    if values.shape not in ((), (order,), (order, order)) or not np.isfinite(values).all():
        raise ValueError(
            f"weight must be a finite number, {order} of them, or a matrix of order {order}; its shape is "
            f"{values.shape}."
        )
    if values.ndim == 2:
        if not np.allclose(values, values.T, rtol=0, atol=1e-8 * np.abs(values).max()):
            raise ValueError("weight must be symmetric. Pass (W + W.T) / 2.")
        lowest = linalg.eigvalsh(values)[0] + 1e-10 * np.abs(values).max()
    if (lowest if values.ndim == 2 else values.min()) < 0:
        raise ValueError("weight must be positive semi-definite. balance_weight gives one that is.")
    return (
        sparse.csc_matrix(values)
        if values.ndim == 2
        else sparse.diags(np.broadcast_to(values, order), format="csc")
    )
