"""Example data."""

import pandas as _pd

__all__ = ["us_macro"]


def us_macro() -> _pd.DataFrame:
    """US macroeconomic series, 1959Q1 to 2009Q3: statsmodels' ``macrodata`` on a quarterly PeriodIndex.

    Returns
    -------
    DataFrame
        Twelve series, such as ``realgdp``, ``realcons``, ``realinv``, ``cpi`` and ``unemp``. The year and the
        quarter are in the index.

    Examples
    --------
    >>> import sm_trend as smt
    >>> smt.datasets.us_macro().shape
    (203, 12)
    """
    from statsmodels.datasets import macrodata

    data = macrodata.load_pandas().data
    first = data.iloc[0]
    start = f"{first['year']:.0f}Q{first['quarter']:.0f}"
    index = _pd.period_range(start, periods=len(data), freq="Q", name="period")
    return data.drop(columns=["year", "quarter"]).set_axis(index)
