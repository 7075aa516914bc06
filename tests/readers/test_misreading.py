"""Everyday layouts of the same made-up values: each is read as meant, warned of or refused."""

import os
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.units import refuse_mixed_units
from ssrel.readers.formats import long_tables
from ssrel.readers.samples import read_samples

X = [512, 547, 468, 531, 495, 452, 523, 505, 488, 539, 476, 518]
Y = [388, 421, 352, 440, 405, 476, 367, 412, 459, 398, 431, 490]
NAMES = ["strength", "stress"]
LONG = {"group": "kind", "value": "load"}
IDS = list(range(1, 13))
SOME = [0, 1, 0, 0, 1, 1, 0, 0, 0, 1, 0, 0]
FRAME = pd.DataFrame({"strength": X, "stress": Y})
KINDS = ["strength"] * 12 + ["stress"] * 12


def text(*columns, sep=","):
    """A table from its columns, each with its heading first."""
    return "".join(sep.join(map(str, row)) + "\n" for row in zip_longest(*columns, fillvalue=""))


def wide(*others, x=X, y=Y, sep=","):
    return text(["strength", *x], ["stress", *y], *others, sep=sep)


def long(*others, kinds=KINDS, loads=X + Y):
    return text(["kind", *kinds], ["load", *loads], *others)


def numbered(rows, ids=IDS, heading="No"):
    return text([heading, *ids], ["strength", *X], ["stress", *Y], sep=";") + rows


def marks(yes, no):
    return [yes if flag else no for flag in SOME]


def blocks(top, sep=","):
    below = [["No", *IDS], ["Force", *X], ["No", *IDS], ["Force", *Y]]
    return text(*([x, *y] for x, y in zip(top, below, strict=True)), sep=sep)


def sheet(content):
    return [
        [int(x) if x.isdigit() else x or None for x in row.split(",")] for row in content.split()
    ]


def read(save, content, names=NAMES, **options):
    found = read_samples(save(content), names, **options)
    refuse_mixed_units(
        (sample.name, unit) for sample in found.samples for unit in sample.origin.units
    )
    return found


def values(found):
    return [each.tolist() for each in found.values]


