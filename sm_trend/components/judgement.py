"""What a user believes about the trend, its growth or the cycle at one date."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arguments import number


@dataclass(frozen=True)
class Judgement:
    """A value that is believed, but not known exactly.

    Pass it under a date in ``level=``, ``growth=`` or ``cycle=``. The model weighs it against the data as an
    independent measurement. It changes the estimates of trend and cycle, and not λ, the variances or the AR
    terms.

    Parameters
    ----------
    value : float
        The believed value, in the units of the data. Growth is per period, and not at an annual rate.
    se : float
        Its standard error, in the same units. At 0 the judgement holds exactly.

    See Also
    --------
    HPModel : The keywords that take judgement.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
    >>> res = smt.output_gap(gdp, cycle={"2007Q4": smt.Judgement(0, se=0.2)})
    >>> print(abs(res.cycle["2007Q4"]) < 0.2)
    True
    """

    value: float
    se: float

    def __post_init__(self) -> None:
        value = number(self.value, "A judgement's value", -np.inf)
        se = number(self.se, "Its se", finite=False)
        vars(self).update(value=value, se=se)
