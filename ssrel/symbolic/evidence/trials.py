"""Comparing a claimed formula with R, one trial point at a time.

R comes from numerical integration, which is good to 9 digits. Where the derived formula agrees with
that, it stands in for R, and the comparison can go to many more. A formula is first called wrong
only at a point where two independent routes to R agree. A point at which no trial can be made is
kept, with the cause.
"""

import math
import time
from functools import partial
from typing import NamedTuple

import sympy as sp

from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.formulas.time_limit import within
from ssrel.symbolic.attempts import attempt
from ssrel.symbolic.evaluation.evalf import Point, agree, evaluate, nudged
from ssrel.symbolic.evaluation.series import DivergentError, MpNumber, has_infinite_series
from ssrel.symbolic.evaluation.tree_walk import TooLargeError
from ssrel.symbolic.evidence.second_integral import second_integral
from ssrel.symbolic.reliability_integral import DIGITS, ReliabilityProblem
from ssrel.symbolic.scope.cases import is_point_of_equality

# A verdict by numbers alone needs this many points. More would be surer, but would leave more of
# the formulas that are slow to evaluate without a verdict.
FEWEST_POINTS = 8
# Limits on processor time: for one point, for all of them, and for all once a verdict is possible.
POINT_SECONDS = 3
TOTAL_SECONDS = 10
SECONDS_WITH_VERDICT = 3
# Two elementary formulas are cheap to compare this closely, which exposes even a tiny stray term.
ELEMENTARY_DIGITS = 100
# An integral of 0 may stand for an R that is merely tiny, so it refutes no claim below this.
NEGLIGIBLE_CLAIM = 1e-12
# A difference of this share of R shows at a glance in a counter-example.
PLAIN_DIFFERENCE = 1e-6
# In a claim such as 1 - Integral(...), a tiny R would need the integral to very many digits. So
# there an R below the first of these is compared with the claim after adding the second to both.
TINY_R = 1e-6
OFFSET_FOR_TINY_R = sp.Rational(1, 1000)

NO_TIME = "there was no time"

_GAMMA_FUNCTIONS = (sp.gamma, sp.beta, sp.factorial, sp.binomial, sp.rf)
_QUICK_FUNCTIONS = (sp.exp, sp.log, sp.Abs, sp.asin, sp.atan, sp.erf, sp.erfc, *_GAMMA_FUNCTIONS)


class FormulaTrial(NamedTuple):
    """A claimed formula beside R at one point. A number that could not be found is NaN."""

    point: Point
    agrees: bool
    diverges: bool  # whether a series in the claim does
    claimed: float
    derived: float
    integrated: float
    difference: float

    @property
    def fails_plainly(self) -> bool:
        """Whether the claim has no value, or differs from R in its first few digits."""
        return not self.agrees and not self.difference <= PLAIN_DIFFERENCE * self.integrated

    def as_counter_example(self) -> dict[str, float]:
        """The parameters and the four numbers, by name."""
        return {
            **self.point,
            "claimed": self.claimed,
            "derived": self.derived,
            "integrated": self.integrated,
            "difference": self.difference,
        }


class Untested(NamedTuple):
    """A point at which no trial was made."""

    point: Point
    cause: str


class _Benchmark(NamedTuple):
    """The value of R with which a claim is compared, and to how many digits."""

    value: MpNumber
    digits: int
    is_derived: bool  # if not, it rests on the numerical integral alone


def run_trials(
    problem: ReliabilityProblem, claim: sp.Expr, derived: sp.Expr | None, points: list[Point]
) -> tuple[list[FormulaTrial], list[Untested]]:
    """The trials that could be made in the time allowed, and all the other points."""
    trials: list[FormulaTrial] = []
    untested = []
    start = time.process_time()
    for point in points:
        has_verdict = len(trials) >= FEWEST_POINTS or not all(trial.agrees for trial in trials)
        if time.process_time() - start > (SECONDS_WITH_VERDICT if has_verdict else TOTAL_SECONDS):
            untested.append(Untested(point, NO_TIME))
            continue
        is_refuted = any(trial.fails_plainly for trial in trials)
        run_trial = partial(_run_trial, problem, claim, derived, point, is_refuted)
        try:
            trials.append(within(POINT_SECONDS, run_trial))
        except (ConvergenceError, TimeoutError, RecursionError) as error:
            # The first point has modest values, so there the formula itself is to blame.
            if isinstance(error, TooLargeError) and point is points[0]:
                raise InputError(f"the formula is too large: {error}") from None
            untested.append(Untested(point, str(error)))
    return trials, untested


