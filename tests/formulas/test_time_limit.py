"""Time limits that nest, in any thread."""

import threading

import mpmath
import pytest

from ssrel.formulas.time_limit import within


def endless():
    mpmath.mp.dps = 99
    while True:
        sum(range(100))


def test_an_outer_time_limit_passes_through_an_inner_one_in_any_thread():
    seen = []

    def nested():
        with pytest.raises(TimeoutError) as caught:
            within(0.05, lambda: within(60, endless))
        seen.append(str(caught.value))

    thread = threading.Thread(target=nested, daemon=True)
    thread.start()
    thread.join(30)
    assert seen == ["it takes more than 0.05 s"] and mpmath.mp.dps == 15


def test_a_limit_that_ends_just_as_an_inner_one_begins_does_not_deadlock():
    ended = []

    def churn():
        while True:
            within(60, lambda: None)

    def repeatedly():
        for _ in range(20):
            with pytest.raises(TimeoutError):
                within(0.01, churn)
            ended.append(True)

    thread = threading.Thread(target=repeatedly, daemon=True)
    thread.start()
    thread.join(60)
    assert len(ended) == 20
