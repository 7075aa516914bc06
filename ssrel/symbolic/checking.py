"""Testing a claimed formula for R against numerical integration and the derivation."""

import math
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import sympy as sp

from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.systems import Between, parse_system
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.parser import parse
from ssrel.formulas.time_limit import within
from ssrel.symbolic.derivation import closed_form
from ssrel.symbolic.diagnosis import Trial, diagnose
from ssrel.symbolic.evaluation.evalf import Point, TooLarge, close, nudged, value
from ssrel.symbolic.evaluation.series import Divergent
from ssrel.symbolic.integration.integral_table import masked, multiplied_out
from ssrel.symbolic.integration.search import attempt
from ssrel.symbolic.printing import typed
from ssrel.symbolic.reliability_integral import DIGITS, Problem, is_telling

FEWEST_POINTS = 8
SECONDS = {"derive": 4, "prove": 1, "point": 3, "enough": 3, "all": 10}
EXACT_DIGITS = 100

_MIRROR = (
    "It is right if 1 - F = (1 - G)^a, as for exponential, Weibull, Lomax and Burr XII variables. "
    "Give the paper's distribution functions with --strength and --stress."
)
_ELEMENTARY = sp.exp | sp.log | sp.Abs | sp.asin | sp.atan | sp.erf | sp.erfc
_ELEMENTARY |= sp.gamma | sp.beta | sp.factorial | sp.binomial | sp.rf


