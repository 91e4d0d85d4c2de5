"""A small simulated economy, and what a call says about it."""

import warnings

import numpy as np
import pandas as pd
from dense_components import simulate

import sm_trend as smt


def economy(nobs=60, seed=1):
    """Quarterly output from 1995Q1, unemployment, and the true gap."""
    (y, u, gap), dates = simulate(nobs, seed), pd.period_range("1995Q1", periods=nobs, freq="Q")
    return pd.Series(y, dates, name="y"), pd.Series(u[:, 0], dates, name="u"), pd.Series(gap, dates)


def in_months(quarters):
    """With the same mean in each quarter."""
    months = quarters.resample("M").ffill()
    wiggles = np.random.default_rng(0).normal(0, 0.1, (len(quarters), 3))
    return months + (wiggles - wiggles.mean(axis=1, keepdims=True)).ravel()


def mode(y, exog=None, **keywords):
    return smt.HPModel(y, exog, ar_order=2, **keywords).fit(method="map")


def told(function, *args, **keywords):
    """The text of all warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*args, **keywords)
    return " ".join(str(each.message) for each in caught)
