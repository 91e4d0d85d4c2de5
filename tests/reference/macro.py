"""The US series that the R scripts read: as they are, and as 100·log where they grow. Prints CSV."""

import numpy as np
from statsmodels.datasets import macrodata

TRENDING = ["realgdp", "realcons", "realinv", "realgovt", "realdpi", "cpi", "m1", "pop"]


def macro_series():
    levels = macrodata.load_pandas().data.drop(columns=["year", "quarter"])
    logs = 100 * np.log(levels[TRENDING])
    return logs.join(levels.rename(columns={name: f"{name}_level" for name in TRENDING}))


if __name__ == "__main__":
    print(macro_series().to_csv(index=False), end="")
