"""`derive`: R in closed form with its steps, or else as an integral, and its value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from ssrel.core.io.checks import check_choice, check_in_range
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System, Unlike
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.parsing.names import by_parameter_name
from ssrel.symbolic.attempts import attempt
from ssrel.symbolic.closed_form import ROUNDING_NOISE, ClosedForm, find_closed_form, shortened
from ssrel.symbolic.evaluation.evalf import Point, evaluate
from ssrel.symbolic.printing import (
    Step,
    StepEquation,
    as_latex,
    as_markdown,
    as_text,
    point_in_words,
    points_in_words,
    step_for_r,
)
from ssrel.symbolic.reliability_integral import DIGITS, ReliabilityProblem
from ssrel.symbolic.scope.restrictions import Restrictions, UnsuitableSupportError, restrictions_of
from ssrel.symbolic.scope.trial_points import TrialPoints

# Limits on processor time. Each weighs a result that might yet come against the user's wait.
SEARCH_SECONDS = 8
DENSITY_SECONDS = 1
VALUE_SECONDS = 2
# For unlike components, the integrand has a term for each set of s among the k.
MOST_COMPONENT_SETS = 500
FLOAT_DIGITS = 15

_ROLES_IN_WORDS = {
    "strength": "the strength X",
    "stress": "the stress Y",
    "upper": "the upper stress Z",
}


@dataclass(frozen=True, repr=False)
class Derivation:
    """What `Model.derive` finds. It prints as text, and displays in a notebook as mathematics.

    Examples
    --------
    >>> from ssrel import Model
    >>> derivation = Model("1 - exp(-a*x)", "1 - exp(-b*x)").derive()
    >>> derivation.formula
    b/(a + b)
    >>> print(derivation.steps[-1].text)
    Check: this equals numerical integration at 26 points, to 8 digits.
    """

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
    conditional: bool = False
    """Whether the formula is R on only part of the ranges. The steps say on which part."""

    @property
    def latex(self) -> str | None:
        r"""The formula in LaTeX, or None if there is no formula.

        Examples
        --------
        >>> from ssrel import Model
        >>> print(Model("1 - exp(-a*x)", "1 - exp(-b*x)").derive().latex)
        \frac{b}{a + b}
        """
        return None if self.formula is None else as_latex(self.formula)

    def to_dict(self) -> dict[str, object]:
        """The fields as text and numbers, as ``--format json`` prints them.

        Returns
        -------
        dict
            Each field, and ``latex``. The formula is written with ``**`` for a power.

        Examples
        --------
        >>> from ssrel import Model
        >>> Model("1 - exp(-a*x)", "1 - exp(-b*x)").derive().to_dict()["formula"]
        'b/(a + b)'
        """
        return {
            "formula": None if self.formula is None else as_text(self.formula).replace("^", "**"),
            "latex": self.latex,
            "reliability": self.reliability,
            "quoted": self.quoted,
            "conditions": [str(condition) for condition in self.conditions],
            "conditional": self.conditional,
            "model": self.model,
            "steps": [{"text": step.text, "latex": step.latex} for step in self.steps],
        }

    def __repr__(self) -> str:
        return "\n".join(f"{number}. {step.text}" for number, step in enumerate(self.steps, 1))

    def _repr_latex_(self) -> str:
        return "\n".join(f"$${step.latex}$$" for step in self.steps if step.equations)

    def _repr_markdown_(self) -> str:
        paragraphs = []
        for number, step in enumerate(self.steps, 1):
            paragraphs.append(f"**{number}.** {as_markdown(step.words)}")
            if step.equations:
                paragraphs.append(f"$${step.latex}$$")
        return "\n\n".join(paragraphs)


def derive(model: FormulaModel, values: Mapping[str, object]) -> Derivation:
    """R in closed form if one is found, and as a number if `values` holds every parameter."""
    numbers = _checked_values(model, values)
    has_every_value = len(numbers) == len(model.parameters)
    # Values for only some parameters go into the formula. A full set is one more trial point.
    problem = ReliabilityProblem(model, fixed=None if has_every_value else numbers)
    _refuse_too_many_terms(model.system)
    if has_every_value:
        model.checked_values(numbers)
    chosen = TrialPoints(problem, first=numbers if has_every_value else None)
    try:
        derivation = _derivation(chosen, restrictions_of(chosen))
    except UnsuitableSupportError as error:
        if not has_every_value:
            raise
        # The model is sound at the values given, so R has a value there, but no general formula.
        words = f"No formula is given, because at other values {error}."
        derivation = Derivation(problem.description(), None, [_opening_step(problem), Step(words)])

    if has_every_value:
        return _with_value(derivation, problem, numbers)
    return derivation


def _derivation(chosen: TrialPoints, restrictions: Restrictions) -> Derivation:
    closed_form = find_closed_form(chosen.problem, chosen.points, SEARCH_SECONDS, ask_sympy=True)
    if closed_form is None:
        return _left_as_integral(chosen.problem, restrictions)
    return _written_out(chosen, shortened(chosen.problem, chosen.points, closed_form), restrictions)


def _checked_values(model: FormulaModel, values: Mapping[str, object]) -> dict[str, float]:
    values = by_parameter_name(values, model.parameters)
    for name in values:
        check_choice("a parameter of the model", name, model.parameters)
    numbers = {}
    for name, value in values.items():
        number = check_in_range(name, value, *model.ranges[name])
        if not isinstance(number, float):
            raise InputError("derive takes one number for a parameter; reliability takes arrays")
        numbers[name] = number
    return numbers


def _refuse_too_many_terms(system: System) -> None:
    if isinstance(system, Unlike) and math.comb(system.k, system.s) > MOST_COMPONENT_SETS:
        raise InputError(
            f"too many terms: over {MOST_COMPONENT_SETS} sets of components keep the system up"
        )


def _opening_step(problem: ReliabilityProblem) -> Step:
    distinct_roles = dict.fromkeys(problem.system.roles)
    *others, last = [_ROLES_IN_WORDS[role] for role in distinct_roles]
    words = f"Start from the distribution functions of {', '.join(others)} and {last}."
    if as_read := problem.as_read():
        words += f" As they were read, {'; '.join(as_read)}."
    return Step(words, problem.cdf_equations(problem.extended_cdfs))


def _written_out(
    chosen: TrialPoints, closed_form: ClosedForm, restrictions: Restrictions
) -> Derivation:
    """The working, with the steps that go before and after it."""
    problem = chosen.problem
    restrictions = restrictions.with_inequalities(closed_form.inequalities)
    words = "This gives the result." if closed_form.quoted else "Put the parts together."
    steps = [_opening_step(problem), *closed_form.working, step_for_r(words, closed_form.formula)]
    steps += _restriction_steps(restrictions)
    if closed_form.denominators:
        lines = tuple(StepEquation(None, condition) for condition in closed_form.denominators)
        steps.append(Step("The formula needs:", lines))
    steps.append(_check_step(closed_form.agreements, len(chosen.points)))
    return Derivation(
        problem.description(),
        closed_form.formula,
        steps,
        conditions=restrictions.inequalities + closed_form.denominators,
        quoted=closed_form.quoted,
        conditional=bool(restrictions.conditions),
    )


def _restriction_steps(restrictions: Restrictions) -> list[Step]:
    if not restrictions.conditions:
        return []
    where = " and ".join(restrictions.conditions)
    return [Step(" ".join([f"This is R only where {where}.", *restrictions.notes]))]


def _check_step(agreements: int, points_tried: int) -> Step:
    points = points_in_words(agreements)
    words = f"Check: this equals numerical integration at {points}, to {DIGITS} digits."
    if agreements < points_tried:
        others = points_tried - agreements
        words += f" At {others} more, R was too small to compare, or was not found both ways."
    return Step(words)


def _left_as_integral(problem: ReliabilityProblem, restrictions: Restrictions) -> Derivation:
    """As much as can be said where no closed form was found."""
    x = problem.x
    conditioning = problem.conditionings[0]
    chance, cdf = problem.integrand(conditioning, problem.extended_cdfs)
    density = attempt(DENSITY_SECONDS, lambda: cdf.diff(x), otherwise=sp.Derivative(cdf, x))
    integral = sp.Integral(chance * density, (x, *problem.whole_support))
    steps = [
        _opening_step(problem),
        problem.integral_step(conditioning),
        step_for_r("No closed form was found, so R stays an integral.", integral),
        *_restriction_steps(restrictions),
    ]
    return Derivation(problem.description(), None, steps)


def _with_value(derivation: Derivation, problem: ReliabilityProblem, point: Point) -> Derivation:
    """The derivation with a last step, which gives R at the point."""
    reliability = _value_of_r(problem, derivation.formula, point)
    if point:
        last_step = Step(f"At {point_in_words(point)}, R is {reliability:.10g}.")
    else:
        last_step = Step(f"As a number, R is {reliability:.10g}.")
    return replace(derivation, steps=[*derivation.steps, last_step], reliability=reliability)


def _value_of_r(problem: ReliabilityProblem, formula: sp.Expr | None, point: Point) -> float:
    """R from the formula, which gives more digits, unless that fails at this point."""
    if formula is not None:
        value = attempt(
            VALUE_SECONDS, lambda: float(evaluate(formula, point, FLOAT_DIGITS)), otherwise=math.nan
        )
        integral = problem.numerical_r(point)
        # An integral that has failed is NaN, and so contradicts nothing.
        is_contradicted = abs(value - integral) > 10.0**-DIGITS * integral + ROUNDING_NOISE
        if 0 <= value <= 1 and not is_contradicted:
            return value
    return float(problem.model.reliability(point))
