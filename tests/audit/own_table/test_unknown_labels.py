"""A result that the study lacks gets no verdict, wherever the table says what it is."""

import io

import pandas as pd
import pytest

from benchmarks.false_alarms import FalseAlarms, layout_trials, slips_named
from benchmarks.printed_tables import LAYOUTS, STUDY
from ssrel.audit import audit_table
from ssrel.audit.own_table.audit_table import table_rows
from ssrel.core.io.errors import InputError, Note

pytestmark = pytest.mark.filterwarnings("ignore::ssrel.core.io.errors.Note")

# In these tables, 0.0100 is the MLE's MSE at n = 10, 0.0052 that at 20, and 0.377 the Wald
# interval's width at 10. Every other number is another method's.
OWN = ("0.0100", "0.0052", "0.377")


@pytest.fixture
def audit(tmp_path):
    def run(text, study=STUDY, **options):
        (tmp_path / "table.csv").write_text(text.replace(" / ", "\n") + "\n", "utf-8")
        return audit_table(study, tmp_path / "table.csv", replications=400, **options)

    return run


def test_correct_tables_in_every_layout_are_read_rightly_and_hardly_flagged():
    trials = list(layout_trials(1, replications=2000))
    misread = [name for name, trial in zip(LAYOUTS, trials, strict=True) if not trial.read_rightly]
    assert misread == [] and all(trial.audit.left_out for trial in trials)
    alarms = FalseAlarms.of(trial.audit for trial in trials)
    assert alarms.flagged_cells <= 0.01 * alarms.cells and alarms.tables_with_a_slip == 0


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("n,MLE,,Ridge, / ,MSE,Bias,MSE,Bias / 10,0.0100,,0.031,0.2", "Ridge"),
        ("n,MSE, / ,MLE,Ridge / 10,0.0100,0.031", "Ridge"),
        (",MLE, / ,R,θ / n,MSE,MSE / 10,0.0100,0.031", "θ"),
        ("n,MLE MSE,MLE MSE ×100 / 10,0.0100,1.001", "100"),
        ("n,MLE MSE (SD) / 10,0.0100 (0.031)", "SD"),
        ("n,Wald AL,Wald AL (90%) / 10,0.377,0.331", "confidence_level: 0.9"),
        ("n,Wald AL,HPD AL / 10,0.377,0.331", "HPD"),
        ("n,interval,AL / 10,Wald,0.377 / 10,HPD,0.331 / 20,,0.251", "HPD"),
        ("n,MSE,approach / 10,0.0100, / 20,0.0311,x / 20,0.0322,y", "approach"),
        ("n,MSE,loss / 10,0.0100,- / 20,0.0311,LINEX", "LINEX"),
        ("n,MSE / MLE, / 10,0.0100 / Prior II, / 20,0.0311", "Prior II"),
        ("n,MSE / 10,0.0100 / ,Ridge / 20,0.0311", "Ridge"),
        ("n,MSE / a = 1, / 10,0.0100 / a = 3, / 20,0.0311", "a = 3"),
        ("n,MSE / Case 1: a=1, b=2 / 10,0.0100 / Case 2: a=1, b=5 / 10,0.0311", "b = 5"),
        ("n,MSE / Ridge / n = 10 / ,0.0311 / MLE / n = 10 / ,0.0100", "Ridge"),
        ("Table 1: MLE / n,MSE / 10,0.0100 / Table 2: Bayes / n,MSE / 20,0.0311", "bayes"),
        ("n,MLE MSE / 10,0.0100 / n,Ridge MSE / 20,0.0311", "Ridge"),
        (",MLE, / n,MSE,Bias / 10,0.0100, / ,Ridge,Lasso / 20,0.0311,0.2", "Ridge"),
        ("n,MLE,MSE,Bayes,MSE / 10,0.659,0.0100,0.610,0.0082", "on their left"),
        ("n,AL, / ,0.9,0.95 / 10,0.316,0.377", "confidence_level: 0.9"),
        ("n,MSE / MLE / 10,0.0100 / Ridge / 10,0.0311 / a = 1 / 20,0.0222", "Ridge"),
        ("n,MLE MSE,MLE Bias (%) / 10,0.0100,-1.17", "%"),
        ("n,MLE MSE,Bias/R / 10,0.0100,-0.0117", "Bias/R"),
        ("n,T,MLE MSE / 10,,0.0100 / 20,0.5,0.0311", "T = 0.5"),
        ("n;MSE(MLE);MSE(Ridge) / (10);0,0100;0,031", "Ridge"),
        ("| n | method | MSE | / |--|--|--| / | 10 | MLE | 0.0100 | / | 10 | MPS | 0.031 |", "MPS"),
        ("n   MLE MSE   Ridge MSE / 10  0.0100    0.0310 / 20  0.0052    0.0220", "Ridge"),
    ],
)
def test_what_is_not_known_is_left_out_and_named(audit, text, named):
    result = audit(text)
    own = [number for number in OWN if number in text.replace("0,0", "0.0")]
    assert list(result.cells.printed) == own and set(result.cells.verdict) == {"reproduced"}
    assert named in " ".join(result.notes) and "more not audited" in result.headline


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (",Bayes / n,MSE / 10,0.0082", "Bayes"),
        ("Table 3: Bayes estimates, and their MSEs / n,MSE / 10,0.0100", "bayes"),
        ("Ridge / n,MSE / 10,0.0311", "Ridge"),
        ("Table 2: a = 3, b = 2 / n,MLE MSE / 10,0.0311", "a = 3"),
        ("Table 2: 90% intervals / n,Wald AL / 10,0.331", "90%"),
        ("Table 2: under progressive censoring / n,MLE MSE / 10,0.0311", "progressive"),
        ("n,Ridge,MSE / 10,0.612,0.0311", "Ridge"),
        ("n,rho,MLE MSE / 10,0.3,0.0311", "rho"),
        ("n,rho,MLE MSE / 10,0.3,0.0100 / 10,0.6,0.0101", "rho"),
        ("n,MLE MSE,rho / 10,0.0311,0.5 / 20,0.0222,0.5", "rho"),
        ("n,Bayes AE,MSE / 10,0.610,0.0100", "Bayes"),
        ("n,Ridge AE,MSE / 10,0.610,0.0311", "Ridge"),
        ("n,prior,MSE / 10,1,0.0100 / 10,2,0.0101", "prior"),
        ("n,system,MLE MSE / 10,2-of-3,0.0311", "system"),
        ("n,MLE MSE / 10,0.0100 / 10,0.0101", "two rows"),
        ("n,MSE,MSE / 10,0.0100,0.0101", "two columns"),
        (",,MLE,,,Bayes, / n,AE,Bias,MSE,AE,Bias,MSE / 10,.6,.1,.1,.6,.1,.1", "spans"),
        ("n,MLE MSE / 10,0,0100", "more cells"),
    ],
)
def test_table_with_nothing_sure_is_refused(audit, text, named):
    with pytest.raises(InputError, match=named):
        audit(text)


