"""Evaluate both sides of a formula in time order, and keep what it takes to do so again for new data."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np
import pandas as pd
import patsy

from ..._pickling import State, portable
from ..._typing import Data, Frequency
from ..._warnings import TrendWarning, warn
from ..dates.problems import library_of, remedies_for
from ..frames import subset_rows, time_labels
from ..numbers import to_floats
from ..sample import Timed
from ..tables import to_frame
from .design import INTERCEPT, KeepRows, Terms, evaluate, evaluate_values, hold_statistics, parse, right_side
from .variables import Import, gather, in_time_order, names_in, quiet_placement

_AS_ARRAY = "pass the regressors themselves, as an array with the columns of model.exog_names"
_ROUNDING = 1e-9  # Relative to a regressor's largest value, a smaller change is only rounding.


@portable("formula")
@dataclass(frozen=True, eq=False)
class Formula:
    """What it takes to build the regressors again for new data: the columns and other names that they use.

    `columns` is in time order. If the regressors may hold lags, it has a row for each absent period too.
    """

    text: str
    columns: pd.DataFrame
    names: dict[str, object]
    fitted: pd.DataFrame | None = None  # The columns that set the design, if new data have replaced them.

    def _state(self) -> State:
        """Return what is saved. Modules go by their names, and patsy's design is left to be built again."""
        names = {
            name: Import(value.__name__, "") if isinstance(value, ModuleType) else value
            for name, value in self.names.items()
        }
        return {"text": self.text, "columns": self.columns, "names": names, "fitted": self.fitted}

    @property
    def first_columns(self) -> pd.DataFrame:
        """The columns of the first fit, from which categories, transforms and statistics are learnt."""
        return self.columns if self.fitted is None else self.fitted

    @property
    def term_slices(self) -> dict[str, slice]:
        """The columns of the regressors that each term gives, under patsy's name for it, such as "C(q)"."""
        return {
            name: slice(columns.start - 1, columns.stop - 1)  # The regressors lack patsy's first column.
            for name, columns in self._design.term_name_slices.items()
            if name != INTERCEPT
        }

    def regressors(self, future: pd.DataFrame, n_past: int) -> pd.DataFrame:
        """Return the regressors of rows that follow the first `n_past` of `columns`, to which lags reach."""
        if lacking := [name for name in self.columns if name not in future]:
            raise ValueError(f"exog lacks the column {lacking[0]!r}, which the formula {self.text!r} uses.")
        floats = {
            name: to_floats(future[name], f"exog (column {name!r})", future.index)
            for name, column in self.columns.items()
            if column.dtype.kind == "f"
        }
        used = [name for name in future if name in self.columns or name in self.names]
        frame = future.assign(**floats)[used]
        if n_past:
            frame = pd.concat([self.columns.iloc[:n_past], frame])
        matrix = self._matrix(frame)
        if "(" in self.text:  # Only a call can make one row depend on the others.
            self._check_held(frame, matrix)
        return matrix.iloc[n_past:].set_axis(future.index)

    @cached_property
    def _design(self) -> patsy.DesignInfo:
        """patsy's recipe for the right side, with the statistics of the first fit held."""
        terms, names = hold_statistics(right_side(self.text), self.first_columns, self.names)
        try:
            return evaluate(terms, self.first_columns, names).design_info
        except patsy.PatsyError as error:
            raise ValueError(
                f"The formula cannot be evaluated again: {error.message}. Fit the model anew, or {_AS_ARRAY}."
            ) from error

    def _matrix(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return the regressors for all the rows of a frame, without the intercept."""
        keep = KeepRows()
        try:
            (matrix,) = patsy.build_design_matrices([self._design], frame, keep, return_type="dataframe")
        except patsy.PatsyError as error:
            raise ValueError(
                f"The formula cannot be evaluated on exog: {error.message}. Correct exog, or {_AS_ARRAY}."
            ) from error
        if len(matrix) != len(frame):
            raise ValueError(f"exog needs a column for each variable that the formula {self.text!r} uses.")
        return keep.blank(matrix).drop(columns=INTERCEPT)

    def _check_held(self, frame: pd.DataFrame, matrix: pd.DataFrame) -> None:
        """Warn of a term such as a rank, whose new or old rows change when the others follow them."""
        old = self.first_columns
        with suppress(ValueError):  # The caller's own variables may not reach so far.
            for alone, in_order in ((matrix, [frame, old]), (self._matrix(old), [old, frame])):
                together = self._matrix(pd.concat(in_order, ignore_index=True))
                changes = np.abs(alone - together.iloc[: len(alone)].to_numpy())
                has_changed = (changes > _ROUNDING * np.abs(alone).max()).any()  # For each regressor.
                if has_changed.any():
                    warn(
                        TrendWarning(
                            f"The term {has_changed.idxmax()} depends on the whole sample, and is not held "
                            f"for new rows. Make it a column of data, or {_AS_ARRAY}."
                        )
                    )
                    return


def read_formula(
    text: str,
    data: object,
    subset: object,
    time: Hashable | list[Hashable],
    weights: Data | None,
    freq: Frequency | None,
    scope: Mapping[str, object],
) -> tuple[pd.Series | Timed, pd.DataFrame | None, Data | None, Formula]:
    """Return a model's endog, exog and weights in the rows of the `subset`, and the formula to keep.

    The other arguments are those of `from_formula`, and `scope` has the caller's variables.
    """
    frame = to_frame(data, "data")
    left_side = parse(text).lhs_termlist
    rows = subset_rows(frame, subset)
    if weights is not None and not isinstance(weights, pd.Series):  # A Series is matched by label later.
        by_row = np.asarray(weights)
        if subset is not None and by_row.shape[:1] == (len(frame),):
            weights = by_row[rows]

    def evaluate_side(terms: Terms, is_endog: bool) -> tuple[pd.DataFrame, Formula]:
        """Return one side's matrix in the caller's rows, and the variables that it was made from."""
        variables = in_time_order(terms, gather(terms, frame, rows, scope, is_endog), placement)
        try:
            matrix = evaluate_values(terms, variables.columns, variables.names)
        except patsy.PatsyError as error:
            raise ValueError(f"The formula cannot be evaluated: {error}\nColumns: {list(frame)}.") from error
        if len(matrix) != len(variables.columns):
            raise ValueError(f"{text!r} changes the number of rows. Keep them, as x.diff() does.")
        in_rows = matrix.iloc[variables.places].set_axis(frame.index[rows])
        return in_rows, Formula(text, variables.columns, variables.names)

    library = library_of(data)
    with remedies_for(library):
        labels = time_labels(frame, rows, time, endog=list(names_in(left_side)))
        placement = quiet_placement(frame.index[rows], labels, freq)
        left, _ = evaluate_side(left_side, is_endog=True)
        if left.shape[1] != 1:
            raise ValueError(f"The left side of {text!r} must be one numeric series, not {list(left)[:4]}.")
        right, formula = evaluate_side(right_side(text), is_endog=False)
    series = left.iloc[:, 0]
    endog = series if labels is None else Timed(series, labels, library=library)
    exog = right.drop(columns=INTERCEPT)
    return endog, exog if exog.size else None, weights, formula
