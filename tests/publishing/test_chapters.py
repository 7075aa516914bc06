"""What a chapter accepts, and when it may compare with print."""

import pytest

from ssrel.display.reproduction import Reproduction, check_closed_form
from ssrel.io.errors import InputError
from ssrel.io.notebooks import CHAPTERS
from ssrel.papers import PAPERS


def values(chapter, **changes):
    return {name: each.default for name, each in CHAPTERS[chapter].declared.items()} | changes


@pytest.mark.parametrize("paper", PAPERS)
def test_defaults_include_every_printed_design(paper):
    assert set(Reproduction(paper, values(paper)).designs) >= set(PAPERS[paper].table()[1])


@pytest.mark.parametrize(
    ("changes", "matching"),
    [
        ({"lambda1": 2, "lambda2": 3, "sizes": "[[30, 70], [31, 70]]"}, 1),
        ({"beta": 2.6}, 0),
        ({"prior": [2, 3]}, 0),
        ({"seed": 9, "replications": 100}, 36),
    ],
)
def test_print_is_compared_only_at_the_papers_designs(changes, matching):
    assert (
        len(Reproduction("inverse-chen", values("inverse-chen", **changes)).printed_designs)
        == matching
    )


def test_a_wrong_closed_form_stops_the_chapter():
    chapter = Reproduction("inverse-chen", values("inverse-chen"))

    def density(x, power):
        return chapter.first.family.with_power(power).pdf(x)

    with pytest.raises(AssertionError, match="Integrating the densities"):
        check_closed_form(chapter, lambda system, at: system.reliability(at) * (1 + 1e-8), density)
    with pytest.raises(AssertionError, match="density equals"):
        check_closed_form(chapter, lambda system, at: system.reliability(at), lambda x, power: 1)


@pytest.mark.parametrize(
    ("chapter", "changes", "message"),
    [
        ("inverse-chen", {"lambda1": [1, 2]}, "lambda1 has 2, lambda2 has 4"),
        ("inverse-chen", {"sizes": [[5, 5, 5]]}, r"sizes must be a list of up to 24 rows \[n, m\]"),
        ("inverse-chen", {"prior": [1, 2, 3]}, "prior must hold one number for each sample"),
        ("inverse-chen", {"prior": "moments", "beta": 1}, "needs a finite mean"),
        ("exponentiated-weibull", {"s": 4}, r"s \(with k = 3\)"),
        ("exponentiated-weibull", {"sizes": 2}, "sizes must be at least 3 for the estimator Th"),
        ("exponentiated-weibull", {"alpha1": 0.01, "theta": 0.2}, "too small for floating point"),
        ("generalized-exponential", {"system": "serial"}, "parallel or series"),
    ],
)
def test_values_that_do_not_go_together_are_refused(chapter, changes, message):
    with pytest.raises(InputError, match=message):
        CHAPTERS[chapter].settle(values(chapter, **changes))
