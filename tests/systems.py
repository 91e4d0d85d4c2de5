"""Small smoothing problems of every kind, and each as a dense mixed model."""

from dataclasses import replace

import dense
import numpy as np

from sm_trend.engine.autoregression import ar_coefficients
from sm_trend.engine.system import Basis, System

NOBS = 36


def make_system(basis, lamb=20.0, pacf=(), gaps=(), weighted=False, k_exog=0, nobs=NOBS):
    rng = np.random.default_rng(3)
    values = 50 + rng.standard_normal(nobs).cumsum()
    weights = rng.uniform(0.3, 3, nobs) if weighted else np.ones(nobs)
    weights[list(gaps)] = values[list(gaps)] = 0.0
    system = System.complete(basis, nobs, lamb, np.array(pacf, dtype=float))
    return replace(system, values=values, weights=weights, exog=rng.standard_normal((nobs, k_exog)))


def with_everything(order):
    basis = replace(
        Basis.differences(NOBS, order), level_breaks=(12,), slope_breaks=(25,) if order > 1 else ()
    )
    return make_system(basis, pacf=(0.7, -0.4, 0.2), gaps=(1, 8, 9, 17, 19, 34), weighted=True, k_exog=2)


SYSTEMS = {
    "hp": make_system(Basis.every_period(NOBS)),
    "gaps": make_system(Basis.every_period(NOBS), gaps=(0, 2, 3, 20, 35), weighted=True),
    "ar": make_system(Basis.every_period(NOBS), pacf=(0.9, -0.3)),
    "everything": with_everything(2),
    **{f"order {order}": with_everything(order) for order in (1, 3, 4)},
    "cubic": make_system(Basis(3, np.array([4.5, 4.7, 13.0, 27.2])), 1e3, (0.5,), gaps=(5,), k_exog=1),
    "fourier": make_system(
        Basis(1, frequencies=np.array([0.03, 0.07]), penalty_power=2.0), 1e3, (0.5,), (9,)
    ),
}


def columns(basis, nobs):
    """The unpenalised and the penalised terms of the trend. A discrete basis is made by repeated sums."""
    times = np.arange(nobs)
    if len(basis.frequencies):
        fixed, random = dense.fourier_basis(times + 1, basis.frequencies, basis.penalty_power)
    elif basis.discrete:
        sums = np.linalg.matrix_power(np.tri(nobs), basis.degree + 1)
        fixed, random = np.hsplit(sums, [basis.degree + 1])
    else:
        fixed, random = dense.spline_basis(times, basis.degree, basis.knots)
    steps = [times >= period for period in basis.level_breaks]
    bends = [np.maximum(times - period, 0) for period in basis.slope_breaks]
    return np.column_stack([fixed, *steps, *bends]), random


def mixed_model(system, **options):
    fixed, random = columns(system.basis, system.nobs)
    lamb = np.repeat(system.penalty, 2) if len(system.basis.frequencies) else system.penalty
    ar = ar_coefficients(system.pacf)
    return dense.MixedModel(system.values, fixed, random, lamb, ar, system.weights, system.exog, **options)
