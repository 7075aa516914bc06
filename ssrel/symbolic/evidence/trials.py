"""Comparing a claimed formula with R, one trial point at a time.

R comes from numerical integration, which is good to 9 digits. Where the derived formula agrees with
that, it stands in for R, and the comparison can go to many more. A formula is first called wrong
only at a point where two independent routes to R agree.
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

    def as_counter_example(self) -> dict[str, float]:
        """The parameters and the four numbers, by name."""
        return {
            **self.point,
            "claimed": self.claimed,
            "derived": self.derived,
            "integrated": self.integrated,
            "difference": self.difference,
        }


class _Benchmark(NamedTuple):
    """The value of R with which a claim is compared, and to how many digits."""

    value: MpNumber
    digits: int
    is_derived: bool  # if not, it rests on the numerical integral alone


def run_trials(
    problem: ReliabilityProblem, claim: sp.Expr, derived: sp.Expr | None, points: list[Point]
) -> tuple[list[FormulaTrial], list[str]]:
    """The trials that time allows, and the obstacle at each point where one could not be made."""
    trials: list[FormulaTrial] = []
    obstacles = []
    start = time.process_time()
    for point in points:
        is_refuted = not all(trial.agrees for trial in trials)
        try:
            trial = within(
                POINT_SECONDS, partial(_run_trial, problem, claim, derived, point, is_refuted)
            )
        except (ConvergenceError, TimeoutError, RecursionError) as error:
            # The first point has modest values, so there the formula itself is to blame.
            if isinstance(error, TooLargeError) and point is points[0]:
                raise InputError(f"the formula is too large: {error}") from None
            obstacles.append(str(error))
        else:
            if trial is not None:
                trials.append(trial)

        has_verdict = is_refuted or len(trials) >= FEWEST_POINTS
        seconds_allowed = SECONDS_WITH_VERDICT if has_verdict else TOTAL_SECONDS
        if time.process_time() - start > seconds_allowed:
            break
    return trials, obstacles


def _run_trial(
    problem: ReliabilityProblem,
    claim: sp.Expr,
    derived: sp.Expr | None,
    point: Point,
    is_refuted: bool,
) -> FormulaTrial | None:
    """The claim at one point, or None if R is not known well enough there to judge it."""
    integral = problem.numerical_r(point)
    if math.isnan(integral):
        return None
    nearby = nudged(point)
    benchmark = _benchmark(claim, derived, nearby, integral)

    diverges = False
    try:
        claimed = evaluate(claim, nearby, benchmark.digits, expected=benchmark.value)
    except DivergentError:
        claimed = math.nan
        diverges = True

    agrees = agree(claimed, benchmark.value, benchmark.digits)
    if not agrees:
        if integral == 0 and abs(claimed) < NEGLIGIBLE_CLAIM:
            return None
        if not is_refuted and not benchmark.is_derived:
            _confirm_integral(problem, point, integral)
    return FormulaTrial(
        point,
        agrees,
        diverges,
        claimed=float(claimed),
        derived=float(benchmark.value) if benchmark.is_derived else math.nan,
        integrated=float(integral),
        difference=float(abs(claimed - benchmark.value)),
    )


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


def _confirm_integral(problem: ReliabilityProblem, point: Point, integral: float) -> None:
    """Raise a ConvergenceError unless a second integral agrees, more closely than a claim must."""
    second = attempt(POINT_SECONDS, lambda: second_integral(problem, point), otherwise=math.nan)
    if not agree(second, integral, DIGITS + 0.5):
        raise ConvergenceError("a second numerical integral does not confirm R")
