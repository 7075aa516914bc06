"""A user's own table: its layouts, the slips that are tried, and what is refused."""

import io
import json
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

from benchmarks.false_alarms import BURR, RAYLEIGH, SIZES, burr_row, printed, rayleigh_row
from ssrel.audit import audit_table
from ssrel.audit.chapters import ROOT
from ssrel.core.io.errors import InputError, Note

OURS = 4000


@cache
def rayleigh(seed=1):
    return printed(rayleigh_row, seed)


def audited(study, table, **options):
    return audit_table(study, table, replications=OURS, **options).cells


def explanations(cells):
    """What is said of the cells that are not reproduced, by estimator."""
    odd = cells[cells.verdict != "reproduced"]
    return odd.groupby("estimator").explanation.agg(set).to_dict()


@pytest.mark.parametrize(("study", "row"), [(RAYLEIGH, rayleigh_row), (BURR, burr_row)])
def test_at_most_one_percent_of_independent_correct_tables_is_flagged(study, row):
    cells = pd.concat(audited(study, printed(row, seed)) for seed in range(4))
    assert {"bias", "mse", "coverage"} <= set(cells.quantity) and len(cells) > 100
    assert ((cells.verdict != "reproduced") | cells.by_chance).mean() <= 0.01
    # The standard errors are right too: the cells stray as far as they predict.
    z = (cells.printed.astype(float) - cells.recomputed) / cells.se
    assert 0.7 < np.sqrt((z**2).mean()) < 1.4


def test_swapped_intervals_are_named():
    table = printed(burr_row, 1).rename(columns={"Wald AL": "logit AL", "logit AL": "Wald AL"})
    assert explanations(audited(BURR, table)) == {
        "logit": {"holds the values of wald"},
        "wald": {"holds the values of logit"},
    }


def test_shape_taken_as_known_is_named():
    found = explanations(audited(BURR, printed(burr_row, 2, known=True)))
    assert set().union(*found.values()) == {"c taken as known"} and "empirical" not in found


def test_no_slip_is_blamed_for_bad_luck_at_one_design():
    cells = audited(BURR, printed(burr_row, 19))  # correct, but over 3 standard errors off at 10
    assert set(cells.verdict) == {"reproduced", "unexplained"} and not cells.by_chance.any()


