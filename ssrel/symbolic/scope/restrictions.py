"""What follows if part of the parameters' ranges could not be used.

A function may fail to be a distribution in two ways.

- Its support does not suit it. Phi((x - mu)/sigma) is not 0 at x = 0 for any mu and sigma, though
  for some it is 0 to within rounding. The model is refused, with the support that would suit.
- It is a distribution for only some values, as (1 + a) x - a x^2 on (0, 1) is for a up to 1. Then a
  result is conditional, and the condition is named as well as it can be.
"""

from functools import partial
from typing import NamedTuple

import sympy as sp

from ssrel.core.io.errors import InputError
from ssrel.formulas.validity import check_distribution
from ssrel.symbolic.evaluation.evalf import Point
from ssrel.symbolic.printing import as_text
from ssrel.symbolic.scope.boundary import at_most_zero, inequalities_between, satisfies
from ssrel.symbolic.scope.trial_points import TrialPoints

POINTS_SURVEYED = 100  # to name a condition. Each takes about a millisecond.
LARGEST_ROUNDING = 1e-12  # A tail that is no larger may be only the rounding of a fixed value.


class UnsuitableSupportError(InputError):
    """A support on which a formula is a distribution function only to within rounding, if ever."""


class Restrictions(NamedTuple):
    """The part of the ranges that a result covers. With all three lists empty, it is the whole."""

    inequalities: list[sp.Basic]
    in_words: list[str]  # the conditions that no inequality was found for
    notes: list[str]  # why they are needed

    @property
    def conditions(self) -> list[str]:
        """Every condition, as text."""
        return [*map(as_text, self.inequalities), *self.in_words]

    def with_inequalities(self, more: list[sp.Basic]) -> "Restrictions":
        """The restrictions with more inequalities, each of which is listed once."""
        by_gap: dict[sp.Expr, sp.Basic] = {}
        for inequality in [*self.inequalities, *more]:
            by_gap.setdefault(inequality.gts - inequality.lts, inequality)
        return self._replace(inequalities=list(by_gap.values()))


def restrictions_of(chosen: TrialPoints) -> Restrictions:
    """The conditions on any result from these points, or an UnsuitableSupportError."""
    found = Restrictions([], [], [])
    for role in range(len(chosen.problem.cdfs)):
        invalid = [point for point in chosen.invalid if not chosen.is_valid_for(role, point)]
        if invalid:
            _refuse_unsuitable_support(chosen, role, invalid)
            _add_conditions_of_role(found, chosen, role, invalid)
    _add_cases_not_met(found, chosen)
    return found.with_inequalities([])  # two roles may need the same one


def _fault(chosen: TrialPoints, role: int, point: Point) -> str:
    """Why the role's function is no distribution at the point, and any support that would suit."""
    problem = chosen.problem
    values = {**problem.fixed, **point}
    try:
        check_distribution(problem.model.distributions[role], values, problem.labels[role])
    except InputError as error:
        return str(error)
    raise ValueError("the point is a valid one")


def _refuse_unsuitable_support(chosen: TrialPoints, role: int, invalid: list[Point]) -> None:
    """A smooth function of the parameters that is not 0 at one point is not 0 on any region."""
    problem = chosen.problem
    kinks = (sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign)
    for tail in problem.tails_outside[role]:
        if not tail.has(*kinks):
            for point in invalid:
                if problem.size_of_tail(tail, point) > LARGEST_ROUNDING:
                    raise UnsuitableSupportError(_fault(chosen, role, point))


def _add_conditions_of_role(
    found: Restrictions, chosen: TrialPoints, role: int, invalid: list[Point]
) -> None:
    problem = chosen.problem
    fault = _fault(chosen, role, invalid[0])
    found.notes.append(f"On part of the range, {fault}.")

    is_valid = partial(chosen.is_valid_for, role)
    surveyed = list(chosen.candidates())[:POINTS_SURVEYED]
    valid = [point for point in [*chosen.points, *surveyed] if is_valid(point)]
    unexplained = [point for point in [*invalid, *surveyed] if not is_valid(point)]

    def add(inequality: sp.Basic) -> list[Point]:
        still_unexplained = [point for point in unexplained if satisfies(point, inequality)]
        if len(still_unexplained) < len(unexplained):
            found.inequalities.append(inequality)
        return still_unexplained

    low, high = problem.supports[role]
    if all((high - low).subs(_by_symbol(chosen, point)).is_real for point in unexplained):
        unexplained = add(low < high)
    if unexplained:
        names = problem.model.distributions[role].parameters
        symbols = [symbol for name, symbol in problem.symbols.items() if name in names]
        for inequality in inequalities_between(valid, unexplained, is_valid, symbols):
            unexplained = add(inequality)
    if unexplained:
        found.in_words.append(f"{problem.labels[role]} is a distribution function")


def _by_symbol(chosen: TrialPoints, point: Point) -> dict[sp.Symbol, float]:
    return {symbol: point[name] for name, symbol in chosen.problem.symbols.items()}


def _add_cases_not_met(found: Restrictions, chosen: TrialPoints) -> None:
    """A linear gap is among the gaps only if it takes both signs, so both must have been met."""
    for position, gap in enumerate(chosen.gaps):
        signs = {case[position] for case in chosen.cases_met} - {0}
        is_linear = all(gap.diff(symbol).is_number for symbol in gap.free_symbols)
        if is_linear and len(signs) == 1:
            inequality = at_most_zero(-signs.pop() * gap)
            found.inequalities.append(inequality)
            found.notes.append(f"Every point that was tried has {as_text(inequality)}.")
