"""Any model of components as one dense covariance matrix, written from the manual's equations.

It takes a fit's published parameters, and of the rest only what the summary rounds: the indicators'
correlations and drifts, and the scales of large shocks.
"""

import itertools

import numpy as np
from scipy import linalg
from statsmodels.tsa.arima_process import arma_acovf

import sm_trend as smt

HYSTERESIS = 0.25
N_FREE = 80  # Columns for the terms with a flat prior.


def simulate(nobs, seed, loadings=(-0.5,)):
    """Output, its indicators in columns, and the true cycle."""
    rng, cycle = np.random.default_rng(seed), np.zeros(nobs + 50)
    for t in range(2, len(cycle)):
        cycle[t] = 1.5 * cycle[t - 1] - 0.58 * cycle[t - 2] + 0.5 * rng.normal()
    cycle, lagged = cycle[50:], cycle[49:-1]
    trend = 500 + np.cumsum(0.6 + np.cumsum(0.04 * rng.normal(size=nobs)))
    shape = nobs, len(loadings)
    own = np.cumsum(0.1 * rng.normal(size=shape), axis=0) + 0.1 * rng.normal(size=shape)
    gap = cycle + 0.3 * rng.normal(size=nobs)
    return trend + gap, 6 + np.outer(cycle + lagged, loadings) / 2 + own, gap


