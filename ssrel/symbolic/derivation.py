"""R in closed form, checked by numerical integration before it is shown."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any

import sympy as sp

from ssrel.core.io.checks import check_choice, check_in_range
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Unlike
from ssrel.formulas.model import FormulaModel
from ssrel.symbolic.evaluation.evalf import Point, close, nudged, value
from ssrel.symbolic.integration.integral_table import tidied
from ssrel.symbolic.integration.search import Solution, attempt, solutions
from ssrel.symbolic.printing import R, Step, escaped, typed, typeset
from ssrel.symbolic.reliability_integral import DIGITS, Problem, position

SECONDS = 8
CHECKS = 8
MOST_SETS = 500
NOISE = 1e-14  # in a tiny R, from a distribution function whose own terms cancel


@dataclass(frozen=True, repr=False)
class Derivation:
    """What `Model.derive` finds. It prints as text, and displays in a notebook as mathematics."""

    model: str
    """The system and its distributions, in words."""
    formula: sp.Expr | None
    """R as a SymPy expression, or None if no closed form was found."""
    steps: list[Step]
    """The working. Each step has `text` and `latex`."""
    conditions: list[sp.Basic] = field(default_factory=list)
    """What the formula needs of the parameters, beyond their ranges."""
    quoted: bool = False
    """Whether the formula is a known result, and so was checked but not derived."""
    reliability: float | None = None
    """The value of R, if every parameter was given one."""

    @property
    def latex(self) -> str | None:
        """The formula in LaTeX."""
        return None if self.formula is None else typeset(self.formula)

    def to_dict(self) -> dict[str, Any]:
        """The fields as text and numbers, as `--format json` prints them."""
        return {
            "formula": None if self.formula is None else typed(self.formula).replace("^", "**"),
            "latex": self.latex,
            "reliability": self.reliability,
            "quoted": self.quoted,
            "conditions": [str(condition) for condition in self.conditions],
            "model": self.model,
            "steps": [{"text": step.text, "latex": step.latex} for step in self.steps],
        }

    def __repr__(self) -> str:
        return "\n".join(f"{n}. {step.text}" for n, step in enumerate(self.steps, 1))

    def _repr_latex_(self) -> str:
        return "\n".join(f"$${step.latex}$$" for step in self.steps if step.latex)

    def _repr_markdown_(self) -> str:
        return "\n\n".join(
            f"**{n}.** {escaped(step.words)}" + f"\n\n$${step.latex}$$" * bool(step.latex)
            for n, step in enumerate(self.steps, 1)
        )


def derive(model: FormulaModel, values: Mapping[str, Any]) -> Derivation:
    """R in closed form if one is found, and as a number if `values` holds every parameter."""
    for name in values:
        check_choice("a parameter of the model", name, model.parameters)
    values = {
        name: check_in_range(name, each, *model.ranges[name]) for name, each in values.items()
    }
    if not all(isinstance(each, float) for each in values.values()):
        raise InputError("derive takes one number for a parameter; reliability takes arrays")
    complete = len(values) == len(model.parameters)
    problem = Problem(model, None if complete else values)
    if isinstance(model.system, Unlike) and math.comb(model.system.k, model.system.s) > MOST_SETS:
        raise InputError(f"too many terms: over {MOST_SETS} sets of components keep the system up")
    points = problem.points(first=model.checked(values) if complete else None)
    found = closed_form(problem, points, SECONDS, patient=True)
    if found is None:
        chance, weight = problem.views(problem.shown)[0]
        density = attempt(1, partial(weight.diff, problem.x), sp.Derivative(weight, problem.x))
        integral = sp.Integral(chance * density, (problem.x, *problem.support))
        none = Step("No closed form was found, so R stays an integral.", ((R, integral),))
        steps = [_functions(problem), problem.as_integral(0), none]
        found = Derivation(problem.statement(), None, steps)
    if not complete:
        return found
    number = _number(problem, found.formula, values)
    at = ", ".join(f"{name} = {each:g}" for name, each in values.items())
    last = Step(f"At {at}, R is {number:.10g}." if at else f"As a number, R is {number:.10g}.")
    return replace(found, steps=[*found.steps, last], reliability=number)


def _number(problem: Problem, formula: sp.Expr | None, values: Point) -> float:
    integral = problem.integral(values)
    if formula is not None:
        exact = attempt(2, lambda: float(value(formula, values, 15)), math.nan)
        if 0 <= exact <= 1 and not abs(exact - integral) > 10.0**-DIGITS * integral + NOISE:
            return float(exact)
    return float(problem.model.reliability(values))


def _functions(problem: Problem) -> Step:
    names = {"strength": "strength X", "stress": "stress Y", "upper": "upper stress Z"}
    *first, last = (f"the {names[role]}" for role in dict.fromkeys(problem.system.roles))
    words = f"Start from the distribution functions of {', '.join(first)} and {last}."
    return Step(words, tuple(zip(problem.letters, problem.shown, strict=True)))


def closed_form(
    problem: Problem, points: list[Any], seconds: float, patient: bool
) -> Derivation | None:
    """The derivation, if one that agrees with numerical integration is found in time."""
    found: Derivation | None = attempt(seconds, partial(_derived, problem, points, patient))
    return found


def _orders(problem: Problem, points: list[Point]) -> dict[tuple[sp.Expr, ...], list[Point]]:
    """The points, grouped by the order in which they put the cuts. A tie belongs to none."""
    orders: dict[tuple[sp.Expr, ...], list[Point]] = {}
    for point in points:
        places = {position(cut, point): cut for cut in problem.cuts}
        if len(places) == len(problem.cuts):
            order = tuple(places[p] for p in sorted(p for p in places if not math.isnan(p)))
            orders.setdefault(order, []).append(point)
    return orders


def _derived(problem: Problem, points: list[Point], patient: bool) -> Derivation | None:
    cases, steps, checks, quoted = [], [_functions(problem)], 0, False
    orders = _orders(problem, points)
    for order, group in orders.items():
        found = _first_that_agrees(problem, order, group, patient)
        if found is None:
            return None
        solution, agreements = found
        needs = [p <= q for p, q in pairwise(order) if not _is_sure(problem, q - p)]
        cases.append((solution.formula, sp.And(*needs)))
        steps += solution.steps[:1] * (len(cases) == 1)
        if len(orders) > 1:
            steps.append(Step(f"Take the case {' and '.join(map(typed, needs))}."))
        steps += solution.steps[1:]
        checks, quoted = checks + agreements, quoted or solution.quoted
    formula, condition = cases[0] if len(cases) == 1 else (sp.Piecewise(*cases), sp.true)
    conditions = [c for c in sp.And.make_args(condition) if c != sp.true]
    conditions += _poles(formula, points)
    steps.append(
        Step("This gives the result." if quoted else "Put the parts together.", ((R, formula),))
    )
    if conditions:
        steps.append(Step("The formula needs:", tuple((None, each) for each in conditions)))
    where = f"at {checks} point{'s' * (checks > 1)}"
    steps.append(Step(f"Check: this equals numerical integration {where}, to {DIGITS} digits."))
    return Derivation(problem.statement(), formula, steps, conditions, quoted)


def _first_that_agrees(
    problem: Problem, order: tuple[sp.Expr, ...], points: list[Point], patient: bool
) -> tuple[Solution, int] | None:
    """The first candidate that numerical integration confirms, and at how many points it does."""
    for solution in solutions(problem, order, points[0], patient):
        formula = attempt(3, partial(tidied, solution.formula), solution.formula)
        agreements = []
        for point in points:
            if not math.isnan(integral := problem.integral(point)):
                with suppress(ConvergenceError):
                    found = value(formula, nudged(point), DIGITS + 2, integral)
                    agrees = close(found, integral, DIGITS)
                    if agrees or not abs(found - integral) < NOISE:
                        agreements.append(agrees)
            if len(agreements) == CHECKS or not all(agreements):
                break
        if all(agreements) and 2 * len(agreements) >= min(CHECKS, len(points)):
            return solution._replace(formula=formula), len(agreements)
    return None


def _is_sure(problem: Problem, gap: sp.Expr) -> bool:
    """Whether the ranges alone keep a gap from being negative."""
    bounds = {problem.symbols[n]: sp.AccumBounds(*ends) for n, ends in problem.ranges.items()}
    reach = gap.xreplace(bounds)
    return bool(gap.is_extended_nonnegative or getattr(reach, "min", reach).is_extended_nonnegative)


def _poles(formula: sp.Expr, points: list[Point]) -> list[sp.Basic]:
    """That no denominator may vanish, for each one that changes sign between the points."""
    below = {p.base for p in formula.atoms(sp.Pow) if p.exp.is_negative and not p.base.is_positive}
    factors = {f.as_base_exp()[0] for each in below for f in sp.Mul.make_args(sp.factor(each))}
    return [
        sp.Ne(factor, 0)
        for factor in sp.ordered(factors)
        if factor.is_Add and len({value(factor, nudged(point)) > 0 for point in points}) > 1
    ]
