"""Freeze fits with every keyword, and the objects that `pickles.py` leaves out, beside their named members.

    cd tests && python -c "from saved import members; members.freeze('v4')"

Results are saved files, which any pandas opens. The other objects are pickles, with a folder for each major
version of pandas. The folders never change: test_members.py opens them all.
"""

import functools
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from numpy import sqrt  # noqa: F401  A formula names it.

import sm_trend as smt

PANDAS = int(pd.__version__.partition(".")[0])


class OwnHP(smt.HPModel):
    """A user's subclass."""


class OwnGap(smt.MultivariateHP):
    """A user's subclass."""


def frame():
    macro = smt.datasets.us_macro().iloc[:56]
    logs = 100 * np.log(macro[["realgdp", "realcons"]]).set_axis(["y", "cons"], axis=1)
    return logs.join(macro[["unemp", "infl"]])


def gap_models():
    data = frame()
    y, unemp, both = data["y"][:48], data["unemp"][:48], data[["unemp", "infl"]][:48]
    seasons = np.array([2.0, -1, 1, -2])[y.index.quarter - 1]
    text = data[:48].reset_index().astype({"period": str})[::-1]
    years = data[:30].set_axis(pd.Index(range(1980, 2010), name="year"))
    months = data.set_axis(pd.date_range("2001-01-01", periods=56, freq="MS"))
    ragged = {"unemp": data["unemp"][:51].drop(data.index[20]), "infl": data["infl"][12:40]}
    spiked = both.assign(unemp=unemp + 4 * (y.index == "1963Q3"))
    model = smt.MultivariateHP
    return {
        "plain": model(y, unemp),
        "two": model(y, both),
        "drift": model(y, data[["cons", "unemp"]][:48]),
        "weights": model(y, unemp, weights=np.r_[np.linspace(1, 5, 40), 0, np.full(7, 3)]),
        "formula": model.from_formula("y ~ center(np.log(unemp)) + infl.shift(1)", text, time="period"),
        "ragged": model(y[4:].mask(y[4:].index == "1965Q2"), ragged),
        "outliers": model(y, both, outliers=["1962Q1", "1967Q3"]),
        "searched": model(y - 10 * (y.index == "1968Q2"), spiked, outliers="auto"),
        "seasonal": model(y + seasons, unemp - seasons / 4, seasonal=True),
        "arrays": model(y.to_numpy(), both.to_numpy(), freq="Q"),
        "annual": model(years["y"], years["unemp"]),
        "monthly": model(months["y"][::-1], months["unemp"], missing="raise"),
    }


def results():
    data, models = frame(), gap_models()
    fits = {name: model.fit() for name, model in models.items()}
    new, y = data[48:52], data["y"][:48]
    prior = smt.Prior(cutoff=30, lamb_spread=0.3, pacf=[0.8, -0.2], pacf_spread=[0.4, 0.2])
    fits |= {
        "lamb": models["two"].fit(800),
        "prior": models["plain"].fit(prior=prior),
        "appended": fits["two"].append(new["y"], new[["unemp", "infl"]]),
        "appended-formula": fits["formula"].append(new["y"], new),
        "appended-drift": fits["drift"].append(new),
        "applied": fits["searched"].apply(1.01 * data["y"], data[["unemp", "infl"]]),
        "refitted": fits["weights"].append(new["y"], new["unemp"], refit=True),
    }
    weighted = smt.HPModel(y, data["unemp"][:48], weights=np.linspace(1, 3, 48), ar_order=1)
    judged = smt.HPModel(y, level={"1965Q1": 819}, growth={"1972Q1": (0.8, 5)}, slope_breaks="1967Q1")
    single = {
        "hp-default": smt.HPModel(y).fit(),
        "hp-moments": smt.HPModel(y).fit(method="moments"),
        "hp-ml": smt.HPModel(y).fit(method="ml"),
        "hp-ddr": smt.HPModel(data["infl"]).fit(method="ddr"),
        "hp-line": smt.HPModel(y, level_breaks="1965Q1").fit(np.inf),
        "hp-order1": smt.HPModel(data["infl"], order=1).fit(method="reml"),
        "hp-harmonics": smt.HPModel(y, seasonal={4: 1, 6: 2}).fit(cutoff=24),
        "hp-judged": judged.fit(400),
        "hp-appended": weighted.fit(method="map").append(new["y"], new["unemp"]),
        "hp-applied": smt.HPModel(y, outliers="1962Q1", ar_order=2).fit(900).apply(data["y"] + 1),
        "flexible-appended": smt.FlexiblePenaltyHP(y).fit(100, ramp=(4, 10)).append(new["y"]),
        "spline-appended": smt.TPSplineModel(y, knots=6, seasonal=True).fit(method="reml").append(new["y"]),
        "fourier-extended": smt.FourierSplineModel(y, n_freq=4).fit(10).extend(new["y"]),
    }
    return {f"gap-{name}": res for name, res in fits.items()} | single | rounds() | desk()


