"""The search for a closed form: candidates for R, from the cheapest method to the dearest.

The breakpoints cut the range of x into pieces, on each of which every distribution function has one
formula. Three methods are tried in turn, each with one change of variable after another:

1. multiply out, and look each term up in the table of integrals;
2. quote a known result for the pair of distributions;
3. multiply out, and give SymPy's integrator the terms that the table lacks.

Candidates are made one at a time, as they are asked for, because the first is usually right.
"""

from collections.abc import Iterator
from enum import Enum, auto
from functools import partial
from itertools import pairwise

import sympy as sp

from ssrel.core.systems import Like
from ssrel.symbolic.attempts import attempt
from ssrel.symbolic.evaluation.evalf import Point, as_float
from ssrel.symbolic.integration.binomial_sums import as_binomial_sum
from ssrel.symbolic.integration.change_of_variable import (
    ChangeOfVariable,
    WorkedIntegral,
    change_variable,
)
from ssrel.symbolic.integration.substitutions import substitutions
from ssrel.symbolic.printing import Step, limit_in_words
from ssrel.symbolic.reliability_integral import (
    Cdfs,
    Conditioning,
    Ends,
    ReliabilityProblem,
    as_piecewise,
)

# The processor time for one method with one change of variable, which leaves some for the others.
METHOD_SECONDS = 2
# SymPy's integrator often uses all of that time, so it gets only the most promising changes.
MOST_CHANGES_FOR_SYMPY = 2


class _IntegrationMethod(Enum):
    TABLE = auto()
    KNOWN_RESULT = auto()
    TABLE_AND_SYMPY = auto()


class _RangePiece:
    """An interval of x between two breakpoints, and the distribution functions on it."""

    def __init__(self, problem: ReliabilityProblem, ends: Ends, point: Point) -> None:
        self.problem = problem
        self.ends = ends
        self.point = point
        self.cdfs = _cdfs_between(problem, ends, point)
        self._changes_made: list[ChangeOfVariable] = []
        self._substitutions_left = substitutions(self.cdfs, problem.x)

    def changes_of_variable(self) -> Iterator[ChangeOfVariable]:
        """The changes of variable, in order. Each is made when first needed, and then kept."""
        yield from self._changes_made
        for substitution in self._substitutions_left:
            change = change_variable(self.problem, substitution, self.ends, self.point)
            if change is not None:
                self._changes_made.append(change)
                yield change

    def contributes(self, conditioning: Conditioning) -> bool:
        """Whether the integrand is anything but zero here."""
        chance, cdf = self.problem.integrand(conditioning, self.cdfs)
        return bool(chance != 0 and cdf.has(self.problem.x))

    def opening_step(self) -> Step:
        low, high = map(limit_in_words, self.ends)
        words = f"Take the part of the integral from x = {low} to x = {high}."
        return Step(words, self.problem.cdf_equations(self.cdfs))


def candidates(
    problem: ReliabilityProblem, breakpoints: tuple[sp.Expr, ...], point: Point, ask_sympy: bool
) -> Iterator[WorkedIntegral]:
    """Candidates for R when the breakpoints lie in this order, as they do at `point`."""
    pieces = _pieces(problem, breakpoints, point)
    for conditioning in problem.conditionings:
        yield from _by_method(_IntegrationMethod.TABLE, problem, conditioning, pieces)
    is_single_component = problem.system == Like()
    if is_single_component and len(pieces) == 1:
        conditioning = problem.conditionings[0]
        yield from _by_method(_IntegrationMethod.KNOWN_RESULT, problem, conditioning, pieces)
    if ask_sympy:
        for conditioning in problem.conditionings:
            yield from _by_method(_IntegrationMethod.TABLE_AND_SYMPY, problem, conditioning, pieces)


