"""The standard filters that `compare` sets beside the caller's fits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Hashable

import numpy as np

from .._arguments import band
from .._arrays import Array
from .._warnings import PanelWarning, collect_warnings, warn
from ..filters import beveridge_nelson, bn_filter, hamilton_filter


def benchmark_cycles(
    values: Array, per_year: float, periods: tuple[float, float] | None, skip: Container[Hashable]
) -> dict[str, Array]:
    """The cycle of each filter that can take the series, with one warning about the others."""
    low, high = (2, max(8 * per_year, 4)) if periods is None else band(periods)
    # Within a day, years are no guide: the longest cycle asked for stands for the usual eight of them.
    year = high / 8 if per_year > 366 and np.isfinite(high) else per_year
    one_year, two_years, three_years = (max(round(count * year), 1) for count in (1, 2, 3))
    filters: dict[str, Callable[[], Array]] = {
        "Baxter-King": lambda: _baxter_king(values, low, high, three_years),
        "Christiano-Fitzgerald": lambda: christiano_fitzgerald(values, low, high),
        "Hamilton": lambda: hamilton_filter(values, two_years, one_year).cycle,
        "Beveridge-Nelson": lambda: bn_filter(values, three_years).cycle,
    }
    if three_years > beveridge_nelson.MOST_LAGS:  # It is not meant for daily data.
        del filters["Beveridge-Nelson"]
    cycles, left_out = {}, defaultdict(list)
    for name in (name for name in filters if name not in skip):
        try:
            if len(values) <= 2 * three_years + 2:
                raise ValueError(
                    f"The series has {len(values):,} periods, and cycles of this length need more than "
                    f"{2 * three_years + 2:,} (six years, or in intraday data ¾ of the longest of periods=)."
                )
            with collect_warnings() as caught:
                cycle = filters[name]()
            if caught:
                raise ValueError(caught[0])
            cycles[name] = cycle
        except ValueError as reason:
            left_out[str(reason)].append(name)
    if left_out:
        reasons = (f"{', '.join(names)}: {reason}" for reason, names in left_out.items())
        warn(PanelWarning(f"Some filters are left out of the comparison. {' '.join(reasons)}"))
    return cycles


def christiano_fitzgerald(values: Array, low: float, high: float) -> Array:
    """statsmodels' `cffilter` in O(T log T), where it takes O(T²).

    The filter extends the series by its end values, once the line between them is removed. Those are then
    zero, so it is a convolution with the ideal band-pass weights.
    """
    from scipy.signal import fftconvolve

    _refuse_gaps(values)
    lags = np.arange(1 - len(values), len(values))
    ideal = 2 / low * np.sinc(2 * lags / low) - 2 / high * np.sinc(2 * lags / high)
    return fftconvolve(values - np.linspace(values[0], values[-1], len(values)), ideal, "same")


def _baxter_king(values: Array, low: float, high: float, reach: int) -> Array:
    from statsmodels.tsa.filters.bk_filter import bkfilter

    _refuse_gaps(values)
    return np.pad(bkfilter(values, low, high, reach), reach, constant_values=np.nan)


def _refuse_gaps(values: Array) -> None:
    if np.isnan(values).any():
        raise ValueError("A band-pass filter needs a series without gaps.")
