"""The study behind gaps.md. Prints its tables as Markdown.

python docs/gap_study.py FOLDER [--tables countries united-states extension pandemic] [--methods hp okun ...]

FOLDER holds these CSV files. Quarters are written like 1980Q1, and GDP is real and seasonally adjusted.

countries.csv          country, quarter, gdp, unrate   OECD (GDP) and World Bank (unemployment rate)
imf_gaps.csv           country, year, gap              IMF, World Economic Outlook
us_quarterly.csv       quarter, cbo_gap                Congressional Budget Office
us_gdp_vintages.csv    quarter, and a column for each  Federal Reserve Bank of Philadelphia, Real-Time Data
us_unemp_vintages.csv  vintage, named by its quarter   Set for Macroeconomists; quarterly means
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

import sm_trend as smt

METHODS = {
    "hp": lambda d: smt.hpfilter(d["y"]),
    "ar": lambda d: smt.hpfilter(d["y"], extend="ar"),
    "robust": lambda d: smt.hpfilter(d["y"], extend="robust"),
    "reml": lambda d: smt.HPModel(d["y"], ar_order=2).fit(),
    "map": lambda d, **options: smt.HPModel(d["y"], ar_order=2, **options).fit(method="map"),
    "hamilton": lambda d: smt.hamilton_filter(d["y"], h=range(4, 13)),
    "bn": lambda d: smt.bn_filter(d["y"]),
    "okun": lambda d, **options: smt.MultivariateHP(d["y"], d["u"], **options).fit(),
}
TAKE_OUTLIERS = "map", "okun"
SETTLED = "2015Q4"  # Later estimates have had under four years to be revised by 2019Q4.


def read_quarters(path):
    table = pd.read_csv(path, index_col="quarter")
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q"))


def read_countries(folder):
    return {
        code: pd.DataFrame({"y": 100 * np.log(rows["gdp"]), "u": rows["unrate"]})
        for code, rows in read_quarters(folder / "countries.csv").groupby("country")
    }


def last_estimates(method, samples):
    """A row for the last date of each sample: its gap, and its revision_se if the method has one."""
    rows = {}
    for sample in samples:
        res = method(sample)
        error = res.revision_se.iloc[-1] if hasattr(res, "revision_se") else np.nan
        rows.setdefault(sample.index[-1], (res.cycle.iloc[-1], error))
    return pd.DataFrame(rows, ["gap", "error"]).T


def cut_short(data, first, last, step=1):
    return (data[:end] for end in data[first:last].index[::step])


def rms(values):
    return np.sqrt((values**2).mean())


def revision_scores(first, final):
    final = final.reindex(first.index)
    revisions = final - first["gap"]
    return {
        "noise": rms(revisions) / final.std(),
        "wrong sign": (final * first["gap"] < 0).mean(),
        "covered": (revisions.abs() < 1.96 * first["error"]).where(first["error"].notna()).mean(),
    }


def countries(folder, methods):
    """Countries with unemployment from 1995: each second and fourth quarter of 2003 to 2019."""
    official = pd.read_csv(folder / "imf_gaps.csv").pivot(index="year", columns="country", values="gap")
    samples = {code: data["1985":"2019"] for code, data in read_countries(folder).items()}
    samples = {code: data for code, data in samples.items() if data["u"][:"1995"].count()}

    def with_imf(gap, code):
        return gap.groupby(gap.index.year).mean().corr(official[code]) if code in official else np.nan

    def scores(method, code, data):
        first, final = last_estimates(method, cut_short(data, "2003Q2", None, 2)), method(data).cycle
        imf = {"IMF, first": with_imf(first["gap"], code), "IMF, final": with_imf(final["1996":], code)}
        return {**revision_scores(first[:SETTLED], final), **imf}

    for name, method in methods.items():
        table = pd.DataFrame([scores(method, *each) for each in samples.items()], dtype=float)
        yield name, {**table.median(), "covered": table["covered"].mean()}


def united_states(folder, methods):
    """The data as published in every second quarter of 1970 to 2014, against those of 2020Q1."""
    gdp, rate = (read_quarters(folder / f"us_{name}_vintages.csv") for name in ("gdp", "unemp"))
    cbo = read_quarters(folder / "us_quarterly.csv")["cbo_gap"]

    def vintage(name):
        return pd.DataFrame({"y": 100 * np.log(gdp[name]), "u": rate[name]}).dropna(subset="y")

    for name, method in methods.items():
        first = last_estimates(method, map(vintage, gdp.loc[:, "1970Q2":"2014Q4"].columns[::2]))
        final = method(vintage("2020Q1")).cycle
        official = {"CBO, first": first["gap"].corr(cbo), "CBO, final": final[first.index].corr(cbo)}
        yield name, {**revision_scores(first, final), **official}


def extension(folder, methods):
    """How much nearer than plain HP's each last estimate of 2003 to 2015 is to the HP gap of 2019."""
    samples = [data[:"2019"] for data in read_countries(folder).values()]

    def errors(method):
        firsts = (last_estimates(method, cut_short(data, "2003", SETTLED))["gap"] for data in samples)
        return np.array([rms(first - METHODS["hp"](data).cycle) for first, data in zip(firsts, samples)])

    plain = errors(METHODS["hp"])
    for name in sorted(methods.keys() & {"ar", "robust"}):
        cuts = 1 - errors(methods[name]) / plain
        yield name, {"median cut": np.median(cuts), "least": cuts.min(), "most": cuts.max()}


def pandemic(folder, methods):
    """All countries: the last estimates of 2020 and 2021, against those from all the data."""
    samples, variants = read_countries(folder).values(), {}
    for name, method in methods.items():
        variants[name] = method
        if name in TAKE_OUTLIERS:
            variants[f'{name}, outliers="auto"'] = lambda d, method=method: method(d, outliers="auto")

    def scores(method, data):
        first, final = last_estimates(method, cut_short(data, "2020", "2021"))["gap"], method(data).cycle
        return {
            "2020Q2, first": first["2020Q2"],
            "2020Q2, final": final["2020Q2"],
            "RMSE": rms(first - final),
        }

    for name, method in variants.items():
        table = pd.DataFrame([scores(method, data) for data in samples])
        yield name, {**table.median(), "highest first": table["2020Q2, first"].max()}


TABLES = {
    table.__name__.replace("_", "-"): table for table in (countries, united_states, extension, pandemic)
}


def show(title, rows):
    table = pd.DataFrame(dict(rows)).T
    print(f"\n{title}\n\n| Method | {' | '.join(table.columns)} |\n|{'---|' * (1 + table.shape[1])}")
    for name, row in table.iterrows():
        cells = ("" if np.isnan(value) else f"{value:.2f}".replace("-", "−") for value in row)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", smt.TrendWarning)  # The tables count the degenerate fits too.
    chosen = {name: METHODS[name] for name in arguments.methods}
    for key in arguments.tables:
        rows = tqdm(TABLES[key](arguments.folder, chosen), key, unit=" methods", leave=False, disable=None)
        show(TABLES[key].__doc__, iter(rows))
