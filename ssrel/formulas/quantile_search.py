"""Quantiles of a distribution function that has no closed inverse.

The equation F(x) = p is first made nearly straight. The support is stretched over the whole line,
x = x(y), and the probability is replaced by the score

    g(y) = asinh(ln F - ln S).

The log-odds ln F - ln S grow like a power or an exponential of y in the tails, and asinh tames
both. Newton's method then solves g(y) = goal for all quantiles at once. Each keeps a bracket
around its root, and where a step of Newton's cannot be trusted the bracket is bisected instead.

References
----------
Press, W. H., Teukolsky, S. A., Vetterling, W. T. and Flannery, B. P. (2007). Numerical Recipes,
3rd edition, section 9.4. Cambridge University Press.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ssrel.core.numerics.real_line import from_line
from ssrel.core.numerics.special import log1mexp
from ssrel.core.types import Array, Indices
from ssrel.formulas.autodiff.evaluator import all_finite, evaluate
from ssrel.formulas.distribution_graphs import DistributionGraphs

# The search ends with one more step once the score is this near its goal. That step about squares
# the error, which leaves rounding, or for a rough search about two digits.
_TOLERANCE = 1e-7
_ROUGH_TOLERANCE = 0.25

_MOST_STEPS = 400  # far more than bisection alone needs to close a bracket
_BISECT_EVERY = 8  # steps, so that a bracket shrinks even where Newton's method only creeps
_CLOSED_BRACKET = 4e-16  # a relative width of about two floats

# Below exp(-40), 1 - exp(-t) equals t to the last digit.
_LOG_TINY = -40

# For many quantiles of one distribution, the search starts from a table with this many intervals.
# Then one step mostly suffices. The table costs a search itself, so it must be much the shorter.
_TABLE_INTERVALS = 1024
_FEWEST_FOR_TABLE = 4 * _TABLE_INTERVALS

_BLOCK_SIZE = 2**15  # quantiles searched together, whose arrays should stay in the cache


@dataclass(frozen=True)
class _QuantileProblem:
    """The distribution of each quantile. An array has an entry for each; a number serves all."""

    graphs: DistributionGraphs
    values: Mapping[str, Array]
    low: Array
    high: Array

    @property
    def is_one_distribution(self) -> bool:
        return all(np.ndim(value) == 0 for value in (*self.values.values(), self.low, self.high))

    def with_arrays(self, change: Callable[[Array], Array]) -> "_QuantileProblem":
        values = {name: change(value) for name, value in self.values.items()}
        return _QuantileProblem(self.graphs, values, change(self.low), change(self.high))

    def subset(self, chosen: Indices | slice) -> "_QuantileProblem":
        return self.with_arrays(lambda value: value[chosen] if np.ndim(value) else value)

    def newton_step(self, y: Array, goal: Array) -> tuple[Array, Array]:
        """The residual goal - g(y), and Newton's step, which is that over g'(y)."""
        x, dx_dy = from_line(y, self.low, self.high)
        graphs = self.graphs
        log_cdf, log_sf, log_pdf = evaluate(
            [graphs.cdf.log_probability, graphs.sf.log_probability, graphs.log_density],
            {**self.values, "x": x},
        )
        log_odds = log_cdf - log_sf
        residual = goal - np.arcsinh(log_odds)
        # The log-odds have the slope f / (F S) in x, and asinh(u) has the slope 1 / sqrt(1 + u^2).
        slope_of_log_odds = np.exp(log_pdf - log_cdf - log_sf) * dx_dy
        return residual, residual * np.sqrt(1 + log_odds * log_odds) / slope_of_log_odds


@np.errstate(all="ignore")
def search_quantiles(
    graphs: DistributionGraphs,
    values: Mapping[str, Array],
    log_log: Array,
    survival: bool,
    rough: bool,
) -> Array:
    """The x at which ln(-ln F), or if `survival` ln(-ln S), equals `log_log`."""
    low, high = evaluate(graphs.support, values)
    # An infinite score belongs to an end of the support, and NaN stays NaN: there y is the score.
    y = np.where(all_finite(values), _score(log_log, survival), np.nan)
    to_search = np.isfinite(y)

    def flattened(value: Array) -> Array:
        if np.size(value) > 1:
            return np.broadcast_to(value, y.shape)[to_search]
        return np.ravel(value)[0]

    problem = _QuantileProblem(graphs, values, low, high).with_arrays(flattened)
    y[to_search] = _search_in_blocks(problem, y[to_search], rough)
    x, _ = from_line(y, low, high)
    return np.asarray(x)


def _score(log_log: Array, survival: bool) -> Array:
    """The score g at which ln(-ln P) has this value. With t = -ln P, ln(1 - P) = ln(1 - e^-t)."""
    t = np.exp(log_log)
    log_complement = np.where(log_log < _LOG_TINY, log_log, log1mexp(t))
    log_odds_against = log_complement + t  # ln(1 - P) - ln P
    return np.arcsinh(log_odds_against if survival else -log_odds_against)


def _search_in_blocks(problem: _QuantileProblem, goal: Array, rough: bool) -> Array:
    if goal.size > _FEWEST_FOR_TABLE and problem.is_one_distribution:
        y = _start_from_table(problem, goal)
    else:
        y = np.zeros(goal.size)
    tolerance = _ROUGH_TOLERANCE if rough else _TOLERANCE
    for start in range(0, goal.size, _BLOCK_SIZE):
        block = slice(start, start + _BLOCK_SIZE)
        y[block] = _search(problem.subset(block), goal[block], y[block], tolerance)
    return y


def _start_from_table(problem: _QuantileProblem, goal: Array) -> Array:
    """Starts for many quantiles, from parabolas through the roots for evenly spaced goals."""
    lowest = goal.min()
    spacing = np.ptp(goal) / _TABLE_INTERVALS
    if spacing == 0:
        spacing = np.float64(1)
    size = _TABLE_INTERVALS + 3  # the parabola at the highest goal needs two points beyond it
    table = _search(problem, lowest + spacing * np.arange(size), np.zeros(size), _TOLERANCE)

    # Newton's forward formula: y(row + u) = y + u * (first difference + (u - 1)/2 * second).
    u = (goal - lowest) / spacing
    row = u.astype(np.intp)
    u -= row
    curvature = np.diff(table, 2).take(row) * (u - 1) / 2
    return np.nan_to_num(table.take(row) + u * (np.diff(table).take(row) + curvature))


def _search(problem: _QuantileProblem, goal: Array, y: Array, tolerance: float) -> Array:
    """The roots of g(y) = goal, from the starts `y`. NaN where none is found."""
    roots = np.full(goal.size, np.nan)
    unsolved: Indices = np.arange(goal.size)
    left = np.full_like(y, -np.inf)
    right = np.full_like(y, np.inf)
    longest_step = 2.0
    for count in range(1, _MOST_STEPS + 1):
        residual, step = problem.newton_step(y, goal)
        newton = y + step
        converged = (abs(residual) < tolerance) & np.isfinite(step)
        if converged.all():
            roots[unsolved] = newton
            break

        # A formula that overflows does so far out, so from NaN the way leads towards the middle.
        root_is_above = np.where(np.isnan(residual), y < 0, residual > 0)
        left = np.where(root_is_above, y, left)
        right = np.where(root_is_above, right, y)

        # In place of Newton's step: bisect, or while the bracket is open stride towards the root.
        middle = (left + right) / 2
        bracketed = np.isfinite(middle)
        stride = np.where(root_is_above, longest_step, -longest_step)
        fallback = np.where(bracketed, middle, y + stride)
        if count % _BISECT_EVERY == 0:
            trusted = converged
        else:
            trusted = converged | ((left < newton) & (newton < right) & (abs(step) < longest_step))
        y = np.where(trusted, newton, fallback)
        longest_step *= 2

        solved = converged | (bracketed & (right - left <= _CLOSED_BRACKET * abs(middle)))
        roots[unsolved[solved]] = y[solved]
        rest = np.flatnonzero(~solved)
        if rest.size == 0:
            break
        unsolved = unsolved[rest]
        y, goal, left, right = (array[rest] for array in (y, goal, left, right))
        problem = problem.subset(rest)
    return roots