def rounds():
    """What came with 0.3.0."""
    data = frame()
    y, unemp = data["y"][:47] - 12 * (data.index[:47] == "1968Q2"), data["unemp"][:47]
    monthly = data["unemp"].resample("M").ffill()[:142] + 0.1 * np.sin(np.arange(142))
    outlook = pd.DataFrame({"y": [836.0, 839], "unemp": [5.0, 6]}, [1970, 1971])
    judged = {
        "cycle": {"1964Q1": 0, "1972Q1": smt.Judgement(-1, 0.5)},
        "growth": {"1970Q1": smt.Judgement(0.8, 0.1)},
    }
    seasons = np.resize([2.0, -1, 1, -2], 47) * np.linspace(1, 2, 47)
    moving = {"seasonal": True, "stochastic_seasonal": True}
    whole = smt.output_gap(y, monthly, forecasts=outlook, **judged)
    return {
        "gap-round": whole,
        "gap-round-appended": whole.append(data["y"][47:49], data["unemp"][47:49]),
        "gap-terms": smt.MultivariateHP(
            y + seasons, unemp, level_breaks="1965Q1", robust=True, **moving
        ).fit(),
        "hp-round": smt.output_gap(y, forecasts=outlook["y"], **judged),
        "hp-moving": smt.HPModel(y + seasons, ar_order=2, outliers="1968Q2", **moving).fit(method="map"),
    }


def desk():
    """What came with 0.4.0."""
    data = frame()
    y, unemp = data["y"][:47] - 12 * (data.index[:47] == "1968Q2"), data["unemp"][:47]
    rates = smt.Growth({1970: 0.5, 1971: 3.0})
    years = {"cycle": {1968: -2, 1964: smt.Judgement(0, 0.5)}, "growth": {1971: smt.Judgement(0.8, 0.1)}}
    natural = {"unemp": {1966: 4.5, "1970Q1": smt.Judgement(5, 0.3)}}
    whole = smt.output_gap(y, unemp, forecasts={"y": rates}, indicator_trends=natural, **years)
    return {
        "gap-desk": whole,
        "gap-desk-appended": whole.append(data["y"][47:48], data["unemp"][47:48]),
        "hp-desk": smt.output_gap(y, forecasts=rates, **years),
        "hp-future-exog": smt.HPModel(y, data["infl"], ar_order=2, forecasts=smt.Growth([1, 1])).fit(800),
    }


