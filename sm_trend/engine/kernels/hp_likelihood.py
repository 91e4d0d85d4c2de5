# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The restricted likelihood of the HP trend alone, for many parameter sets at once.

`values` are finite, also where missing. The loops write the sums (S12) to `rss` and `logdet`.
"""

from __future__ import annotations

from ..._typing import Array

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from collections import namedtuple
    from math import log

    from .complete import settling_time
    from .lanes import LANES, Lanes, extreme, flushed, lane_numbers, log_of, put, take
    from .rows import check_signals

    # The coefficients of the period's shock, level and slope, and the right-hand side.
    Row = namedtuple("Row", ["shock", "level", "slope", "value"])

# The precision of the first level and slope. It spares the lanes from branching, and is lost in rounding.
DIFFUSE = 1e-60


def white_noise_sums(
    values: Array, weights: Array, nobs: int, lambs: Array, rss: Array, logdet: Array
) -> None:
    """(S24) to (S26). `values` holds series end to end, and `lambs` the same number of λ for each in turn.

    Empty `weights` are all 1. The gains then settle, and from there on only the means are updated.
    """
    count, is_weighted = lambs.shape[0], weights.shape[0] > 0
    per_series = count // (values.shape[0] // nobs)
    with cython.nogil:
        for block in range((count - 1) // LANES + 1):
            check_signals(block, 32 * nobs)
            sets = lane_numbers(block * LANES, count)
            starts = sets // per_series * nobs
            lamb = take(lambs, sets, 0)
            zero = 0.0 * lamb
            one = zero + 1.0
            shock = one / lamb
            settled = nobs if is_weighted else settling_time(extreme(lamb, True), nobs, 2)
            # In so many periods the scale grows by less than e⁵⁰⁰, given the bound on the weights.
            interval = int(500.0 / log(16.0 + (1e10 if is_weighted else 16.0) / extreme(lamb, False)))

            cross = error = cycle = growth = squares = logs = precision = gain = zero
            det = weight = one
            level = slope = zero + DIFFUSE
            scale = DIFFUSE * level
            previous = take(values, starts, 0)
            due = interval
            for t in range(settled):
                if is_weighted:
                    weight = take(weights, starts, t)
                updated = scale + weight * level  # (S25)
                inverse = one / updated
                precision = scale * inverse
                gain = weight * cross * inverse
                slope = slope + weight * det + shock * updated  # (S24), for the next period
                det = det + shock * level
                level = (level + 2.0 * cross) + slope
                cross = cross + slope
                scale = updated

                value = take(values, starts, t)  # (S26)
                error = (value - previous + cycle) - growth
                cycle = precision * error
                growth = growth + gain * error
                squares = squares + weight * cycle * error
                previous = value
                if t == due:
                    inverse = one / (scale + det)
                    logs = logs - log_of(inverse)
                    level = level * inverse
                    cross = cross * inverse
                    slope = slope * inverse
                    det = det * inverse
                    scale = scale * inverse
                    cycle = flushed(cycle)
                    growth = flushed(growth)
                    due += interval
            logs = logs + log_of(scale)

            if settled < nobs:
                logs = logs - (0.0 + nobs - settled) * log_of(precision)
                growth = growth - gain * error  # Updating it a period late shortens each step's wait.
            for t in range(settled, nobs):
                value = take(values, starts, t)
                updated = (value - previous - growth) + (precision - gain) * error
                growth = growth + gain * error
                error = updated
                squares = squares + precision * error * error
                previous = value
                if t & 127 == 0:
                    error = flushed(error)
                    growth = flushed(growth)
            put(rss, sets, squares)
            put(logdet, sets, logs)


def ar_sums(
    values: Array, root_weights: Array, lambs: Array, pacfs: Array, rss: Array, logdet: Array
) -> None:
    """For one series with an AR(2) cycle. `pacfs` holds each set's two partial autocorrelations in turn."""
    count, nobs, f = lambs.shape[0], values.shape[0], _ARFilter()
    with cython.nogil:
        for block in range((count - 1) // LANES + 1):
            sets = lane_numbers(block * LANES, count)
            f.initialize(take(lambs, sets, 0), take(pacfs, 2 * sets, 0), take(pacfs, 2 * sets, 1))
            logs = f.zero
            for t in range(nobs):
                f.step(values[t], root_weights[t])
                if t & 1 and not (extreme(f.product, False) > 1e-100 and extreme(f.product, True) < 1e100):
                    logs = logs + log_of(f.product)
                    f.product = f.one
                if t & 127 == 127:
                    f.flush()
                check_signals(block * nobs + t, 128)
            put(rss, sets, f.rss)
            put(logdet, sets, logs + log_of(f.product))


class _ARFilter:
    """(S30) to (S32): the factor (S5) for the trend, and a Kalman filter for the cycle given the trend.

    The factor is `shock_row`, `level_row` and the mean `slope`, each with a variance in place of its weight.
    The cycle's mean in the latest period is the residual of the row `now`. The period before has `lag`; its
    error is `link` times the latest one's, plus a part with `lag_variance`.
    """

    def initialize(self, lamb: Lanes, first: Lanes, second: Lanes) -> None:
        self.zero = self.rss = self.slope = zero = 0.0 * lamb
        self.one = self.now_variance = zero + 1.0
        self.prior_variance = self.one / lamb
        self.level_variance = self.slope_variance = zero + 1.0 / DIFFUSE
        self.product = zero + DIFFUSE * DIFFUSE  # Of the forecast errors' variances.
        self.level_row = Row(zero, self.one, zero, zero)
        self.now = Row(zero, zero, zero, zero)
        self.lag = self.now
        self.link = first
        self.lag_variance = (1.0 - first) * (1.0 + first)
        self.phi1 = first * (1.0 - second)
        self.phi2 = second
        self.innovation_variance = self.lag_variance * (1.0 - second) * (1.0 + second)
        self.n_consecutive = 0

    def step(self, value: float, root_weight: float) -> None:
        self._predict_trend()
        now = _moved(self.now)
        forecast = _mixed(self.phi1, now, self.phi2, _moved(self.lag))
        variance = self.innovation_variance
        # After two observations in a row the trend fixes both lags, and the cycle has no errors to follow.
        has_errors = self.n_consecutive < 2 or root_weight == 0.0
        if has_errors:  # (S30)
            lead = self.phi1 + self.phi2 * self.link
            rest = variance + self.phi2 * self.phi2 * self.lag_variance
            variance = rest + lead * lead * self.now_variance
            self.link = lead * self.now_variance / variance
            self.lag_variance = rest * self.now_variance / variance
        self.lag = now
        if root_weight > 0.0:  # (S31)
            self.now = Row(self.zero, self.zero + root_weight, self.zero, self.zero + root_weight * value)
            error = Row(
                -forecast.shock,
                root_weight - forecast.level,
                -forecast.slope,
                self.now.value - forecast.value,
            )
            self._update_trend(error, variance)
            self.now_variance = self.zero
            if has_errors:
                self.lag = _less(now, -self.link, error)
            self.n_consecutive += 1
        else:
            self.now = forecast
            self.now_variance = variance
            self.n_consecutive = 0
        if has_errors:
            self._eliminate_shock(root_weight > 0.0)

    def flush(self) -> None:
        self.slope = flushed(self.slope)
        self.level_row = _flushed(self.level_row)
        self.now = _flushed(self.now)
        self.lag = _flushed(self.lag)

    def _predict_trend(self) -> None:
        """(S7) and (S8), then the two rotations (S6) that give the new shock its row."""
        total = self.slope_variance + self.prior_variance
        share = self.prior_variance / total
        variance = share * self.slope_variance
        self.slope_variance = total
        pivot = Row(self.one, self.zero, -share, -share * self.slope)

        row = _moved(self.level_row)
        total = self.level_variance + row.shock * row.shock * variance
        inverse = self.one / total
        keep = self.level_variance * inverse
        self.shock_row = _mixed(keep, pivot, row.shock * variance * inverse, row)
        self.shock_variance = keep * variance
        self.level_row = Row(
            self.zero, self.one, row.slope - row.shock * pivot.slope, row.value - row.shock * pivot.value
        )
        self.level_variance = total

    def _update_trend(self, row: Row, variance: Lanes) -> None:
        """(S9): three rotations (S6) take the shock, the level and the slope out of an equation.

        Each adds the variance of what it takes out to the equation's, which ends as the forecast error's.
        """
        total = variance + row.shock * row.shock * self.shock_variance
        inverse = self.one / total
        keep = variance * inverse
        rest = _less(row, row.shock, self.shock_row)
        self.shock_row = _mixed(keep, self.shock_row, row.shock * self.shock_variance * inverse, row)
        self.shock_variance = keep * self.shock_variance

        variance = total
        total = variance + rest.level * rest.level * self.level_variance
        inverse = self.one / total
        keep = variance * inverse
        row = _less(rest, rest.level, self.level_row)
        rest = _mixed(keep, self.level_row, rest.level * self.level_variance * inverse, rest)
        self.level_row = Row(self.zero, self.one, rest.slope, rest.value)
        self.level_variance = keep * self.level_variance

        variance = total
        total = variance + row.slope * row.slope * self.slope_variance
        inverse = self.one / total
        keep = variance * inverse
        error = row.value - row.slope * self.slope
        self.slope = keep * self.slope + row.slope * self.slope_variance * inverse * row.value
        self.slope_variance = keep * self.slope_variance
        self.rss = self.rss + error * error * inverse
        self.product = self.product * total

    def _eliminate_shock(self, is_observed: bool) -> None:
        """(S32): substitute (S11) for the shock in the cycle's rows, which adds its error to theirs."""
        now = self.now
        lag = self.lag
        self.now = _less(now, now.shock, self.shock_row)
        self.lag = _less(lag, lag.shock, self.shock_row)
        variance = self.shock_variance
        if is_observed:
            self.lag_variance = self.lag_variance + variance * lag.shock * lag.shock
            return
        total = self.now_variance + variance * now.shock * now.shock
        own = lag.shock - self.link * now.shock
        self.lag_variance = self.lag_variance + variance * own * own * self.now_variance / total
        self.link = self.link + variance * own * now.shock / total
        self.now_variance = total


def _moved(row: Row) -> Row:
    """(S7) and (S8): a row in the level and slope of the next period, which include its shock."""
    return Row(-row.slope, row.level, row.slope - row.level, row.value)


def _mixed(a: Lanes, x: Row, b: Lanes, y: Row) -> Row:
    return Row(
        a * x.shock + b * y.shock,
        a * x.level + b * y.level,
        a * x.slope + b * y.slope,
        a * x.value + b * y.value,
    )


def _less(x: Row, b: Lanes, y: Row) -> Row:
    return Row(x.shock - b * y.shock, x.level - b * y.level, x.slope - b * y.slope, x.value - b * y.value)


def _flushed(row: Row) -> Row:
    return Row(row.shock, flushed(row.level), flushed(row.slope), flushed(row.value))
