"""What may have gone wrong with a formula that does not hold.

Three things are looked for in the trials: a part of the range on which the formula holds, diverges
or has no value; another quantity that it equals, such as 1 - R; and a constant factor.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import NamedTuple

from ssrel.core.systems import Between, Components, Like, System, Unlike, at_least
from ssrel.symbolic.evaluation.evalf import Point, agree
from ssrel.symbolic.evidence.trials import FormulaTrial
from ssrel.symbolic.reliability_integral import (
    DIGITS,
    ReliabilityProblem,
    integrate_numerically,
    is_informative,
)

# A pattern in fewer points than this may well be chance.
FEWEST_FOR_PATTERN = 3
# Each point at which another quantity is tried costs a numerical integral.
MOST_POINTS_COMPARED = 8
# These are looser than a verdict's, because 1 - R and products lose some of an integral's digits.
RELATIVE_TOLERANCE = 1e-7
ABSOLUTE_TOLERANCE = 1e-9

Quantity = Callable[[Point], float]


class _Lookalike(NamedTuple):
    """A quantity that is often taken for R."""

    description: str
    value_at: Quantity


def diagnose(problem: ReliabilityProblem, trials: list[FormulaTrial]) -> list[str]:
    """A sentence for each pattern in the trials, of which at least one has failed."""
    trials = [trial for trial in trials if is_informative(trial.integrated) or not trial.agrees]
    notes = _notes_on_regions(trials)
    for lookalike in _lookalikes(problem):
        if _claim_equals(lookalike.value_at, trials):
            notes.append(f"It is right for {lookalike.description}.")
    factor = _constant_factor(problem, trials)
    if factor is not None:
        notes.append(f"It is {factor:.7g} times R.")
    return notes


def _notes_on_regions(trials: list[FormulaTrial]) -> list[str]:
    """Where the formula holds, where it diverges, and where it has no value."""
    flags_by_outcome = {
        "It holds on part of the range,": [trial.agrees for trial in trials],
        "A series in it diverges": [trial.diverges for trial in trials],
        "It has no real value": [
            math.isnan(trial.claimed) and not trial.diverges for trial in trials
        ],
    }
    points = [trial.point for trial in trials]
    notes = []
    for outcome, flags in flags_by_outcome.items():
        if any(flags):
            share = f"{sum(flags)} of the {len(points)} points tried"
            notes.append(f"{outcome} at {share}{region_in_words(points, flags)}.")
    return notes


def region_in_words(points: list[Point], flags: list[bool]) -> str:
    """A clause such as ": those with a < b" for the flagged points, or "" if none fits.

    The inequality is between two parameters, or a parameter and 1. It must pick out only flagged
    points, and at least half of them.
    """
    if all(flags):
        return ""
    flagged = sum(flags)
    fewest = max(FEWEST_FOR_PATTERN, flagged / 2)
    points = [{**point, "1": 1} for point in points]

    inequalities = []
    for smaller, larger in permutations(points[0], 2):
        picked = [
            flag
            for point, flag in zip(points, flags, strict=True)
            if point[smaller] < point[larger]
        ]
        if all(picked) and len(picked) >= fewest:
            inequalities.append((len(picked), f"{smaller} < {larger}"))
    if not inequalities:
        return ""

    count, inequality = max(inequalities)
    if count == flagged:
        return f": those with {inequality}"
    return f", among them all those with {inequality}"


def _claim_equals(quantity: Quantity, trials: list[FormulaTrial]) -> bool:
    """Whether the formula, which is not R, equals the quantity wherever both have a value."""
    failures_first = sorted(trials, key=lambda trial: trial.agrees)
    agreements = 0
    for trial in failures_first[:MOST_POINTS_COMPARED]:
        if math.isnan(trial.claimed):
            continue
        value = quantity(trial.point)
        if math.isnan(value):
            continue
        # The first match must be at a point where the quantity can be told from R.
        if agreements == 0 and agree(value, trial.integrated, DIGITS):
            continue
        if abs(trial.claimed - value) <= RELATIVE_TOLERANCE * abs(value) + ABSOLUTE_TOLERANCE:
            agreements += 1
        else:
            return False
    return agreements >= min(FEWEST_FOR_PATTERN, len(trials))


def _constant_factor(problem: ReliabilityProblem, trials: list[FormulaTrial]) -> float | None:
    """The number c, if the formula is c R at every point and c is neither 0 nor 1."""
    first = trials[0]
    if len(trials) == 1 or first.integrated == 0:
        return None
    factor = first.claimed / first.integrated
    if factor == 0 or agree(factor, 1, DIGITS - 1):
        return None
    if _claim_equals(lambda point: factor * problem.numerical_r(point), trials):
        return factor
    return None


def _lookalikes(problem: ReliabilityProblem) -> Iterator[_Lookalike]:
    yield _Lookalike("1 - R, the chance of failure", lambda point: 1 - problem.numerical_r(point))
    if isinstance(problem.system, Components):
        yield from _lookalikes_for_components(problem, problem.system)
    else:
        yield from _lookalikes_for_between(problem)


def _lookalikes_for_between(problem: ReliabilityProblem) -> Iterator[_Lookalike]:
    strength, lower, upper = range(3)
    swaps = {
        "the two stresses swapped": (strength, upper, lower),
        "the strength and the lower stress swapped": (lower, strength, upper),
        "the strength and the upper stress swapped": (upper, lower, strength),
    }
    for description, order in swaps.items():
        yield _Lookalike(description, partial(_other_r, problem, Between(), order))

    def as_if_independent(point: Point) -> float:
        above_lower = _other_r(problem, Like(), (strength, lower), point)
        below_upper = _other_r(problem, Like(), (upper, strength), point)
        return above_lower * below_upper

    description = "P(Y < X) P(X < Z), as if each stress met a strength of its own"
    yield _Lookalike(description, as_if_independent)


def _lookalikes_for_components(
    problem: ReliabilityProblem, system: Components
) -> Iterator[_Lookalike]:
    if isinstance(system, Like):
        strength, stress = range(2)
        swapped = partial(_other_r, problem, system, (stress, strength))
        yield _Lookalike("the roles of strength and stress swapped", swapped)
    if system.k == 1:
        return

    description = "components that each meet their own stress, not one that is common"
    yield _Lookalike(description, partial(_r_with_separate_stresses, problem, system))

    # A formula may count failures in place of survivors, or be for a parallel or series system.
    mistaken_counts = {system.k - system.s + 1, 1, system.k} - {system.s}
    same_order = range(len(system.roles))
    for s in sorted(mistaken_counts):
        other_r = partial(_other_r, problem, replace(system, s=s), same_order)
        yield _Lookalike(f"a {s}-of-{system.k} system", other_r)


def _other_r(
    problem: ReliabilityProblem, system: System, order: Sequence[int], point: Point
) -> float:
    """R of another system, whose roles are played by the model's distributions in this order."""
    distributions = problem.distributions_at(point)
    return integrate_numerically(system, [distributions[i] for i in order])


def _r_with_separate_stresses(
    problem: ReliabilityProblem, system: Components, point: Point
) -> float:
    """R if each component met stresses of its own, and so held or failed independently."""
    strengths = system.roles.count("strength")
    stresses = range(strengths, len(system.roles))
    one_component = Like() if len(stresses) == 1 else Unlike(1, 1, len(stresses))
    reliabilities = [
        _other_r(problem, one_component, (strength, *stresses), point)
        for strength in range(strengths)
    ]
    if isinstance(system, Like):
        reliabilities *= system.k
    works, _ = at_least(system.s, [(holds, 1 - holds) for holds in reliabilities])
    return float(works)
