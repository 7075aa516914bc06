"""What agreement in the trials shows, when there is no proof.

A formula that could not be tested at a point may be wrong just there, so every such point is
reported. If there are many, there is no verdict. If one has ordinary values, or leaves a case
untested, the verdict is conditional. Testing has to stop somewhere in a range without end, so a
point that is far out only narrows the range that the verdict is said to cover.
"""

from typing import NamedTuple

from ssrel.core.io.errors import ConvergenceError
from ssrel.symbolic.evidence.diagnosis import region_in_words
from ssrel.symbolic.evidence.trials import FEWEST_POINTS, NO_TIME, FormulaTrial, Untested
from ssrel.symbolic.printing import point_in_words, points_in_words
from ssrel.symbolic.reliability_integral import is_informative
from ssrel.symbolic.scope.cases import case_of
from ssrel.symbolic.scope.spread import is_far_out
from ssrel.symbolic.scope.trial_points import TrialPoints

# Agreement counts only if there are this many trials for each point at which one failed.
TRIALS_PER_OBSTACLE = 3


class Coverage(NamedTuple):
    """Any conditions on the verdict, and sentences that say what was tested and what was not."""

    conditions: list[str]
    notes: list[str]


def coverage_of(
    chosen: TrialPoints, trials: list[FormulaTrial], untested: list[Untested]
) -> Coverage:
    """What trials that all agree cover, or a ConvergenceError if they are too few."""
    _require_enough_trials(chosen, trials, untested)
    notes = _span_of_trials(trials)
    for cause in dict.fromkeys(each.cause for each in untested):
        points = [each.point for each in untested if each.cause == cause]
        region = region_in_words(chosen.points, [point in points for point in chosen.points])
        notes.append(
            f"It was not tested at {points_in_words(len(points))}{region}, because {cause}. "
            f"The first is {point_in_words(points[0])}."
        )

    cases_tested = {case_of(chosen.gaps, trial.point) for trial in trials}
    leaves_a_hole = any(
        case_of(chosen.gaps, point) not in cases_tested
        or (cause != NO_TIME and not is_far_out(point, chosen.problem.ranges))
        for point, cause in untested
    )
    return Coverage(["the formula could be tested"] if leaves_a_hole else [], notes)


def _span_of_trials(trials: list[FormulaTrial]) -> list[str]:
    spans = []
    for name in trials[0].point:
        values = [trial.point[name] for trial in trials]
        spans.append(f"{name} from {min(values):g} to {max(values):g}")
    return [f"The verdict covers {', '.join(spans)}."] if spans else []


def _require_enough_trials(
    chosen: TrialPoints, trials: list[FormulaTrial], untested: list[Untested]
) -> None:
    obstacles = [each.cause for each in untested if each.cause != NO_TIME]
    too_few_trials = len(trials) < min(FEWEST_POINTS, len(chosen.points))
    too_many_obstacles = TRIALS_PER_OBSTACLE * len(obstacles) > len(trials)

    if obstacles and (too_few_trials or too_many_obstacles):
        cause = max(obstacles, key=obstacles.count)
    elif not any(is_informative(trial.integrated) for trial in trials):
        cause = "R is too near 0 or 1 to test the formula"
    elif too_few_trials:
        cause = "R or the formula is too hard to evaluate"
    else:
        return
    raise ConvergenceError(
        f"cannot decide: {cause}. "
        f"The formula agrees at {len(trials)} of {len(chosen.points)} points, and fails at none. "
        f"Narrower ranges may help. Model: {chosen.problem.description()}."
    )
