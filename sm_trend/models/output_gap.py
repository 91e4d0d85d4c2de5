"""The fit that we recommend for an output gap."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, overload

import numpy as np

from .._typing import Data
from .._warnings import EstimationWarning, warn
from ..estimation.prior import Prior
from ..estimation.specification import Specification
from ..results.results import TrendResults
from ..results.with_indicators import MultivariateResults
from .hp import HPModel
from .multivariate import MultivariateHP

UNLOGGED = (
    "endog seems to be a level, so the gap is in its units, and not in percent. Pass 100 * np.log(endog)."
)
QUARTERLY_LAMB = 400.0
PRIOR = Prior(
    cycle_size=1.35,
    cycle_size_spread=0.15,
    unshared_size=1.2,
    level_share=0.6,
    growth_persistence=0.95,
    loading=1.8,
    indicator_trend_size=0.3,
    indicator_trend_size_spread=0.25,
    indicator_own_size=1.65,
    indicator_hysteresis=0.0,
)


@overload
def output_gap(endog: Data, indicators: None = None, **kwargs: Any) -> TrendResults: ...


@overload
def output_gap(endog: Data, indicators: Data | Mapping[Any, Data], **kwargs: Any) -> MultivariateResults: ...


def output_gap(
    endog: Data, indicators: Data | Mapping[Any, Data] | None = None, **kwargs: Any
) -> TrendResults | MultivariateResults:
    """Estimate the output gap in the way that we recommend.

    Without indicators this is ``HPModel(endog, ar_order=2, robust=True).fit(method="map")``. With them it is
    `MultivariateHP` with ``robust=True``, under a `Prior` that gives the gap about the size of official
    estimates and keeps the natural rate smooth.

    The choice may improve from release to release. The summary prints the long call that it stands for, and
    the numbers of that call do not change.

    Parameters
    ----------
    endog : array_like
        Output, as 100 times its log, so that the gap is in percent of potential output.
    indicators : array_like or dict, optional
        Series that move with the cycle, such as the unemployment rate. They may be monthly.
    **kwargs
        Keywords of the model, such as `forecasts`, `cycle` and `level_breaks`.

    Returns
    -------
    TrendResults
        The gap is ``cycle``, and potential output is ``trend``. With indicators, the results are those of
        `MultivariateHP`, whose ``indicator_trends`` hold the natural rate.

    See Also
    --------
    HPModel : The model without indicators, and its keywords.
    MultivariateHP : The model with them.

    References
    ----------
    Kuttner (1994), "Estimating potential output as a latent variable".

    Orphanides and van Norden (2002), "The unreliability of output-gap estimates in real time".

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> data = smt.datasets.us_macro()
    >>> res = smt.output_gap(100 * np.log(data["realgdp"]), data["unemp"])
    >>> print(res.cycle.round()["2009Q3"], res.indicator_trends.round()["unemp"]["2009Q3"])
    -5.0 6.0
    """
    if chosen := sorted(kwargs.keys() & {"lamb", "method", "cutoff", "prior"}):
        raise TypeError(
            f"output_gap() chooses {chosen[0]} itself. To set it, change fit() in the long call that the "
            "summary prints."
        )
    keywords = {**({"ar_order": 2} if indicators is None else {}), "robust": True, **kwargs}
    written = "".join(f", {name}={_written(name, value)}" for name, value in keywords.items())
    model: Any
    if indicators is None:
        model, prior = HPModel(endog, **keywords), None
        call = f'HPModel(endog{written}).fit(method="map")'
    else:
        model = MultivariateHP(endog, indicators, **keywords)
        prior = replace(PRIOR, lamb=QUARTERLY_LAMB * (model._spec.per_year / 4) ** 3)
        call = f"MultivariateHP(endog, indicators{written}).fit(prior={prior})"
    results = model.fit(method="map", prior=prior)
    results._spec = replace(results._spec, long_call=call)  # Not the model's, whose other fits differ.
    if _is_unlogged(results._spec):
        warn(EstimationWarning(UNLOGGED))
    return results


def _is_unlogged(spec: Specification) -> bool:
    """No economy grows by 30% in its typical year, and 100 times its log does not grow by half."""
    values, year = spec.sample.timeline.to_periods(spec.sample.endog), round(spec.per_year)
    changes = np.abs(values[year:] - values[:-year])
    return bool(
        np.nanmax(values) > 1.5 * np.nanmin(values) > 0 and (changes > 30).sum() > (changes < 30).sum()
    )


def _written(name: str, value: object) -> str:
    """The value as it appears in the printed call. Long data appear as the keyword's name."""
    text = repr(value)
    return text if len(text) <= 200 and "\n" not in text and not re.search(r"array|np\.", text) else name
