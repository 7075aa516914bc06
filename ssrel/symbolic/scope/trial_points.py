"""The values of the parameters at which a formula is tested.

Points are taken from `spread` until there are enough at which the model's functions are
distribution functions. Then more are sought for any case that has too few.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

import sympy as sp

from ssrel.core.io.errors import InputError
from ssrel.formulas.validity import is_distribution
from ssrel.symbolic.evaluation.evalf import Point
from ssrel.symbolic.reliability_integral import ReliabilityProblem, is_informative
from ssrel.symbolic.scope.cases import Case, case_of, gaps_of, points_of_equality
from ssrel.symbolic.scope.spread import EARLY_PAIRS, corners, mirrored_pairs

# More points cover the ranges better, and each costs a numerical integral.
POINTS = 2 * EARLY_PAIRS
MOST_CANDIDATES = 10 * POINTS
MOST_UNINFORMATIVE = POINTS // 3
FEWEST_IN_A_CASE = 2
# A parameter that is the limit of a sum is kept to this, so that the sum is quick.
LARGEST_WHOLE_VALUE = 20
# A larger median is of no use as a scale, since its powers overflow.
LARGEST_SCALE = 1e99


class TrialPoints:
    """The points at which to test a `claim`, or a derivation. They begin with any `first` point.

    Attributes
    ----------
    points
        Points at which the model's functions are distribution functions. One of each case comes
        early, in case there is no time for the rest.
    invalid
        The points that were met at which they are not.
    gaps
        The comparisons that tell the cases apart.
    cases_met
        The cases of all the points that were looked at, valid or not.
    whole_numbers
        The parameters in the limits of a sum or product, which are given only whole values.
    """

    def __init__(
        self, problem: ReliabilityProblem, claim: sp.Expr = sp.S.Zero, first: Point | None = None
    ) -> None:
        self.problem = problem
        self.points: list[Point] = []
        self.invalid: list[Point] = []
        self.gaps = gaps_of(problem, claim)
        self.cases_met: set[Case] = set()
        self.whole_numbers = _parameters_in_limits(problem, claim)
        self._scales = [1.0, *_sizes_of_constants(self.gaps)]
        self._validity: dict[tuple[float, ...], bool] = {}

        if first is not None:
            self._add(first)
        self._add_spread_points()
        if not self.points:
            self._refuse()
        for point in self._usable(points_of_equality(claim, self.points[0])):
            self._add(point)
        self._add_to_rare_cases()
        for corner in self._usable(corners(problem.ranges)):
            if not self._is_valid(corner):
                self.invalid.append(corner)
        self._bring_each_case_forward()

    def candidates(self) -> Iterator[Point]:
        """Many points across the ranges, and on the scales of the model."""
        pairs = mirrored_pairs(self.problem.ranges, self._scales)
        return itertools.islice(pairs, MOST_CANDIDATES)

    def is_valid_for(self, role: int, point: Point) -> bool:
        """Whether the function of one role is a distribution function at the point."""
        distribution = self.problem.model.distributions[role]
        values = {**self.problem.fixed, **point}
        key = (role, *(values[name] for name in distribution.parameters))
        if key not in self._validity:
            self._validity[key] = is_distribution(distribution, values)
        return self._validity[key]

    @cached_property
    def has_exact_ends(self) -> bool:
        """Whether each function goes from exactly 0 to exactly 1, and not just nearly."""
        return not any(self.problem.mass_outside(point) for point in self.points)

    def _is_valid(self, point: Point) -> bool:
        return all(self.is_valid_for(role, point) for role in range(len(self.problem.cdfs)))

    def _add(self, point: Point) -> bool:
        """Put the point in the list to which it belongs, and say whether it is valid."""
        self.cases_met.add(case_of(self.gaps, point))
        if not self._is_valid(point):
            self.invalid.append(point)
            return False
        if not self.points:
            self._scales += _natural_scales(self.problem, point)
        self.points.append(point)
        return True

    def _usable(self, candidates: Iterable[Point]) -> Iterator[Point]:
        """The new points that are within the ranges, once the limits of sums are whole numbers."""
        ranges = self.problem.ranges
        for candidate in candidates:
            point = dict(candidate)
            for name in self.whole_numbers:
                point[name] = max(1, min(round(point[name]), LARGEST_WHOLE_VALUE))
            in_range = all(low <= point[name] <= high for name, (low, high) in ranges.items())
            if in_range and point not in self.points:
                yield point

    def _add_spread_points(self) -> None:
        uninformative = 0
        for point in self._usable(self.candidates()):
            if self._add(point) and not is_informative(self.problem.numerical_r(point)):
                uninformative += 1
                if uninformative > MOST_UNINFORMATIVE:
                    self.points.pop()  # to make room for one at which a wrong formula would show
            if len(self.points) == POINTS:
                return

    def _add_to_rare_cases(self) -> None:
        counts = Counter(case_of(self.gaps, point) for point in self.points)
        for point in self._usable([*self.candidates(), *corners(self.problem.ranges)]):
            every_case = itertools.product((-1, 1), repeat=len(self.gaps))
            if all(counts[case] >= FEWEST_IN_A_CASE for case in every_case):
                return
            case = case_of(self.gaps, point)
            if 0 not in case and counts[case] < FEWEST_IN_A_CASE and self._add(point):
                counts[case] += 1

    def _bring_each_case_forward(self) -> None:
        first_of_case: dict[Case, Point] = {}
        for point in self.points:
            first_of_case.setdefault(case_of(self.gaps, point), point)
        self.points.sort(key=lambda point: point not in first_of_case.values())

    def _refuse(self) -> None:
        if self.invalid:
            self.problem.model.checked_values({**self.problem.fixed, **self.invalid[0]})
        raise InputError(f"the range of {' or '.join(self.whole_numbers)} holds no whole number")


def _parameters_in_limits(problem: ReliabilityProblem, claim: sp.Expr) -> list[str]:
    limits = sp.Tuple(*(series.limits for series in claim.atoms(sp.Sum, sp.Product)))
    return [name for name, symbol in problem.symbols.items() if limits.has(symbol)]


def _sizes_of_constants(gaps: list[sp.Expr]) -> list[float]:
    """The size of each number in the gaps. Where k is compared with 500, it must go beyond 500."""
    numbers = sp.Tuple(*gaps).atoms(sp.Rational, sp.Float)
    return sorted({abs(float(number)) for number in numbers} - {0, 1})


def _natural_scales(problem: ReliabilityProblem, point: Point) -> list[float]:
    """The size of each distribution's median, and its reciprocal, which would suit a rate.

    Against a strength of about 5000, R is all but 1 unless the stress is of that size too.
    """
    scales = []
    for distribution in problem.distributions_at(point):
        size = abs(float(distribution.ppf(0.5)))
        if 0 < size < LARGEST_SCALE:
            scales += [size, size**-1]
    return scales
