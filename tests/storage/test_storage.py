"""save, load and pickle."""

import copy
import io
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from saved import make

import sm_trend as smt
from sm_trend.storage import archive as storage

SAVED = Path(make.__file__).parent


@pytest.mark.parametrize(
    "path",
    sorted([*SAVED.glob("v*/*.smt"), *SAVED.glob("v*/*.pickle")]),
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_files_of_every_version_open(path):
    res = smt.load(path) if path.suffix == ".smt" else pickle.loads(path.read_bytes())
    assert type(res.model).__name__ == path.stem.partition("-")[0]
    assert_allclose(make.figures(res), np.loadtxt(path.with_suffix(".txt")), rtol=1e-8, atol=1e-9)


@pytest.mark.slow
def test_the_current_version_has_its_files():
    assert len(list(SAVED.glob(f"v{storage.VERSION}/*.smt"))) == len(make.fits())


@pytest.mark.slow
def test_a_round_trip_keeps_everything(tmp_path):
    for res in make.fits().values():
        res.save(tmp_path / "fit")
        for again in (smt.load(tmp_path / "fit"), pickle.loads(pickle.dumps(res)), copy.deepcopy(res)):
            assert_array_equal(make.figures(again), make.figures(res))
            pd.testing.assert_frame_equal(again.to_frame(), res.to_frame())
            assert str(again.summary()) == str(res.summary())
        assert_array_equal(pickle.loads(pickle.dumps(res.model)).fit(100).trend, res.model.fit(100).trend)
    assert [path.name for path in tmp_path.iterdir()] == ["fit"]


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(5, 45, 2, name="row"),
        pd.Index(range(2000, 2020), dtype="Int64", name="year"),
        pd.date_range("2000", periods=20, freq="h", tz="UTC+01:00"),
        pd.date_range("2000", periods=20, freq=pd.offsets.CustomBusinessDay(holidays=["2000-01-05"])),
        pd.date_range("2000-01-15", periods=20, freq=pd.DateOffset(months=1)),
        pd.Index(pd.date_range("2000", periods=20).date),
        pd.timedelta_range("1D", periods=20),
        pd.CategoricalIndex([f"{year}" for year in range(2000, 2020)]),
        pd.MultiIndex.from_product(
            [["DK"], pd.period_range("2000", periods=20, freq="M")], names=["id", None]
        ),
    ],
    ids=lambda index: type(index).__name__,
)
def test_every_kind_of_index_survives(index, rng):
    res = smt.HPModel(pd.Series(rng.standard_normal(20), index, name=("a", 1))).fit(10)
    again = pickle.loads(pickle.dumps(res))
    pd.testing.assert_series_equal(again.trend, res.trend, check_freq=False)
    pd.testing.assert_series_equal(again.forecast(3), res.forecast(3))
    assert again.model.endog_names == "a, 1"


@pytest.mark.slow
def test_a_formula_fit_forecasts_in_a_new_process(macro, tmp_path):
    from numpy import sqrt  # noqa: F401

    power = 2  # noqa: F841
    res = smt.HPModel.from_formula("realgdp ~ standardize(sqrt(unemp) ** power)", macro).fit()
    res.save(tmp_path / "fit")
    (tmp_path / "pickle").write_bytes(pickle.dumps(res))
    code = (
        "import pickle, sm_trend\n"
        "for res in sm_trend.load('fit'), pickle.load(open('pickle', 'rb')):\n"
        "    print(res.forecast(1, exog={'unemp': [9]}).iloc[0])"
    )
    out = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert_allclose(np.array(out.stdout.split(), float), [res.forecast(1, exog={"unemp": [9]}).iloc[0]] * 2)


def test_a_local_function_cannot_be_saved_but_the_fit_can(macro):
    def half(x):
        return x / 2

    res = smt.HPModel.from_formula("realgdp ~ half(unemp)", macro).fit()
    again = pickle.loads(pickle.dumps(res))
    assert again.forecast(1, exog=[[4.5]]).equals(res.forecast(1, exog={"unemp": [9]}))
    with pytest.raises(ValueError, match=r"half.*cannot be imported"):
        again.forecast(1, exog={"unemp": [9]})


def test_damaged_and_newer_files(tmp_path):
    whole = (SAVED / "v1" / "HPModel.smt").read_bytes()
    flipped = bytearray(whole)
    flipped[100] ^= 1
    for content in (b"", b"date,y\n", whole[: len(whole) // 2], whole[:-1], flipped):
        with pytest.raises(ValueError, match="truncated"):
            smt.load(io.BytesIO(content))
    with zipfile.ZipFile(tmp_path / "newer", "w") as archive:
        archive.writestr("manifest.json", json.dumps({storage.FORMAT: storage.VERSION + 1}))
    with pytest.raises(ValueError, match="Upgrade"):
        smt.load(tmp_path / "newer")
    with pytest.raises(FileNotFoundError):
        smt.load(tmp_path / "none")


def test_a_failed_save_leaves_the_old_file(gdp, tmp_path, monkeypatch):
    def disk_full(*args, **kwargs):
        raise OSError("no space")

    smt.HPModel(gdp).fit(5).save(tmp_path / "fit")
    monkeypatch.setattr(np, "save", disk_full)
    with pytest.raises(OSError, match="no space"):
        smt.HPModel(gdp).fit(6).save(tmp_path / "fit")
    assert smt.load(tmp_path / "fit").lamb == 5 and len(list(tmp_path.iterdir())) == 1


def test_objects_in_a_formula(macro):
    from patsy import Treatment

    late, base = {3, 4}, Treatment(2)  # noqa: F841
    data = macro.assign(q=macro.index.quarter, slack=pd.cut(macro["unemp"], [0, 6, 20]))
    res = smt.HPModel.from_formula("realgdp ~ q.isin(late) + slack", data[:-2]).fit()
    assert pickle.loads(pickle.dumps(res)).forecast(2, exog=data[-2:]).equals(res.forecast(2, exog=data[-2:]))
    res = smt.HPModel.from_formula("realgdp ~ C(q, base)", data[:-2]).fit()
    with pytest.raises(ValueError, match="as an array"):
        pickle.loads(pickle.dumps(res)).forecast(2, exog=data[-2:])


def test_saving_over_a_private_file_keeps_it_private(gdp, tmp_path):
    (tmp_path / "fit").touch(0o600)
    mode = (tmp_path / "fit").stat().st_mode
    smt.HPModel(gdp).fit().save(tmp_path / "fit")
    assert (tmp_path / "fit").stat().st_mode == mode and smt.load(tmp_path / "fit").lamb == 1600


def test_load_refuses_whatever_holds_more_than_one_result(gdp):
    res, saved = smt.HPModel(gdp).fit(), io.BytesIO()
    res.save(saved)
    pickles = [pickle.dumps(each) for each in ({"a": res}, [res], (res, 1), [res, copy.copy(res)])]
    for content in (*pickles, pickle.dumps(res) * 2, saved.getvalue() * 2, b"title\n" + saved.getvalue()):
        with pytest.raises(ValueError, match=r"other than one result|damaged"):
            smt.load(io.BytesIO(content))
    assert smt.load(io.BytesIO(pickle.dumps(res))).trend.equals(res.trend)
