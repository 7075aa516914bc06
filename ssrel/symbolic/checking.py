"""`check`: the verdict on a claimed formula for R.

The formula is compared with R at trial points across the ranges of the parameters. One confirmed
counter-example refutes it. If there is none, it holds when algebra shows it to equal the derived
formula, or when it agrees at enough points. Otherwise there is no verdict, and an error says why.

If the model is no distribution on part of the ranges, or the formula could not be tested there, the
verdict is conditional.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import sympy as sp

from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.systems import System, resolve_system
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.parsing.notation import to_python_notation, with_lambda_restored
from ssrel.formulas.parsing.parser import parse
from ssrel.formulas.parsing.rewriting import in_plain_notation
from ssrel.symbolic.attempts import attempt
from ssrel.symbolic.closed_form import ClosedForm, find_closed_form
from ssrel.symbolic.evaluation.evalf import evaluate, nudged
from ssrel.symbolic.evaluation.series import written_out
from ssrel.symbolic.evidence.coverage import coverage_of
from ssrel.symbolic.evidence.diagnosis import diagnose
from ssrel.symbolic.evidence.double_integrals import with_inner_integrals_solved
from ssrel.symbolic.evidence.proof import prove_equal
from ssrel.symbolic.evidence.trials import FormulaTrial, Untested, run_trials
from ssrel.symbolic.finding import Finding
from ssrel.symbolic.printing import as_text, points_in_words
from ssrel.symbolic.reliability_integral import DIGITS, ReliabilityProblem
from ssrel.symbolic.scope.restrictions import Restrictions, restrictions_of
from ssrel.symbolic.scope.trial_points import TrialPoints

# Limits on processor time. They are short, because a verdict can do without either result.
DERIVE_SECONDS = 4
PROOF_SECONDS = 1
INNER_SECONDS = 3  # for the inner part of a double integral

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


class _Evidence(NamedTuple):
    """What is known about a claim before any proof is tried."""

    chosen: TrialPoints
    restrictions: Restrictions
    closed_form: ClosedForm | None  # our own
    trials: list[FormulaTrial]
    untested: list[Untested]

    def agreement_in_words(self) -> str:
        points = points_in_words(len(self.trials))
        return f"equal to numerical integration at {points}, to {DIGITS} digits"

    def finding(self, holds: bool | None, reason: str, notes: list[str]) -> Finding:
        """A verdict, with the fields and notes that every verdict has."""
        notes_on_limits = [
            f"{name} is a limit of a sum, so the verdict is for whole values of it only."
            for name in self.chosen.whole_numbers
        ]
        return Finding(
            holds,
            evidence=reason,
            derived=None if self.closed_form is None else as_text(self.closed_form.formula),
            counter_example=None,
            model=self.chosen.problem.description(),
            notes=notes + self.restrictions.notes + notes_on_limits,
        )


def check(model: FormulaModel, formula: str | sp.Expr) -> Finding:
    """The verdict on a formula in the model's parameters. If there is none, a ConvergenceError."""
    problem = ReliabilityProblem(model)
    text = as_text(formula) if isinstance(formula, sp.Expr) else formula
    finding = _judge_likeliest_reading(problem, text)
    plain = in_plain_notation(text, names=[*problem.symbols, *problem.counts])
    spelt_out = with_lambda_restored(to_python_notation(plain, "the formula")).replace("**", "^")
    return replace(finding, as_read=[f"R = {spelt_out}", *problem.as_read()])


def _judge_likeliest_reading(problem: ReliabilityProblem, text: str) -> Finding:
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
    if with_counts.holds is False:
        with_parameters = _judge(problem, claim)
        if with_parameters.holds is not False:
            return with_parameters
    with_counts.notes.append("Its s and k were read as counts. Rename a parameter called s or k.")
    return with_counts


