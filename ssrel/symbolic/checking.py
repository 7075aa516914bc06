"""`check`: the verdict on a claimed formula for R.

The formula is compared with R at trial points across the ranges of the parameters. One confirmed
counter-example refutes it. If there is none, it holds when algebra shows it to equal the derived
formula, or when it agrees at enough points. Otherwise there is no verdict, and an error says why.
"""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple

import sympy as sp

from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.systems import System, resolve_system
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.parsing.parser import parse
from ssrel.symbolic.attempts import attempt
from ssrel.symbolic.closed_form import find_closed_form
from ssrel.symbolic.evaluation.evalf import Point
from ssrel.symbolic.evidence.diagnosis import diagnose
from ssrel.symbolic.evidence.proof import prove_equal
from ssrel.symbolic.evidence.trials import FEWEST_POINTS, FormulaTrial, run_trials
from ssrel.symbolic.printing import as_text, points_in_words
from ssrel.symbolic.reliability_integral import DIGITS, ReliabilityProblem, is_informative
from ssrel.symbolic.trial_points import choose_points

# Limits on processor time. They are short, because a verdict can do without either result.
DERIVE_SECONDS = 4
PROOF_SECONDS = 1
# A formula that could not be tested at some points may be wrong just there. So agreement counts
# only if there are this many trials for each such point.
TRIALS_PER_OBSTACLE = 3

# R depends on the powers alone, whatever the baseline G is. These baselines, the two Gumbel
# distributions, neither overflow nor underflow.
_POWER_OF_CDF = "exp(-{power}*exp(-x))"  # F = G^power
_PROPORTIONAL_HAZARDS = "1 - exp(-{power}*exp(x))"  # 1 - F = (1 - G)^power
_POWER_NAMES = {"strength": "a", "stress": "b", "upper": "c"}
_POWER_MEANINGS = ("a for the strength", "b for the stress", "c for the upper stress")
_PROPORTIONAL_HAZARDS_NOTE = (
    "It is right if 1 - F = (1 - G)^a, as for exponential, Weibull, Lomax and Burr XII variables. "
    "Give the paper's distribution functions with --strength and --stress."
)


@dataclass(frozen=True, repr=False)
class Finding:
    """The verdict of `Model.check`. It is true if the formula holds, and it prints as text.

    Examples
    --------
    >>> from ssrel import Model
    >>> finding = Model("1 - exp(-a*x)", "1 - exp(-b*x)").check("a / (a + b)")
    >>> finding.holds, finding.derived
    (False, 'b/(a + b)')
    >>> finding.notes[0]
    'It is right for 1 - R, the chance of failure.'
    """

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

    def to_dict(self) -> dict[str, object]:
        """The fields, as ``--format json`` prints them.

        Returns
        -------
        dict
            Each field, by name.

        Examples
        --------
        >>> from ssrel import Model
        >>> Model("1 - exp(-a*x)", "1 - exp(-b*x)").check("b / (a + b)").to_dict()["proved"]
        True
        """
        return asdict(self)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        verdict = "holds" if self.holds else "does not hold"
        lines = [f"The formula {verdict}: {self.evidence}."]
        for name, number in (self.counter_example or {}).items():
            if not math.isnan(number):
                lines.append(f"  {name:<10} = {number:.10g}")
            elif name == "claimed":
                lines.append(f"  {name:<10} has no value")
        lines += self.notes
        if self.derived:
            lines.append(f"Derived: R = {self.derived}")
        lines.append("Model: " + self.model.replace("; ", ";\n  "))
        return "\n".join(lines)


class _Evidence(NamedTuple):
    """What is known about a claim before any proof is tried."""

    problem: ReliabilityProblem
    whole_numbers: list[str]  # the parameters that were given only whole values
    points: list[Point]
    derived: sp.Expr | None  # our own closed form
    quoted: bool  # whether that is a known result
    trials: list[FormulaTrial]
    obstacles: list[str]  # one for each point at which a trial could not be made

    def agreement_in_words(self) -> str:
        points = points_in_words(len(self.trials))
        return f"equal to numerical integration at {points}, to {DIGITS} digits"

    def finding(self, holds: bool, reason: str) -> Finding:
        """A verdict, with the fields and notes that every verdict has."""
        notes = [
            f"{name} is a limit of a sum, so only whole values of it were tried."
            for name in self.whole_numbers
        ]
        return Finding(
            holds,
            evidence=reason,
            derived=None if self.derived is None else as_text(self.derived),
            counter_example=None,
            model=self.problem.description(),
            notes=notes,
        )


def check(model: FormulaModel, formula: str | sp.Expr) -> Finding:
    """The verdict on a formula in the model's parameters. If there is none, a ConvergenceError."""
    problem = ReliabilityProblem(model)
    text = as_text(formula) if isinstance(formula, sp.Expr) else formula
    # The letters s and k stand for the system's counts, unless a parameter has that name.
    symbols = dict(problem.symbols)
    for name, count in problem.counts.items():
        symbols.setdefault(name, count)
    claim = parse(text, symbols=symbols, closed=True)
    uses_name_of_count = any(symbol.name in problem.counts for symbol in claim.free_symbols)
    if not uses_name_of_count or problem.counts["k"] == 1:
        return _judge(problem, claim)

    # The formula has two readings. If one of them holds, that is the one that was meant.
    claim_with_counts = parse(text, symbols=problem.symbols | problem.counts, closed=True)
    with_counts = _judge(problem, claim_with_counts)
    if not with_counts.holds:
        with_parameters = _judge(problem, claim)
        if with_parameters.holds:
            return with_parameters
    with_counts.notes.append("Its s and k were read as counts. Rename a parameter called s or k.")
    return with_counts