ORDINARY = {
    "pandas index": FRAME.to_csv(),
    "pandas text": FRAME.to_string(),
    "R csv": text(['""', *(f'"{i}"' for i in IDS)], ['"strength"', *X], ['"stress"', *Y]),
    "R table": '"strength" "stress"\n' + text([f'"{i}"' for i in IDS], X, Y, sep=" "),
    "R subset": '"strength"\t"stress"\n' + text([f'"{3 * i}"' for i in IDS], X, Y, sep="\t"),
    "R unquoted": "strength\tstress\n" + text(IDS, X, Y, sep="\t"),
    "R with commas": "strength,stress\n" + text(IDS, X, Y),
    "R named rows": "strength stress\n" + text([f"bolt{i}" for i in IDS], X, Y, sep=" "),
    "R blank notes": '"id";"strength";"stress";"note"\n'
    + text([f'"{i}"' for i in IDS], IDS, X, Y, [""], sep=";"),
    "separator at the end": "id,strength,stress\n" + text(IDS, X, Y, [""]),
    "quoted, separator at the end": '"id","strength","stress"\n'
    + text(*([f'"{x}"' for x in each] for each in (IDS, X, Y)), [""]),
    "Zwick": numbered("x;504,5;419,9\ns;29,5;41,9\nν;5,84;9,98\n"),
    "Russian": numbered("Среднее;504,50;419,92\nСКО;29,46;41,89\n"),
    "Chinese": numbered("\n平均值;505;420\n标准差;29;42\n变异系数;5.8%;10.0%\n"),
    "Polish": numbered("Maks.;547;490\nMin.;452;352\nŚrednia;504,5;419,9\n"),
    "Dutch total": numbered("Totaal;6054;5039\n", ids=[f"P-{i}" for i in IDS]),
    "Finnish, with more": numbered("Keskiarvo;504.5;419.9\nx-3s;416;294\n"),
    "under a heading": numbered("\nTilastot;;\nKeskiarvo;504.5;419.9\n"),
    "repeated header": numbered("\nStatistik;strength;stress\nx;504.5;419.9\ns;29.5;41.9\n"),
    "blank labels": numbered(";504.5;419.9\n;29.5;41.9\n"),
    "no labels": wide(x=[*X, 504.5, 29.46], y=[*Y, 419.92, 41.89]),
    "label on the right": wide(["", *[""] * 12, "átlag"], x=[*X, 504.5], y=[*Y, 419.92]),
    "named specimens": numbered("Ort.;504.5;419.92\n", ids=[*"abcdefghijkl"]),
    "summary on top": numbered("").replace("ss\n", "ss\nMédia;504.5;419.9\nDP;29.5;41.9\n"),
    "cut off": numbered("x;504;419\ns;29;41\n"),
    "after a gap": wide(x=[*X, "", 504.5], y=[*Y, "", 419.9]),
    "formulas": {"a": [*sheet(wide()), ["=AVERAGE(A2:A13)", "=AVERAGE(B2:B13)"]]},
    "far from the corner": {"empty": [], "a": [[], *([None, None, *x] for x in sheet(wide()))]},
    "R shuffled": FRAME.set_axis([3 * i % 13 for i in IDS]).to_string(),
    "settings above": "speed,1,mm/min\n" + text(["No", *IDS], ["strength", *X], ["stress (N)", *Y]),
    "names": wide(["operator", *marks("Kim", "Lee")], ["failure mode", *marks("thread", "shank")]),
    "describe appended": pd.concat([FRAME, FRAME.describe()]).to_csv(),
    "marks": wide(x=[*X[:3], "-", "n.a.", *X[3:]], y=["?", "NULL", ".", *Y, "#N/A"]),
    "units in cells": wide(x=[f"{x} MPa" for x in X], y=[f"{y}N/mm²" for y in Y]),
    "conditions": wide().replace("strength,stress", "strength (dry),stress (wet)"),
    "gauges": wide().replace("strength,stress", "strength (10 mm),stress (1 in)"),
    "operators": wide(
        ["operator", *["Kim", "Lee"] * 6], ["date", *["2024-05-01"] * 5, *["2024-05-02"] * 7]
    ),
    "machines": wide(["machine", *marks("M1", "M2")], ["batch", *np.repeat([1, 2, 3], 4)]),
    "remarks": wide(["remark", "", "slipped", "", "", "retested", "", "scratch"]),
    "one remark": wide(["remark", "", "", "new grips"]),
    "dimensions": wide(
        ["width", *np.round(np.linspace(9.9, 10.1, 12), 1)], ["temp", *marks(22, 23)]
    ),
    "other samples": wide(["lot C", *range(400, 520, 10)], ["lot D", *Y[::-1]]),
    "order of tests": wide(["order", 4, 9, 1, 12, 7, 2, 11, 5, 3, 8, 10, 6], ["n", *IDS]),
    "elongation": wide(["elongation", 12, 15, 11, 18, 14, 13, 17, 12, 16, 15, 19, 14]),
    "cavities": wide(["cavity", 1, 3, 2, 4, 1, 4, 2, 4, 3, 2, 3, 1]),
    "whole numbers with a unit": wide(["elongation %", 5, 7, 4, 6, 19, 3, 5, 8, 6, 7, 12, 4]),
    "nothing flagged": wide(
        ["censored", *[0] * 12], ["valid", *["yes"] * 12], ["count", *[1] * 12]
    ),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_wide_files_are_read_with_no_warning(save, form):
    found = read(save, ORDINARY[form])
    assert (values(found), found.warnings) == ([X, Y], [])


ONCE = ["strength", *[""] * 11, "stress", *[""] * 11]
STACKED = FRAME.melt(var_name="kind", value_name="load", ignore_index=False)
ORDINARY_LONG = {
    "group once": long(kinds=ONCE),
    "ditto marks": long(kinds=[x or "〃" for x in ONCE]),
    "group on its own row": long(kinds=["strength", *[""] * 12, "stress"], loads=["", *X, "", *Y]),
    "group once, with units": long(kinds=["", *ONCE], loads=["MPa", *X, *Y]),
    "merged cells": {"a": sheet(long(kinds=ONCE))},
    "grand total": long() + f"Total,{sum(X + Y)}\n",
    "melted": STACKED.to_csv(),
    "R table": '"kind" "load"\n'
    + text([f'"{i}"' for i in range(1, 25)], [f'"{x}"' for x in KINDS], X + Y, sep=" "),
    "R print": STACKED.reset_index(drop=True).to_string(),
    "a summary of each": text(
        ["kind", *["strength"] * 14, *["stress"] * 14],
        ["No", *IDS, "MW", "s", *IDS, "MW", "s"],
        ["load", *X, 504.5, 29.5, *Y, 419.9, 41.9],
    ),
    "one unit": long(["unit", *["MPa"] * 12, *["N/mm2"] * 12]),
    "a column that follows the group": long(["rig", *"A" * 12, *"B" * 12], ["specimen", *IDS * 2]),
}


@pytest.mark.parametrize("form", ORDINARY_LONG)
def test_ordinary_long_files_are_read_with_no_warning(save, form):
    found = read(save, ORDINARY_LONG[form], **LONG)
    assert (values(found), found.warnings) == ([X, Y], [])


BINS = list(range(400, 520, 10))
DOUBTFUL = {
    **{
        f"padded with {x}": (wide(x=[*X[:8], *[x] * 4]), f"--missing {x}")
        for x in (0, -1, -99, 9999)
    },
    **{
        f"one {x}": (wide(y=[*Y[:5], x, *Y[5:]]), f"--missing {x}")
        for x in (0, -9, 999, 99999, -999.25, -777, 65535)
    },
    "huge code": (wide(y=[*Y, "9.99e37"]), "--missing=9.99e+37"),
    "two codes": (wide(y=[-999, *Y, -888]), "--missing -888"),
    "-1 among lives": (wide(x=[5, 900, -1, 32, 4100, 260]), "--missing -1"),
    "0 after lives": (wide(x=[5, 900, 32, 4100, 260, 0, 0]), "--missing 0"),
    "9999 among lives": (wide(x=[50, 9999, 32000, 9999, 4100, 9999, 260]), "--missing 9999"),
    "frequencies": (
        wide(["liczba", 1, 3, 8, 15, 31, 44, 38, 20, 9, 4, 2, 1], x=BINS),
        "--count liczba",
    ),
    "large frequencies": (
        wide(["件数", *(300 + 90 * (i % 7) for i in IDS[::-1])], x=BINS[:6] + BINS[6:]).replace(
            ",300\n", ",120\n"
        ),
        "--count",
    ),
    "mostly ones": (wide(["k", 1, 1, 1, 2, 1, 1, 1, 1, 6, 1, 1, 30]), "--count k"),
    "small counts": (wide(["Stück", 2, 7, 3, 12, 5, 2, 9, 4, 3, 20, 6, 1]), "--count"),
    "named counts": (wide(["Qty", *marks(20, 25)]), "--count Qty"),
    **{
        f"flags {yes}": (wide(["state", *marks(yes, no)]), "--censored state")
        for yes, no in [
            (1, 0),
            (2, 1),
            ("S", "F"),
            ("tak", "nie"),
            ("Durchläufer", "Bruch"),
            ("x", ""),
            ("*", ""),
            ("是", "否"),
            ("TRUE", "FALSE"),
        ]
    },
    "ones, twos and a three": (wide(["ilość", 2, 1, 1, 3, 1, 2, 1, 1, 2, 1, 1, 2]), "--count"),
    "small counts, unsorted": (wide(["cantidad", 1, 3, 2, 4, 1, 5, 2, 4, 3, 2, 1, 2]), "--count"),
    "counts of few classes": (
        text(["strength", *BINS[:4]], ["stress", *Y[:4]], ["Anz.", 10, 20, 15, 12]),
        "--count Anz.",
    ),
    "counts called n": (wide(["n_units", *marks(20, 25)]), "--count n_units"),
    "shares": (wide(["p", 0.02, 0.08, *[0.1] * 8, 0.07, 0.03], x=BINS), "adds up to 1"),
    "flags under a vague heading": (wide(["type", *marks("S", "F")]), "--censored type=S"),
    "flags that mention cycles": (wide(["cycles reached", *SOME]), "may flag censored"),
    "signs": (wide(["sign", *marks(">", "=")]), "--censored sign"),
    "signs below": (wide(["qualifier", *marks("<", "")]), "--left-censored qualifier"),
    "no cause": (wide(["Cause", *marks("none", "wear")[:-1], "crack"]), "--censored Cause"),
    "no mode": (wide(["failure mode", *marks("", "thread")[:-1], "shank"]), "--failed"),
    "run-outs apart": (wide(["suspensions", 560, 575]), "hold or count run-outs"),
    "removals": (wide(["R", 0, 0, 2, 0, 0, 3, 0, 0, 0, 0, 0, 5]), "hold or count run-outs"),
    "a column continued": (wide(["strength.1", *X[::-1]]), "may continue 'strength'"),
    "a factor that both samples hint at": (
        wide(
            ["alloy", *"AB" * 3], x=[512, 470, 530, 445, 495, 480], y=[420, 385, 440, 360, 400, 390]
        ),
        "--where alloy=A",
    ),
    "failure flags": (wide(["Broke", *marks(0, 1)]), "--failed Broke"),
    "modes": (wide(["mode", *marks("run-out", "shank")[:-1], "thread"]), "--censored mode"),
    "all run-outs": (wide(["run-out", *["yes"] * 12]), "--censored run-out"),
    "limits": (wide(["<LOD", *marks("y", "n")]), "--left-censored"),
    "temperatures": (
        wide(["T", *[20] * 6, *[150] * 6], x=X[:6] + [x - 150 for x in X[6:]]),
        "--where T=20",
    ),
    "three sites": (
        wide(["site", *"ABC" * 4], x=[x + 100 * (i % 3) for i, x in enumerate(X)]),
        "--where site=A",
    ),
    "factor written once": (
        wide(["test", "tension", *[""] * 5, "shear"], x=X[:6] + [x // 5 for x in X[6:]]),
        "--where test=tension",
    ),
    "a mean, perhaps": (wide(x=[*X, 504], y=[*Y, 420]), "equals a statistic"),
    "a mean after a gap": (wide(x=[*X, "", 504], y=[*Y, "", 420]), "equals a statistic"),
    "a stale summary": (numbered("Gem.;511;402\n"), "row 14 ('Gem.') is read as data"),
    "a limit on top": (numbered("").replace("ss\n", "ss\nSoll;450;500\n"), "row 2 ('Soll')"),
    "statistics in Japanese": (
        "項目,strength,stress\n平均,500,400\n標準偏差,30,25\n個数,12,12\n",
        "mean, sd and n",
    ),
    "subtotals": (numbered("x;1;2\n13;500;400\nx;3;4\n"), "row 14, 16 ('x')"),
    "perhaps row names": ("id,strength,stress,note\n" + text(IDS, Y, X, Y, [""]), "row's name"),
    "perhaps a span": ("strength,,stress,\n" + text(X, Y, Y, X), "spans them too"),
    "row numbers": (wide(x=IDS), "counts its rows"),
    "unknown units": (wide(x=["千牛", *X], y=["牛", *Y]), "are not converted"),
}


@pytest.mark.parametrize("form", DOUBTFUL)
def test_what_could_change_the_meaning_draws_a_warning(save, form):
    content, remedy = DOUBTFUL[form]
    found = read(save, content)
    assert any(remedy in warning for warning in found.warnings), found.warnings


def test_doubts_in_a_long_file(save):
    content = long(kinds=["strenght", *KINDS[1:]])
    assert "'strenght' is not used" in read(save, content, **LONG).warnings[0]
    content = long(
        ["up to", *(x // 50 * 50 + 50 for x in X), *Y], loads=[x // 50 * 50 for x in X] + Y
    )
    assert "--value LOW --value HIGH" in read(save, content, **LONG).warnings[0]


@pytest.mark.parametrize(
    "x", [[3, 8, 2, 3, 3, 3, 3, 3, 3, 3, 3], [*X, 29.5], [*X, 0, 0, 0], [*X, 547, 547], [*X, 12]]
)
def test_values_that_equal_a_statistic_by_chance_are_kept(save, x):
    assert values(read(save, wide(x=x, y=x))) == [x, x]


def test_seeded_ordinary_samples_seldom_draw_a_warning(save):
    rng, warned = np.random.default_rng(3), 0
    for size, digits, shape in zip(
        [4, 8, 20, 50] * 15, [0, 1, 2] * 20, [0.8, 2, 5, 12, 30] * 12, strict=True
    ):
        x, y = (np.round(1 + scale * rng.weibull(shape, size), digits) for scale in (500, 90))
        found = read(
            save,
            wide(["id", *range(size)], ["width", *rng.normal(5, 0.1, size).round(2)], x=x, y=y),
        )
        assert values(found) == [list(x), list(y)]
        warned += bool(found.warnings)
    assert warned <= 1


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("F (kN)", "L (N)"),
        ("F [MPa]", "L [ksi]"),
        ("F_kN", "L_N"),
        ("F / GPa", "L / N/mm²"),
        ("F in KN", "L in lbf"),
        ("Сила, кН", "Нагрузка, Н"),
        ("life (hours)", "use (min)"),
        ("life (x1000 cycles)", "use (cycles)"),
        ("F.kN.", "L.N."),
        ("F（kN）", "L（N）"),
        ("F [MPa] dry", "L (ksi, wet)"),
        ("forceKN", "loadN"),
        ("F (daN)", "L (MPa)"),
    ],
)
def test_different_units_in_headings_are_refused(save, one, other):
    with pytest.raises(InputError, match="is in .* but .* is in"):
        read(save, text([one, *X], [other, *Y], sep=";"), [one, other])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (wide(x=["[kN]", *X], y=["[N]", *Y]), {}),
        (wide(x=["max", "kN", *X], y=["max", "N", *Y]), {}),
        (wide(x=[f"{x} kN" for x in X], y=[f"{y} N" for y in Y]), {}),
        (wide(x=["5.12 kN", *(f"{x} N" for x in X)]), {}),
        (text(["strength", *X], ["", *["kN"] * 12], ["stress", *Y], ["", *"N" * 12]), {}),
        ("kN,N\n" + wide(), {}),
        (long(["Einheit", *["kN"] * 12, *"N" * 12]), LONG),
        (text(["units", *marks("kN", "N") * 2], ["kind", *KINDS], ["load", *X, *Y]), LONG),
    ],
)
def test_different_units_elsewhere_are_refused(save, content, options):
    with pytest.raises(InputError, match="in k?N but .* in k?N"):
        read(save, content, **options)


@pytest.mark.parametrize(
    "content",
    [
        blocks(["Lot A", "", "Lot B", ""]),
        blocks(["Lot A", "Lot A", "Lot B", "Lot B"], "\t"),
        "Bolts\n" + blocks(["Lot A", "", "Lot B", ""]).replace("B,\n", "B\n"),
        {"a": [["Lot A", None, "Lot B"], *sheet(blocks([""] * 4))[1:]]},
    ],
)
def test_a_spanning_heading_is_refused_with_the_names_that_work(save, content):
    for names in (["Lot A", "Lot B"], ["Force"]):
        with pytest.raises(InputError, match="'Lot A/Force'"):
            read(save, content, names)
    for found in (
        read(save, content, ["Lot A/Force", "lot b/force"]),
        read(save, content, ["Lot A", "Lot B"], value="Force"),
    ):
        assert (values(found), found.warnings) == ([X, Y], [])


def test_a_span_with_no_headings_below_it_is_refused(save):
    with pytest.raises(InputError, match="give each its own heading"):
        read(save, "strength,,stress,\n" + text(IDS, X, IDS, Y))


@pytest.mark.parametrize(
    "heading",
    [
        "event",
        "Failure (1=yes)",
        "fracture",
        "death",
        "isBroken",
        "has_failed",
        "Bruch",
        "No. failed",
        "not censored",
        "status (1=failed, 0=run-out)",
        "state [0: survived]",
        "Run-out (0=yes)",
    ],
)
def test_flags_of_failures_are_not_read_backwards(save, heading):
    content = wide([heading, *SOME], sep=";")
    with pytest.raises(InputError, match="use --failed"):
        read(save, content, censored=heading)
    assert list(read(save, content, failed=heading).censored[0]) == marks(False, True)


@pytest.mark.parametrize(
    "heading",
    ["censored", "RunOut", "no failure", "unbroken", "E (0=failed)", "ohne Bruch", "didn't fail"],
)
def test_flags_of_run_outs_are_not_read_backwards(save, heading):
    content = wide([heading, *SOME])
    with pytest.raises(InputError, match="use --censored"):
        read(save, content, failed=heading)
    found = read(save, content, censored=heading)
    assert (list(found.censored[0]), found.samples[0].with_flags_reversed) == (SOME, None)


@pytest.mark.parametrize(
    ("run_out", "failure", "options"),
    [
        ("S", "F", {"failed": "status"}),
        ("F", "T", {"failed": "status"}),
        ("", "x", {"failed": "status"}),
        ("run-out", "", {"failed": "status"}),
        ("C", "F", {"censored": "status"}),
        (1, 2, {"failed": "status=2"}),
        (1, 0, {"censored": "status=1"}),
        ("Durchläufer", "Bruch", {"censored": "status=durchläufer"}),
    ],
)
def test_flags_that_leave_no_doubt(save, run_out, failure, options):
    found = read(save, wide(["status", *marks(run_out, failure)]), **options)
    assert (list(found.censored[0]), found.samples[0].with_flags_reversed, found.warnings) == (
        SOME,
        None,
        [],
    )


@pytest.mark.parametrize("heading", ["status", "cens", "E", "censoring"])
def test_a_neutral_heading_keeps_the_other_reading(save, heading):
    sample = read(save, wide([heading, *SOME]), censored=heading).samples[0]
    assert list(sample.with_flags_reversed.right_censored) == marks(False, True)


def test_run_outs_below_every_failure_may_be_left_censored(save):
    content = wide(["NWG", *(int(y < 410) for y in Y)], y=np.maximum(Y, 410))
    assert "--left-censored NWG" in read(save, content, censored=["", "NWG"]).warnings[0]
    found = read(save, content, left_censored=["", "NWG"])
    assert (list(np.isinf(found.samples[1].as_read.low)), found.warnings) == (
        [y < 410 for y in Y],
        [],
    )


def test_a_run_out_with_no_value_draws_a_warning(save):
    content = wide(["censored", *SOME], x=marks("", 500))
    assert "row 3, 6, 7, 11" in read(save, content, censored=["censored", ""]).warnings[0]


def test_limits_in_cells_and_open_intervals(save):
    [x] = read(save, "x;y\n<410\n≥ 500,5\n620+\n<=3\n7\n", ["x"]).samples
    assert list(x.as_read.low) == [-np.inf, 500.5, 620, -np.inf, 7]
    assert list(x.as_read.high) == [410, np.inf, np.inf, 3, 7]
    content = "g,from,to,n\nx,,5,2\nx,5,9,3\nx,9,Inf,0\nx,9,NA,4\nx,,,\n"
    [x] = read(save, content, ["x"], group="g", value=["from", "to"], count="n").samples
    assert (list(x.as_read.low), list(x.as_read.high)) == (
        [-np.inf, 5, 9, 9],
        [5, 9, np.inf, np.inf],
    )
    assert list(x.as_read.counts) == [2, 3, 0, 4]


def test_missing_codes_match_as_words_and_as_numbers(save):
    content = wide(x=["-999,0", *X, "k.A."], y=[*Y, -999], sep=";")
    found = read(save, content, missing=["-999", "K.A."])
    assert (values(found), found.warnings) == ([X, Y], [])
    assert values(read(save, {"a": [["x"], [0], [-9], [4]]}, ["x"], missing="-9")) == [[0, 4]]


def test_where_takes_any_value_of_a_column_and_every_column(save):
    content = wide(["site", *"ABC" * 4], ["T", *[20.0] * 6, *[150] * 6])
    found = read(save, content, where=["site=A", "site=b", "T=20"])
    assert values(found)[0] == [X[0], X[1], X[3], X[4]]


@pytest.mark.parametrize(
    ("content", "names", "options"),
    [
        *((text(X, Y, sep=sep), ["1", "2"], {}) for sep in (" ", ",", ", ", "\t", ";", "    ")),
        ("# made by the rig\n\n" + text(IDS, X, Y, sep=" "), ["2", "3"], {}),
        ("Bolt tests of May\n" + text(IDS, X, Y), ["2", "3"], {}),
        (text([f"{x},0" for x in X], [f"{y},0" for y in Y], sep=" "), ["1", "2"], {}),
        (text(KINDS, X + Y), NAMES, {"group": "1", "value": "2"}),
        ({"a": sheet(text(X, Y))}, ["1", "2"], {}),
        ("1,2\n" + text(X, Y), ["1", "2"], {}),
    ],
)
def test_columns_without_headings_go_by_number(save, content, names, options):
    found = read(save, content, names, **options)
    assert (values(found), found.warnings) == ([X, Y], [])


def test_values_that_equal_the_numbers_of_columns_are_no_header(save):
    assert values(read(save, "5 3\n1 2\n4 6\n", ["1", "2"])) == [[5, 1, 4], [3, 2, 6]]
    for first_row in ([2, 1], [1, 2]):
        found = read(save, "{} {}\n5 3\n4 6\n".format(*first_row), ["1", "2"])
        assert values(found) == [[first_row[0], 5, 4], [first_row[1], 3, 6]]
        assert "if it is the header" in found.warnings[0]
    assert values(read(save, "5 NA\n1 2\n4 6\n", ["1", "2"])) == [[5, 1, 4], [2, 6]]


@pytest.mark.parametrize(
    ("content", "names", "options", "message"),
    [
        (wide(), ["1", "2"], {}, "no column '1', '2'; row 1 has 'strength'"),
        ("0,1\n" + text(X, Y), ["1", "2"], {}, "no column '2'"),
        (text(X, Y), NAMES, {}, "are called 1, 2"),
        ("512,5\n547,25\n468,0\n", ["1"], {}, "--decimal"),
        (wide(), NAMES, {"where": "test=a"}, "no column 'test'"),
        (wide(["T", *SOME]), NAMES, {"where": "T"}, "COL=VALUE"),
        (wide(["T", *SOME]), NAMES, {"where": "T=7"}, "has no group '7'; it has '0', '1'"),
        (wide(["n", *marks(1, 2.5)]), NAMES, {"count": "n"}, "row 2, column 'n' is no count"),
        (wide(["n", *marks("", 2)]), NAMES, {"count": "n"}, "row 3, column 'n'.* not a number$"),
        (wide(["c", *SOME]), NAMES, {"censored": "c", "failed": "c"}, "both"),
        (wide(["c", *SOME], x=["<9"] * 12), NAMES, {"censored": "c"}, "below and above .* row 3"),
        (wide(["c", *marks("tak", "nie")]), NAMES, {"censored": "c"}, "--censored 'c=WORD'"),
        (wide(x=[*X, "defekt"]), NAMES, {}, "row 14, .* --missing"),
        (long(), NAMES, {"group": "kind", "value": ["a", "b", "c"]}, "--value once, or twice"),
        ("s,strength,stress\nmean,500,400\nsd,30,25\n", NAMES, {}, "lacks its count"),
        ("s,strength,stress\n平均,500,400\n標準偏差,30,25\nn,12,12\n", NAMES, {}, "lacks its mean"),
        (
            "kind,mean,sd\nstrength,500,30\nstress,400,25\n",
            NAMES,
            {"group": "kind", "value": "mean"},
            "lacks its count",
        ),
    ],
)
def test_refusals_name_the_cause(save, content, names, options, message):
    with pytest.raises(InputError, match=message):
        read(save, content, names, **options)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (";strength;stress\nn;12;9\nMittelwert;500,0;400\nStd. dev.;30;25\nMin;1;2\n", {}),
        (
            "kind,Stück,mean,s\nstrength,12,500,30\nstress,9,400,25\n",
            {"group": "kind", "value": "mean", "count": "Stück"},
        ),
        (",strength,stress\nx,500,400\ns,30,25\nN,12,9\n", {}),
        (
            ",strength,stress\ncount,12.0,9.0\nmean,500,400\nstd,30,25\nmin,1,1\n25%,2,2\nmax,9,9\n",
            {},
        ),
        (
            "kind,n,Mean,SD\nstrength,12,500,30\nstress,9,400,25\n",
            {"group": "kind", "value": "mean"},
        ),
        (
            text(
                ["kind", *KINDS[9:15]],
                ["is", *["mean", "sd", "n"] * 2],
                ["load", 500, 30, 12, 400, 25, 9],
            ),
            LONG,
        ),
    ],
)
def test_samples_given_by_their_statistics(save, content, options):
    found = read(save, content, **options)
    assert ([x.statistics for x in found.samples], found.warnings) == (
        [(500, 30, 12), (400, 25, 9)],
        [],
    )


