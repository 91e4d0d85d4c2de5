"""The study behind choosing.md. Prints its tables as Markdown.

python docs/study.py [revisions] [recovery] [coverage]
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
NOBS, DRAWS = 200, 1000


def hp(y):
    return smt.hpfilter(y).trend


def flexible(y):
    return smt.FlexiblePenaltyHP(y).fit(1600).trend


def ar_spline(y):
    return smt.TPSplineModel(y, knots=40, ar_order=2).fit().trend


# Each method's real-time filter, and the filter that gives its own final estimate.
METHODS = {
    "HP": (hp, hp),
    "Flexible": (flexible, flexible),
    "Extended": (lambda y: smt.hpfilter(y, extend="ar").trend,) * 2,
    "Adjusted": (lambda y: smt.hpfilter(y, one_sided="adjusted").trend, hp),
    "AR spline": (ar_spline, ar_spline),
}


def show(title, table, digits):
    print(f"\n{title}\n\n| | {' | '.join(table.columns)} |\n|---|{'---:|' * table.shape[1]}")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(f'{value:.{digits}f}' for value in row)} |")


def revisions():
    """End points of the samples of 80 to T − 21 quarters, against the full-sample trends."""
    data, kept = 100 * np.log(smt.datasets.us_macro()[TRENDING]), slice(79, -21)
    against_hp, against_own, wrong_sign = (pd.DataFrame(index=TRENDING) for _ in range(3))
    for name, y in tqdm(data.items(), total=len(TRENDING)):
        for method, (realtime_filter, final_filter) in METHODS.items():
            realtime, final = smt.revisions(y, realtime_filter, min_obs=80).realtime, final_filter(y)
            against_hp.loc[name, method] = np.sqrt(np.mean((realtime - hp(y)).iloc[kept] ** 2))
            against_own.loc[name, method] = np.sqrt(np.mean((realtime - final).iloc[kept] ** 2))
            wrong_sign.loc[name, method] = np.mean(((y - realtime) * (y - final)).iloc[kept] < 0)
    table = against_hp.copy()
    table.loc["Mean ratio to HP"] = against_hp.div(against_hp["HP"], axis=0).mean()
    table.loc["The same, against its own final trend"] = against_own.div(against_own["HP"], axis=0).mean()
    table.loc["Share of wrong signs, against its own"] = wrong_sign.mean()
    show("RMSE of the real-time trend against the final HP trend", table, 2)
    no_gap = np.sqrt((smt.hpfilter(data).cycle.iloc[kept] ** 2).mean()) / against_hp["HP"]
    print(f"\nMean ratio to HP if the gap is always taken to be zero: {no_gap.mean():.2f}")


def simulations(cases, draws):
    for seed, (ar_params, lamb) in enumerate(cases):
        endog, trend = smt.simulate(NOBS, 1, 1 / lamb, ar_params=ar_params, size=draws, rng=seed)
        label = f"AR {ar_params}" if ar_params else "White noise"
        yield f"{label}, λ = {lamb}", lamb, tqdm(zip(endog.T, trend.T), total=draws)


def recovery():
    fits = {
        "HP, λ = 1600": lambda y: smt.HPModel(y).fit(1600),
        "White noise": lambda y: smt.TPSplineModel(y, knots=40).fit(),
        **{f"AR({p})": lambda y, p=p: smt.TPSplineModel(y, knots=40, ar_order=p).fit() for p in (1, 2, 3)},
    }
    rows = {
        label: np.sqrt(
            np.mean(
                [[np.mean((fit(y).trend - trend) ** 2) for fit in fits.values()] for y, trend in draws], 0
            )
        )
        for label, _, draws in simulations(SMOOTH + CYCLES, DRAWS // 4)
    }
    show("RMSE of the trend, in standard deviations of the cycle", pd.DataFrame(rows, list(fits)).T, 3)


def coverage():
    rows, errors = {}, []
    for label, lamb, draws in simulations(CYCLES, DRAWS):
        shares = []
        for y, trend in draws:
            res = smt.HPModel(y, ar_order=2).fit()
            bands = (
                smt.HPModel(y).fit(lamb).trend_conf_int(),
                res.trend_conf_int(),
                res.trend_conf_int(method="integrated"),
            )
            shares.append([100 * np.mean((band[:, 0] <= trend) & (trend <= band[:, 1])) for band in bands])
        rows[label] = np.mean(shares, axis=0)
        errors.append(np.std(shares, axis=0).max() / np.sqrt(DRAWS))
    columns = ["White-noise formula, true λ", "AR(2), plug-in", "AR(2), integrated"]
    show(
        f"Coverage of 95% bands, in % (standard errors up to {max(errors):.1f})",
        pd.DataFrame(rows, columns).T,
        1,
    )


if __name__ == "__main__":
    warnings.simplefilter("error", smt.TrendWarning)
    parts = {part.__name__: part for part in (revisions, recovery, coverage)}
    for name in sys.argv[1:] or parts:
        parts[name]()
