"""The US output gap. Prints the summary, and saves the plot as us_gdp.png."""

import numpy as np

import sm_trend as smt

data = smt.datasets.us_macro()
gdp = 100 * np.log(data["realgdp"]).rename("100 log real GDP")
res = smt.output_gap(gdp, data["unemp"].rename("Unemployment"))

print(res.summary())
gap, revision = res.cycle.iloc[-1], res.revision_se.iloc[-1]
print(
    f"\nThe gap in {gdp.index[-1]} is {gap:.1f}%. Later data will revise it, by {revision:.1f} points (s.d.)."
)
res.plot().savefig("us_gdp.png", dpi=110)
print("Saved the plot as us_gdp.png")