def others():
    """Each name starts with its key in `MEMBERS`."""
    data, models = frame()[:40], gap_models()
    y, wide = data["y"], data[["y", "cons"]].assign(empty=np.nan)
    own = pd.DataFrame({"y": data["unemp"], "cons": data["infl"], "empty": data["infl"]})
    long = wide.melt(ignore_index=False, var_name="series").set_index("series", append=True).swaplevel()
    long["unemp"], long["weight"] = np.tile(data["unemp"], 3), np.linspace(1, 2, 120)
    gap, prior = models["two"].fit(), smt.Prior(lamb=900, pacf=[0.8])
    models["drift"].fit()
    subclassed = OwnGap(y, data["unemp"])
    subclassed.country = "US"
    batch = frame().assign(late=lambda it: it["cons"][10:] - it["y"])
    return {
        **{
            f"model-gap-{name}": models[name]
            for name in ("drift", "formula", "searched", "weights", "ragged")
        },
        "model-gap-subclass": subclassed,
        "model-subclass": OwnHP(y, ar_order=2),
        "model-appended": smt.HPModel(y[:36], outliers="auto").fit().append(y[36:]).model,
        "result-gap": gap,
        "model-robust": smt.HPModel(y, ar_order=2, robust=True, cycle={"1964Q1": smt.Judgement(0, 1)}),
        "news-gap": smt.output_gap(y, data["unemp"]).news(smt.output_gap(y[:38] + 0.1, data["unemp"][:38])),
        "news-growth": smt.output_gap(y).news(smt.output_gap(y[:38]), which="growth", steps=2),
        "production-us": smt.production_function(
            np.exp(y / 100),
            np.exp(data["cons"] / 100).cumsum() + 1e5,
            population=np.exp(data["cons"] / 400),
            unemployment=data["unemp"],
        ),
        "growth-years": smt.Growth({1969: 2.5, 1970: 3.0}),
        "panel-output-gap": smt.fit_panel(
            wide, smt.output_gap, series_kwargs={"y": {"level_breaks": "1965Q1"}}
        ),
        "panel-gap-shared": smt.fit_panel(
            wide, smt.MultivariateHP, model_kwargs={"indicators": data["unemp"]}
        ),
        "panel-gap-own": smt.fit_panel(
            wide, OwnGap, model_kwargs={"indicators": own, "outliers": "auto"}, fit_kwargs={"prior": prior}
        ),
        "panel-gap-long": smt.fit_panel(
            long, smt.MultivariateHP, endog="value", model_kwargs={"indicators": {"u": long["unemp"]}}
        ),
        "panel-batch": smt.fit_panel(batch, fit_kwargs={"method": "reml"}),
        "panel-exog": smt.fit_panel(
            long,
            OwnHP,
            endog="value",
            model_kwargs={"exog": long["unemp"], "weights": long["weight"], "seasonal": True},
        ),
        "panel-spline": smt.fit_panel(wide, smt.TPSplineModel, model_kwargs={"knots": 5, "degree": 2}),
        "prior-full": smt.Prior(cutoff=30, lamb_spread=0.3, pacf=[0.8, -0.2], pacf_spread=[0.4, 0.2]),
        "prior-lamb": prior,
        "prediction-gap": gap.get_forecast(3),
        "text-gap": gap.summary(),
        "text-revisions": smt.revisions(y, smt.hpfilter, min_obs=30).summary(),
        "comparison-gap": smt.compare(
            frame()["y"][:48], {"gap": gap, "BN": smt.bn_filter(frame()["y"][:48], 4)}
        ),
        "filtered-bn-table": smt.bn_filter(data[["y", "cons"]], p=4),
        "filtered-l1-table": smt.l1_filter(data[["y", "cons"]], 5),
        "filtered-boosted": smt.boosted_hpfilter(y.to_numpy()),
        "model-import": smt.HPModel.from_formula("y ~ sqrt(unemp)", data),
        "function-bn": functools.partial(smt.bn_filter, p=4),
        "function-method": gap.forecast,
        "warnings-all": [
            smt.TrendWarning("a"),
            smt.FrequencyWarning("b"),
            smt.EstimationWarning("c"),
            smt.PanelWarning("d"),
        ],
    }


def _attributes(value, names):
    return {name: getattr(value, name) for name in names.split()}


