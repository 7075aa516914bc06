"""The support on which a formula would be a distribution function.

A support ends at infinity, or where some part of the formula reaches 0 or 1: the k/x of a Pareto
is 1 at x = k, and the x - mu of a shifted Weibull is 0 at x = mu. So each simple part is solved
for x. Pairs of the solutions are then tried as a support, at several values of the parameters,
and the pair that suits the most of them wins. The result is only ever offered as advice.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.formulas.autodiff.evaluator import evaluate
from ssrel.formulas.distribution import Distribution, Ranges
from ssrel.formulas.parsing.statement import Support
from ssrel.formulas.reading import read_distribution
from ssrel.formulas.time_limit import within
from ssrel.formulas.validity.faults import is_distribution
from ssrel.formulas.validity.trial_values import trial_values

if TYPE_CHECKING:
    import sympy as sp

_TRIALS = 8  # enough to meet each order of two ends that are both parameters

_NEAR = 1e-6  # to 0 or 1, for F at an end; this only sorts out the hopeless ends

# Advice must not hold up an error for long.
_MOST_SOLVED_ENDS = 6
_SECONDS_TO_SOLVE = 2


def suitable_support(
    distribution: Distribution, values: Mapping[str, float] | None = None
) -> Support | None:
    """The support that suits a formula best, or None if none is found.

    With `values`, it must make the formula a distribution function at them. The result may be
    the support that the formula has already. A named family or a number gives None.

    >>> suitable_support(read_distribution("1 - (k/x)^a")).clause
    'for x > k'
    >>> suitable_support(read_distribution("exp(-exp(-(x - mu)/s))")).clause
    'for -inf < x < inf'
    """
    if distribution.name is not None or distribution.is_fixed_load:
        return None
    # The formula's text has the names that were written, whatever they have become since.
    names = distribution.new_names or {name: name for name in distribution.parameters}
    ranges = tuple((written, distribution.ranges[name]) for written, name in names.items())
    for candidate in _best_first(distribution.stated, distribution.formula, ranges):
        if values is None or is_distribution(
            candidate, {written: values[name] for written, name in names.items()}
        ):
            return Support(*candidate.support)
    return None


@lru_cache(maxsize=64)
def _best_first(
    stated: str, formula: str, range_items: tuple[tuple[str, tuple[float, float]], ...]
) -> list[Distribution]:
    """The formula on each support that suits it at some trial, in order of how many."""
    ranges = dict(range_items)
    trials = trial_values(ranges, _TRIALS)
    suited: list[tuple[int, Distribution]] = []
    # A density has another F on each support, and its ends may be any of its parameters.
    is_density = stated.startswith("f(x)")
    ends = ["0", "1", *ranges] if is_density else _possible_ends(formula, ranges)
    for support in _possible_supports(stated, ends, ranges, trials):
        with suppress(InputError):  # such as ends in the wrong order
            candidate = read_distribution(stated, support, ranges)
            count = sum(is_distribution(candidate, values) for values in trials)
            if count == _TRIALS:
                return [candidate]
            if count > 0:
                suited.append((count, candidate))
    suited.sort(key=lambda pair: -pair[0])
    return [candidate for _, candidate in suited]


def _possible_supports(
    stated: str, ends: list[str], ranges: Ranges, trials: list[dict[str, float]]
) -> list[Support]:
    """From each end at which F may be 0 to each at which it may be 1, the infinite ones last."""
    lows, highs = [], []
    for end in ends:
        with suppress(InputError):  # an end that cannot be evaluated
            from_end = read_distribution(stated, (end, "inf"), ranges)
            at_end = np.array([_cdf_at_low_end(from_end, values) for values in trials])
            # At a true end the formula may have only a limit, and so give NaN.
            if not np.all(abs(at_end) > _NEAR):
                lows.append(end)
            if not np.all(abs(at_end - 1) > _NEAR) or stated.startswith("f(x)"):
                highs.append(end)
    pairs = product([*lows, "-inf"], [*highs, "inf"])
    return [Support(low, high) for low, high in pairs if low != high]


@np.errstate(all="ignore")
def _cdf_at_low_end(distribution: Distribution, values: Mapping[str, float]) -> float:
    low, _ = distribution.at(values).support()
    point = {name: np.float64(value) for name, value in values.items()}
    (cdf,) = evaluate([distribution.cdf], point | {"x": np.asarray(low)})
    return float(cdf)


def _possible_ends(formula: str, ranges: Ranges) -> list[str]:
    """0, 1, and each x at which a simple part of the formula is 0 or 1 in size."""
    from ssrel.formulas.parsing.parser import parse, symbols_for

    expression = parse(formula, symbols=symbols_for(ranges))
    solved: list[sp.Expr] = []
    with suppress(TimeoutError):
        within(_SECONDS_TO_SOLVE, partial(_collect_solutions, expression, solved))
    texts = sorted({str(end).replace("**", "^") for end in solved} - {"0", "1"})
    return ["0", "1", *sorted(texts, key=len)[:_MOST_SOLVED_ENDS]]


def _collect_solutions(expression: "sp.Expr", solved: list["sp.Expr"]) -> None:
    """Add to `solved` from the innermost parts outwards, so that a time limit leaves the best."""
    import sympy as sp

    x = sp.Symbol("x", real=True)
    for part in dict.fromkeys(sp.postorder_traversal(expression)):
        if not isinstance(part, sp.Expr) or part == x or not _is_simple(part, x):
            continue
        levels = (0, 1, -1) if part.is_rational_function(x) else (0, 1)
        for level in levels:
            with suppress(Exception):  # SymPy gives up on an equation in many ways
                solutions = sp.solve(part - level, x, check=False)
                solved += [
                    end for end in solutions if not end.has(sp.I, sp.zoo, sp.oo, -sp.oo, sp.nan)
                ]


def _is_simple(part: "sp.Expr", x: "sp.Symbol") -> bool:
    """Whether it holds x just once, or is a polynomial that is at most quadratic."""
    if part.count(x) == 1:
        return True
    return part.has(x) and bool(part.is_polynomial(x)) and part.diff(x, 3) == 0