def _judge(problem: ReliabilityProblem, claim: sp.Expr) -> Finding:
    """The verdict on one reading of the formula."""
    evidence = _gather_evidence(problem, claim)
    if not all(trial.agrees for trial in evidence.trials):
        return _refuted_by_example(evidence)

    is_equal = _try_to_prove(claim, evidence)
    if is_equal is None:
        _require_enough_trials(evidence)
        return _holds_numerically(evidence)
    if is_equal:
        return _holds_by_proof(evidence)
    return evidence.finding(False, "its difference from the derivation is not zero")


def _gather_evidence(problem: ReliabilityProblem, claim: sp.Expr) -> _Evidence:
    whole_numbers = _parameters_in_limits(problem, claim)
    points = choose_points(problem, whole_numbers)
    closed_form = find_closed_form(problem, points, DERIVE_SECONDS, ask_sympy=False)
    derived = None if closed_form is None else closed_form.formula
    quoted = closed_form is not None and closed_form.quoted
    trials, obstacles = run_trials(problem, claim, derived, points)
    return _Evidence(problem, whole_numbers, points, derived, quoted, trials, obstacles)


def _parameters_in_limits(problem: ReliabilityProblem, claim: sp.Expr) -> list[str]:
    """The parameters in the limits of a sum or product, which must be whole numbers."""
    limits = sp.Tuple(*(series.limits for series in claim.atoms(sp.Sum, sp.Product)))
    return [name for name, symbol in problem.symbols.items() if limits.has(symbol)]


def _try_to_prove(claim: sp.Expr, evidence: _Evidence) -> bool | None:
    """Whether the claim equals the derived formula, or None if algebra does not settle it."""
    if evidence.derived is None or not evidence.trials:
        return None
    return attempt(PROOF_SECONDS, lambda: prove_equal(claim, evidence.derived), otherwise=None)


def _require_enough_trials(evidence: _Evidence) -> None:
    """Raise a ConvergenceError unless agreement in these trials is enough for a verdict."""
    trials, obstacles = evidence.trials, evidence.obstacles
    too_few_trials = len(trials) < min(FEWEST_POINTS, len(evidence.points))
    too_many_obstacles = TRIALS_PER_OBSTACLE * len(obstacles) > len(trials)
    any_informative = any(is_informative(trial.integrated) for trial in trials)

    if obstacles and (too_few_trials or too_many_obstacles):
        cause = max(obstacles, key=obstacles.count)
    elif not obstacles and not any_informative:
        cause = "R is too near 0 or 1 to test the formula, or its integral fails"
    elif too_few_trials:
        cause = "R or the formula is too hard to evaluate"
    else:
        return
    raise ConvergenceError(
        f"cannot decide: {cause}. "
        f"The formula agrees at {len(trials)} of {len(evidence.points)} points, and fails at none. "
        f"Narrower ranges may help. Model: {evidence.problem.description()}."
    )


def _refuted_by_example(evidence: _Evidence) -> Finding:
    failures = [trial for trial in evidence.trials if not trial.agrees]
    with_a_value = [trial for trial in failures if not math.isnan(trial.claimed)]
    example = with_a_value[0] if with_a_value else failures[0]
    finding = evidence.finding(False, "a counter-example")
    notes = diagnose(evidence.problem, evidence.trials) + finding.notes
    return replace(finding, counter_example=example.as_counter_example(), notes=notes)


def _holds_by_proof(evidence: _Evidence) -> Finding:
    source = "quoted result" if evidence.quoted else "derivation"
    reason = f"SymPy proves it equal to the {source}; {evidence.agreement_in_words()}"
    return replace(evidence.finding(True, reason), proved=True)


def _holds_numerically(evidence: _Evidence) -> Finding:
    finding = evidence.finding(True, f"not proved, but {evidence.agreement_in_words()}")
    for obstacle, count in Counter(evidence.obstacles).items():
        finding.notes.append(f"At {count} of the points {obstacle}.")
    return finding


def check_powers(text: str, system: str, ranges: object = None) -> Finding:
    """The verdict for F = G^a, on a formula in the powers a (strength), b (stress) and c (upper).

    >>> check_powers("a / (a + b)", "single").proved
    True
    """
    name = system.strip().lower()
    if name in ("series", "parallel"):
        raise input_error("system", "single, between or S-of-K, unless --strength is given", system)
    resolved = resolve_system(system, upper=name == "between")

    try:
        finding = check(_model_of_powers(_POWER_OF_CDF, resolved, ranges), text)
    except InputError as error:
        if "variable" in str(error):
            raise InputError(f"{error}. For other symbols, give --strength and --stress") from None
        raise
    if not finding.holds:
        with suppress(ConvergenceError):
            if check(_model_of_powers(_PROPORTIONAL_HAZARDS, resolved, ranges), text).holds:
                finding.notes.insert(0, _PROPORTIONAL_HAZARDS_NOTE)

    powers = ", ".join(_POWER_MEANINGS[: len(resolved.roles)])
    description = f"system {system}; F = G^power with one baseline G, and the power is {powers}"
    return replace(finding, model=description)


def _model_of_powers(template: str, system: System, ranges: object) -> FormulaModel:
    """The model in which each role has the function `template`, with a power of its own."""
    cdfs = {role: template.format(power=_POWER_NAMES[role]) for role in system.roles}
    return FormulaModel(
        cdfs["strength"], cdfs["stress"], cdfs.get("upper"), system, ("-inf", "inf"), ranges
    )
