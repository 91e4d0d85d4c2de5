"""Labels that carry time are read correctly, or the caller is told."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sm_trend as smt
from sm_trend._warnings import collect_warnings
from sm_trend.data.sample import Timed, read_sample
from sm_trend.storage.migrations import version1_periods

Y = smt.simulate(120, 1, 0.01, rng=0).endog
MONTHS = {
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "de3": "Jän Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "en": "JAN FEB MAR APR MAY JUN JUL AUG SEPT OCT NOV DEC",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
    "pt": "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "it": "Gen Feb Mar Apr Mag Giu Lug Ago Set Ott Nov Dic",
    "nl": "januari februari maart april mei juni juli augustus september oktober november december",
    "no": "jan. feb. mars apr. mai juni juli aug. sep. okt. nov. des.",
    "fi": "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulukuu",
    "is": "janúar febrúar mars apríl maí júní júlí ágúst september október nóvember desember",
    "tr": "Ocak Şubat Mart NİSAN MAYIS Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
    "zh": "一 二 三 四 五 六 七 八 九 十 十一 十二",
    "cs": "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
}
WORDS = {
    **{language: names.split() for language, names in MONTHS.items()},
    "roman": ["I", "II", "III", "IV"],
    "nth": ["1st", "2nd", "3rd", "4th"],
    "ieme": ["1er", "2ème", "3e", "4e"],
    "word": ["primer", "segundo", "tercer", "cuarto"],
    "fourth": ["ensimmäinen", "toinen", "kolmas", "neljäs"],
    "half": ["上", "下"],
    "ban": ["상", "하"],
    "months": ["1-3", "4～6", "7月-9", "10-12"],
    "last": ["March", "June", "September", "December"],
    "span": ["Jan-Mar", "Apr-Jun", "Jul-Sep", "Oct-Dec"],
}
# Formats for `written`, parted by |, under their number of periods a year.
SPELLINGS = {
    1: "{y}JJ00|{y}-A1|FY{y}|{y}*|X{y}|{y} (p)|{y}/{next}|Año {y}|{y}年|{y}年度|{y}년|{y} yılı",
    2: "{y}-S{p}|{y}H{p}|H{p} {y}|{p}. Halbjahr {y}|{p}.Hj. {y}|{y}-B{p}|{ieme} semestre {y}|"
    "{y}HJ0{p}|{y}-{p}|{y}年{half}半年|{y}年度{half}半期|{y}年{half}期|{y}년 {ban}반기|{y}.{p}/2|"
    "{y} {p}. Yarıyıl",
    4: "{y}-T{p}|{y}K{p}|{y}KW0{p}|{y}Á{p}|{y}Q0{p}|{y}Q{p}*|{y}Q{p} [{y}Q{p}]|T{p}-{y}|{p}T{yy}|Q{p}'{yy}|"
    "{p}. Quartal {y}|{p}.Vj. {y}|{y} {p}e kwartaal|{p}º trimestre {y}|{p}° trimestre {y}|{ieme} trim. {y}|"
    "{word} trimestre de {y}|{nth} quarter {y}|{roman} trimestre {y}|{y}T{roman}|{y} {roman}|{y} Qtr{p}|"
    "{p}:a kvartalet {y}|{p}. kvartal {y}|{y}/0{p}|{y}0{p}|{y}{p}|{span} {y}|{y}-{next} Q{p}|{y}q{p}|"
    "{last} quarter {y}|Quarter ending {last} {y}|Quarter {p} ({span}) {y}|{y}Q{p} 1)|{roman}T {y}|"
    "{roman} TR {y}|{fourth} neljännes {y}|{y}年第{p}季度|{y}年{zh}季度|{y}年第{zh}四半期|"
    "{y}年{months}月期|{y}.{p}/4|{y} {p}/4 p)|{y}년 {p}/4분기|{y}년 {p}분기|{y}-Ç{p}|{y}-{p}Ç|"
    "{roman}. Çeyrek {y}|{y} {roman}. Dönem",
    12: "{y}MM{p:02}|{y}M{p}|{y}-M{p:02}|{y}m{p}|{y}{p:02}|{y}.{p:02}|{de} {y}|{de3} {yy}|{y} {en}|{y}{en}|"
    "{fr}-{yy}|{es} de {y}|{pt}/{y}|{it}-{y}|{y} {nl}|{no} {y}|{fi} {y}|{is} {y}|15. {de} {y}|01{en}{y}|"
    "{y}-{p:02}-01/P1M|{y}年{p}月|{y}年{p:02}月份|{y}年{zh}月|{y}年{p}月15日|{y}년 {p}월|{y}. {p:02}|"
    "{tr} {y}|{y}-{tr}",
}
# These carry time too, but in ways that are not read.
STRANGE = {
    1: "FY{yy}|平成{n}年|R{n}|{n}-й|t={n}",
    4: "{yy}{p}|{p}. čtvrtletí {y}|民國1{yy}年第{p}季|{n}|Y{yy}-P{p}|{roman} кв. {yy}|{yy}.{p}",
    12: "{cs} {y}|{cs} {yy}|{yy}-{en}|{p:02}{y}|{yy}{p:02}|{p:02}/{yy}|{de}|Heisei {yy}/{p}|25{yy}_{p}",
}
READ = [(per_year, form) for per_year, forms in SPELLINGS.items() for form in forms.split("|")]
UNREAD = [(per_year, form) for per_year, forms in STRANGE.items() for form in forms.split("|")]


def written(form, per_year, count, first=1):
    """Return `count` labels in a format, from the period `first` after the start of 1998.

    {y} is the year, {yy} its last two digits, and {next} those of the next year. {p} is the period within
    the year, and a key of `WORDS` is its word. {n} counts the periods.
    """
    labels = []
    for n in range(first, first + count):
        year = 1998 + n // per_year
        part = n % per_year
        words = {key: names[part % len(names)] for key, names in WORDS.items()}
        short = f"{year % 100:02}"
        following = f"{(year + 1) % 100:02}"
        labels.append(form.format(y=year, yy=short, next=following, p=part + 1, n=n, **words))
    return labels


def labelled(labels):
    """Return a series under these labels."""
    return pd.Series(Y[: len(labels)], labels)


def ravn_uhlig(per_year):
    """Return λ by the rule of Ravn and Uhlig (2002)."""
    return 1600 * (per_year / 4) ** 4


@pytest.mark.parametrize(("per_year", "form"), READ)
def test_agencies_spellings_newest_first(per_year, form):
    labels = written(form, per_year, 29)
    res = smt.HPModel(labelled(labels[:26])[::-1]).fit()
    clean = smt.HPModel(Y[:26]).fit(ravn_uhlig(per_year))
    assert res.lamb == clean.lamb
    assert_allclose(res.forecast(labels[-1]), clean.forecast(3))


USES = {
    "model": lambda y: smt.HPModel(y).fit(50).trend,
    "function": lambda y: smt.hpfilter(y, 50, one_sided=True).trend,
    "formula": lambda y: smt.HPModel.from_formula("np.cumsum(y)", y.to_frame("y")).fit(50).trend,
    "column": lambda y: smt.HPModel.from_formula("y", {"at": y.index, "y": y.array}, time="at").fit(50).trend,
    "panel": lambda y: smt.fit_panel(y.to_frame("y"), fit_kwargs={"lamb": 50}).trend["y"],
}


@pytest.mark.slow
@settings(max_examples=150)
@given(
    spelling=st.sampled_from(READ) | st.sampled_from(UNREAD),
    first=st.integers(0, 30),
    order=st.just(range(26)) | st.just(range(25, -1, -1)) | st.permutations(range(26)),
    hole=st.sampled_from([None, 7]),
    name=st.sampled_from([None, "TIME_PERIOD", "x"]),
    as_numbers=st.booleans(),
    use=st.sampled_from(list(USES)),
)
def test_any_spelling_in_any_order_gives_the_clean_result_or_a_message(
    spelling, first, order, hole, name, as_numbers, use
):
    per_year, form = spelling
    labels = written(form, per_year, 26, first)
    rows = [row for row in order if row != hole]
    if as_numbers and all(label.replace(".", "").isdigit() for label in labels):
        labels = pd.to_numeric(labels)
    try:
        with collect_warnings() as told:
            result = USES[use](labelled(pd.Index(labels, name=name)).iloc[rows])
    except ValueError:
        assert spelling in UNREAD
        return
    if told:
        assert spelling in UNREAD or hole
    else:
        assert not hole
        assert_allclose(result, USES[use](labelled(pd.period_range("2000", periods=26, freq="Q"))).iloc[rows])


@pytest.mark.parametrize(
    "form",
    [
        *("%G-W%V", "%GW%V", "KW %V/%G", "%GU%V", "%GV%V", "%G-S%V", "semana %V %G", "%G%V", "%GW1%V"),
        *("Week ending %d %b %Y", "%A, %d %B %Y"),
    ],
)
def test_weeks_through_a_year_of_53(form):
    labels = pd.date_range("2019-12-02", periods=120, freq="7D").strftime(form)
    res = smt.HPModel(labelled(labels[:118])[::-1]).fit()
    assert res.lamb == ravn_uhlig(52)
    assert_allclose(res.forecast(labels[-1]), smt.HPModel(Y[:118]).fit(res.lamb).forecast(2))
    with pytest.warns(smt.CalendarWarning, match="1 period"):
        smt.HPModel(labelled(labels).drop(labels[56]))


def test_every_year_has_52_weeks_in_stata():
    timeline = read_sample(labelled(written("{y}w{p}", 52, 120))).timeline
    assert timeline.is_identity
    assert timeline.calendar.per_year == 52


def test_two_digits_are_months_unless_they_prove_otherwise():
    quarters = labelled(written("{y}/0{p}", 4, 12))
    assert smt.HPModel(quarters[:3], freq="Q").fit().lamb == 1600
    assert smt.HPModel(quarters[:3]).fit().lamb == 129_600
    with pytest.warns(smt.CalendarWarning, match="24 period"):
        assert smt.HPModel(quarters, freq="M").fit().lamb == 129_600
    res = smt.HPModel(labelled(written("{y}Q{p}", 4, 12))).fit()
    assert res.filter_weights("1999-03").equals(res.filter_weights("1999Q1"))


@pytest.mark.parametrize("name", ["TIME_PERIOD", "Jahr", "when", 0, "Group/Item", "Country Name", "年份"])
def test_years_under_any_name(name):
    res = smt.HPModel(labelled(pd.Index(np.arange(2000, 2020), name=name))[::-1]).fit()
    assert res.lamb == 6.25
    assert res.forecast(1).index.tolist() == [2020]
    table = pd.DataFrame({"geo": "AT", name: [2019, 2020, 2021, 2022], "value": [1, 3, 2, 5]})
    assert smt.fit_panel(table, endog="value", group="geo", time=name).params["lamb"].item() == 6.25
    assert smt.HPModel(labelled(pd.Index(2000 + np.arange(20) / 4, name=name))[::-1]).fit().lamb == 1600


def test_years_under_the_header_of_identifiers():
    y = labelled(pd.Index(np.arange(2000, 2020), name="Series ID"))[::-1]
    with pytest.warns(smt.FrequencyWarning, match="taken as years"):
        assert_allclose(smt.HPModel(y).fit().forecast(1), smt.HPModel(Y[:20]).fit(6.25).forecast(1))


def test_numbers_without_a_name_may_be_years_or_rows():
    with pytest.warns(smt.FrequencyWarning, match="taken as years"):
        assert smt.HPModel(labelled(np.arange(2000, 2020))).fit().lamb == 6.25
    with pytest.warns(smt.FrequencyWarning, match="no known frequency"):
        assert smt.HPModel(labelled(pd.RangeIndex(2000, 2020))).fit().lamb == 1600
    months = labelled([int(label) for label in written("{y}{p:02}", 12, 30)])
    res = smt.HPModel(months[::-1]).fit()
    assert res.lamb == 129_600
    assert res.predict(200007, 200009).index.astype(str)[-1] == "2000-09"


@pytest.mark.parametrize(
    ("per_year", "form", "names"),
    [
        (4, "Q{p}", ["year", "quarter"]),
        (4, "{p}. Quartal", [0, 1]),
        (4, "{roman}", ["anno", "trimestre"]),
        (4, "{p}", ["Jahr", "Quartal"]),
        (12, "{de}", [None, None]),
        (12, "M{p:02}", ["year", "period"]),
        (12, "{p}", ["Year", "Period"]),
        (2, "S0{p}", ["year", "period"]),
        (12, "{p}", ["年", "月"]),
        (4, "{p}분기", ["연도", "기간"]),
        (12, "{tr}", ["Yıl", "Ay"]),
    ],
)
def test_year_and_period_in_two_levels_or_columns(per_year, form, names):
    parts = written(form, per_year, 30)
    levels = [pd.to_numeric(written("{y}", per_year, 30)), pd.to_numeric(parts) if form == "{p}" else parts]
    y = labelled(pd.MultiIndex.from_arrays(levels, names=names)).rename("y")[::-1]
    clean = smt.HPModel(Y[:30]).fit(ravn_uhlig(per_year))
    for series in (y, y.swaplevel()):
        assert_allclose(smt.HPModel(series).fit().forecast(1), clean.forecast(1))
        assert_allclose(smt.fit_panel(series).trend[::-1], clean.trend)
    assert_allclose(smt.fit_panel(pd.concat({"a": y, "b": y})).trend["b"][::-1], clean.trend)
    frame = y.reset_index()
    for time in (list(frame.columns[:2]), *([None] if isinstance(names[0], str) else [])):
        assert_allclose(smt.HPModel.from_formula("y", frame, time=time).fit().trend[::-1], clean.trend)
        panel = smt.fit_panel(frame.assign(geo="a"), endog="y", group="geo", time=time)
        assert_allclose(panel.trend[::-1], clean.trend)


def test_year_month_and_day_in_three_columns():
    days = pd.date_range("2020-12-20", periods=30)
    frame = pd.DataFrame({"day": days.day, "month": days.month, "year": days.year, "y": Y[:30]})[::-1]
    for time in (None, ["day", "month", "year"]):
        res = smt.HPModel.from_formula("y", frame, time=time).fit(10)
        assert res.forecast(1).index[0] == pd.Timestamp("2021-01-19")


def test_levels_that_say_the_same_thing_twice():
    months = pd.period_range("2019-03", periods=30, freq="M")
    levels = {"year": months.year, "quarter": months.quarter, "month": months.month, "date": months}
    for names in (["year", "date"], ["year", "quarter", "month"]):
        y = labelled(pd.MultiIndex.from_frame(pd.DataFrame(levels)[names]))[::-1]
        assert str(smt.HPModel(y).fit().forecast(1).index[0]) == "2021-09"
    assert list(smt.fit_panel(pd.concat({"a": y}))) == ["a"]


def test_a_year_beside_full_dates():
    levels = [pd.to_numeric(written("{y}", 4, 30)), written("{y}Q{p}", 4, 30)]
    y = labelled(pd.MultiIndex.from_arrays(levels, names=["year", "quarter"])).rename("y")[::-1]
    by_columns = smt.HPModel.from_formula("y", y.reset_index(), time=["year", "quarter"])
    for res in (smt.HPModel(y).fit(), by_columns.fit(), smt.fit_panel(y)):
        assert_allclose(res.trend[::-1], smt.hpfilter(Y[:30]).trend)
    vintages = pd.concat({2010: y.droplevel(0), 2011: y.droplevel(0)}, names=["year"])
    assert list(smt.fit_panel(vintages)) == [2010, 2011]


def test_groups_that_resemble_periods_stay_groups():
    for name, groups in (("firm", [1, 2, 3, 4]), ("aggregate", ["M1", "M2", "M3"]), ("sector", ["S1", "S2"])):
        y = labelled(pd.MultiIndex.from_product([range(2000, 2010), groups], names=["year", name]))
        assert list(smt.fit_panel(y)) == groups
    with pytest.warns(smt.CalendarWarning, match="give the level a name"):
        smt.fit_panel(labelled(pd.MultiIndex.from_product([range(2000, 2010), [1, 2, 3, 4]])))


def test_durations():
    y = pd.Series(np.arange(30.0), pd.to_timedelta(np.arange(30), "D"))
    forecast = smt.HPModel(y[::-1]).fit(10).forecast("31 days")
    assert_allclose(forecast, [30, 31])
    assert forecast.index.equals(pd.to_timedelta([30, 31], "D"))
    with pytest.warns(smt.CalendarWarning, match="10 period"):
        assert_allclose(smt.HPModel(y.drop(y.index[10:20])).fit(10).cycle, 0, atol=1e-9)
    with pytest.warns(smt.CalendarWarning, match="not evenly spaced.*in time order"):
        res = smt.HPModel(y.set_axis(pd.to_timedelta(np.arange(30) ** 2, "s"))[::-1]).fit(10)
    assert_allclose(res.forecast(1), 30)


def test_counts_of_periods():
    y = labelled(pd.Index(np.arange(-4, 56), name="qdate"))
    clean = smt.HPModel(Y[:60], freq="Q").fit()
    forecast = smt.HPModel(y[::-1], freq="Q").fit().forecast(1)
    assert_allclose(forecast[56], clean.forecast(1))
    holed = y.drop(range(20, 32))
    with pytest.warns(smt.CalendarWarning, match="12 period"):
        assert_allclose(
            smt.HPModel(holed).fit(9).trend, smt.hpfilter(holed.reindex(y.index), 9).trend[holed.index]
        )
    with pytest.warns(smt.CalendarWarning, match="skip 12"):
        smt.hpfilter(holed)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([0, 10, 20, 31, 41, 51], "not evenly spaced at 31"),
        (np.arange(148, 154)[::-1], "runs backwards"),
        ([0, 1, 2, 0, 1, 2], "fit_panel"),
        ([1902, 1900, 1901, 1904], "not evenly spaced"),
        (pd.Index([9911, 9912, 1, 2, 3], name="period"), "not evenly spaced.*to_datetime"),
        (pd.Index([19978, 19979, 199710, 199711, 199712, 19981], name="date"), "not evenly spaced"),
        (["week 3", "week 2", "week 1"], "runs backwards"),
        (["March", "February", "January"], "cannot be read"),
        (pd.Index([2000, 2001, 2002] * 2, name="Jahr"), "duplicates.*fit_panel"),
        (pd.Index([42005, 42036, 42064, 42095], name="time"), "Excel"),
        (["Okt 20", "Mai 20", "Mai 20", "Dez 20"], "duplicates"),
    ],
)
def test_labels_that_only_may_be_dates_get_a_warning_and_an_answer(labels, message):
    y = labelled(labels)
    for use in (lambda: smt.HPModel(y).fit(10), lambda: smt.hpfilter(y, 10)):
        with pytest.warns(smt.CalendarWarning, match=message):
            assert_allclose(use().trend, smt.hpfilter(y.to_numpy(), 10).trend)


@pytest.mark.parametrize(
    "labels",
    [
        list("abcdefgh"),
        [f"obs{n}" for n in range(12)],
        [5, 10, 15, 20],
        pd.RangeIndex(6)[::-1],
        ["US"] * 5,
        ["id7", "id2", "id30"],
        pd.Index(["A17", "C02", "B40"], name="firm"),
        ["8dec00f5", "0a41b7c3", "77e0d912"],
        pd.Index([2004, 2003, 2002, 2001], name="firm_id"),
    ],
)
def test_labels_that_leave_no_doubt_pass_quietly(labels):
    timeline = read_sample(labelled(labels)).timeline
    assert timeline.is_identity
    assert timeline.calendar.per_year is None
    assert_allclose(smt.hpfilter(labelled(labels)).trend, smt.hpfilter(Y[: len(labels)]).trend)


def test_the_numbers_of_rows_carry_no_time():
    y = pd.Series(Y)
    for rows in (y.mask(y.index == 7).dropna(), y.sort_values(), y.sample(8, random_state=0)):
        expected = smt.hpfilter(rows.to_numpy()).trend
        assert_allclose(smt.hpfilter(rows).trend, expected)
        with pytest.warns(smt.CalendarWarning, match="not evenly spaced"):
            assert_allclose(smt.HPModel(rows).fit(1600).trend, expected)


def test_codes_named_as_years_under_another_frequency():
    y = labelled(pd.Index(pd.to_numeric(written("{y}{p:02}", 12, 30)), name="year")).rename("y")[::-1]
    for model in (
        lambda: smt.HPModel(y, freq="Q"),
        lambda: smt.HPModel.from_formula("y", y.reset_index(), freq="Q"),
    ):
        with pytest.warns(smt.CalendarWarning, match="in time order.*leave freq out"):
            assert_allclose(model().fit().forecast(1), smt.HPModel(Y[:30]).fit(1600).forecast(1))


@pytest.mark.parametrize(
    ("labels", "freq", "is_time", "periods", "per_year"),
    [
        (["1993/03", "1993/04", "1994/01", "1994/02"], None, False, [0, 1, 10, 11], 12),
        (["2020-1", "2020-2", "2021-1", "2021-2"], None, False, [0, 1, 4, 5], 4),
        ([192702, 192701, 192612, 192610], "M", False, [0, 1, 2, 3], 12),
        (pd.Index([7, 6, 4, 3], name="qdate"), "Q", False, [0, 1, 2, 3], 4),
        (pd.Index([2005, 2000, 1990, 1985], name="t"), None, True, [4, 3, 1, 0], None),
        (pd.to_timedelta([3, 2, 1, 0], "D"), None, False, [0, 1, 2, 3], None),
        (["03/01/2001", "02/01/2001", "01/01/2001", "12/01/2000"], None, False, [3, 2, 1, 0], 12),
        (
            pd.to_datetime(["2016-12-31", "2017-04-01", "2017-07-01", "2017-12-30"]),
            "Q",
            False,
            [0, 2, 3, 4],
            4,
        ),
        (pd.date_range("2023-03-26", periods=5, freq="h").delete(2), None, False, [0, 1, 3, 4], 8760),
        (["2001Q3", "2000Q1", "2000Q2", "2005Q1"], "rows", False, [2, 0, 1, 3], None),
    ],
)
def test_rows_stay_where_the_first_release_put_them(labels, freq, is_time, periods, per_year):
    """The expected values are that release's output."""
    y = labelled(labels)
    assert_array_equal(version1_periods(y.index, freq, is_time), periods)
    timeline = read_sample(Timed(y, y.index if is_time else None, np.array(periods)), freq=freq).timeline
    assert_array_equal(timeline.periods, periods)
    assert timeline.calendar.per_year == per_year
