"""A formula's left and right sides, evaluated in time order."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..._pickling import State, portable
from ..._typing import Frequency
from ..._warnings import TrendWarning, warn
from ..dates.problems import library_of, remedies_for
from ..frames import subset_rows, time_labels
from ..numbers import to_floats
from ..sample import Timed
from ..tables import to_frame
from .design import KeepRows, Terms, evaluate, evaluate_values, hold_statistics, parse, right_side
from .variables import Import, gather, in_time_order, names_in, quiet_placement

_AS_ARRAY = "pass the regressors themselves, as an array with the columns of model.exog_names"


@portable("formula")
@dataclass(frozen=True, eq=False)
class Formula:
    """What it takes to build the regressors again for new data: the columns and other names they use.

    `columns` is in time order. If the regressors may hold lags, it has a row for each absent period too.
    """

    text: str
    columns: pd.DataFrame
    names: dict[str, Any]
    fitted: pd.DataFrame | None = None  # The columns that set the design, if new data have replaced them.

    def _state(self) -> State:
        """Neither modules nor patsy's design can be pickled."""
        names = {
            name: Import(value.__name__, "") if isinstance(value, ModuleType) else value
            for name, value in self.names.items()
        }
        return {"text": self.text, "columns": self.columns, "names": names, "fitted": self.fitted}

    @property
    def first_columns(self) -> pd.DataFrame:
        return self.columns if self.fitted is None else self.fitted

    @cached_property
    def _design(self) -> patsy.DesignInfo:
        terms, names = hold_statistics(right_side(self.text), self.first_columns, self.names)
        try:
            return evaluate(terms, self.first_columns, names).design_info
        except patsy.PatsyError as error:
            problem = f"The formula cannot be evaluated again: {error.message}"
            raise ValueError(f"{problem}. Fit the model anew, or {_AS_ARRAY}.") from error

    @property
    def term_slices(self) -> dict[str, slice]:
        """The columns of the regressors that each term gives, under patsy's name for it, such as "C(q)"."""
        slices = self._design.term_name_slices
        return {name: slice(at.start - 1, at.stop - 1) for name, at in slices.items() if name != "Intercept"}

    def regressors(self, future: pd.DataFrame, n_past: int) -> pd.DataFrame:
        """For rows that follow the first `n_past` of `columns`, which lags and the like reach back to."""
        if lacking := [name for name in self.columns if name not in future]:
            raise ValueError(f"exog lacks the column {lacking[0]!r}, which the formula {self.text!r} uses.")
        frame = future.assign(**{
            name: to_floats(future[name], f"exog (column {name!r})", future.index)
            for name, column in self.columns.items()
            if column.dtype.kind == "f"
        })  # fmt: skip
        used = [name for name in frame if name in self.columns or name in self.names]
        frame = pd.concat([self.columns.iloc[:n_past], frame[used]]) if n_past else frame[used]
        matrix = self._matrix(frame)
        if "(" in self.text:
            self._check_held(frame, matrix)
        return matrix.iloc[n_past:].set_axis(future.index)

    def _matrix(self, frame: pd.DataFrame) -> pd.DataFrame:
        keep = KeepRows()
        try:
            (matrix,) = patsy.build_design_matrices([self._design], frame, keep, "dataframe")
        except patsy.PatsyError as error:
            problem = f"The formula cannot be evaluated on exog: {error.message}"
            raise ValueError(f"{problem}. Correct exog, or {_AS_ARRAY}.") from error
        if len(matrix) != len(frame):
            raise ValueError(f"exog needs a column for each variable that the formula {self.text!r} uses.")
        return keep.blank(matrix).drop(columns="Intercept")

    def _check_held(self, frame: pd.DataFrame, matrix: pd.DataFrame) -> None:
        """Warn of a term such as a rank, whose old or new rows change when the others follow them."""
        old = self.first_columns
        with suppress(ValueError):  # The caller's own variables may not reach so far.
            for alone, rows in ((matrix, [frame, old]), (self._matrix(old), [old, frame])):
                together = self._matrix(pd.concat(rows, ignore_index=True)).iloc[: len(alone)].to_numpy()
                if (changes := (np.abs(alone - together) > 1e-9 * np.abs(alone).max()).any()).any():
                    problem = f"The term {changes.idxmax()} depends on the whole sample, and is not held"
                    warn(TrendWarning(f"{problem} for new rows. Make it a column of data, or {_AS_ARRAY}."))
                    return


def read_formula(
    text: str,
    data: object,
    subset: object,
    time: Hashable | list[Hashable],
    weights: Any,
    freq: Frequency | None,
    scope: Mapping[str, object],
) -> tuple[pd.Series | Timed, pd.DataFrame | None, Any, Formula]:
    """Evaluate a formula to endog and exog, and cut the weights to the same subset."""
    frame, terms, library = to_frame(data, "data"), parse(text), library_of(data)
    rows = subset_rows(frame, subset)
    if not isinstance(weights, pd.Series) and np.shape(weights)[:1] == (len(frame),) and subset is not None:
        weights = np.asarray(weights)[rows]

    def side(terms: Terms, is_endog: bool) -> tuple[pd.DataFrame, Formula]:
        columns, names = gather(terms, frame, rows, scope, is_endog)
        columns, names, own = in_time_order(terms, columns, names, placement)
        try:
            matrix = evaluate_values(terms, columns, names)
        except patsy.PatsyError as error:
            raise ValueError(f"The formula cannot be evaluated: {error}\nColumns: {list(frame)}.") from error
        if len(matrix) != len(columns):
            raise ValueError(f"{text!r} changes the number of rows. Keep them, as x.diff() does.")
        return matrix.iloc[own].set_axis(frame.index[rows]), Formula(text, columns, names)

    with remedies_for(library):
        labels = time_labels(frame, rows, time, list(names_in(terms.lhs_termlist)))
        placement = quiet_placement(frame.index[rows], labels, freq)
        endog = side(terms.lhs_termlist, is_endog=True)[0]
        if endog.shape[1] != 1:
            raise ValueError(f"The left side of {text!r} must be one numeric series, not {list(endog)[:4]}.")
        exog, formula = side(right_side(text), is_endog=False)
    series, exog = endog.iloc[:, 0], exog.drop(columns="Intercept")
    timed = series if labels is None else Timed(series, labels, None, library)
    return timed, exog if exog.size else None, weights, formula
