"""The parts of patsy that mishandle NaN, replaced."""

from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import patsy


class KeepRows(patsy.NAAction):
    """Patsy's own choices are to drop a row with a missing category, or to make NaN a level."""

    no_category: Any = False

    def is_categorical_NA(self, value: Any) -> bool:
        return pd.isna(value) is True

    def handle_NA(self, values: list[Any], is_missing: list[Any], origins: list[Any]) -> list[Any]:
        """Categories arrive as a vector of codes, with −1 for a missing one; numbers arrive as a matrix."""
        coded = [isinstance(each, np.ndarray) and each.ndim == 1 for each in values]
        self.no_category = np.any(list(compress(is_missing, coded)), axis=0)
        return [np.maximum(each, 0) if is_coded else each for each, is_coded in zip(values, coded)]

    def blank(self, matrix: pd.DataFrame) -> pd.DataFrame:
        if np.any(self.no_category):
            matrix.loc[self.no_category] = np.nan
        return matrix


class _Standardize:
    """Patsy's stateful transform, with moments that skip NaN."""

    def memorize_chunk(self, x: Any, center: bool = True, rescale: bool = True, ddof: int = 0) -> None:
        self.mean = np.nanmean(x, axis=0) if center else 0.0
        self.scale = np.nanstd(x, axis=0, ddof=ddof) if rescale else 1.0

    def memorize_finish(self) -> None:
        """The data come in one chunk."""

    def transform(self, x: Any, *args: Any, **kwargs: Any) -> Any:
        return (x - self.mean) / self.scale


class _Center(_Standardize):
    def memorize_chunk(self, x: Any) -> None:  # type: ignore[override]
        super().memorize_chunk(x, rescale=False)


TRANSFORMS = {
    "np": np,
    "center": patsy.stateful_transform(_Center),
    "standardize": patsy.stateful_transform(_Standardize),
    "scale": patsy.stateful_transform(_Standardize),
}