def _result(res):
    """A name that starts with ``~`` comes from a new search or from a numerical curvature."""
    is_gap = isinstance(res.model, smt.MultivariateHP)
    exog = None if is_gap or not res.model.exog_names else np.full((3, len(res.model.exog_names)), 5.0)
    members = _attributes(
        res, "trend cycle seasonal trend_se growth growth_se revision_se fittedvalues resid"
    )
    members |= _attributes(
        res, "params lamb sigma2_u sigma2_v ar_params llf nobs df_model df_resid converged"
    )
    members |= {
        "outliers": len(res.outliers),
        "one_sided": res.one_sided(),
        "forecast": res.get_forecast(3, exog=exog).summary_frame().iloc[:, :2],
        "trend_forecast": res.get_forecast(3, exog=exog, which="trend").summary_frame().iloc[:, :2],
        "prediction_se": res.get_prediction().se_mean,
        "normality": res.test_normality(),
        "has_summary": len(str(res.summary())) > 0,
        "~bse": res.bse,
    }
    if is_gap:
        later = res.append([np.nanmax(res.trend) + 1])
        members |= _attributes(res, "indicator_trends contributions aic bic")
        members |= {"appended": later.cycle, "~conf_int": res.conf_int()}
        members["~integrated"] = np.diff(res.trend_conf_int(method="integrated"))
    return members


def _model(model):
    members = _attributes(model.fit(), "cycle params llf")
    return {f"~{name}": each for name, each in members.items()} | {"country": hasattr(model, "country")}


def _panel(panel):
    members = _attributes(panel, "trend cycle trend_se params")
    members |= {"failures": len(panel.failures), "warnings": len(panel.warnings)}
    for name in panel:
        res = panel[name]
        own = _attributes(res, "cycle growth revision_se params")
        own["is_subclass"] = isinstance(res.model, OwnHP | OwnGap)
        members |= {f"{name}.{member}": each for member, each in own.items()}
    return members


def _prior(prior):
    res = smt.HPModel(frame()["y"], ar_order=2).fit(method="map", prior=prior)
    return {"pacf": prior.pacf, "~params": res.params, "text": list(repr(prior).encode())}


MEMBERS = {
    **dict.fromkeys(["gap", "hp", "flexible", "spline", "fourier", "result"], _result),
    "model": _model,
    "panel": _panel,
    "prior": _prior,
    "news": lambda it: _attributes(it, "previous impacts by_series"),
    "production": lambda it: _attributes(it, "trend cycle trends contributions growth_contributions"),
    "growth": lambda it: {"~forecast": smt.output_gap(frame()["y"][:40], forecasts=it).forecast(8)},
    "prediction": lambda it: {"frame": it.summary_frame()},
    "text": lambda it: {"digits": [int(each) for each in str(it) + it.as_csv() if each in "0123456789"]},
    "comparison": lambda it: _attributes(it, "trends cycles table"),
    "filtered": lambda it: {"cycle": it.cycle, "trend": it.trend, "count": np.size(it[2])},
    "function": lambda it: {"value": it(frame()["y"]).cycle if hasattr(it, "func") else it(2)},
    "warnings": lambda it: {"ours": [isinstance(each, smt.TrendWarning) for each in it]},
}


def members(name, value):
    """What a reopened object must reproduce."""
    with warnings.catch_warnings(action="ignore", category=smt.TrendWarning):
        found = MEMBERS[name.partition("-")[0]](value)
    return {member: np.ravel(np.asarray(each, float)) for member, each in found.items()}


def frozen_members(path):
    """What `members` gave when the file at `path` was written."""
    with np.load(path.with_suffix(".npz")) as file:
        return dict(zip(file["names"].tolist(), np.split(file["values"], file["ends"][:-1])))


def reopen(path):
    return smt.load(path) if path.suffix == ".smt" else pickle.loads(path.read_bytes())


def freeze(version):
    warnings.simplefilter("ignore", smt.TrendWarning)
    root = Path(__file__).parent / version
    for folder, make in ((root / "fits", results), (root / f"objects-pandas{PANDAS}", others)):
        if folder.exists():
            continue
        folder.mkdir()
        for name, value in make().items():
            if make is results:
                value.save(folder / f"{name}.smt")
            else:
                (folder / f"{name}.pickle").write_bytes(pickle.dumps(value))
            found = members(name, value)
            ends, values = (
                np.cumsum([len(each) for each in found.values()]),
                np.concatenate([*found.values()]),
            )
            np.savez_compressed(folder / name, names=list(found), ends=ends, values=values)
