"""The study behind choosing.md. Prints its tables as Markdown.

python docs/study.py [ends] [recovery] [coverage] [alarms]
python docs/study.py countries FILE

FILE is a CSV file of quarterly real GDP with the columns country, quarter (such as 1980Q1) and gdp.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from tqdm import tqdm

import sm_trend as smt

TRENDING = ["realgdp", "realcons", "realinv", "realgovt", "realdpi", "cpi", "m1", "pop"]
# AR terms of the cycle, and λ.
CYCLES = [((), 1600), ((1.2, -0.4), 1600), ((1.3, -0.35), 6400)]
SMOOTH = [((0.7,), 100_000), ((1.2, -0.4), 100_000), ((1.3, -0.35), 100_000)]
FAR = [((0.5,), 100_000), ((1.2, -0.4), 100)]  # From the default prior, as the last of CYCLES is.
NOBS, DRAWS = 200, 500


def posterior_mode(y, **options):
    return smt.HPModel(y, ar_order=2, freq="Q", **options).fit(method="map")


def show(title, table, digits):
    print(f"\n{title}\n\n| | {' | '.join(table.columns)} |\n|---|{'---:|' * table.shape[1]}")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(f'{value:.{digits}f}' for value in row)} |")


def ends():
    """End points of the samples of 80 to T − 21 quarters, against the full-sample HP trend."""
    filters = {
        "HP": smt.hpfilter,
        "Ramp": lambda y: smt.FlexiblePenaltyHP(y).fit(1600),
        "Adjusted one-sided": lambda y: smt.hpfilter(y, one_sided="adjusted"),
    }
    data, kept, table = 100 * np.log(smt.datasets.us_macro()[TRENDING]), slice(79, -21), {}
    for name, y in tqdm(data.items(), total=len(TRENDING), disable=None):
        errors = {
            method: smt.revisions(y, each, min_obs=80).realtime - smt.hpfilter(y).trend
            for method, each in filters.items()
        }
        errors["A gap of zero"] = smt.hpfilter(y).cycle
        table[name] = np.sqrt((pd.DataFrame(errors).iloc[kept] ** 2).mean())
    table = pd.DataFrame(table).T
    rows = {"Real GDP": table.loc["realgdp"], "Mean ratio to HP": table.div(table["HP"], axis=0).mean()}
    show("RMSE of the last estimate against the final HP trend", pd.DataFrame(rows).T, 2)


def simulations(cases, draws):
    for seed, (ar_params, lamb) in enumerate(cases):
        endog, trend = smt.simulate(NOBS, 1, 1 / lamb, ar_params=ar_params, size=draws, rng=seed)
        label = f"AR {ar_params}" if ar_params else "White noise"
        yield f"{label}, λ = {lamb}", lamb, tqdm(zip(endog.T, trend.T), total=draws, disable=None)


def recovery():
    fits = {
        "HP, λ = 1600": lambda y: smt.HPModel(y).fit(1600),
        "Posterior mode": posterior_mode,
        "REML, white noise": lambda y: smt.HPModel(y).fit(method="reml"),
        **{f"REML, AR({p})": lambda y, p=p: smt.HPModel(y, ar_order=p).fit() for p in (1, 2)},
    }
    rows = {
        label: np.sqrt(
            np.mean(
                [[np.mean((fit(y).trend - trend) ** 2) for fit in fits.values()] for y, trend in draws], 0
            )
        )
        for label, _, draws in simulations(SMOOTH + CYCLES, DRAWS // 2)
    }
    show("RMSE of the trend, in standard deviations of the cycle", pd.DataFrame(rows, list(fits)).T, 3)


def coverage():
    rows, errors = {}, []
    for label, lamb, draws in simulations(CYCLES + FAR, DRAWS):
        shares = []
        for y, trend in draws:
            fits = posterior_mode(y), smt.HPModel(y, ar_order=2).fit()
            bands = [
                res.trend_conf_int(method=method) for res in fits for method in ("plug-in", "integrated")
            ]
            bands.append(smt.HPModel(y).fit(lamb).trend_conf_int())
            shares.append([100 * np.mean((band[:, 0] <= trend) & (trend <= band[:, 1])) for band in bands])
        rows[label] = np.mean(shares, axis=0)
        errors.append(np.std(shares, axis=0).max() / np.sqrt(DRAWS))
    columns = [
        "Mode, plug-in",
        "Mode, integrated",
        "REML, plug-in",
        "REML, integrated",
        "White-noise formula, true λ",
    ]
    title = f"Coverage of 95% bands, in % (standard errors up to {max(errors):.1f})"
    show(title, pd.DataFrame(rows, columns).T, 1)


def alarms():
    rows = {
        label: 100
        * np.mean([len(smt.HPModel(y, freq="Q", outliers="auto").fit().outliers) > 0 for y, _ in draws])
        for label, _, draws in simulations(CYCLES + FAR, DRAWS)
    }
    show("Clean series with a false alarm, in %", pd.DataFrame({"Share": rows}), 1)


def is_usable(res, y, lamb):
    """Whether the cycle is a business cycle, judged by the HP filter's."""
    usual = smt.hpfilter(y, lamb).cycle
    is_like = 0.6 < res.cycle.std() / usual.std() < 2.5 and res.cycle.corr(usual) > 0.6
    return is_like and res.trend_se.iloc[-1] < 4 * usual.std()


def countries(path):
    table = pd.read_csv(path).dropna(subset="gdp")
    table = table.set_index(pd.PeriodIndex(table["quarter"], freq="Q"))
    series = {name: 100 * np.log(rows["gdp"]) for name, rows in table.groupby("country")}
    models = {
        "HPModel": smt.HPModel,
        "TPSplineModel": lambda y, **options: smt.TPSplineModel(y, knots=len(y) // 4, **options),
        "FourierSplineModel": smt.FourierSplineModel,
    }
    quarters = [y[:"2019Q4"] for y in series.values()]
    samples = {
        "quarters": (quarters, 1600),
        "years": ([y.groupby(y.index.asfreq("Y")).mean() for y in quarters], 6.25),
    }
    rows = {
        f"{name}, {unit}": {
            method: sum(is_usable(model(y, ar_order=2).fit(method=method), y, lamb) for y in sample)
            for method in ("map", "reml")
        }
        for name, model in models.items()
        for unit, (sample, lamb) in samples.items()
    }
    show(f"Usable fits to 2019, of {len(series)}", pd.DataFrame(rows).T, 0)
    found = {name: posterior_mode(y, outliers="auto").outliers for name, y in series.items()}
    shares = pd.Series({name: len(found[name]) / len(y) for name, y in series.items()})
    print(f"\n2020Q2 is no outlier in {[name for name in found if pd.Period('2020Q2') not in found[name]]}.")
    print(f"Set aside: {shares.median():.1%} of the median series, and {shares.max():.1%} at most.")


if __name__ == "__main__":
    warnings.simplefilter("error", smt.TrendWarning)
    warnings.simplefilter("ignore", smt.EstimationWarning)  # Degenerate fits are part of what is measured.
    parts = {part.__name__: part for part in (ends, recovery, coverage, alarms)}
    if sys.argv[1:2] == ["countries"]:
        countries(sys.argv[2])
    else:
        for name in sys.argv[1:] or parts:
            parts[name]()