def test_samples_in_several_files_and_sheets(save):
    a = save(text(["Force", *X], ["run-out", *SOME]), "lot a.csv")
    b = save({"notes": [["by the lab"]], "loads": sheet(text(["Force", *Y]))}, "b.xlsx")
    with pytest.raises(
        InputError, match="in each of 'lot a.csv', 'loads'; ask for 'lot a.csv/Force'"
    ):
        read_samples([a, b], ["Force"])
    for found in (
        read_samples([a, b], ["lot a/force", "loads/Force"], censored="run-out"),
        read_samples([a, b], ["lot a.csv", "b"], value="Force", censored=["run-out", ""]),
    ):
        assert (values(found), found.warnings) == ([X, Y], [])
        assert [list(x) for x in found.censored] == [SOME, [0] * 12]
    with pytest.raises(InputError, match="loads: there is no column 'run-out'"):
        read_samples([a, b], ["lot a", "b"], value="Force", censored=["run-out", "run-out"])
    assert "nothing is read from lot a.csv" in read_samples([a, b], ["b/Force"]).warnings
    book = {"x": sheet(text(["strength", *X])), "y": sheet(text(["stress", *Y]))}
    assert values(read(save, book)) == values(read(save, book, sheet=["x", "Y"])) == [X, Y]
    parts = [save(long(kinds=KINDS[:12], loads=X), "1"), save(long(kinds=KINDS[12:], loads=Y), "2")]
    assert values(read_samples(parts, NAMES, **LONG)) == [X, Y]
    parts = [save(text(X), "x.txt"), save(text(Y), "y.txt")]
    assert values(read_samples(parts, ["x/1", "y/1"])) == [X, Y]


