"""The study behind gaps.md. Prints its tables as Markdown.

python docs/gap_study.py FOLDER [--tables countries crises ...] [--methods HP output_gap ...]

FOLDER holds these CSV files. Quarters are written like 1980Q1, and GDP is real and seasonally adjusted.

commission.csv              country, year, gdp, capital, population, participation, unemployment, hours,
                            capacity, trend_unemployment, potential    European Commission, spring 2021
gaps/countries.csv          country, quarter, gdp, unrate     OECD (GDP) and World Bank (unemployment rate)
gaps/imf_gaps.csv           country, year, gap                IMF, World Economic Outlook
gaps/us_quarterly.csv       quarter, gdp, unrate, cbo_gap     BEA, BLS and Congressional Budget Office
gaps/us_natural_rate.csv    quarter, and the rate             Congressional Budget Office
gaps/us_gdp_vintages.csv    quarter, and a column for each    Federal Reserve Bank of Philadelphia, Real-Time
gaps/us_unemp_vintages.csv  vintage, named by its quarter     Data Set for Macroeconomists; quarterly means
world/gdp_quarterly.csv     a date, and a column for each     World Bank, Global Economic Monitor
world/gdp_annual.csv        economy                           IMF, World Economic Outlook
world/weo_vintages.csv      vintage, country, year, gdp, unrate, gap   The same, each April, and of 2025
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

import sm_trend as smt

METHODS = {
    "HP": lambda d: smt.hpfilter(d["y"]),
    'HP, extend="ar"': lambda d: smt.hpfilter(d["y"], extend="ar"),
    'HP, extend="robust"': lambda d: smt.hpfilter(d["y"], extend="robust"),
    "Hamilton": lambda d: smt.hamilton_filter(d["y"], h=range(4, 13)),
    "Beveridge-Nelson": lambda d: smt.bn_filter(d["y"]),
    "REML": lambda d: smt.HPModel(d["y"], ar_order=2).fit(),
    "Posterior mode": lambda d: smt.HPModel(d["y"], ar_order=2).fit(method="map"),
    "output_gap(y)": lambda d: smt.output_gap(d["y"]),
    "MultivariateHP": lambda d: smt.MultivariateHP(d["y"], d["u"]).fit(),
    "output_gap(y, u)": lambda d, **options: smt.output_gap(d["y"], d["u"], **options),
}
IN_CRISES = {
    "HP": lambda y: smt.HPModel(y).fit(100 if y.index.freqstr[0] == "Y" else 1600),
    'outliers="auto"': lambda y: smt.HPModel(y, ar_order=2, outliers="auto").fit(method="map"),
    "output_gap(y)": smt.output_gap,
}
IMF_CODES = {  # Of the countries whose gap the Commission estimates too.
    "be": "BEL", "de": "DEU", "el": "GRC", "es": "ESP", "fr": "FRA",
    "it": "ITA", "se": "SWE", "si": "SVN", "us": "USA",
}  # fmt: skip
HELD_OUT = ["BEL", "CYP", "ISL", "JPN", "KOR", "POL", "SWE"]  # Of the main tuning of output_gap's prior.
SETTLED = "2015Q4"  # Later estimates have had under four years to be revised by 2019Q4.


def read_quarters(path):
    table = pd.read_csv(path, index_col="quarter")
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q"))


def read_countries(folder):
    return {
        code: pd.DataFrame({"y": 100 * np.log(rows["gdp"]), "u": rows["unrate"]})
        for code, rows in read_quarters(folder / "gaps/countries.csv").groupby("country")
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
    official = read_imf(folder)
    samples = {code: data["1985":"2019"] for code, data in read_countries(folder).items()}
    samples = {code: data for code, data in samples.items() if data["u"][:"1995"].count()}

    def beside_imf(gap, code, kind):
        gap, theirs = gap.groupby(gap.index.year).mean(), official.get(code, pd.Series(dtype=float))
        return {f"{kind}: correlation": gap.corr(theirs), f"{kind}: RMSE": rms(gap - theirs)}

    def scores(method, code, data):
        first, final = last_estimates(method, cut_short(data, "2003Q2", None, 2)), method(data).cycle
        imf = beside_imf(first["gap"], code, "first") | beside_imf(final["1996":], code, "final")
        return revision_scores(first[:SETTLED], final) | imf

    for name, method in methods.items():
        table = pd.DataFrame([scores(method, *each) for each in samples.items()], list(samples), dtype=float)
        yield name, {**table.median(), "covered": table["covered"].mean()}
        if name in ("MultivariateHP", "output_gap(y, u)"):
            table = table[table.index.isin(HELD_OUT)]
            yield f"{name}, held out", {**table.median(), "covered": table["covered"].mean()}


def united_states(folder, methods):
    """The data as published in every second quarter of 1970 to 2014, against those of 2020Q1."""
    gdp, rate = (read_quarters(folder / f"gaps/us_{name}_vintages.csv") for name in ("gdp", "unemp"))
    cbo = read_quarters(folder / "gaps/us_quarterly.csv")["cbo_gap"]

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
        return np.array([rms(first - METHODS["HP"](data).cycle) for first, data in zip(firsts, samples)])

    plain = errors(METHODS["HP"])
    for name in (each for each in methods if "extend" in each):
        cuts = 1 - errors(methods[name]) / plain
        yield name, {"median cut": np.median(cuts), "least": cuts.min(), "most": cuts.max()}


def economies(path, freq):
    table = 100 * np.log(pd.read_csv(path, index_col=0))
    return [
        each.dropna()
        for _, each in table.set_axis(pd.PeriodIndex(table.index.astype(str), freq=freq)).items()
    ]


def crises(folder, methods):
    """The updates of each quarter of 2020 to 2023, and the falls of over 5% in a year from 2005 to 2022."""
    quarterly = [y for y in economies(folder / "world/gdp_quarterly.csv", "Q") if y.index[-1].year >= 2023]
    annual = economies(folder / "world/gdp_annual.csv", "Y")
    falls = [
        y[:year]
        for y in annual
        for year in y["2005":"2022"].index
        if y.diff()[year] < -5 and len(y[:year]) >= 20
    ]

    def updates(method, y):
        fits = [method(each) for each in cut_short(y, "2019Q4", "2023Q4")]
        latest = pd.DataFrame(
            [(*res.cycle[-2:], res.growth.iloc[-1], res.revision_se.iloc[-1]) for res in fits]
        )
        latest = latest.set_axis(y["2019Q4":"2023Q4"].index).set_axis(
            ["before", "gap", "growth", "error"], axis=1
        )
        return latest.assign(
            change=y.diff(), revision=method(y).cycle - latest["gap"], was=latest["gap"].shift()
        )

    for name, method in IN_CRISES.items():
        tables = [updates(method, y) for y in quarterly]
        rows = pd.concat(each.assign(faster=4 * each["growth"].diff())[1:] for each in tables)
        crashes, early = rows[rows["change"] < -4], rows[rows.index.year <= 2021]
        shares = [
            (method(y).cycle.iloc[-1] - method(y[:-1]).cycle.iloc[-1]) / y.diff().iloc[-1] for y in falls
        ]
        yield name, {
            "jumps, %": 100 * ((rows["before"] - rows["was"]).abs() > 5).mean(),
            "growth jumps, %": 100 * (rows["faster"].abs() > 2).mean(),
            "crashes": ((crashes["gap"] - crashes["was"]) / crashes["change"] > 0.5).mean(),
            "annual crashes": np.mean(np.greater(shares, 0.5)),
            "false boom": np.median([each["revision"].iloc[0] for each in tables]),
            "covered": (early["revision"].abs() < 1.96 * early["error"]).mean(),
        }  # fmt: skip


def rounds(folder, methods):
    """Last year's gap from the annual data of each April of 2007 to 2019, against the IMF's gap of 2025."""
    table = (
        pd.read_csv(folder / "world/weo_vintages.csv").dropna(subset="gdp").rename(columns={"unrate": "u"})
    )
    vintages = dict(
        iter(table.assign(y=100 * np.log(table["gdp"])).set_index("year").groupby(["country", "vintage"]))
    )
    recommended = METHODS["output_gap(y, u)"]
    estimators = {
        "The IMF's own": lambda past, outlook: past["gap"],
        "MultivariateHP": lambda past, outlook: METHODS["MultivariateHP"](past).cycle,
        "output_gap(y, u)": lambda past, outlook: recommended(past).cycle,
        "The same, with forecasts": lambda past, outlook: (
            recommended(past, forecasts=outlook[["y", "u"]]).cycle
        ),
    }
    for name, estimator in estimators.items():
        rows = []
        for (code, year), data in vintages.items():
            past = data.loc[: year - 1]
            if year < 2020 and past["u"].count() >= 15 and past["gap"].notna().iloc[-1]:
                rows.append(
                    (code, estimator(past, data.loc[year:]).iloc[-1], vintages[code, 2025]["gap"][year - 1])
                )
        scores = pd.DataFrame({
            code: {"correlation": own[1].corr(own[2]), "RMSE": rms(own[1] - own[2])}
            for code, own in pd.DataFrame(rows).groupby(0)
            if len(own) >= 10
        }).T  # fmt: skip
        yield (
            name,
            {**scores.median(), **scores[scores.index.isin(HELD_OUT)].median().add_suffix(", held out")},
        )


def read_commission(folder):
    table = pd.read_csv(folder / "commission.csv", index_col="year")
    table = table.assign(y=100 * np.log(table["gdp"]), gap=100 * np.log(table["gdp"] / table["potential"]))
    return dict(iter(table.groupby("country")))


def read_imf(folder):
    return pd.read_csv(folder / "gaps/imf_gaps.csv").pivot(index="year", columns="country", values="gap")


def officials(folder, methods):
    """The root mean square distance between official gaps in 1996 to 2019, over the countries."""
    imf, theirs = read_imf(folder).loc[1996:2019], read_commission(folder)
    distances = pd.Series([rms(imf[IMF_CODES[code]] - theirs[code]["gap"]) for code in IMF_CODES])
    yield "IMF and Commission", distances.agg(["count", "median", "min", "max"])
    cbo = read_quarters(folder / "gaps/us_quarterly.csv")["cbo_gap"]
    yield (
        "IMF and CBO",
        pd.Series({"count": 1, "median": rms(imf["USA"] - cbo.groupby(cbo.index.year).mean())}),
    )


def commission(folder, methods):
    """The distance from the Commission's gap and natural rate, on its annual data up to 2019."""

    def by_hp(data):
        return smt.hpfilter(data["y"], 100).cycle, smt.hpfilter(data["unemployment"], 100).trend

    def by_output_gap(data):
        res = smt.output_gap(data["y"], data["unemployment"])
        return res.cycle, res.indicator_trends["unemployment"]

    def by_inputs(data, with_capacity=True):
        labor = data[["population", "participation", "unemployment", "hours"]]
        capacity = data["capacity"] if with_capacity and data["capacity"].count() >= 8 else None
        res = smt.production_function(data["gdp"], data["capital"], **labor, capacity=capacity)
        return res.cycle, res.trends["unemployment"]

    def scores(estimator, data):
        gap, rate = (each.loc[1995:] for each in estimator(data))
        row = {
            "final: RMSE": rms(gap - data["gap"]),
            "natural rate: RMSE": rms(rate - data["trend_unemployment"]),
        }
        if data.index[0] == 1980:
            first = pd.Series({year: estimator(data.loc[:year])[0][year] for year in range(2004, 2017)})
            row["first: RMSE"] = rms(first - data["gap"])
        return row

    estimators = {
        "HP, λ = 100": by_hp,
        "output_gap(y, u)": by_output_gap,
        "production_function": by_inputs,
        "The same, without capacity": lambda data: by_inputs(data, with_capacity=False),
    }
    for name, estimator in estimators.items():
        yield (
            name,
            pd.DataFrame(scores(estimator, data) for data in read_commission(folder).values()).median(),
        )


