"""The trend and cycle of US GDP. Prints the summary, and saves the plot as us_gdp.png."""

import numpy as np

import sm_trend as smt

gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"]).rename("100 log real GDP")
model = smt.HPModel(gdp)

res = model.fit()  # λ = 1600, because the dates are quarters.
print(res.summary())
res.plot().savefig("us_gdp.png", dpi=150)

estimated = model.fit(method="reml")
low, high = estimated.lamb_conf_int()
print(f"\nEstimated by REML, lambda is {estimated.lamb:.3f}, with a 95% interval of {low:.3f} to {high:.3f}.")
print("That is so low because a white-noise cycle leaves all that persists to the trend.")
print("HPModel(gdp, ar_order=2).fit() estimates lambda together with an AR cycle.")
print("\nSaved the plot as us_gdp.png")
