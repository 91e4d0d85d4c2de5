"""Names for the array types.

Names for the types of public arguments and results. pandas in gives pandas out, and arrays give arrays.
"""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from os import PathLike
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


Float64Array: TypeAlias = NDArray[np.float64]
SeriesLike: TypeAlias = pd.Series | Float64Array
FrameLike: TypeAlias = pd.DataFrame | Float64Array
Data: TypeAlias = pd.Series | pd.DataFrame | ArrayLike
# A date, a label or the position of a row.
DateLike: TypeAlias = str | int | float | tuple | datetime.date | np.datetime64 | pd.Period | pd.Timedelta
DatesLike: TypeAlias = DateLike | Sequence[DateLike] | pd.Index
Frequency: TypeAlias = str | pd.offsets.BaseOffset
File: TypeAlias = str | PathLike[str] | IO[bytes]