def candidates_with_sums(
    problem: ReliabilityProblem, breakpoints: tuple[sp.Expr, ...], point: Point
) -> Iterator[WorkedIntegral]:
    """Candidates for R of like components that keep a sum over the components."""
    pieces = _pieces(problem, breakpoints, point)
    if not isinstance(problem.system, Like) or problem.system.k == 1 or len(pieces) != 1:
        return
    for change in pieces[0].changes_of_variable():
        for count_failures in (False, True):
            result = attempt(METHOD_SECONDS, partial(as_binomial_sum, change, count_failures), None)
            if result is not None:
                opening = problem.integral_step(Conditioning.STRESS)
                yield result._replace(steps=[opening, *result.steps])


def _pieces(
    problem: ReliabilityProblem, breakpoints: tuple[sp.Expr, ...], point: Point
) -> list[_RangePiece]:
    """The intervals between the breakpoints on which some function is not constant."""
    pieces = [_RangePiece(problem, ends, point) for ends in pairwise(breakpoints)]
    return [piece for piece in pieces if any(cdf.has(problem.x) for cdf in piece.cdfs)]


def _by_method(
    method: _IntegrationMethod,
    problem: ReliabilityProblem,
    conditioning: Conditioning,
    pieces: list[_RangePiece],
) -> Iterator[WorkedIntegral]:
    """Candidates by one method: the sum of each piece's first result, then of its second, ..."""
    is_only_piece = len(pieces) == 1
    contributing = [piece for piece in pieces if piece.contributes(conditioning)]
    if not contributing:
        yield WorkedIntegral(sp.S.Zero, [problem.integral_step(conditioning)])
        return

    results = [_results(method, piece, conditioning, is_only_piece) for piece in contributing]
    for parts in zip(*results, strict=False):
        steps = [problem.integral_step(conditioning)]
        for piece, part in zip(contributing, parts, strict=True):
            if not is_only_piece:
                steps.append(piece.opening_step())
            steps += part.steps
        formula = sp.Add(*(part.formula for part in parts))
        yield WorkedIntegral(formula, steps, quoted=any(part.quoted for part in parts))


def _results(
    method: _IntegrationMethod, piece: _RangePiece, conditioning: Conditioning, is_only_piece: bool
) -> Iterator[WorkedIntegral]:
    """The integral over one piece, from each change of variable with which the method succeeds."""
    ask_sympy = method is _IntegrationMethod.TABLE_AND_SYMPY
    for tried, change in enumerate(piece.changes_of_variable(), start=1):
        if method is _IntegrationMethod.KNOWN_RESULT:
            integrate = change.quote_known_result
        else:
            integrate = partial(change.integrate_by_terms, conditioning, ask_sympy, is_only_piece)
        result = attempt(METHOD_SECONDS, integrate, otherwise=None)
        if result is not None:
            yield result
        if ask_sympy and tried == MOST_CHANGES_FOR_SYMPY:
            return


def _cdfs_between(problem: ReliabilityProblem, ends: Ends, point: Point) -> Cdfs:
    """The one formula that each function has between two neighbouring breakpoints.

    It is the branch that applies at any one x there, with the parameters as at `point`.
    """
    x = problem.x
    left, right = ends
    values = {problem.symbols[name]: sp.Float(value) for name, value in point.items()}
    values[x] = _number_between(as_float(left, point), as_float(right, point))

    def branch_that_applies(*branches: tuple[sp.Expr, sp.Basic]) -> sp.Expr:
        return next(formula for formula, condition in branches if condition.subs(values))

    cdfs = []
    for cdf, (low, high) in zip(problem.cdfs, problem.supports, strict=True):
        on_support = as_piecewise(cdf).replace(sp.Piecewise, branch_that_applies)
        cdfs.append(
            branch_that_applies((sp.S.Zero, x <= low), (on_support, x < high), (sp.S.One, sp.true))
        )
    return tuple(cdfs)


def _number_between(low: float, high: float) -> float:
    """A number inside an interval that may be infinite: the middle of a part of it near 0."""
    finite_low = max(low, min(high, 0) - 1)
    finite_high = min(high, max(low, 0) + 1)
    return (finite_low + finite_high) / 2