def _run_trial(
    problem: ReliabilityProblem,
    claim: sp.Expr,
    derived: sp.Expr | None,
    point: Point,
    is_refuted: bool,
) -> FormulaTrial:
    """The claim at one point, or a ConvergenceError if either it or R cannot be found there."""
    integral = _integrated_r(problem, point)
    nearby = point if is_point_of_equality(claim, point) else nudged(point)
    benchmark = _benchmark(claim, derived, nearby, integral)
    subtracts_integral = any(part.has(sp.Integral) for part in claim.atoms(sp.Add))
    offset = OFFSET_FOR_TINY_R if subtracts_integral and integral < TINY_R else sp.S.Zero
    target = benchmark.value + float(offset) if offset else benchmark.value

    diverges = False
    try:
        value = evaluate(claim + offset if offset else claim, nearby, benchmark.digits, target)
    except DivergentError:
        value = math.nan
        diverges = True

    claimed = value - float(offset) if offset else value
    difference = float(abs(value - target))
    doubt_in_r = NEGLIGIBLE_CLAIM if integral == 0 else problem.mass_outside(point)
    agrees = agree(value, target, benchmark.digits) or difference < doubt_in_r
    if not agrees and not is_refuted and not benchmark.is_derived:
        agrees = _second_integral_sides_with_claim(problem, point, float(claimed))
    return FormulaTrial(
        point,
        agrees,
        diverges,
        claimed=float(claimed),
        derived=float(benchmark.value) if benchmark.is_derived else math.nan,
        integrated=float(integral),
        difference=difference,
    )


def _integrated_r(problem: ReliabilityProblem, point: Point) -> float:
    """R by the package's own quadrature, or if that fails by the second integral."""
    integral = problem.numerical_r(point)
    if math.isnan(integral):
        integral = attempt(POINT_SECONDS, partial(second_integral, problem, point), math.nan)
    if math.isnan(integral):
        raise ConvergenceError("ssrel could not find R by numerical integration")
    return integral


def _benchmark(
    claim: sp.Expr, derived: sp.Expr | None, point: Point, integral: float
) -> _Benchmark:
    """The derived formula's value if the integral confirms it, and otherwise the integral."""
    by_integration = _Benchmark(integral, DIGITS, is_derived=False)
    if derived is None:
        return by_integration
    both_elementary = _is_elementary(claim) and _is_elementary(derived)
    digits = ELEMENTARY_DIGITS if both_elementary else DIGITS + 2
    try:
        value = evaluate(derived, point, digits + 2)
    except ConvergenceError:
        return by_integration
    if agree(value, integral, DIGITS):
        return _Benchmark(value, digits, is_derived=True)
    return by_integration


def _is_elementary(formula: sp.Expr) -> bool:
    """Whether the formula is exact, and quick to evaluate to many digits."""
    if has_infinite_series(formula) or formula.has(sp.Float, sp.Integral):
        return False
    functions = formula.atoms(sp.Function)
    return all(isinstance(function, _QUICK_FUNCTIONS) for function in functions)


def _second_integral_sides_with_claim(
    problem: ReliabilityProblem, point: Point, claimed: float
) -> bool:
    """True if it gives the claim, False if it gives the first integral, and otherwise an error."""
    first = problem.numerical_r(point)
    second = attempt(POINT_SECONDS, partial(second_integral, problem, point, first), math.nan)
    if agree(second, first, DIGITS + 0.5):  # more closely than a claim must
        return False
    if agree(claimed, second, DIGITS):
        return True
    raise ConvergenceError("a second numerical integral does not confirm R")
