import pytest

from ssrel.core.io.errors import InputError
from ssrel.core.io.parameter_kinds import POWER, SEED, combinations, list_of


def test_list_arrives_as_text_from_papermill():
    assert list_of(POWER)("a", "[1, 2.5]") == [1, 2.5]
    with pytest.raises(
        InputError, match="a must be a positive number from 0.01 to 1000, or a list"
    ):
        list_of(POWER)("a", "[1, -2]")


def test_a_large_seed_keeps_every_digit():
    assert SEED("seed", 2**70 + 1) == 2**70 + 1


def test_lists_in_a_group_pair_up_without_repeats():
    assert combinations({"a": [1, 2, 1], "b": [3]}) == [{"a": 1, "b": 3}, {"a": 2, "b": 3}]
    with pytest.raises(InputError, match="a has 3, b has 2"):
        combinations({"a": [1, 2, 3], "b": [4, 5]})
