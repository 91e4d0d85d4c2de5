"""US data in place of the series that the papers use."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from .. import TrendResults, datasets
from ._report import Table


def log_level(name: str) -> pd.Series:
    return 100 * np.log(datasets.us_macro()[name])


def end_of_sample(
    figures: str, countries: str, fits: Callable[[pd.Series], dict[str, TrendResults]]
) -> Table:
    """What the ramp does to the latest estimates, which is the point of Blöchl's examples."""
    last = {
        name: pd.DataFrame({"trend": fit.trend, "growth": fit.growth, "cycle": fit.cycle}).iloc[-1]
        for name, fit in fits(log_level("realgdp")).items()
    }
    return Table(
        f"{figures}: the last quarter",
        note=f"The paper's {countries} GDP of 2013 vintage is not available here. This is the same method on "
        "100 log realgdp in us_macro(), at 2009Q3.",
        frame=pd.DataFrame(last).T,
    )