@pytest.mark.parametrize(("sep", "mark"), [(",", "."), (";", ","), ("\t", "."), (" ", ".")])
def test_a_long_table_reads_the_same_through_pandas(save, monkeypatch, sep, mark):
    rng, size = np.random.default_rng(1), 2600
    frame = pd.DataFrame(
        {"id": range(size), "kind": rng.choice(NAMES, size), "load": rng.lognormal(size=size)}
    )
    frame["out"] = frame.index == 1300
    frame.loc[1400, "load"] = 1 if sep == " " else np.nan
    parsed, parse = [], long_tables._parse_middle
    monkeypatch.setattr(
        long_tables, "_parse_middle", lambda *x: parsed.append(parse(*x)) or parsed[-1]
    )
    content = "Title\n" + frame.to_csv(sep=sep, decimal=mark, index=False)
    found, kept = read(save, content, **LONG), frame.dropna()
    assert len(parsed[0][0]) == size + 2 - 2 * long_tables.MARGIN
    assert values(found) == [list(kept.load[kept.kind == x]) for x in NAMES]
    assert list(found.rows[0]) == list(kept.index[kept.kind == "strength"] + 3)
    assert "--censored out" in found.warnings[0]
    for fault in ("inf", "1x", f"1{sep}2"):
        spoilt = content.replace(f"\n1500{sep}", f"\n0{sep}stress{sep}{fault}{sep}False\n1500{sep}")
        with pytest.raises(InputError, match="row 1503"):
            read(save, spoilt, **LONG)


