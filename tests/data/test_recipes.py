"""The manual's recipe for each agency, on an invented file in that agency's layout."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sm_trend as smt

MANUAL = (Path(__file__).parents[2] / "docs" / "data.md").read_text(encoding="utf-8")
# From the manual's table: the agency in the first column, and the code that reads its file in the last.
RECIPES = dict(
    re.findall(r"^\| ([\w ]*\w)[^|]* \| `(.*read.*)` \|$", MANUAL.split("## Agencies")[1], re.MULTILINE)
)
VALUES = [981, 994, 993, 1008, 1010, 1022]
QUARTERS = pd.period_range("2019Q3", periods=6, freq="Q")
MONTHS = pd.period_range("2019-09", periods=6, freq="M")
DAYS = pd.bdate_range("2019-09-04", periods=6)
YEARS = pd.period_range("2015", periods=6, freq="Y")


def down(periods, head, row, foot="", step=1, thousands=""):
    """Return the periods, and a file with a `row` for each. That is a date format with # for the value."""
    cells = [f"{value:,}".replace(",", thousands) for value in VALUES]
    lines = [period.strftime(row).replace("#", cell) for period, cell in zip(periods, cells)]
    return periods, "\n".join([head, *lines[::step], foot])


def across(periods, head, label, row):
    """Return the periods, and a file with one `row` and a column for each, named in the format `label`."""
    return periods, ",".join([head, *periods.strftime(label)]) + "\n" + ",".join([row, *map(str, VALUES)])


FILES = {
    "FRED": down(MONTHS, "observation_date,X", "%Y-%m-01,#"),
    "Eurostat": down(QUARTERS, "geo,TIME_PERIOD,OBS_VALUE", "AT,%Y-Q%q,#", step=-1),
    "The same": down(YEARS, "geo,TIME_PERIOD,OBS_VALUE", "AT,%Y,#"),
    "ECB exchange rates": down(DAYS, "Date,USD,JPY,", "%Y-%m-%d,#,N/A,", step=-1),
    "IMF": across(
        YEARS, "DATASET,SERIES_CODE,COUNTRY,LATEST_ACTUAL_ANNUAL_DATA", "%Y", "WEO,UTO.NGDP.A,Utopia,2019"
    ),
    "BIS": across(QUARTERS, "FREQ,Series", "%Y-Q%q", "Q,Q:XX"),
    "World Bank DataBank": across(YEARS, "Country Name,Country Code", "%Y [YR%Y]", "Utopia,UTO"),
    "BLS": down(MONTHS, "Series ID,Year,Period,Value", "X,%Y,M%m,#", "X,2019,M13,104"),
    "ONS": down(QUARTERS, "Title,GDP\n" + "Key,text\n" * 6 + "Notes,\n2019,400", "%Y Q%q,#"),
    "INSEE": down(QUARTERS, "Libelle;PIB;Codes\nidBank;01;\nPeriode;;", "%Y-T%q;#;A", step=-1),
    "Destatis": down(MONTHS, "Title;;\n" * 6 + ";;Index", "%Y;%B;#", "__________\ncreated: 2020-03-01"),
    "Bundesbank": down(MONTHS, ",BBX,BBX_FLAGS\nunit,EUR,\nlast update,2020-03-01,", "%Y-%m,#,"),
    "INE": down(QUARTERS, "Agregado;Periodo;Total", "PIB;%YT%q;#", "PIB;2019T2;..", step=-1, thousands="."),
    "CBS": down(QUARTERS, "ID;Perioden;BBP", "1;%YKW0%q;#", "2;2020JJ00;400"),
    "Kenneth French": down(MONTHS, "About\nthis file\n\n,RF", "%Y%m,#", "\n Annual Factors\n,RF\n 2019,3"),
    "Stata": (QUARTERS, None),
}


@pytest.mark.parametrize("source", sorted(RECIPES.keys() | FILES.keys()))
def test_recipe(source):
    (periods, text) = FILES[source]
    file = io.BytesIO()
    if text is None:
        table = pd.DataFrame({"qdate": periods.to_timestamp(), "gdp": VALUES})
        table.to_stata(file, convert_dates={"qdate": "tq"})
    else:
        file.write(text.encode())
    file.seek(0)
    found = eval(RECIPES[source], {"read": pd.read_csv, "f": file, "pd": pd, "smt": smt})
    res = found["AT"] if hasattr(found, "failures") else smt.HPModel(found).fit()
    clean = smt.HPModel(pd.Series(np.array(VALUES, float), periods)).fit()
    assert res.lamb == clean.lamb
    assert_allclose(res.forecast(2), clean.forecast(2))
