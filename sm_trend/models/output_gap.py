"""The fit that we recommend for an output gap."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, overload

import numpy as np

from .._typing import Data
from .._warnings import EstimationWarning, warn
from ..data.outlook import FASTEST_GROWTH
from ..estimation.prior import Prior
from ..estimation.specification import Specification
from ..results.results import TrendResults
from ..results.with_indicators import MultivariateResults
from .hp import HPModel
from .multivariate import MultivariateHP

UNLOGGED = (
    "endog seems to be a level, so the gap is in its units, and not in percent. Pass 100 * np.log(endog)."
)
# The priors, with λ for quarters. docs/mathematics.md says what each figure is.
WITH_INDICATORS = Prior(
    lamb=400,
    cycle_size=1.25,
    cycle_size_spread=0.15,
    unshared_size=1.2,
    level_share=0.5,
    level_size=0.3,
    growth_persistence=0.95,
    loading=1.8,
    indicator_trend_size=0.35,
    indicator_trend_size_spread=0.25,
    indicator_own_size=1.65,
    indicator_hysteresis=0.0,
    indicator_trend_persistence=0.8,
)
# Output alone says less about the size of its cycle, and cannot show which of its own shocks will last.
ALONE = Prior(
    lamb=450,
    cycle_size=1.5,
    cycle_size_spread=0.1,
    unshared_size=1.1,
    level_share=0.5,
    growth_persistence=0.95,
)
LONGEST_WRITTEN = 200  # Characters of an argument in the printed call.
SLOWEST_GROWTH = 0.007  # A level moves by a larger share of itself in a year, and a log by a smaller.


@overload
def output_gap(endog: Data, indicators: None = None, **kwargs: Any) -> TrendResults: ...


@overload
def output_gap(endog: Data, indicators: Data | Mapping[Any, Data], **kwargs: Any) -> MultivariateResults: ...


def output_gap(
    endog: Data, indicators: Data | Mapping[Any, Data] | None = None, **kwargs: Any
) -> TrendResults | MultivariateResults:
    """Estimate the output gap in the way that we recommend.

    It is one model, with or without indicators: a trend whose growth returns to its mean, an AR(2) cycle
    that leaves lasting marks on it, and large shocks. A `Prior` gives the gap about the size of official
    estimates, and makes the natural rate a smooth curve. The model is a `MultivariateHP`, or without
    indicators an `HPModel`. Another `order` or `ar_order`, or data that are not annual to weekly, get
    `HPModel`'s own prior.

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
    model: HPModel | MultivariateHP
    if indicators is None and kwargs.get("indicator_trends") is not None:
        raise ValueError("indicator_trends needs indicators. Pass them too: output_gap(gdp, unemp, ...).")
    if indicators is None:
        kwargs.pop("indicator_trends", None)
        keywords = {"ar_order": 2, "robust": True, **kwargs}
        model = HPModel(endog, **keywords)
        prior = _at_frequency(ALONE, model._spec) if model._spec.can_be_sized else None
        arguments = f'method="map", prior={prior}' if prior else 'method="map"'
        call = f"HPModel(endog, {_written(keywords)}).fit({arguments})"
    else:
        keywords = {"robust": True, **kwargs}
        model = MultivariateHP(endog, indicators, **keywords)
        prior = _at_frequency(WITH_INDICATORS, model._spec)
        call = f"MultivariateHP(endog, indicators, {_written(keywords)}).fit(prior={prior})"
    results = model.fit(method="map", prior=prior)
    results._spec = replace(results._spec, long_call=call)  # Not the model's, whose other fits differ.
    if _is_unlogged(results._spec):
        warn(EstimationWarning(UNLOGGED))
    return results


def _at_frequency(prior: Prior, spec: Specification) -> Prior:
    """The prior with its λ moved from quarters to the periods of the data."""
    assert prior.lamb is not None
    return replace(prior, lamb=prior.lamb * (spec.per_year / 4) ** 3)


def _is_unlogged(spec: Specification) -> bool:
    """Whether endog mostly moves as a level does: by many points a year, and by a share of itself."""
    values = spec.sample.timeline.to_periods(spec.sample.endog)
    year = max(round(spec.per_year), 1)
    changes = np.abs(values[year:] - values[:-year])
    least = np.maximum(FASTEST_GROWTH, SLOWEST_GROWTH * values[year:])
    return bool(np.nanmin(values) > 0 and (changes > least).sum() > (changes < least).sum())


def _written(keywords: Mapping[str, object]) -> str:
    """The keywords as they appear in the printed call. Long data appear as the keyword's name."""
    parts = []
    for name, value in keywords.items():
        text = repr(value)
        is_short = len(text) <= LONGEST_WRITTEN and "\n" not in text and not re.search(r"array|np\.", text)
        parts.append(f"{name}={text if is_short else name}")
    return ", ".join(parts)
