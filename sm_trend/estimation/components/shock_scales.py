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

STEPS, POWER, OFFSET = 10, 0.7, 0.25  # The offset lets a scale leave 0, and return to it.


def with_scales(system: System, scales_all: bool = False, keeps_known: bool = False) -> System:
    """With `scales_all`, the cycle's variance is estimated too, as a factor on every variance.

    With `keeps_known`, only the periods after those that have a scale get one.
    """
    components = shocks_of(system)
    if not keeps_known:
        system = system.having({each.scales: [] for each in components})
    structure = Structure(system)
    model = structure.matrices(structure.coefficients(system.all_parameters))
    first = structure.layout.times[0]
    columns = [structure.shocks[name] for each in components for name in each.names]
    owners = np.repeat(np.eye(len(components)), [len(each.names) for each in components], axis=0)
    places = [
        slice(span.start - first, span.stop - first) for span in (each.span(system) for each in components)
    ]
    is_free, known = np.zeros((2, len(model.noise), len(components)))
    for n, (each, rows) in enumerate(zip(components, places)):
        own = system.parameters[each.scales]
        known[rows, n][: len(own)], is_free[rows, n][len(own) :] = own, 1.0

    scales, variances, factor = known, model.shock_variances.copy(), 1.0
    thresholds = np.array([each.threshold for each in components])
    for _ in range(STEPS):
        variances[:, columns] = np.hstack([each.variances(own) for each, own in zip(components, scales.T)])
        smoother = KalmanSmoother(replace(model, shock_variances=variances))
        score, information = smoother.shift(model.impact[:, columns])
        factor = smoother.rss / (smoother.n_observed - structure.n_regressors) if scales_all else 1.0
        information = information @ owners
        ratio = (
            np.square(score) @ owners / (factor * thresholds * np.where(information > 0, information, 1.0))
        )
        scales = known + is_free * np.maximum((scales + OFFSET) * ratio**POWER - OFFSET, 0.0)
    found = {each.scales: column[rows].tolist() for each, column, rows in zip(components, scales.T, places)}
    return system.having({**found, "sigma2.cycle": factor * system.parameters["sigma2.cycle"]})
