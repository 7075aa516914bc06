"""A quick run of benchmarks/reading.py, and the ways in which a specimen could be lost."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.reading import MISREADINGS, ordinary_outcomes, planted_outcomes
from ssrel.core.io.errors import InputError
from ssrel.readers.samples import read_samples

CASES = Path(__file__).with_name("cases")
FIVE = "1,512\n2,547\n3,468\n4,531\n5,495\n"


def test_ordinary_files_lose_no_specimen_and_seldom_draw_a_warning(tmp_path):
    files = 200
    outcomes = ordinary_outcomes(files, 1, tmp_path / "data")
    assert outcomes["misread"] == 0
    assert outcomes["warned"] + outcomes["refused"] <= 0.05 * files


@pytest.mark.slow
@pytest.mark.parametrize("misreading", MISREADINGS)
def test_planted_misreadings_are_seldom_missed(tmp_path, misreading):
    assert planted_outcomes(misreading, 30, 1, tmp_path / "data")["missed"] <= 3


def test_a_lot_is_no_summary():
    found = read_samples(CASES / "two-lots.csv", ["strength"])
    assert (len(found.values[0]), found.warnings) == (20, [])


@pytest.mark.parametrize(
    ("content", "size", "is_warned"),
    [
        (f"id,x\n{FIVE}retest,547\nMean,516.7\n", 6, False),
        (f"id,x\n{FIVE},547\nMean,516.7\n", 6, True),
        (f"id,x\n{FIVE}B1,510.6\n", 6, True),
        (f"id,x\n{FIVE}μ,510.6\nσ,30.9\n", 5, False),
        ("id,x\nα,51\nβ,55\nγ,47\nδ,53\nμ,58\nσ,49\n", 6, True),
        (f"id,x\n{FIVE}SD,500\n", 6, True),
        (f"id,x\n{FIVE}Mean,480\n", 5, True),
        (f"id,x\n#0,>600\n{FIVE}", 6, False),
        ("by,x\nKim,512\nKim,547\nLee,468\nLee,500\nMax,547\n", 5, True),
        ("by,x\nKim,512\nMax,547\nLee,468\nLee,500\nKim,520\n", 5, False),
        ("finish,x\ngood,512\ngood,547\npoor,468\npoor,500\naverage,507\n", 5, True),
    ],
)
def test_a_specimen_that_looks_like_a_summary_is_kept(save, content, size, is_warned):
    found = read_samples(save(content), ["x"])
    assert (len(found.values[0]), bool(found.warnings)) == (size, is_warned)


@pytest.mark.parametrize(
    "content",
    [
        f"id,x\n{FIVE}Mean,510.6\nB1,400\nB2,410\n",
        f"id,x\nA0,run-out\n{FIVE}",
        f"id,x\n{FIVE}\nA6,n.d.\n",
        f"id,x,note\n{FIVE}\nretests,by Kim\n6,500\n",
    ],
)
def test_rows_that_may_be_specimens_are_refused_and_not_skipped(save, content):
    with pytest.raises(InputError, match="row"):
        read_samples(save(content), ["x"])


@pytest.mark.parametrize(
    ("content", "name", "warning"),
    [
        (f"id,x\nA0,ca. 500\n{FIVE}", "x", "is skipped as units"),
        ("id,x,by\n1,512,Kim\n2,547,Lee\n\nRetests\nid,x\n6,500\n", "x", "a second table"),
        ("ref;500;1\n1;512\n2;547\n", "2", "row 1"),
    ],
)
def test_rows_that_cannot_be_read_draw_a_warning(save, content, name, warning):
    assert warning in read_samples(save(content), [name]).warnings[0]


def test_a_first_row_with_a_remark_is_kept(save):
    found = read_samples(save(f"0,500,slipped\n{FIVE}"), ["2"])
    assert found.values[0].tolist() == [500, 512, 547, 468, 531, 495]


@pytest.mark.parametrize("heading", ["Panel", "sex", "shift_no", "coated", "Heat", "cavity"])
@pytest.mark.parametrize("labels", [(1, 2), (0, 1), ("M", "F"), ("yes", "no")])
def test_a_description_of_the_specimens_is_no_flag(save, heading, labels):
    values = [512, 547, 468, 531, 495, 452, 523, 505]
    rows = zip(np.array(labels)[[0, 1, 1, 0, 0, 0, 1, 1]], values, strict=True)
    found = read_samples(save(f"{heading},x\n" + "".join(f"{a},{b}\n" for a, b in rows)), ["x"])
    assert (found.warnings, found.notes) == ([], [f"the rows are pooled over {heading!r}"])


def test_the_most_serious_warning_comes_first(save):
    values = [512, 547, -999, 531, 495, 452, 523, 505]
    rows = "".join(f"{x},{int(x > 530)}\n" for x in values)
    first, second = read_samples(save(f"x,status\n{rows}"), ["x"]).warnings
    assert "may flag censored values" in first and "--missing -999" in second


def test_unsorted_counts_under_an_unknown_word_draw_a_note(save):
    rows = zip([512, 468, 547, 495, 531, 452], [4, 9, 2, 14, 3, 1], strict=True)
    found = read_samples(save("x,darab\n" + "".join(f"{x},{n}\n" for x, n in rows)), ["x"])
    assert found.warnings == [] and "give --count darab" in " ".join(found.notes)
