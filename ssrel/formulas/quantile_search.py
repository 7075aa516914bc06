"""Quantiles of a distribution function that has no closed inverse."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ssrel.core.numerics.real_line import from_line
from ssrel.core.numerics.special import log1mexp
from ssrel.core.types import Array
from ssrel.formulas.autodiff.evaluator import evaluate
from ssrel.formulas.distribution_graphs import DistributionGraphs

Logs = Callable[[Array, Mapping[str, Any]], list[Array]]  # ln F, ln S and ln f at x

_TABLE = 1024
_BLOCK = 2**15


def _search(logs: Logs, given: dict[str, Any], goal: Array, y: Array, near: float = 1e-7) -> Array:
    """Newton's method for asinh(log-odds), which is nearly straight, kept inside a bracket."""
    found = np.full(goal.size, np.nan)
    places: Any = np.arange(goal.size)
    left, right, stride = np.full_like(y, -np.inf), np.full_like(y, np.inf), 2.0
    for count in range(400):
        x, stretch = from_line(y, given[" low"], given[" high"])
        log_cdf, log_sf, log_pdf = logs(x, given)
        odds = log_cdf - log_sf
        miss = goal - np.arcsinh(odds)
        step = miss * np.sqrt(1 + odds * odds) / (np.exp(log_pdf - log_cdf - log_sf) * stretch)
        done = (abs(miss) < near) & np.isfinite(step)
        if done.all():
            found[places] = y + step
            break
        # A formula that overflows does so far out, so the way back is towards the middle.
        rising = np.where(np.isnan(miss), y < 0, miss > 0)
        left, right = np.where(rising, y, left), np.where(rising, right, y)
        middle, ahead = (left + right) / 2, y + step
        trusted = (left < ahead) & (ahead < right) & (abs(step) < stride) & (count % 8 < 7)
        bounded = np.isfinite(middle)
        ahead = np.where(
            trusted | done, ahead, np.where(bounded, middle, y + (2 * rising - 1) * stride)
        )
        done |= bounded & (right - left <= 4e-16 * abs(middle))
        found[places[done]] = ahead[done]
        stride *= 2
        if not (rest := np.flatnonzero(~done)).size:
            break
        state: list[Any] = [places, ahead, goal, left, right]
        places, y, goal, left, right = (each[rest] for each in state)
        given = {name: a[rest] if np.ndim(a) else a for name, a in given.items()}
    return found


def _guess(logs: Logs, given: dict[str, Any], goal: Array) -> Array:
    """Starts for many quantiles of one distribution, from parabolas through a table of some."""
    least, width = goal.min(), np.ptp(goal) / _TABLE or 1.0
    table = _search(logs, given, least + width * np.arange(_TABLE + 3), np.zeros(_TABLE + 3))
    place = (goal - least) / width
    row = place.astype(np.intp)
    place -= row
    bend = np.diff(table, 2).take(row) * (place - 1) / 2
    return np.nan_to_num(table.take(row) + place * (np.diff(table).take(row) + bend))


@np.errstate(all="ignore")
def invert(
    logs: Logs,
    low: Any,
    high: Any,
    values: Mapping[str, Any],
    log_t: Array,
    mirrored: bool,
    rough: bool,
) -> Array:
    """The x at which ln(-ln F), or if `mirrored` ln(-ln S), equals `log_t`."""
    given = {**values, " low": low, " high": high}
    t = np.exp(log_t)
    odds = t + np.where(log_t < -40, log_t, log1mexp(t))
    goal = np.arcsinh(odds if mirrored else -odds)
    y = np.array(goal + sum(0 * np.asarray(value) for value in values.values()))
    wanted = np.isfinite(y)  # the rest are the support's ends, or NaN
    given = {
        name: np.broadcast_to(value, y.shape)[wanted] if np.size(value) > 1 else np.ravel(value)[0]
        for name, value in given.items()
    }
    goal = y[wanted]
    many = goal.size > 4 * _TABLE and not any(np.ndim(value) for value in given.values())
    found = _guess(logs, given, goal) if many else np.zeros(goal.size)
    for start in range(0, goal.size, _BLOCK):
        part = slice(start, start + _BLOCK)
        block = {name: value[part] if np.ndim(value) else value for name, value in given.items()}
        found[part] = _search(logs, block, goal[part], found[part], 0.25 if rough else 1e-7)
    y[wanted] = found
    return np.asarray(from_line(y, low, high)[0])


def search_quantiles(
    graphs: DistributionGraphs,
    values: Mapping[str, Array],
    log_log: Array,
    survival: bool,
    rough: bool,
) -> Array:
    def logs(x: Array, values: Mapping[str, Any]) -> list[Array]:
        outputs = [graphs.cdf.log_probability, graphs.sf.log_probability, graphs.log_density]
        return evaluate(outputs, {**values, "x": x})

    low, high = evaluate(graphs.support, values)
    return invert(logs, low, high, values, log_log, survival, rough)
