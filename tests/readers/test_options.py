"""Batches, pass/fail outcomes, and the word none."""

import numpy as np
import pytest

from ssrel.core.io.errors import InputError
from ssrel.readers.samples import read_samples


@pytest.mark.parametrize(
    ("labels", "batches"),
    [("A,a,7,7,1.1,1.10", "A,A,7,7,1.1,1.10"), ("A,,,B,,", "A,A,A,B,B,B")],
)
def test_each_value_has_its_batch(save, labels, batches):
    rows = zip(labels.split(","), [9, 3, "NA", 8, 4, 7], strict=True)
    path = save("lot,x\n" + "".join(f"{label},{x}\n" for label, x in rows))
    [sample] = read_samples(path, ["x"], batch="lot").samples
    assert list(sample.batches) == list(np.delete(batches.split(","), 2))


@pytest.mark.parametrize("labels", [",A,,,B,", "A,A,,B,B,B", "A,,,,,", "A,A,?,B,B,B"])
def test_a_batch_is_not_guessed(save, labels):
    rows = "".join(f"{label},{x * x}\n" for x, label in enumerate(labels.split(","), 3))
    with pytest.raises(InputError, match="names no batch"):
        read_samples(save(f"lot,x\n{rows}"), ["x"], batch="lot")


@pytest.mark.parametrize(
    "heading",
    ["Batch", "lot no.", "HeatID", "panel", "resin_lot", "Charge", "production run", "delivery"],
)
@pytest.mark.parametrize("kept", [[], ["1"], ["1", "2"]])
def test_batches_always_draw_their_advice_under_allowable(save, heading, kept):
    rows = "".join(f"{batch},{x}\n" for batch in "123" for x in (512, 547, 468))
    where = [f"{heading}={batch}" for batch in kept]
    path = save(f"{heading},x\n{rows}")
    [warning] = read_samples(path, ["x"], where=where, allowable=True).warnings
    assert "--batch" in warning and "--where" not in warning
    assert read_samples(path, ["x"], batch=heading, allowable=True).warnings == []
    assert read_samples(path, ["x"], where=where).warnings == []


@pytest.mark.parametrize("option", ["censored", "failed"])
@pytest.mark.parametrize("words", ["fail pass", "broke survived", "Failure Run-out", "F P"])
def test_a_failure_lies_below_its_level_and_a_survivor_above(save, option, words):
    path = save("level,result\n250,{}\n240,{}\n".format(*words.split()))
    [sample] = read_samples(path, ["level"], pass_fail=True, **{option: "result"}).samples
    assert (list(sample.as_read.low), list(sample.as_read.high)) == ([-np.inf, 240], [250, np.inf])


@pytest.mark.parametrize(
    ("words", "options", "message"),
    [
        ("x o", {"censored": "result"}, "--failed 'result=x'"),
        ("x 0", {"censored": "result"}, "either way"),
        ("go no-go", {"failed": "result"}, "result=WORD"),
        ("fail pass", {}, "no specimen that survived"),
        ("fail pass", {"failed": "result", "pass_fail": False}, "--pass-fail"),
    ],
)
def test_outcomes_that_could_be_misread_are_refused(save, words, options, message):
    path = save("level,result\n250,{}\n240,{}\n".format(*words.split()))
    with pytest.raises(InputError, match=message):
        read_samples(path, ["level"], **{"pass_fail": True} | options)


def test_none_stands_for_no_column_unless_it_is_one(save):
    content = "x,y,runout,{}\n5,3,1,0\n4,2,0,1\n"
    options = {"censored": ["runout", "None"], "failed": "none"}
    found = read_samples(save(content.format("panel")), "xy", **options)
    assert ([list(flags) for flags in found.censored], found.warnings) == ([[1, 0], [0, 0]], [])
    found = read_samples(save(content.format("none")), "xy", censored=["runout", "none"])
    assert list(found.censored[1]) == [0, 1]
    assert "is read as the column of that name" in found.warnings[0]


def test_one_sample_of_intervals_does_not_pool_a_forgotten_group(save):
    with pytest.raises(InputError, match="give --group 'kind'"):
        read_samples(save("kind,lo,hi\ndry,1,2\nwet,3,4\n"), ["dry"], value=["lo", "hi"])