def test_short_and_blank_rows_in_the_middle_of_a_long_table(save):
    x = np.random.default_rng(2).normal(500, 30, 2600).round(2)
    lines = wide(x=x, y=x[:1200]).replace(",\n", "\n").split("\n")
    found = read(save, "\n".join([*lines[:1100], "", *lines[1100:]]))
    assert values(found) == [list(x), list(x[:1200])]
    assert "first columns: 1203, 1204" in found.notes[0] and "gap, at row 1102" in found.notes[1]


def test_no_real_file_draws_a_warning():
    if "SSREL_DATA" not in os.environ:
        pytest.skip("SSREL_DATA does not name the folder of real data")
    folder, found = Path(os.environ["SSREL_DATA"]), []
    for path in folder.glob("*.csv"):
        frame = pd.read_csv(path)
        flags = "censored" if "censored" in frame else None
        found.append(
            read_samples(
                path, list(frame.group.unique()), group="group", value="value", censored=flags
            )
        )
    for name, flags in (("pylife_fatigue.xlsx", None), ("pylife_fatigue_runouts.csv", "Comment")):
        path = folder / "as-saved" / name
        frame = pd.read_csv(path) if flags else pd.read_excel(path, engine="openpyxl")
        levels = [str(x) for x in frame["Stress S [Mpa]"].unique()]
        found.append(read_samples(path, levels, group="Stress S", value="Cycles N", censored=flags))
    for name, columns in {
        "nist_steel_wide.DAT": ["Y1", "Y2", "Y3", "Y4", "Y5"],
        "french_machine_export.TRA": ["Force standard", "Course standard", "Traverse absolue"],
        "mts_german_decimal_comma.csv": ["Ch 1 Kraft", "Ch 1 Kraft Sollwert", "1944 B", "2157"],
    }.items():
        found += (read_samples(folder / "as-saved" / name, [x]) for x in columns)
    assert len(found) > 20
    assert [warning for each in found for warning in each.warnings] == []
    assert all(sample.with_flags_reversed is None for each in found for sample in each.samples)