@dataclass(frozen=True, repr=False)
class Finding:
    """The verdict of `Model.check`. It is true if the formula holds, and it prints as text."""

    holds: bool
    """Whether the formula is R."""
    evidence: str
    """How that is known."""
    derived: str | None
    """The closed form that ssrel derives, if it finds one quickly."""
    counter_example: dict[str, float] | None
    """Parameters at which it fails, with R `claimed`, `derived` and `integrated` there, and the
    `difference`."""
    model: str
    """The system and the distributions that the verdict is about."""
    proved: bool = False
    """Whether algebra shows that it equals the derived formula."""
    notes: list[str] = field(default_factory=list)
    """What may have gone wrong, and any limit on the verdict."""

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--format json` prints them."""
        return asdict(self)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        lines = [f"The formula {'holds' if self.holds else 'does not hold'}: {self.evidence}."]
        for name, number in (self.counter_example or {}).items():
            if not math.isnan(number) or name == "claimed":
                lines.append(f"  {name:<10} = {number:.10g}".replace("= nan", "has no value"))
        derived = [f"Derived: R = {self.derived}"] if self.derived else []
        model = "FormulaModel: " + self.model.replace("; ", ";\n  ")
        return "\n".join([*lines, *self.notes, *derived, model])


def check(model: FormulaModel, formula: Any) -> Finding:
    """The verdict on a formula in the model's parameters. If there is none, a ConvergenceError."""
    problem, text = Problem(model), typed(formula) if isinstance(formula, sp.Expr) else formula
    counts = problem.counts
    spare = {name: count for name, count in counts.items() if name not in problem.symbols}
    claim = parse(text, symbols=problem.symbols | spare, closed=True)
    if counts.get("k", 1) > 1 and any(s.name in counts for s in claim.free_symbols):
        # A parameter is called s or k, so there are two readings. One that holds is the one meant.
        counted = _verdict(problem, parse(text, symbols=problem.symbols | counts, closed=True))
        if not counted and (finding := _verdict(problem, claim)):
            return finding
        counted.notes.append("Its s and k were read as counts. Rename a parameter called s or k.")
        return counted
    return _verdict(problem, claim)


def check_powers(text: str, system: str, ranges: Any = None) -> Finding:
    """The verdict for F = G^a, on a formula in the powers a (strength), b (stress) and c (upper).

    >>> check_powers("a / (a + b)", "single").proved
    True
    """
    if system.strip().lower() in ("series", "parallel"):
        raise input_error("system", "single, between or S-of-K, unless --strength is given", system)
    powers = "abc" if isinstance(parse_system(system), Between) else "ab"

    def verdict(cdf: str) -> Finding:
        roles = dict(zip(("strength", "stress", "upper"), map(cdf.format, powers), strict=False))
        return check(
            FormulaModel(**roles, system=system, support=("-inf", "inf"), ranges=ranges), text
        )

    # R is the same for every baseline, and this one neither overflows nor underflows.
    try:
        finding = verdict("exp(-{}*exp(-x))")
    except InputError as error:
        advice = ". For other symbols, give --strength and --stress" * ("variable" in str(error))
        raise InputError(f"{error}{advice}") from None
    with suppress(ConvergenceError):
        if not finding and verdict("1 - exp(-{}*exp(x))"):
            finding.notes.insert(0, _MIRROR)
    roles = ", ".join(map("{} for the {}".format, powers, ("strength", "stress", "upper stress")))
    model = f"system {system}; F = G^power with one baseline G, and the power is {roles}"
    return replace(finding, model=model)


def _verdict(problem: Problem, claim: sp.Expr) -> Finding:
    limits = sp.Tuple(*(each.limits for each in claim.atoms(sp.Sum, sp.Product)))
    whole = [name for name, symbol in problem.symbols.items() if limits.has(symbol)]
    points = problem.points(whole)
    derivation = closed_form(problem, points, SECONDS["derive"], patient=False)
    derived = derivation.formula if derivation else None
    trials, doubts = _trials(problem, claim, derived, points)
    notes = [
        f"{name} is a limit of a sum, so only whole values of it were tried." for name in whole
    ]
    shown = None if derived is None else typed(derived)
    finding = partial(Finding, derived=shown, counter_example=None, model=problem.statement())

    if wrong := [trial for trial in trials if not trial.agrees]:
        first = next((trial for trial in wrong if not math.isnan(trial.claimed)), wrong[0])
        notes = diagnose(problem, trials) + notes
        return finding(False, "a counter-example", counter_example=first.example(), notes=notes)

    provable = trials and derived is not None
    equal = attempt(SECONDS["prove"], partial(_equal, claim, derived)) if provable else None
    if equal is False:
        return finding(False, "its difference from the derivation is not zero", notes=notes)
    if not equal and not doubts and not any(is_telling(trial.integrated) for trial in trials):
        doubts = ["R is too near 0 or 1 to test the formula, or its integral fails"] * len(points)
    few = len(trials) < min(FEWEST_POINTS, len(points)) or len(doubts) > len(trials) / 3
    if few and not equal:
        cause = max(doubts, key=doubts.count, default="R or the formula is too hard to evaluate")
        raise ConvergenceError(
            f"cannot decide: {cause}. The formula agrees at {len(trials)} of {len(points)} points, "
            f"and fails at none. Narrower ranges may help. FormulaModel: {problem.statement()}."
        )
    notes += [
        f"At {doubts.count(d)} of the points {d}." for d in dict.fromkeys(doubts) if not equal
    ]
    where = f"{len(trials)} point{'s' * (len(trials) > 1)}"
    numerically = f"equal to numerical integration at {where}, to {DIGITS} digits"
    source = "quoted result" if derivation and derivation.quoted else "derivation"
    proof = f"SymPy proves it equal to the {source};" if equal else "not proved, but"
    return finding(True, f"{proof} {numerically}", proved=bool(equal), notes=notes)


def _trials(
    problem: Problem, claim: sp.Expr, derived: sp.Expr | None, points: list[Any]
) -> tuple[list[Trial], list[str]]:
    """The outcome at each point that time allows, and why there is none at the others."""
    trials: list[Trial] = []
    doubts, start = [], time.process_time()
    for point in points:
        confirmed = not all(trial.agrees for trial in trials)
        try:
            work = partial(_trial, problem, claim, derived, point, confirmed)
            trials += filter(None, [within(SECONDS["point"], work)])
        except (ConvergenceError, TimeoutError, RecursionError) as error:
            if isinstance(error, TooLarge) and point is points[0]:
                raise InputError(f"the formula is too large: {error}") from None
            doubts.append(str(error))
        enough = len(trials) >= FEWEST_POINTS or confirmed
        if time.process_time() - start > SECONDS["enough" if enough else "all"]:
            break
    return trials, doubts


def _trial(
    problem: Problem, claim: sp.Expr, derived: sp.Expr | None, point: Point, confirmed: bool
) -> Trial | None:
    """The claim at one point. It is first called wrong only where two routes to R agree."""
    near, integral = nudged(point), problem.integral(point)
    if math.isnan(integral):
        return None
    exact, truth, digits = math.nan, integral, DIGITS
    if derived is not None:
        most = EXACT_DIGITS if _is_elementary(claim) and _is_elementary(derived) else DIGITS + 2
        with suppress(ConvergenceError):
            if close(found := value(derived, near, most + 2), integral, DIGITS):
                exact, truth, digits, confirmed = found, found, most, True
    try:
        claimed, diverges = value(claim, near, digits, expected=truth), False
    except Divergent:
        claimed, diverges = math.nan, True
    agrees = close(claimed, truth, digits)
    if not agrees and integral == 0 and abs(claimed) < 1e-12:  # R may be no more than tiny
        return None
    if not (agrees or confirmed):
        second = attempt(SECONDS["point"], partial(problem.second_integral, point), math.nan)
        if not close(second, integral, DIGITS + 0.5):
            raise ConvergenceError("a second numerical integral does not confirm R")
    numbers = map(float, (claimed, exact, integral, abs(claimed - truth)))
    return Trial(point, agrees, diverges, *numbers)


def _is_elementary(formula: sp.Expr) -> bool:
    """Whether the formula is exact, and quick to evaluate to many digits."""
    endless = any(each.has(sp.oo) for each in formula.atoms(sp.Sum, sp.Product))
    quick = all(isinstance(each, _ELEMENTARY) for each in formula.atoms(sp.Function))
    return quick and not endless and not formula.has(sp.Float, sp.Integral)


def _equal(claim: sp.Expr, derived: sp.Expr) -> bool | None:
    """Whether algebra shows the two to be equal or unequal. None if it shows neither."""
    if any(each.has(sp.oo) for each in claim.atoms(sp.Sum, sp.Product)) or claim.has(sp.Integral):
        return None
    difference = sp.expand_power_base(claim.doit() - derived).rewrite(sp.erfc, sp.erf)
    if difference.has(sp.beta, sp.gamma, sp.factorial, sp.binomial):
        difference = sp.expand_func(sp.expand(difference.rewrite(sp.gamma), deep=True, mul=False))
    masks: dict[sp.Expr, sp.Expr] = {}
    rest = multiplied_out(sp.numer(sp.together(masked(difference, masks))))
    if rest == 0 or not masks:
        return bool(rest == 0)
    return sp.simplify(difference) == 0 or None
