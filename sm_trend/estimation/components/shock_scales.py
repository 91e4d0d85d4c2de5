"""The scales of large shocks, at given parameters.

Each step moves every date's scale towards the point at which its squared score is a fixed multiple of its
information. That leaves 0 at ordinary dates, and hardly shrinks a huge shock. Two neighbouring dates can
explain one fall, so the limit of these steps jumps from one to the other as the data move. A fixed number
of steps from 0 is continuous in the data.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...engine.components.kalman import KalmanSmoother
from ...engine.components.structure import Structure
from ...engine.system import System
from ..parts.shocks import shocks_of

STEPS = 10  # Enough to reach the scale of 2020's collapse, and few enough to stay continuous.
POWER = 0.7  # Below 1, it damps the steps, so that neighbouring dates do not overshoot together.
OFFSET = 0.25  # It lets a scale leave 0, and return to it.


def with_scales(
    system: System, scales_all: bool = False, keeps_known: bool = False, structure: Structure | None = None
) -> System:
    """The system with the scales of its large shocks found anew.

    With `scales_all`, the cycle's variance is estimated too, as a factor on every variance. With
    `keeps_known`, only the periods after those that have a scale get one. A `structure` of the system at any
    scales and parameters saves building one.
    """
    series = shocks_of(system)
    if not keeps_known:
        system = system.having({each.scales: [] for each in series})
    structure = structure or Structure(system)
    model = structure.matrices(structure.coefficients(system.all_parameters))

    # The scales are a table, with a row for each period of the layout and a column for each series.
    first = structure.layout.times[0]
    spans = [slice(each.span(system).start - first, each.span(system).stop - first) for each in series]
    known = np.zeros((len(model.noise), len(series)))
    is_free = np.zeros(known.shape, bool)
    for column, (each, rows) in enumerate(zip(series, spans)):
        own = system.parameters[each.scales]
        known[rows, column][: len(own)] = own
        is_free[rows, column][len(own) :] = True

    shocks = [structure.shocks[name] for each in series for name in each.names]
    by_series = np.repeat(np.eye(len(series)), [len(each.names) for each in series], axis=0)
    thresholds = np.array([each.threshold for each in series])
    directions = model.impact[:, shocks]
    model = replace(model, shock_variances=model.shock_variances.copy())  # The steps write to these.
    scales = known
    factor = 1.0
    for _ in range(STEPS):
        for each, own in zip(series, scales.T):
            for name, of_shock in each.variances(own).items():
                model.shock_variances[:, structure.shocks[name]] = of_shock
        smoother = KalmanSmoother(model)
        if scales_all:
            factor = smoother.rss / (smoother.n_observed - structure.n_regressors)
        score, information = smoother.shift(directions)
        del smoother  # The next then reuses its memory, which is still in the processor's cache.
        information = information @ (by_series * thresholds)
        expected = factor * np.where(information > 0, information, 1.0)
        ratio = np.square(score) @ by_series / expected
        scales = np.where(is_free, np.maximum((scales + OFFSET) * ratio**POWER - OFFSET, 0.0), known)

    found = {each.scales: own[rows].tolist() for each, own, rows in zip(series, scales.T, spans)}
    return system.having({**found, "sigma2.cycle": factor * system.parameters["sigma2.cycle"]})