def natural_rate(folder, methods):
    """Beside the CBO's up to 2019; and on annual data, its spread over that of unemployment."""
    us = read_quarters(folder / "gaps/us_quarterly.csv")["1949":"2019"]
    cbo = read_quarters(folder / "gaps/us_natural_rate.csv").iloc[:, 0]
    years = pd.read_csv(folder / "world/weo_vintages.csv", index_col="year").query(
        "vintage == 2025 and year < 2025"
    )

    def rate(method, data):
        return method({"y": 100 * np.log(data["gdp"]), "u": data["unrate"]}).indicator_trends["unrate"]

    for name in ("MultivariateHP", "output_gap(y, u)"):
        own = rate(METHODS[name], us)
        countries = {code: years[years["country"] == code] for code in ("ITA", "FRA")}
        spreads = {
            code: rate(METHODS[name], data).std() / data["unrate"].std() for code, data in countries.items()
        }
        yield name, {"CBO: correlation": own.corr(cbo), "CBO: RMSE": rms(own - cbo), **spreads}


def simulations(folder, methods):
    """What robust= and stochastic_seasonal= cost where they are not needed: 200 series of 120 quarters."""
    draws = smt.simulate(120, 2.5, 2.5 / 1600, ar_params=(1.2, -0.35), size=200, rng=0)
    for keywords in (
        {},
        {"robust": True},
        {"seasonal": True},
        {"seasonal": True, "stochastic_seasonal": True},
    ):
        pattern, errors, covered = np.resize([2, -1, 1, -2], 120) * ("seasonal" in keywords), [], []
        for y, trend in zip(draws.endog.T, draws.trend.T):
            res = smt.HPModel(y + pattern, freq="Q", ar_order=2, **keywords).fit(method="map")
            errors.append([res.cycle - (y - trend), res.seasonal - pattern])
            covered.append(np.abs(res.trend - trend) < 1.96 * res.trend_se)
        cycle, seasonal = np.sqrt(np.mean(np.square(errors), axis=(0, 2)))
        yield (
            ", ".join(keywords) or "neither",
            {"cycle: RMSE": cycle, "seasons: RMSE": seasonal, "covered": np.mean(covered)},
        )


STUDIES = (
    officials,
    countries,
    united_states,
    commission,
    rounds,
    natural_rate,
    crises,
    simulations,
    extension,
)
TABLES = {study.__name__.replace("_", "-"): study for study in STUDIES}


def show(title, rows):
    table = pd.DataFrame(dict(rows)).T
    print(f"\n{title}\n\n| Method | {' | '.join(table.columns)} |\n|{'---|' * (1 + table.shape[1])}")
    for name, row in table.iterrows():
        cells = (
            "" if np.isnan(value) else f"{value:.{3 if 'cost' in title else 2}f}".replace("-", "−")
            for value in row
        )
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
