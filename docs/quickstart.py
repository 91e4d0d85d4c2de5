"""The trend and cycle of US GDP. Prints the summary, and saves the plot as us_gdp.png."""

import numpy as np

import sm_trend as smt

gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"]).rename("100 log real GDP")

# λ is estimated by REML together with an AR(2) cycle. HPModel(gdp).fit() is the usual filter, with λ = 1600.
res = smt.HPModel(gdp, ar_order=2).fit()
print(res.summary())

res.plot().savefig("us_gdp.png", dpi=150)
print("\nSaved the plot as us_gdp.png")
