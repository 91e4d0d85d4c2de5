"""A formula's left and right sides, evaluated in time order."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import patsy

from .._pickling import State, portable
from .._typing import Frequency
from ..dates.problems import library_of, remedies_for
from ..inputs.frames import subset_rows, time_labels
from ..inputs.numbers import to_floats
from ..inputs.sample import Timed
from ..inputs.tables import to_frame
from .deferred import Import
from .design import Terms, evaluate, evaluate_values, parse, with_intercept
from .transforms import KeepRows
from .variables import gather, in_time_order, names_in, quiet_placement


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

    @cached_property
    def _design(self) -> patsy.DesignInfo:
        try:
            return evaluate(
                with_intercept(parse(self.text).rhs_termlist),
                self.columns if self.fitted is None else self.fitted,
                self.names,
            ).design_info
        except patsy.PatsyError as error:
            raise ValueError(
                f"The formula cannot be evaluated again: {error.message}. Fit the model anew, or pass the "
                "regressors themselves, as an array with the columns of model.exog_names."
            ) from error

    @property
    def term_slices(self) -> dict[str, slice]:
        """The columns of the regressors that each term gives, under patsy's name for it, such as "C(q)"."""
        slices = self._design.term_name_slices
        return {name: slice(at.start - 1, at.stop - 1) for name, at in slices.items() if name != "Intercept"}

    def regressors(self, future: pd.DataFrame, n_past: int) -> pd.DataFrame:
        """For rows that follow the first `n_past` of `columns`, which lags and the like reach back to."""
        lacking = [name for name in self.columns if name not in future]
        if lacking:
            raise ValueError(f"exog lacks the column {lacking[0]!r}, which the formula {self.text!r} uses.")
        frame = future.assign(**{
            name: to_floats(future[name], f"exog (column {name!r})", future.index)
            for name, column in self.columns.items()
            if column.dtype.kind == "f"
        })  # fmt: skip
        used = [name for name in frame if name in self.columns or name in self.names]
        frame = pd.concat([self.columns.iloc[:n_past], frame[used]]) if n_past else frame[used]
        keep = KeepRows()
        try:
            (matrix,) = patsy.build_design_matrices([self._design], frame, keep, "dataframe")
        except patsy.PatsyError as error:
            raise ValueError(
                f"The formula cannot be evaluated on exog: {error.message}. Correct exog, or pass the "
                "regressors themselves, as an array with the columns of model.exog_names."
            ) from error
        if len(matrix) != len(frame):
            raise ValueError(f"exog needs a column for each variable that the formula {self.text!r} uses.")
        return (
            keep.blank(matrix)
            .drop(columns="Intercept")
            .iloc[len(frame) - len(future) :]
            .set_axis(future.index)
        )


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
            raise ValueError(
                f"The formula cannot be evaluated: {error}\nThe columns of data are {list(frame.columns)}."
            ) from error
        if len(matrix) != len(columns):
            raise ValueError(
                f"{text!r} changes the number of rows. Use transforms that keep them, such as x.diff()."
            )
        return matrix.iloc[own].set_axis(frame.index[rows]), Formula(text, columns, names)

    with remedies_for(library):
        labels = time_labels(frame, rows, time, list(names_in(terms.lhs_termlist)))
        placement = quiet_placement(frame.index[rows], labels, freq)
        endog = side(terms.lhs_termlist, is_endog=True)[0]
        if endog.shape[1] != 1:
            raise ValueError(
                f"The left side of {text!r} must be one numeric series, but it gives "
                f"{list(endog.columns)[:4]}."
            )
        exog, formula = side(with_intercept(terms.rhs_termlist), is_endog=False)
    series, exog = endog.iloc[:, 0], exog.drop(columns="Intercept")
    timed = series if labels is None else Timed(series, labels, None, library)
    return timed, exog if exog.size else None, weights, formula
