"""Names for the types of arguments and results.

pandas in gives pandas out, and arrays still give arrays. A result does not carry the type of its data,
though, so to a type checker its series are `pd.Series` and its tables are `pd.DataFrame`.
"""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from os import PathLike
from typing import IO, Any, Never, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Float64Array: TypeAlias = NDArray[np.float64]

# A series and a table of a result. They are arrays if the data were an array.
SeriesLike: TypeAlias = pd.Series
FrameLike: TypeAlias = pd.DataFrame

# Whatever holds one series or several.
Data: TypeAlias = pd.Series | pd.DataFrame | ArrayLike
# For a function that gives a Series for a Series, and a DataFrame for a DataFrame.
Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)
# Data of which a type checker cannot tell the kind, so that an overload must leave that of the result open.
# NDArray[Never] matches only an array of unknown dtype, which is what numpy's annotations make of
# ``np.log(series)``.
ArrayOrPandas: TypeAlias = NDArray[Never] | pd.Series | pd.DataFrame

# A date, a label or the position of a row.
DateLike: TypeAlias = str | int | float | tuple | datetime.date | np.datetime64 | pd.Period | pd.Timedelta
DatesLike: TypeAlias = DateLike | Sequence[DateLike] | pd.Index
Frequency: TypeAlias = str | pd.offsets.BaseOffset
File: TypeAlias = str | PathLike[str] | IO[bytes]
