"""The inequalities that tell the points at which a function is a distribution from the rest.

Bisection between a valid and an invalid point finds a point on the boundary. If some simple
measure, such as a or a/b, has one value c at several of those, and is below c at every valid point,
then "the measure <= c" is part of the condition. This is evidence and not proof, so it only ever
names a condition. Whether there is one does not depend on it.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, cycle, islice

import sympy as sp

from ssrel.symbolic.evaluation.evalf import Point

BOUNDARY_POINTS = 12  # enough to put a few on each side of a region that has three or four
FEWEST_ON_A_SIDE = 3
HALVINGS = 26  # which find the boundary to about 8 digits
# A function that is only just invalid passes for valid, so a boundary is blurred by about this.
BLUR = 2e-4
DIGITS_SHOWN = 4


def inequalities_between(
    valid: list[Point],
    invalid: list[Point],
    is_valid: Callable[[Point], bool],
    symbols: list[sp.Symbol],
) -> list[sp.Basic]:
    """Inequalities in the symbols that every valid point satisfies, and some invalid ones break."""
    pairs = islice(zip(cycle(valid), cycle(invalid)), BOUNDARY_POINTS)
    boundary = [_bisect(inside, outside, is_valid) for inside, outside in pairs]
    inequalities = []
    for measure in _measures(symbols):
        bound = _bound(measure, boundary, valid)
        if bound is None:
            continue
        inequality = _tidied(measure, bound)
        if not all(satisfies(point, inequality) for point in invalid):
            inequalities.append(inequality)
            invalid = [point for point in invalid if satisfies(point, inequality)]
    return inequalities


def satisfies(point: Point, inequality: sp.Basic) -> bool:
    """Whether the inequality is true at the point."""
    return bool(_at(inequality, point))


def _at(expression: sp.Basic, point: Point) -> sp.Basic:
    return expression.xreplace({s: sp.Float(point[s.name]) for s in expression.free_symbols})


def _bisect(inside: Point, outside: Point, is_valid: Callable[[Point], bool]) -> Point:
    for _ in range(HALVINGS):
        middle = {name: (inside[name] + outside[name]) / 2 for name in inside}
        if is_valid(middle):
            inside = middle
        else:
            outside = middle
    return inside


def _measures(symbols: list[sp.Symbol]) -> Iterator[sp.Expr]:
    """Simple functions of one or two parameters, the simplest first, each with either sign."""
    measures = list(symbols)
    for a, b in combinations(symbols, 2):
        measures += [a - b, a + b, a * b]
        measures += [top / bottom for top, bottom in ((a, b), (b, a)) if bottom.is_positive]
    for measure in measures:
        yield measure
        yield -measure


def _bound(measure: sp.Expr, boundary: list[Point], valid: list[Point]) -> sp.Expr | None:
    """The largest value of the measure at a valid point, if several boundary points share it."""
    largest = max(float(_at(measure, point)) for point in boundary + valid)
    blurs = []
    for point in boundary:
        size = abs(largest) + BLUR * max(1, *map(abs, point.values()))
        if largest - float(_at(measure, point)) <= BLUR * size:
            blurs.append(BLUR * size)
    if len(blurs) < FEWEST_ON_A_SIDE:
        return None
    if abs(largest) <= max(blurs):
        return sp.S.Zero
    rounded = f"{largest:.{DIGITS_SHOWN}g}"
    return sp.Integer(float(rounded)) if float(rounded).is_integer() else sp.Float(rounded)


def _tidied(measure: sp.Expr, bound: sp.Expr) -> sp.Basic:
    """The inequality measure <= bound, with no denominator and no minus signs if it can be."""
    top, bottom = sp.fraction(measure)
    return at_most_zero(top - bound * bottom)


def at_most_zero(expression: sp.Expr) -> sp.Basic:
    """The inequality expression <= 0, with each negative term moved to the right."""
    constant, rest = expression.as_coeff_Add()
    terms = sp.Add.make_args(rest)
    right = sp.Add(*(-term for term in terms if term.could_extract_minus_sign()))
    left = rest + right
    return right >= constant if left == 0 else left <= right - constant
