"""The fit that we recommend for an output gap."""

from __future__ import annotations

from typing import Any

from .._typing import Data
from ..components.prior import Prior
from ..results.results import TrendResults
from .hp import HPModel
from .multivariate import MultivariateHP

PRIOR = Prior()


def output_gap(endog: Data, indicators: Any = None, **kwargs: Any) -> TrendResults:
    """Estimate the output gap in the way that we recommend."""
    keywords = {**({"ar_order": 2} if indicators is None else {}), "robust": True, **kwargs}
    model: Any = (
        HPModel(endog, **keywords) if indicators is None else MultivariateHP(endog, indicators, **keywords)
    )
    return model.fit(method="map")
