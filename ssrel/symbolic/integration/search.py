"""The search for a closed form, which notes each step for the reader."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise, tee
from operator import methodcaller
from typing import Any, NamedTuple

import sympy as sp

from ssrel.core.io.errors import ConvergenceError
from ssrel.core.systems import Like
from ssrel.formulas.time_limit import within
from ssrel.symbolic.evaluation.evalf import Point
from ssrel.symbolic.integration import integral_table as integrals
from ssrel.symbolic.integration.known_results import quote
from ssrel.symbolic.printing import R, Step, in_words
from ssrel.symbolic.reliability_integral import Problem, in_cases, position

MOST_TERMS_SHOWN = 4

Ends = tuple[sp.Expr, sp.Expr]


class Solution(NamedTuple):
    """A candidate for an integral, which is not yet checked."""

    formula: sp.Expr
    steps: list[Step]
    quoted: bool = False


def attempt(seconds: float, work: Callable[[], Any], otherwise: Any = None) -> Any:
    """The result of some algebra, or `otherwise` if it is slow or fails: SymPy has many ways."""
    try:
        return within(seconds, work)
    except Exception:
        return otherwise


@dataclass
class _Change:
    """A change of variable on one stretch of x. The new variable `t` runs from `low` to `high`."""

    problem: Problem
    part: sp.Expr
    t: sp.Symbol
    cdfs: integrals.Functions
    low: sp.Expr
    high: sp.Expr
    sign: int  # -1 if t falls as x rises
    is_whole: bool  # whether the stretch is the only one

    def substitution(self) -> list[Step]:
        if self.part == self.problem.x:
            return []
        start, end = map(in_words, (self.low, self.high)[:: self.sign])
        words = f"Substitute {self.t}, which runs from {start} to {end} as x rises."
        functions = zip(self.problem.letters, self.cdfs, strict=True)
        return [Step(words, ((self.t, self.part), *functions))]

    def by_terms(self, view: int, patient: bool) -> Solution | None:
        """Multiply out and look each term up. If `patient`, SymPy tries those not found."""
        t, limits = self.t, (self.t, self.low, self.high)
        chance, weight = self.problem.views(self.cdfs)[view]
        density = integrals.flattened(self.sign * weight.diff(t), t)
        pieces = integrals.terms(chance * density, t)
        found = {}
        for kernel in pieces:
            known = integrals.looked_up(kernel, *limits)
            if known is None and patient:
                known = sp.integrate(kernel, limits, conds="none")
            if known is None or known.has(sp.Integral, sp.nan, sp.zoo, sp.oo):
                return None
            found[kernel] = known.replace(_is_elementary, sp.hyperexpand)
        count = len(found)
        words = f"Multiply out, which gives {count} terms." if count > 1 else "Simplify."
        shown = list(found.items())[:MOST_TERMS_SHOWN]
        as_sum = sp.Add(*(pieces[kernel] * sp.Integral(kernel, limits) for kernel in found))
        steps = [
            *self.substitution(),
            Step(
                words, ((R if self.is_whole else None, as_sum),) * (count <= 2 * MOST_TERMS_SHOWN)
            ),
            Step(
                f"Integrate{' each term' * (count > 1)}."
                + f" Here are the first {len(shown)}." * (count > len(shown)),
                tuple((sp.Integral(kernel, limits), known) for kernel, known in shown),
            ),
        ]
        return Solution(sp.Add(*(pieces[kernel] * found[kernel] for kernel in found)), steps)

    def by_quoting(self) -> Solution | None:
        if not (known := quote(self.cdfs, self.t, (self.low, self.high))):
            return None
        pair, rising, falling = known
        words = f"On the scale of {self.t}, {pair}. For such a pair R is known, and is quoted here."
        steps = [*self.substitution(), Step(words)]
        return Solution(rising if self.sign > 0 else falling, steps, quoted=True)


def _is_elementary(function: sp.Expr) -> bool:
    return isinstance(function, sp.hyper) and all(a.is_Rational for a in function.ap + function.bq)


def _changes(
    problem: Problem, cdfs: integrals.Functions, ends: Ends, point: Point, is_whole: bool
) -> Iterator[_Change]:
    x = problem.x
    name = next(name for name in ("u", "w", "u_") if name not in problem.symbols)
    for part, functions in integrals.substitutions(cdfs, x):
        find = partial(integrals.approach, part, x)
        limits = [attempt(0.5, partial(find, *end)) for end in zip(ends, (1, -1), strict=True)]
        with suppress(ConvergenceError, AttributeError, TypeError):  # a limit was not found
            places = [position(limit, point) for limit in limits]
            flip = -1 if max(places) <= 0 else 1
            positive = min(places) >= 0 or flip < 0
            t = sp.Symbol(
                x.name if flip * part == x else name, real=True, positive=positive or None
            )
            sign = 1 if flip * places[0] < flip * places[1] else -1
            low, high = (flip * limit for limit in limits[::sign])
            in_t = (integrals.flattened(f.xreplace({integrals.u: flip * t}), t) for f in functions)
            yield _Change(problem, flip * part, t, tuple(in_t), low, high, sign, is_whole)


def _stretches(
    problem: Problem, order: tuple[sp.Expr, ...], point: Point
) -> Iterator[tuple[integrals.Functions, Ends]]:
    """Between each pair of neighbouring cuts, the one formula that each function has there."""
    x, rest = problem.x, (sp.S.One, sp.true)
    for ends in pairwise(order):
        low, high = (position(end, point) for end in ends)
        inside = (max(low, min(high, 0) - 1) + min(high, max(low, 0) + 1)) / 2
        place = {problem.symbols[name]: sp.Float(v) for name, v in point.items()} | {x: inside}

        def chosen(*cases: Any, place: dict = place) -> sp.Expr:
            return next(formula for formula, test in cases if test.subs(place))

        cdfs = tuple(
            chosen((sp.S.Zero, x <= a), (in_cases(cdf).replace(sp.Piecewise, chosen), x < b), rest)
            for cdf, (a, b) in zip(problem.cdfs, problem.ends, strict=True)
        )
        if any(cdf.has(x) for cdf in cdfs):
            yield cdfs, ends


def solutions(
    problem: Problem, order: tuple[sp.Expr, ...], point: Point, patient: bool
) -> Iterator[Solution]:
    """Candidates for R, cheapest first, when the cuts lie in this order, as they do at `point`."""
    stretches = list(_stretches(problem, order, point))
    views = range(len(problem.views(problem.cdfs)))
    # Each way goes through the same changes of variable, which `tee` makes only once.
    changes = [
        tee(_changes(problem, *each, point, len(stretches) == 1), 1)[0] for each in stretches
    ]
    ways: list[Any] = [(view, methodcaller("by_terms", view, False), None) for view in views]
    if problem.system == Like() and len(stretches) == 1:
        ways.append((0, methodcaller("by_quoting"), None))
    ways += [(view, methodcaller("by_terms", view, True), 2) for view in views if patient]
    for view, way, most in ways:
        live = [i for i, (cdfs, _) in enumerate(stretches) if _counts(problem, cdfs, view)]
        tries = (
            filter(None, (attempt(2, partial(way, c)) for c in islice(copy(changes[i]), most)))
            for i in live
        )
        for parts in zip(*tries, strict=False) if live else [()]:
            steps = [problem.as_integral(view)]
            for i, part in zip(live, parts, strict=True):
                low, high = map(in_words, stretches[i][1])
                functions = tuple(zip(problem.letters, stretches[i][0], strict=True))
                words = f"Take the part of the integral from x = {low} to x = {high}."
                steps += [Step(words, functions)] * (len(stretches) > 1) + part.steps
            quoted = any(part.quoted for part in parts)
            yield Solution(sp.Add(*(part.formula for part in parts)), steps, quoted)


def _counts(problem: Problem, cdfs: integrals.Functions, view: int) -> bool:
    """Whether a stretch adds anything to the integral."""
    chance, weight = problem.views(cdfs)[view]
    return bool(chance != 0 and weight.has(problem.x))