@pytest.mark.parametrize(
    "text",
    [
        "Table 5: MSEs of the MLE, from 1000 runs of our program / n,MSE(MLE) / 10,0.0311",
        "Table 5: the MLE against Bayes / n,MLE MSE / 10,0.0311",
        "No.,n,λ1,λ2,True R,MLE MSE,remarks / 1,10,1,2,0.6667,0.0311,see text",
        "seed,4 / n,MLE MSE,time / 10,0.0311,12.5 / Note: rounded",
        ",Sample size,,ML estimates / case,n,m,MSE / A,10,10,0.0311",
        "n,R,R̂,SD,MSE / 10,0.6667,0.6589,0.0997,0.0311",
        '"n" "MLE.MSE" / "1" 10 0.0311 / "2" 20 NA',
        "n,MLE MSE,winner / 10,0.0311,MLE",
        ",n,MLE MSE / 0,10,0.0311",
    ],
)
def test_harmless_words_do_not_hide_a_wrong_result(audit, text):
    assert list(audit(text).cells.verdict) == ["unexplained"]


def test_unknown_column_is_named_even_if_the_table_fits(audit):
    with pytest.warns(Note, match="'rho' is not understood"):
        assert list(audit("n,rho,MLE MSE / 10,0.3,0.0100").cells.verdict) == ["reproduced"]


def test_pandas_keeps_its_spans_and_its_index():
    text = ",MLE,Bayes\nn,MSE,MSE\n10,0.0100,0.0311\n"
    spanned = pd.read_csv(io.StringIO(text), header=[0, 1], dtype=str)
    indexed = pd.DataFrame({"n": 10, "MSE": ["0.0100", "0.0311"]}, index=["MLE", "Bayes"])
    for table in (spanned, indexed):
        assert list(audit_table(STUDY, table, replications=400).cells.printed) == ["0.0100"]


def test_rows_of_a_file_give_the_same_audit(audit, tmp_path):
    from_file = audit("Table 1 /  / n;MLE;Bayes / ;MSE;MSE / 10;0,0100;0,0311")
    from_rows = audit_table(STUDY, table_rows(STUDY, tmp_path / "table.csv"), replications=400)
    pd.testing.assert_frame_equal(from_file.cells, from_rows.cells)
    assert from_file.notes == from_rows.notes and "row 5" in from_rows.notes[0]


def test_slip_that_fits_the_biases_is_refuted_by_the_mses():
    """With b known, the MLE of R has these biases, and about half of these MSEs."""
    table = pd.DataFrame({"n": [10, 20, 40], "bias": ["-0.0150", "-0.0074", "-0.0037"]})
    study = STUDY | {"replications": 20_000}
    alone = audit_table(study, table, replications=20_000).cells
    beside = audit_table(study, table.assign(MSE="0.0400"), replications=20_000).cells
    assert "b taken as known" in set(alone.explanation)
    assert not beside.explanation.str.contains("known").any()


def test_few_wild_means_are_not_called_single_replications():
    table = pd.DataFrame({"n": [10, 20, 40], "bias": ["0.081", "-0.064", "0.043"]})
    assert set(audit_table(STUDY, table, replications=2000).cells.verdict) == {"unexplained"}


def test_rate_typed_as_a_scale_is_named():
    named = slips_named("rate and scale swapped", seed=1, replications=1000)
    assert named == {"rate and scale swapped in a prior"}


@pytest.mark.parametrize(
    "caption",
    [
        "MSEs (multiplied by 100) of the MLE",
        "1000 × MSE of the MLE",
        "The MLE of R(2; 4)",
        "Bias-corrected MLE of R",
        "The MLE in the presence of outliers",
    ],
)
def test_a_caption_that_qualifies_its_method_prevents_an_accusation(audit, caption):
    with pytest.raises(InputError, match="the title .* is not understood"):
        audit(f"Table 2: {caption} / n,MSE / 10,0.0311 / 20,0.0222")
    fitting = audit(f"Table 2: {caption} / n,MSE / 10,0.0100 / 20,0.0052")
    assert set(fitting.cells.verdict) == {"reproduced"}
