"""What may have gone wrong with a formula that does not hold."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any, NamedTuple

from ssrel.core.systems import Between, Like, Unlike, at_least
from ssrel.symbolic.evaluation.evalf import Point, close
from ssrel.symbolic.reliability_integral import DIGITS, Problem, integrated, is_telling

FEWEST_TO_MATCH = 3
MOST_TO_MATCH = 8


class Trial(NamedTuple):
    """A formula beside R at one point."""

    point: Point
    agrees: bool
    diverges: bool
    claimed: float
    derived: float
    integrated: float
    difference: float

    def example(self) -> dict[str, float]:
        """The parameters and the four numbers, by name."""
        return {**self.point, **{name: getattr(self, name) for name in self._fields[3:]}}


def diagnose(problem: Problem, trials: list[Trial]) -> list[str]:
    """A sentence for each pattern in the failures."""
    notes, trials = [], [t for t in trials if is_telling(t.integrated) or not t.agrees]
    for words, chosen in (
        ("It holds", [trial.agrees for trial in trials]),
        ("A series in it diverges", [trial.diverges for trial in trials]),
        ("It has no real value", [math.isnan(t.claimed) and not t.diverges for t in trials]),
    ):
        if any(chosen):
            part = " on part of the range," * (words == "It holds")
            share = f"{sum(chosen)} of the {len(trials)} points tried"
            notes.append(f"{words}{part} at {share}{_rule(trials, chosen)}.")
    notes += [
        f"It is right for {words}." for words, r in _neighbours(problem) if matches(trials, r)
    ]
    ratio = trials[0].claimed / (trials[0].integrated or math.nan)
    if len(trials) > 1 and ratio and not close(ratio, 1, DIGITS - 1):
        multiple = matches(trials, lambda point: ratio * problem.integral(point))
        notes += [f"It is {ratio:.7g} times R."] * multiple
    return notes


def matches(trials: list[Trial], other: Callable[[Point], float]) -> bool:
    """Whether the formula, which is not R, equals `other` wherever both have a value."""
    agreements = 0
    for trial in sorted(trials, key=lambda trial: trial.agrees)[:MOST_TO_MATCH]:
        if not math.isnan(trial.claimed) and not math.isnan(found := other(trial.point)):
            if close(found, trial.integrated, DIGITS) and agreements == 0:
                continue
            if not abs(trial.claimed - found) <= 1e-7 * abs(found) + 1e-9:
                return False
            agreements += 1
    return agreements >= min(FEWEST_TO_MATCH, len(trials))


def _rule(trials: list[Trial], chosen: list[bool]) -> str:
    """A comparison that picks out the chosen points, or failing that most of them."""
    rules = []
    for small, large in permutations([*trials[0].point, "1"], 2):
        sides = [(trial.point.get(small, 1), trial.point.get(large, 1)) for trial in trials]
        picked = [pick for (p, q), pick in zip(sides, chosen, strict=True) if p < q]
        if all(picked) and max(FEWEST_TO_MATCH, sum(chosen) / 2) <= len(picked):
            rules.append((len(picked), f"{small} < {large}"))
    if not rules or all(chosen):
        return ""
    count, rule = max(rules)
    return f"{':' if count == sum(chosen) else ', among them all'} those with {rule}"


def _neighbours(problem: Problem) -> Iterator[tuple[str, Callable[[Point], float]]]:
    """The quantities that are most often taken for R, each as a function of the parameters."""
    system: Any = problem.system
    roles, laws = system.roles, problem.laws

    def among(rule: Any, *order: int) -> Callable[[Point], float]:
        return lambda point: integrated(rule, [laws(point)[i] for i in order])

    def on_their_own(point: Point) -> float:
        n = roles.count("strength")
        alone = Like() if len(roles) == n + 1 else Unlike(1, 1, len(roles) - n)
        chances = [among(alone, i, *range(n, len(roles)))(point) for i in range(n)]
        return float(at_least(system.s, [(r, 1 - r) for r in chances * (system.k // n)])[0])

    yield "1 - R, the chance of failure", lambda point: 1 - problem.integral(point)
    if isinstance(system, Between):
        yield "the two stresses swapped", among(system, 0, 2, 1)
        yield "the strength and the lower stress swapped", among(system, 1, 0, 2)
        yield "the strength and the upper stress swapped", among(system, 2, 1, 0)
        above, below = among(Like(), 0, 1), among(Like(), 2, 0)
        words = "P(Y < X) P(X < Z), as if each stress met a strength of its own"
        yield words, lambda point: above(point) * below(point)
        return
    if isinstance(system, Like):
        yield "the roles of strength and stress swapped", among(system, 1, 0)
    if system.k > 1:
        yield "components that each meet their own stress, not one that is common", on_their_own
        for s in sorted({system.k - system.s + 1, 1, system.k} - {system.s}):
            yield f"a {s}-of-{system.k} system", among(replace(system, s=s), *range(len(roles)))
