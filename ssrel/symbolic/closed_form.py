"""A closed form for R that numerical integration confirms.

The search in `integration` takes short cuts that may be false, so it only proposes candidates. The
first that agrees with numerical integration at the trial points is accepted.

Where a support or a kink moves with the parameters, the formula depends on the order of those
breakpoints. Uniform variables on (0, a) and (0, b) have one formula for a <= b, and another for
b <= a. Each order that occurs among the trial points is solved as a case of its own.
"""

import math
import time
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from ssrel.symbolic.attempts import attempt
from ssrel.symbolic.evaluation.evalf import Point, agree, as_float, evaluate, nudged
from ssrel.symbolic.integration.change_of_variable import WorkedIntegral
from ssrel.symbolic.integration.search import candidates, candidates_with_sums
from ssrel.symbolic.integration.simplification import simplified
from ssrel.symbolic.printing import Step, as_text
from ssrel.symbolic.reliability_integral import DIGITS, ReliabilityProblem
from ssrel.symbolic.scope.cases import is_never_negative

# A candidate is tested at every point, unless it has agreed at this many and has used this much
# processor time, which is also the most for one point. It needs half as many agreements, since it
# may be impossible to evaluate at some.
AGREEMENTS_SOUGHT = 8
TESTING_SECONDS = 1
# The absolute error in a tiny R, where the terms of a distribution function cancel in floats.
ROUNDING_NOISE = 1e-14
# After this much processor time, a candidate is tested and shown as it stands.
SIMPLIFY_SECONDS = 3
# A formula of more characters than this fills over two lines, so a sum with an index may be better.
LONG_FORMULA = 200
SHORTEN_SECONDS = 3

BreakpointOrder = tuple[sp.Expr, ...]  # the breakpoints, from left to right


class ClosedForm(NamedTuple):
    """A formula for R that has been confirmed."""

    formula: sp.Expr
    working: list[Step]
    inequalities: list[sp.Basic]  # that it needs beyond the ranges, if it has just one case
    denominators: list[sp.Basic]  # the conditions that they are not zero
    quoted: bool  # whether it rests on a known result
    agreements: int  # the number of points at which it was confirmed


class _SolvedCase(NamedTuple):
    """R for one order of the breakpoints."""

    integral: WorkedIntegral
    inequalities: list[sp.Basic]  # that put the breakpoints in this order
    agreements: int


def find_closed_form(
    problem: ReliabilityProblem, points: list[Point], seconds: float, ask_sympy: bool
) -> ClosedForm | None:
    """The closed form, if one is found in time. With `ask_sympy`, its slow integrator is tried."""
    return attempt(seconds, lambda: _solve_every_case(problem, points, ask_sympy), otherwise=None)


def shortened(
    problem: ReliabilityProblem, points: list[Point], closed_form: ClosedForm
) -> ClosedForm:
    """A sum with an index in place of a long formula, if a shorter one is found and confirmed."""
    length = len(as_text(closed_form.formula))
    orders = list(_group_by_order(problem, points))
    if length <= LONG_FORMULA or len(orders) != 1:
        return closed_form

    def first_shorter() -> ClosedForm:
        for candidate in candidates_with_sums(problem, orders[0], points[0]):
            if len(as_text(candidate.formula)) < length:
                agreements = _count_agreements(problem, candidate.formula, points)
                if agreements >= min(AGREEMENTS_SOUGHT, closed_form.agreements):
                    return closed_form._replace(
                        formula=candidate.formula, working=candidate.steps, agreements=agreements
                    )
        return closed_form

    return attempt(SHORTEN_SECONDS, first_shorter, otherwise=closed_form)


def _solve_every_case(
    problem: ReliabilityProblem, points: list[Point], ask_sympy: bool
) -> ClosedForm | None:
    cases = []
    for order, case_points in _group_by_order(problem, points).items():
        case = _solve_case(problem, order, case_points, ask_sympy)
        if case is None:
            return None
        cases.append(case)
    return _joined(cases, points) if cases else None