def test_manual_tells_what_its_example_gives(tmp_path):
    page = (ROOT / "book/manual/auditing.md").read_text("utf-8")
    for name, text in re.findall(r":caption: (\S+)\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text)
    cells = audited(tmp_path / "paper.yml", tmp_path / "table.csv")
    found = explanations(cells)
    assert found["mle"] == found["wald"] == {"c taken as known"}
    faulty = cells[cells.verdict.isin(["misprint", "unexplained"])]
    assert (list(faulty.printed), list(faulty.verdict)) == (["0.0435"], ["misprint"])


def test_swapped_sizes_are_named():
    sizes = [(5, 40), (40, 5), (8, 60), (60, 8)]
    rng = np.random.default_rng(3)
    table = pd.DataFrame({"n": n, "m": m} | burr_row(rng, m, n) for n, m in sizes).round(5)
    study = BURR | {"sizes": [{"strength": n, "stress": m} for n, m in sizes]}
    found = explanations(audited(study, table))
    assert set().union(*found.values()) == {"strength and stress sizes swapped"}


def hand_table(estimates, divisor=None):
    """The MLE's column, from a function of the sizes and the two totals."""
    rng, rows = np.random.default_rng(4), []
    for n, m in SIZES:
        count = 1 if divisor else 1000
        values = estimates(n, m, rng.gamma(n, 1 / 2, count), rng.gamma(m, 1 / 3, count))
        mse = ((values - 0.4) ** 2).mean() / (divisor or 1)
        rows.append((n, m, f"{values.mean():.5f}", f"{mse:.4e}"))
    return pd.DataFrame(rows, columns=["n", "m", "mean", "mse"])


def mle(n, m, x, y):
    return n / x / (n / x + m / y)


@pytest.mark.parametrize(
    ("entry", "table", "slip"),
    [
        ("mle", hand_table(lambda n, m, x, y: mle(n, n, x, y)), "n in place of m"),
        ("mle", hand_table(mle, 1), "one replication"),
        ("mle", hand_table(mle, 1000), "one replication, MSE over 1,000"),
        (
            {"weight": 0.5, "prior": 9},
            hand_table(lambda n, m, x, y: 1 / (1 + ((m - 1) / y + 3) / ((n - 1) / x + 2))),
            "true powers as the prior",
        ),
    ],
)
def test_slip_is_named(entry, table, slip):
    [found] = explanations(audited(RAYLEIGH | {"estimators": [entry]}, table)).values()
    assert slip in found and found <= {slip, slip.partition(",")[0]}  # a mean has no divisor


@pytest.mark.parametrize("wrong", [[0.06, 0, 0, 0], [0.03, 0.022, 0.019, 0.016]])
def test_single_replication_does_not_excuse_a_misprint_or_a_steady_shift(wrong):
    table = rayleigh()[["n", "m"]].assign(MLE=rayleigh()["MLE bias"].astype(float) + wrong)
    cells = audited(RAYLEIGH, table.round(5), quantity="bias")
    assert list(cells.verdict.isin(["misprint", "unexplained"])) == [each > 0 for each in wrong]


LAYOUTS = {
    "a row for each quantity": (
        "n,m,quantity,MLE,Least-Squares\n10,10,Bias,0.0031,0.0045\n,,MSE,0.0110,0.0132\n"
    ),
    "a row for each estimator": (
        "n,m,Estimator,bias,mse\n10,10,mle,0.0031,0.0110\n10,10,least squares,0.0045,0.0132\n"
    ),
    "both in the heading": (
        "Table 2: results\n\nn\tm\tmle_bias\tMSE(R̂ MLE)\tBias of least-squares\tleast squares MSE\n"
        "10\t10\t0.0031\t0.0110\t0.0045\t0.0132\n"
    ),
    "two rows of headings": (
        ",,MLE,,least-squares,\nn,m,Bias,MSE,Bias,MSE\n10,10,0.0031,0.0110,0.0045,0.0132\n"
    ),
    "quantities above estimators": (
        "n,m,Bias,,MSE,\n,,MLE,least-squares,MLE,least-squares\n10,10,0.0031,0.0045,0.0110,0.0132\n"
    ),
    "pairs": (
        "(n, m);MLE bias (MSE);least-squares bias (MSE)\n(10, 10);0,0031 (0,0110);0,0045 (0,0132)\n"
    ),
    "one number a row": (
        "n,m,quantity,estimator,printed\n10,10,bias,mle,0.0031\n10,10,mse,mle,0.0110\n"
        "10,10,bias,least-squares,0.0045\n10,10,mse,least-squares,0.0132\n"
    ),
}


@pytest.fixture
def run(cli, tmp_path):
    def run(text, *options, study=RAYLEIGH, encoding="utf-8"):
        (tmp_path / "study.yml").write_text(json.dumps(study))
        (tmp_path / "table.csv").write_text(text, encoding)
        files = tmp_path / "study.yml", tmp_path / "table.csv"
        return cli("audit", *files, "--replications", OURS, "--format", "csv", *options)

    return run


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_cells(run, text):
    status, out, err = run(text)
    assert status == 0, err
    cells = pd.read_csv(io.StringIO(out), dtype=str)
    assert set(zip(cells.estimator, cells.quantity, cells.printed, strict=True)) == {
        ("mle", "bias", "0.0031"),
        ("mle", "mse", "0.0110"),
        ("least-squares", "bias", "0.0045"),
        ("least-squares", "mse", "0.0132"),
    }
    assert list(cells.verdict) == ["reproduced"] * 4


def test_percentages_gaps_and_stray_columns(run):
    text = "n;m;R;MLE CP;Schätzer\n10;10;0,55;94,6 %;1\n20;20;0,4;-;2\n40;40;0,4;85,0;3\n"
    status, out, err = run(text, "--decimal", ",", "--encoding", "cp1252", encoding="cp1252")
    cells = pd.read_csv(io.StringIO(out))
    assert (status, list(cells.printed)) == (0, [0.946, 0.85])
    assert list(cells.verdict) == ["reproduced", "unexplained"]
    assert "percentages" in err and "'Schätzer'" in err and "row 2 gives R = 0,55" in err


def test_powers_of_ten_keep_their_digits():
    table = pd.DataFrame({"n": [10, 40], "MLE mse": ["1.10×10⁻²", "2.8 x 10^-3"]})
    assert list(audited(RAYLEIGH, table).printed) == ["1.10e-2", "2.8e-3"]


def test_label_may_be_a_number_or_one_of_the_design_symbols(run):
    study = RAYLEIGH | {"estimators": {"b": "mle", "0.5": {"weight": 0.5, "prior": 3}}}
    _, out, err = run("n,m,b,0.5\n10,10,0.0110,0.0075\n", "--quantity", "mse", study=study)
    assert list(pd.read_csv(io.StringIO(out)).estimator) == ["b", "0.5"], err


def test_sheet_is_chosen_by_name(tmp_path):
    with pd.ExcelWriter(tmp_path / "tables.xlsx") as book:
        for name, mse in (("good", 0.0111), ("bad", 0.0311)):
            pd.DataFrame({"n": [10], "MLE MSE": [mse]}).to_excel(book, sheet_name=name, index=False)
    verdicts = [audited(RAYLEIGH, tmp_path / "tables.xlsx", sheet=s) for s in ("good", "bad")]
    assert [each.verdict.item() for each in verdicts] == ["reproduced", "unexplained"]


@pytest.mark.parametrize(
    ("text", "study", "message"),
    [
        ("n,m,MLE\n10,10,0.4\n", RAYLEIGH, "nothing says what the column 'MLE' holds"),
        ("n,m,mse\n10,10,0.01\n", RAYLEIGH, "names none of the estimators"),
        ("n,MLE mse\n20,0.01\n", RAYLEIGH, "needs the column stress_size"),
        ("n,m,MLE width\n10,10,0.4\n", RAYLEIGH, "needs a study of `parameters`"),
        ("n,m,MLE width\n10,10,0.4\n", BURR, "must name an interval: wald, logit"),
        ("n,m,wald mse\n10,10,0.4\n", BURR, "but no mse"),
        ("n,m,ML\n10,10,0.4\n", RAYLEIGH, "mle, least-squares, shrunk"),
        ("n,m,MLE bias (MSE)\n10,10,0.4\n", RAYLEIGH, "should be two numbers"),
        ('"n, m",MLE mse\n10,0.4\n', RAYLEIGH, "should be 2 values"),
        ("n,m,MLE mse,MLE mse\n10,10,0.4,0.3\n", RAYLEIGH, "two columns"),
        ("n,m,quantity,MLE mse\n10,10,bias,0.01\n", RAYLEIGH, "both bias and mse"),
        ("n,m,MLE mse\n10,10,1e999\n", RAYLEIGH, "finite number"),
        ("n,m,umvue CP\n10,10,0.9\n", RAYLEIGH | {"estimators": ["umvue"]}, "has no value"),
        ("n,m,MLE mse\n", RAYLEIGH, "results"),
    ],
)
def test_unusable_table_is_refused(run, text, study, message):
    status, _, err = run(text, study=study)
    assert status == 2 and message in err


def test_quantity_is_not_taken_from_two_places():
    with pytest.raises(InputError, match="leave out --quantity"):
        audited(RAYLEIGH, rayleigh(), quantity="mse")
    with pytest.warns(Note, match="'MLLE'"):
        audited(RAYLEIGH, rayleigh().assign(MLLE="0.1"))