def _judge(problem: ReliabilityProblem, claim: sp.Expr) -> Finding:
    """The verdict on one reading of the formula."""
    evidence = _gather_evidence(problem, claim)
    if not all(trial.agrees for trial in evidence.trials):
        return _refuted_by_example(evidence)

    closed_form = evidence.closed_form
    if closed_form is not None and evidence.trials:
        prove = partial(prove_equal, claim, closed_form.formula)
        is_equal = attempt(PROOF_SECONDS, prove, otherwise=None)
        if is_equal and _needs_no_more(closed_form, evidence.restrictions):
            return _holds_by_proof(evidence, closed_form)
        if is_equal is False:
            return _refuted_by_algebra(evidence, claim, closed_form)
    return _holds_numerically(evidence)


def _gather_evidence(problem: ReliabilityProblem, claim: sp.Expr) -> _Evidence:
    chosen = TrialPoints(problem, claim)
    restrictions = restrictions_of(chosen)
    # If a support cuts off a tiny tail, a closed form would differ from the true R by about that.
    closed_form = None
    if chosen.has_exact_ends:
        closed_form = find_closed_form(problem, chosen.points, DERIVE_SECONDS, ask_sympy=False)
    derived = None if closed_form is None else closed_form.formula
    quicker = attempt(INNER_SECONDS, partial(with_inner_integrals_solved, problem, claim), claim)
    trials, untested = run_trials(problem, quicker, derived, chosen.points)
    return _Evidence(chosen, restrictions, closed_form, trials, untested)


def _needs_no_more(closed_form: ClosedForm, restrictions: Restrictions) -> bool:
    """Whether the derived formula is R wherever the verdict applies, so that it can prove that."""
    return restrictions.with_inequalities(closed_form.inequalities) == restrictions


def _refuted_by_example(evidence: _Evidence) -> Finding:
    failures = [trial for trial in evidence.trials if not trial.agrees]
    # The best example has a value that is plainly wrong. Of equals, `max` takes the first.
    with_a_value = [trial for trial in failures if not math.isnan(trial.claimed)]
    example = max(with_a_value or failures, key=lambda trial: trial.fails_plainly)
    notes = diagnose(evidence.chosen.problem, evidence.trials)
    finding = evidence.finding(False, "a counter-example", notes)
    return replace(finding, counter_example=example.as_counter_example())


def _refuted_by_algebra(evidence: _Evidence, claim: sp.Expr, closed_form: ClosedForm) -> Finding:
    """The verdict on a claim that differs from R by less than the trials could show."""
    difference = sp.factor(written_out(claim).doit() - closed_form.formula)
    trial = evidence.trials[0]
    size = abs(evaluate(difference, nudged(trial.point)))
    note = f"By algebra, the formula minus R is {as_text(sp.N(difference, 4))}."
    finding = evidence.finding(False, "a counter-example", [note])
    example = trial._replace(difference=float(size))
    return replace(finding, counter_example=example.as_counter_example())


def _holds_by_proof(evidence: _Evidence, closed_form: ClosedForm) -> Finding:
    source = "quoted result" if closed_form.quoted else "derivation"
    reason = f"SymPy proves it equal to the {source}; {evidence.agreement_in_words()}"
    notes = [
        f"The proof leaves out the values at which {as_text(condition.lhs)} = 0."
        for condition in closed_form.denominators
    ]
    finding = _holds_where(evidence, evidence.restrictions.conditions, reason, notes)
    return replace(finding, proved=finding.holds is True)


def _holds_numerically(evidence: _Evidence) -> Finding:
    coverage = coverage_of(evidence.chosen, evidence.trials, evidence.untested)
    conditions = evidence.restrictions.conditions + coverage.conditions
    reason = f"not proved, but {evidence.agreement_in_words()}"
    return _holds_where(evidence, conditions, reason, coverage.notes)


def _holds_where(
    evidence: _Evidence, conditions: list[str], reason: str, notes: list[str]
) -> Finding:
    finding = evidence.finding(None if conditions else True, reason, notes)
    return replace(finding, conditions=conditions)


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
    if finding.holds is False:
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
