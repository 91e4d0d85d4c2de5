"""Saved results: a zip file with a JSON manifest and its numeric arrays.

The manifest holds the constructor's arguments and the estimates. Loading rebuilds the model and smooths once;
it repeats no search. Whatever version `VERSION` has ever had must keep loading.
"""

from __future__ import annotations

import io
import json
import os
import uuid
import zipfile
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._warnings import collect_warnings
from ..estimation.estimate import Estimate
from ..formulas.formula import Formula
from ..inputs.sample import Timed
from ..inputs.tables import Table
from ..spectral.ramp import Ramp
from ..storage.plain import decode, encode, is_plain

if TYPE_CHECKING:
    from .results import TrendResults

FORMAT, VERSION = "sm_trend_format_version", 1
_ESTIMATE = (
    "source",
    "lamb",
    "cutoff",
    "per_knot",
    "ar_method",
    "pacf",
    "ramp_searched",
    "problem",
    "rivals",
)


def save(res: TrendResults, path: Any) -> None:
    arrays: list[Array] = []
    content = {name: encode(value, arrays) for name, value in _describe(res).items()}
    manifest = json.dumps({FORMAT: VERSION, "arrays": len(arrays), "content": content})
    if hasattr(path, "write"):
        _write(path, manifest, arrays)
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}")
    try:
        with open(draft, "xb") as file:
            _write(file, manifest, arrays)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def load(path: Any) -> TrendResults:
    """Open results that `TrendResults.save` wrote, in this or any earlier release.

    A file saved from a formula holds that formula, and evaluates it as Python code when asked to forecast
    with new regressors. Load only files that you trust.

    Parameters
    ----------
    path : str, path or binary file

    Returns
    -------
    TrendResults
    """
    name = "The file" if hasattr(path, "read") else repr(os.fspath(path))
    source = path if hasattr(path, "read") else io.BytesIO(Path(path).read_bytes())
    damaged = f"{name} is truncated, damaged, or not written by TrendResults.save. Copy or save it again."
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            version = manifest[FORMAT]
            if version <= VERSION:
                arrays = [np.load(io.BytesIO(archive.read(f"{n}.npy"))) for n in range(manifest["arrays"])]
                content = {key: decode(value, arrays) for key, value in manifest["content"].items()}
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        TypeError,
        ValueError,
        RuntimeError,
    ) as error:
        raise ValueError(damaged) from error
    if version > VERSION:
        raise ValueError(
            f"{name} has format version {version}, newer than this release's {VERSION}. Upgrade sm_trend."
        )
    return _rebuild(content)


# Pickles name this function, so its address must outlast any rearrangement of the package.
load.__module__ = "sm_trend"


def _write(file: Any, manifest: str, arrays: list[Array]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("manifest.json"), manifest)
        for n, array in enumerate(arrays):
            with archive.open(f"{n}.npy", "w", force_zip64=True) as entry:
                np.save(entry, array, allow_pickle=False)


def _describe(res: TrendResults) -> dict[str, Any]:
    model, sample, timeline, estimate = res.model, res._sample, res._timeline, res._estimate
    formula = model._formula
    names = {name: value for name, value in formula.names.items() if is_plain(value)} if formula else {}
    return {
        "model": next(cls.__name__ for cls in type(model).__mro__ if cls in _models().values()),
        "options": model._options,
        "freq": model._freq,
        "endog": sample.endog,
        "name": sample.name,
        "index": timeline.index,
        "time": sample.time,
        "exog": sample.exog,
        "exog_names": sample.exog_names,
        "weights": sample.weights,
        "formula": formula and (formula.text, formula.columns, names),
        "estimate": {name: getattr(estimate, name) for name in _ESTIMATE},
        "ramp": (estimate.ramp.length, estimate.ramp.slope),
    }


def _rebuild(saved: dict[str, Any]) -> TrendResults:
    endog, index = saved["endog"], saved["index"]
    if index is not None:
        endog = pd.Series(endog, index, name=saved["name"])
    elif saved["name"] is not None:
        endog = Table(endog[:, None], None, [saved["name"]])
    exog = pd.DataFrame(saved["exog"], index, saved["exog_names"]) if saved["exog_names"] else None
    with collect_warnings():  # They were given when the model was first built.
        model = _models()[saved["model"]](
            endog if saved["time"] is None else Timed(endog, saved["time"]),
            exog,
            weights=saved["weights"],
            freq=saved["freq"],
            **saved["options"],
        )
    if saved["formula"]:
        model._formula, model.formula = Formula(*saved["formula"]), saved["formula"][0]
    return model._results(Estimate(**saved["estimate"], ramp=Ramp(*saved["ramp"])))


def _models() -> dict[str, Any]:
    import sm_trend

    return {
        name: getattr(sm_trend, name)
        for name in ("HPModel", "FlexiblePenaltyHP", "TPSplineModel", "FourierSplineModel")
    }