class Dense:
    """A signal is a matrix with a row for each of `times`, on terms with a flat prior and on unit shocks.

    `params` and `latent` replace those of the fit. Regressors that are not given stay at their last values.
    """

    def __init__(self, res, future=0, params=None, latent=None):
        spec, self.latent = res._spec, {**res._fit.solution.system.parameters, **(latent or {})}
        self.params = dict(zip(spec.param_names, np.asarray(res.params if params is None else params)))
        self.spec, self.nobs, read = spec, spec.system.nobs, spec.indicators
        first, stop = (read.first, read.first + len(read.values)) if read else (0, 0)
        self.times = np.arange(min(first, 0), max(stop, self.nobs + future))
        self.sample, self.n = slice(-self.times[0], self.nobs - self.times[0]), len(self.times)
        self.width = N_FREE + (self.n + 1) * (
            12 + 9 * len(spec.indicator_names) + 12 * spec.stochastic_seasonal
        )
        self._free, self._used, self.rows = 0, N_FREE, []
        self.signals, self.prior = {}, res._fit.request.prior or smt.Prior()
        self._endog(res._fit.estimate.held)
        for j, name in enumerate(spec.indicator_names):
            self._indicator(name, read.between(self.times[0], self.times[-1] + 1)[:, j])
        self._assumptions()

    def moments(self, signal, rows=None):
        """Its mean and its error's variance."""
        mean, cov = self.distribution(signal, rows)
        return mean, np.diag(cov)

    def distribution(self, signal, rows=None):
        """Given some of the observations, which are by default all."""
        signal, rows = (
            self.signals[signal] if isinstance(signal, str) else signal,
            self.rows if rows is None else rows,
        )
        weights, error = self.predictor(signal, rows)
        noise = np.array([row["variance"] for row in rows])
        known = signal[:, N_FREE - 1]
        return known + weights @ self._targets(rows), error @ error.T + weights * noise @ weights.T

    def predictor(self, signal, rows):
        """The observations' weights in the best unbiased predictor, and its error on the unit shocks."""
        x, z, inverse = self._system(rows)
        weights = signal[:, N_FREE:] @ z.T @ inverse
        weights += (
            (signal[:, : self._free] - weights @ x) @ np.linalg.pinv(x.T @ inverse @ x, 1e-14) @ x.T @ inverse
        )
        return weights, signal[:, N_FREE:] - weights @ z

    def data(self, before=np.inf):
        return [row for row in self.rows if row["is_data"] and row["time"] < before]

    def llf(self, before=np.inf):
        (x, _, inverse), y = self._system(self.data(before)), self._targets(self.data(before))
        log_det = np.linalg.slogdet(x.T @ inverse @ x)[1] - np.linalg.slogdet(inverse)[1]
        return (
            -(log_det + y @ self._projection(x, inverse) @ y + (len(y) - x.shape[1]) * np.log(2 * np.pi)) / 2
        )

    def statistics(self, regressors):
        """The t-statistic of each column as one more regressor of endog, given the data alone."""
        rows = self.data()
        x, _, inverse = self._system(rows)
        columns = np.array(
            [regressors[row["time"] - self.times[0]] * (row["series"] == "endog") for row in rows]
        )
        projected = self._projection(x, inverse) @ columns
        with np.errstate(invalid="ignore", divide="ignore"):
            return self._targets(rows) @ projected / np.sqrt(np.sum(columns * projected, axis=0))

    def _system(self, rows):
        forms = np.array([row["form"] for row in rows])
        x, z = forms[:, : self._free], forms[:, N_FREE:]
        noise = np.diag([row["variance"] for row in rows])
        # Adding a multiple of XX′ changes no result, and lets exact judgement bear on the first periods.
        return x, z, np.linalg.inv(z @ z.T + noise + x[:, :1] @ x[:, :1].T * self.params["sigma2.cycle"])

    @staticmethod
    def _projection(x, inverse):
        return inverse - inverse @ x @ np.linalg.solve(x.T @ inverse @ x, x.T @ inverse)

    @staticmethod
    def _targets(rows):
        return np.array([row["value"] - row["form"][N_FREE - 1] for row in rows])

    def _shocks(self, count=None):
        count, self._used = count or self.n, self._used + (count or self.n)
        return np.eye(count, self.width, self._used - count)

    def _flat(self, columns):
        self._free += columns.shape[1]
        return columns @ np.eye(columns.shape[1], self.width, self._free - columns.shape[1])

    def _stationary(self, ar, variance):
        """From the period before the first on; and its innovations."""
        covariances, own = arma_acovf([1, *(-np.array(ar))], [1], self.n + 1), self._shocks(self.n + 1)
        return np.linalg.cholesky(linalg.toeplitz(variance * covariances / covariances[0])) @ own, own[1:]

    def _steps(self, variance, correlation):
        steps = correlation * self._innovations + np.sqrt(1 - correlation**2) * self._shocks()
        return np.sqrt(variance) * steps * (self.times > self.times[0])[:, None]

    def _along(self, values, first=0, fill=0.0):
        out = np.full(self.n, fill)
        out[first - self.times[0] :][: len(values)] = values
        return out

    def _large(self, name, variance, first=0, less=0):
        scales = self._along(self.latent.get(name, []), first) - less
        return np.sqrt(variance * scales.clip(0))[:, None] * self._shocks()

    def _transfers(self, ordinary):
        """Each period's variance, in ordinary ones: the largest that a judged run gets from then on."""
        kept = 0.5 ** (4 / self.spec.per_year)
        after_shocks = self._decaying(kept) @ (16 * (self._along(self.latent.get("shocks", [])) - 1).clip(0))
        judged = {t - self.times[0] for each in (*self.spec.level, *self.spec.cycle) for t in each.periods}
        variances = np.zeros(self.n)
        for row in judged:
            run = itertools.takewhile(judged.__contains__, itertools.count(row))
            variances[row] = max(after_shocks[later] * kept ** (later - row) for later in run)
        weights = np.zeros(self.n)
        for period, given, length in (*self.spec.level, *self.spec.cycle):
            if isinstance(given, smt.Judgement):
                weight = self.params["sigma2.cycle"] / given.se**2 if given.se else np.inf
            else:
                weight = given[1]
            weights[period - self.times[0] + np.arange(length)] += weight
        variances = (variances - 1).clip(0)
        vague = weights < 1
        most = self.params["sigma2.cycle"] / ordinary * weights[vague] / (1 - weights[vague])
        variances[vague] = np.minimum(variances[vague], most)
        return variances

    def _decaying(self, factor):
        return np.tril(factor ** np.abs(np.subtract.outer(self.times, self.times)))

    def _seasons(self, suffix=""):
        """Each season's effect is a random walk, and the effects sum to zero."""
        if not self.spec.seasonal:
            return 0.0
        period = int(self.spec.seasonal.terms[0][0])
        pattern = self._flat(self.spec.seasonal.at(self.times))
        if self.spec.stochastic_seasonal:
            contrasts = linalg.helmert(period).T[self.times % period] * np.sqrt(period / (period - 1))
            for column in contrasts.T:
                pattern = pattern + column[:, None] * self._steps(
                    self.params[f"sigma2.seasonal{suffix}"], 0
                ).cumsum(0)
        return pattern

    def _endog(self, held):
        spec, params, times, sample = self.spec, self.params, self.times, self.spec.sample
        ar = [params[f"ar.L{lag + 1}"] for lag in range(spec.ar_order)]
        self._cycle, self._innovations = self._stationary(ar, params["sigma2.cycle"])
        weights = self._along(spec.system.weights)
        usual = self.latent.get("weight", weights[weights > 0].mean())
        spread = np.where(weights > 0, weights, usual)[:, None] ** -0.5
        ordinary = params["sigma2.cycle"] / arma_acovf([1, *(-np.array(ar))], [1], 1)[0]
        is_sized = "sigma2.noise" in params
        if is_sized:
            cycle = self._cycle[1:] + np.sqrt(params["sigma2.noise"] * usual) * spread * self._shocks()
            ordinary += params["sigma2.noise"]
        else:
            cycle, ordinary = spread * self._cycle[1:], ordinary / usual

        trend, order = (
            self._steps(params["sigma2.trend"], HYSTERESIS * is_sized),
            spec.shape.get("order", 2),
        )
        if kept := self.prior.growth_persistence:
            kept **= 4 / spec.per_year
            trend[0] = np.sqrt(params["sigma2.trend"] / (1 - kept**2)) * self._shocks(1)
        for n in range(order):
            trend = self._decaying(kept if kept and not n else 1.0) @ trend
        powers = np.column_stack([np.arange(self.n) ** k / np.prod(range(1, k + 1)) for k in range(order)])
        breaks = [
            *(times >= each for each in spec.level_breaks),
            *((times - each).clip(0) for each in spec.slope_breaks),
        ]
        trend = trend + self._flat(np.column_stack([powers, *breaks]))
        growth = np.diff(trend, axis=0, prepend=trend[:1])
        spike, passing = (self._large("shocks", ordinary) for _ in range(2))
        lasting, decay = self._large("shocks", ordinary / 8, less=1), 0.5 ** (1 / spec.per_year)
        trend, cycle = trend + lasting.cumsum(axis=0), cycle + spike + self._decaying(decay) @ passing
        transfers = np.sqrt(ordinary * self._transfers(ordinary))[:, None] * self._shocks()
        trend, cycle = trend - transfers, cycle + transfers
        if size := self.prior.level_size:
            trend = trend + self._steps((size * self.latent["scale"]) ** 2 * 4 / spec.per_year, 0).cumsum(0)
        if self.prior.level_share:
            trend = trend + self._steps(
                (ordinary - params["sigma2.noise"]) * self.prior.level_share**2, 1
            ).cumsum(0)
            cycle = (
                cycle
                + self._stationary([decay], (self.prior.unshared_size * self.latent["scale"]) ** 2)[0][1:]
            )

        exog = np.nan_to_num(sample.timeline.to_periods(sample.exog))
        later = np.tile(exog[spec.system.weights > 0][-1], (times[-1] + 1 - self.nobs, 1))
        for period, row in sorted(spec.future_exog.items()) if spec.assumptions.forecasts else ():
            if period >= self.nobs:
                later[period - self.nobs :] = row
        exog = np.vstack([np.zeros((-times[0], exog.shape[1])), exog, later])
        coef = [params[name] for name in spec.param_names[: exog.shape[1]]]
        is_known = held or spec.assumptions.forecasts
        effect = np.outer(exog @ coef, np.eye(1, self.width, N_FREE - 1)) if is_known else self._flat(exog)
        seasonal = self._seasons() + 0 * trend
        fitted = trend + effect + seasonal
        self.signals |= {
            "trend": trend,
            "growth": growth,
            "seasonal": seasonal,
            "fitted": fitted,
            "cycle": cycle,
        }
        self.signals |= {"endog": fitted + cycle, "temporary": spike + passing, "permanent": lasting}
        self.signals["transfers"] = transfers
        self.values = {"endog": self._along(sample.timeline.to_periods(sample.endog), fill=np.nan)}
        for row in np.flatnonzero(weights):
            self._observe(
                "endog", self.signals["endog"][row], self.values["endog"][row], 0.0, times[row], True
            )

    def _indicator(self, name, values):
        terms = "loading", "loading.L1", "sigma2.level", "sigma2.own", "ar.L1", "sigma2.noise"
        now, lag, level_variance, own_variance, ar, noise = (self.params[f"{term}.{name}"] for term in terms)
        hysteresis = (
            HYSTERESIS if self.prior.indicator_hysteresis is None else self.prior.indicator_hysteresis
        )
        shared = hysteresis * self.latent[f"correlation.{name}"]
        if self.prior.indicator_trend_persistence:
            level, own_cycle = self._smooth_and_quick(level_variance * (1 - shared**2), own_variance, ar)
            level = level + shared * self._steps(level_variance, 1).cumsum(axis=0)
        else:
            level = self._steps(level_variance, shared).cumsum(axis=0)
            own_cycle = self._stationary([ar], own_variance)[0][1:]
        level, drift = level + self._flat(np.ones((self.n, 1))), self.latent.get(f"drift.{name}", 0)
        line = np.arange(self.n)[:, None]
        level = level + (self._flat(line) if drift == np.inf else np.sqrt(drift) * line * self._shocks(1))
        ordinary, first = (
            own_variance * (1 - ar**2) + level_variance + noise,
            self.times[~np.isnan(values)][0],
        )
        spike, own = (self._large(f"shocks.{name}", ordinary * share, first) for share in (1, 1 / 5))
        series = level + now * self._cycle[1:] + lag * self._cycle[:-1] + own_cycle
        series = series + spike + self._decaying(ar) @ own + self._seasons(f".{name}")
        self.signals |= {f"level.{name}": level, name: series}
        parts = self.spec.indicators.parts_between(name, self.times[0], self.times[-1] + 1)
        complete = parts[~np.isnan(parts).any(axis=1)]
        self.values[name] = parts.mean(axis=1)
        aside = [*self.spec.set_aside, *self.spec.indicators.outliers.get(name, ())]
        for row in np.flatnonzero(~np.isnan(values) & ~np.isin(self.times, aside)):
            misses = complete[:, ~np.isnan(parts[row])].mean(axis=1) - complete.mean(axis=1)
            variance = noise + np.pi / 2 * np.abs(misses).mean() ** 2
            self._observe(name, series[row], values[row], variance, self.times[row], True)

    def _smooth_and_quick(self, level_variance, own_variance, ar):
        """A curve whose slope is an AR(1), plus an AR(2); and the AR(1) that makes up the rest."""
        kept = min(self.prior.indicator_trend_persistence ** (4 / self.spec.per_year), ar * (1 - 1e-6))
        innovation = own_variance * (1 - ar**2)
        slope = self._stationary([kept], level_variance * (1 - kept) / (1 + kept))[0][1:]
        slow_terms = [ar + kept, -ar * kept]
        slow_innovation = innovation * (ar - kept) * (1 - ar * kept) / ar
        slow_variance = slow_innovation * arma_acovf([1, *(-np.array(slow_terms))], [1], 1)[0]
        quick_variance = kept * (level_variance + innovation / ar) / (1 - kept**2)
        curve = slope.cumsum(axis=0) + self._stationary(slow_terms, slow_variance)[0][1:]
        return curve, self._stationary([kept], quick_variance)[0][1:]

    def _assumptions(self):
        spec, first = self.spec, self.times[0]
        topics = [("trend", spec.level), ("growth", spec.growth), ("cycle", spec.cycle)]
        topics += [(f"level.{name}", entries) for name, entries in spec.indicator_trends.items()]
        for signal, entries in topics:
            for period, given, length in entries:
                if isinstance(given, smt.Judgement):
                    value, variance = given.value, given.se**2
                else:
                    value, variance = given[0], self.params["sigma2.cycle"] / given[1]
                rows = period - first + np.arange(length)
                forms = self.signals[signal][rows]
                if signal == "cycle":  # Where endog has a value, the cycle is that less the fit.
                    endog = self.values["endog"][rows]
                    forms = np.where(np.isnan(endog)[:, None], forms, -self.signals["fitted"][rows])
                    value -= np.nansum(endog) / length
                self._observe("judgement", forms.mean(axis=0), value, variance, period + length - 1, False)
        means = {}
        for name, start, stop, mean, is_change in spec.forecasts:
            if is_change and np.isnan(self.values[name or "endog"][stop - 1 - first :]).all():
                before = self.values[name or "endog"][2 * start - stop - first : start - first]
                mean = means[name, stop] = mean + means.get((name, start), before.mean())
            name, rows = name or "endog", np.arange(start, stop) - first
            values, noise = self.values[name][rows], self.params.get(f"sigma2.noise.{name}", 0.0)
            unknown = np.isnan(values)
            if np.isnan(self.values[name][rows[-1] :]).all():  # Otherwise the data have overtaken it.
                form, total = (
                    self.signals[name][rows[unknown]].sum(axis=0),
                    mean * len(rows) - np.nansum(values),
                )
                self._observe("forecasts", form, total, unknown.sum() * noise, np.inf, False)

    def _observe(self, series, form, value, variance, time, is_data):
        self.rows.append(
            {
                "series": series,
                "form": form,
                "value": value,
                "variance": variance,
                "time": time,
                "is_data": is_data,
            }
        )