def _group_by_order(
    problem: ReliabilityProblem, points: list[Point]
) -> dict[BreakpointOrder, list[Point]]:
    """The points, grouped by the order in which they put the breakpoints."""
    groups: dict[BreakpointOrder, list[Point]] = {}
    for point in points:
        order = problem.breakpoints_in_order(point)
        if len({as_float(cut, point) for cut in order}) < len(order):
            continue  # two breakpoints coincide, so the point belongs to no one case
        groups.setdefault(order, []).append(point)
    return groups


def _solve_case(
    problem: ReliabilityProblem, order: BreakpointOrder, points: list[Point], ask_sympy: bool
) -> _SolvedCase | None:
    """The first candidate that numerical integration confirms at the points of this case."""
    agreements_needed = min(AGREEMENTS_SOUGHT, len(points)) / 2
    for candidate in candidates(problem, order, points[0], ask_sympy):
        simplify = partial(simplified, candidate.formula)
        formula = attempt(SIMPLIFY_SECONDS, simplify, otherwise=candidate.formula)
        agreements = _count_agreements(problem, formula, points)
        if agreements >= agreements_needed:
            integral = candidate._replace(formula=formula)
            return _SolvedCase(integral, _inequalities(problem, order), agreements)
    return None


def _count_agreements(problem: ReliabilityProblem, formula: sp.Expr, points: list[Point]) -> int:
    """At how many points the formula equals numerical integration, or 0 if it fails at any."""
    agreements = 0
    start = time.process_time()
    for point in points:
        if agreements >= AGREEMENTS_SOUGHT and time.process_time() - start > TESTING_SECONDS:
            break
        integral = problem.numerical_r(point)
        if math.isnan(integral):
            continue
        compute = partial(evaluate, formula, nudged(point), DIGITS + 2, expected=integral)
        value = attempt(TESTING_SECONDS, compute, otherwise=None)
        if value is None:
            continue
        if agree(value, integral, DIGITS):
            agreements += 1
            continue
        doubt = ROUNDING_NOISE + problem.mass_outside(point) + problem.mass_beyond_floats(point)
        is_within_doubt = abs(value - integral) < doubt
        if not is_within_doubt:
            return 0
    return agreements


def _inequalities(problem: ReliabilityProblem, order: BreakpointOrder) -> list[sp.Basic]:
    """What the parameters must satisfy, beyond their ranges, to give this order."""
    return [
        left <= right
        for left, right in pairwise(order)
        if not is_never_negative(problem, right - left)
    ]


def _joined(cases: list[_SolvedCase], points: list[Point]) -> ClosedForm:
    """One formula, and one piece of working, for all the cases."""
    first = cases[0]
    if len(cases) == 1:
        formula = first.integral.formula
        working = first.integral.steps
        distinct = sp.And.make_args(sp.And(*first.inequalities))
        inequalities = [inequality for inequality in distinct if inequality != sp.true]
    else:
        branches = [(case.integral.formula, sp.And(*case.inequalities)) for case in cases]
        formula = sp.Piecewise(*branches)
        working = _working_by_case(cases)
        inequalities = []
    return ClosedForm(
        formula,
        working,
        inequalities,
        _nonzero_denominators(formula, points),
        quoted=any(case.integral.quoted for case in cases),
        agreements=sum(case.agreements for case in cases),
    )


def _working_by_case(cases: list[_SolvedCase]) -> list[Step]:
    # Every case begins by writing R as an integral, which is shown only once.
    steps = [cases[0].integral.steps[0]]
    for case in cases:
        inequalities = " and ".join(map(as_text, case.inequalities))
        steps.append(Step(f"Take the case {inequalities}."))
        steps += case.integral.steps[1:]
    return steps


def _nonzero_denominators(formula: sp.Expr, points: list[Point]) -> list[sp.Basic]:
    """The condition "not zero", for each factor of a denominator that takes both signs."""
    factors = set()
    for power in formula.atoms(sp.Pow):
        if power.exp.is_negative and not power.base.is_positive:
            for factor in sp.Mul.make_args(sp.factor(power.base)):
                base, _ = factor.as_base_exp()
                factors.add(base)

    conditions = []
    for factor in sp.ordered(factors):
        if factor.is_Add:
            is_positive = [evaluate(factor, nudged(point)) > 0 for point in points]
            if any(is_positive) and not all(is_positive):
                conditions.append(sp.Ne(factor, 0))
    return conditions
