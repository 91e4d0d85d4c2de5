"""AIC and BIC."""

import numpy as np
import statsmodels.api as sm
from numpy.testing import assert_allclose

import sm_trend as smt


def test_information_criteria_ignore_the_regressors_units(gdp, macro):
    res, other = (smt.HPModel(gdp, scale * macro["unemp"]).fit(method="reml") for scale in (1, 100))
    assert_allclose([res.aic, res.bic, res.llf - np.log(100)], [other.aic, other.bic, other.llf])
    peer = sm.tsa.UnobservedComponents(gdp, "smooth trend", exog=macro["unemp"], use_exact_diffuse=True)
    llf = peer.loglike(res.params.to_numpy()[[1, 2, 0]]) + np.log(2 * np.pi)
    assert_allclose(res.aic, -2 * llf + 2 * res.df_model)
