"""Whatever can be fitted comes back from a file, with any index, frequency or name."""

import datetime as dt
import io
import json
import uuid
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from dateutil import relativedelta, tz
from pandas import offsets
from pandas.testing import assert_index_equal, assert_series_equal
from pandas.tseries.holiday import USFederalHolidayCalendar

import sm_trend as smt
from sm_trend.storage.plain import decode, encode

pytestmark = pytest.mark.filterwarnings("ignore::sm_trend.CalendarWarning")

N = 24
VALUES = np.cumsum(np.random.default_rng(0).normal(size=N))
HOLIDAYS = ["2001-01-01", "2001-01-03", "2001-01-31", "2001-02-06", "2001-02-10", "2003-01-01"]
WORKING = {"holidays": HOLIDAYS, "weekmask": "Sun Mon Tue Wed Thu"}
OFFSETS = [
    *(
        cls()
        for name, cls in vars(offsets).items()
        if isinstance(cls, type) and name == cls.__name__ and name not in ("BaseOffset", "Tick", "Nano")
    ),
    offsets.CustomBusinessDay(2, **WORKING),
    offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar()),
    offsets.CustomBusinessDay(calendar=np.busdaycalendar("1111001", HOLIDAYS)),
    offsets.CustomBusinessDay(weekmask="1010100", normalize=True),
    offsets.CustomBusinessMonthBegin(**WORKING),
    offsets.CustomBusinessMonthEnd(3, **WORKING),
    offsets.CustomBusinessHour(start="08:30", end="12:30", **WORKING),
    offsets.BusinessHour(2, start=["08:00", "14:00"], end=["12:00", "18:00"]),
    offsets.FY5253(weekday=5, startingMonth=8, variation="last"),
    offsets.FY5253Quarter(weekday=5, startingMonth=1, qtr_with_extra_week=4, variation="nearest"),
    offsets.SemiMonthEnd(day_of_month=10),
    offsets.SemiMonthBegin(2, day_of_month=20),
    offsets.WeekOfMonth(week=2, weekday=4),
    offsets.LastWeekOfMonth(weekday=3),
    offsets.Week(2, weekday=2),
    offsets.MonthEnd(2, normalize=True),
    offsets.QuarterBegin(2, startingMonth=2),
    offsets.BYearEnd(month=6),
    offsets.Minute(15),
    pd.DateOffset(2, normalize=True, months=3, day=15),
    pd.DateOffset(months=1, day=1, weekday=relativedelta.FR(2)),
]
ZONES = [
    "UTC",
    "Europe/Berlin",
    "dateutil/America/New_York",
    "+05:30",
    ZoneInfo("Australia/Lord_Howe"),
    dt.timezone(dt.timedelta(hours=-3), "Fixed"),
    tz.tzutc(),
    tz.tzlocal(),
    tz.tzoffset("IST", 19800),
]
DAYS, QUARTERS = pd.date_range("2001-03-15", periods=N), pd.period_range("2001Q1", periods=N, freq="Q-MAR")
YEARS = np.arange(1990, 1990 + N)
INDEXES = {
    "converted": pd.date_range("2001-03-15", periods=N, tz="UTC").tz_convert("Europe/Berlin"),
    "thinned": pd.date_range("2001-01-31", periods=2 * N, freq=pd.DateOffset(months=1))[::2],
    "reversed": DAYS[::-1],
    "seconds": DAYS.as_unit("s"),
    "early": pd.DatetimeIndex(np.arange("0950", "0974", dtype="M8[Y]").astype("M8[s]")),
    "early periods": pd.period_range("1200-01", periods=N, freq="2M"),
    "datetimes": pd.Index(DAYS.to_pydatetime(), object),
    "dates": pd.Index(DAYS.date),
    "stamps": DAYS.tz_localize("Asia/Tokyo").astype(object),
    "durations": pd.timedelta_range("1h", periods=N, freq="90min", unit="s"),
    "timedeltas": pd.Index([dt.timedelta(days=k) for k in range(N)], object),
    "times": pd.Index([dt.time(k, 30) for k in range(N)]),
    "intervals": pd.interval_range(0, N, closed="left", name="age"),
    "date intervals": pd.interval_range(pd.Timestamp("2001", tz="Europe/Paris"), periods=N, freq="MS"),
    "categories": pd.CategoricalIndex(QUARTERS, QUARTERS[::-1], ordered=True),
    "bins": pd.CategoricalIndex(pd.cut(np.arange(N), N)),
    "levels": pd.MultiIndex.from_product([pd.CategoricalIndex(["FR"], ["DE", "FR"]), QUARTERS]),
    "named levels": pd.MultiIndex.from_product([YEARS[:6], [1, 2, 3, 4]], names=["year", "quarter"]),
    "missing level": pd.MultiIndex.from_arrays([[None] * N, DAYS], names=[("a", 1), 0]),
    "decimals": pd.Index([Decimal(1990) + Decimal(k) / 4 for k in range(N)]),
    "tuples": pd.Index([(1990 + k // 4, k % 4 + 1) for k in range(N)], tupleize_cols=False),
    "nullable": pd.Index(YEARS, "Int16", name="year"),
    "single": pd.Index(YEARS, "float32", name="year"),
    "strings": pd.Index(QUARTERS.astype(str), "string"),
    "bytes": pd.Index([b"row %d" % k for k in range(N)]),
}
NAMES = [
    0,
    ("GDP", 2, None),
    frozenset({1, 2}),
    range(3),
    b"\xff",
    1 + 2j,
    Decimal("1.10"),
    Fraction(1, 3),
    uuid.UUID(int=7),
    pd.Timestamp("2001-01-01 00:00:00.000000001", tz="Europe/Berlin"),
    dt.datetime(2001, 10, 28, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Berlin")),
    dt.datetime(1200, 1, 1),
    pd.Timedelta(5, "ns"),
    pd.Period("2001Q1"),
    pd.Interval(0, 1),
    pd.NA,
    pd.NaT,
]


def check(index, name="y", **options):
    res = smt.HPModel(pd.Series(VALUES, index, name=name), **options).fit(100)
    file = io.BytesIO()
    res.save(file)
    back = smt.load(io.BytesIO(file.getvalue()))
    assert_series_equal(back.trend, res.trend, check_index_type=True)
    assert getattr(back.trend.index, "freq", None) == getattr(res.trend.index, "freq", None)
    assert_series_equal(back.forecast(7), res.forecast(7))
    return back


def through_json(value):
    arrays = []
    return decode(json.loads(json.dumps(encode(value, arrays, strict=True))), arrays)


@pytest.mark.parametrize("offset", OFFSETS, ids=repr)
def test_every_offset(offset):
    index = pd.date_range("2001-01-01 09:00", periods=N, freq=offset, unit="ns")
    assert index.equals(pd.date_range(index[0], periods=N, freq=through_json(offset), unit="ns"))
    check(index)
    check(pd.DatetimeIndex(index.to_numpy()), freq=offset)


@pytest.mark.parametrize("freq", ["h", "D"])
@pytest.mark.parametrize("zone", ZONES, ids=str)
def test_every_time_zone(zone, freq):
    try:
        index = pd.date_range("2040-03-24 12:00", periods=N, freq=freq, tz=zone)
    except AttributeError:
        pytest.skip("this pandas cannot read the zones of this dateutil")
    check(index)


def test_a_date_in_a_zone_without_a_name_keeps_its_offset():
    date = dt.datetime(2001, 7, 1, tzinfo=tz.tzstr("EST5EDT"))
    assert through_json(date).isoformat() == date.isoformat()


def test_zones_of_pytz():
    pytz = pytest.importorskip("pytz")
    for zone in (pytz.utc, pytz.timezone("Europe/Berlin"), pytz.FixedOffset(90)):
        check(pd.date_range("2040-03-24", periods=N, tz=zone))


@pytest.mark.parametrize("kind", INDEXES)
def test_every_index(kind):
    check(INDEXES[kind])


@pytest.mark.parametrize("name", NAMES, ids=repr)
def test_every_name(name):
    assert repr(through_json(name)) == repr(name)
    assert repr(check(QUARTERS.rename(name), name).trend.index.name) == repr(name)


def test_indexes_backed_by_arrow():
    arrow = pytest.importorskip("pyarrow")
    check(pd.Index(DAYS.tz_localize("Asia/Tokyo"), pd.ArrowDtype(arrow.timestamp("us", "Asia/Tokyo"))))
    check(pd.Index(DAYS.date, "date32[pyarrow]"))
    check(pd.Index(QUARTERS.astype(str), pd.ArrowDtype(arrow.string())))


def test_offsets_keep_a_shift_of_their_own():
    offset = offsets.BusinessDay(offset=dt.timedelta(hours=1))
    assert through_json(offset) == offset != offsets.BusinessDay()


def test_missing_labels_keep_their_type():
    for index in (pd.Index([2**60 + 1, None], "Int64"), pd.Index([pd.NaT, pd.NA, None, "a"], object)):
        assert_index_equal(through_json(index), index)
        assert repr(through_json(index)) == repr(index)


def test_an_offset_of_ones_own_is_saved_as_its_base_and_says_so():
    class Target(offsets.CustomBusinessDay):
        pass

    with pytest.warns(smt.CalendarWarning, match="saved as pandas' CustomBusinessDay"):
        assert through_json(Target(**WORKING)) == offsets.CustomBusinessDay(**WORKING)


def test_kinds_of_version_1_keep_their_meaning():
    stamp = decode({"timestamp": ["2001-07-01T02:00:00+02:00", "Europe/Berlin"]}, [])
    assert (stamp.hour, str(stamp.tz)) == (2, "Europe/Berlin")
    assert decode({"timestamp": ["2001-07-01T02:00:00+01:00", 3600.0]}, []).hour == 2
    assert decode({"offset": ["2QE-NOV"]}, []) == offsets.QuarterEnd(2, startingMonth=11)


def test_a_file_can_name_only_offsets():
    with pytest.raises(KeyError):
        decode({"pandas-offset": ["__class__", 1, False, {"dict": []}]}, [])
