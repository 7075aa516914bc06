"""The audit must pass correct tables and catch planted faults."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import sympy as sp
import yaml

import ssrel
from ssrel import InverseRayleigh
from ssrel.audit.cells import audit_cells, audit_paper
from ssrel.audit.claims import judge_conclusion, simulate_all
from ssrel.audit.paper import Equation, paper_chapters, papers
from ssrel.audit.printed_formulas import judge, judge_equations
from ssrel.audit.procedures import Departure, as_stated
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.engine.replicate import replicate
from ssrel.core.estimators.classical import MLE, LeastSquares
from ssrel.core.estimators.shrinkage import Shrinkage
from ssrel.core.systems import Like

SIZES = [(n, m) for n in (10, 30, 80) for m in (10, 30, 80)]
DESIGNS = [PowerDesign(InverseRayleigh(1), Like(), (2, 3), sizes) for sizes in SIZES]
ESTIMATORS = {"mle": MLE(), "half": Shrinkage(0.5, (3.0, 3.0)), "tenth": Shrinkage(0.1, (2.0, 2.0))}


@cache
def correct_table(seed):
    """A table from 1,000 replications in plain NumPy, which shares no code with the engine."""
    rng, rows = np.random.default_rng(seed), []
    for n, m in SIZES:
        x, y = (np.sqrt(g / -np.log(rng.random((1000, size)))) for g, size in ((2, n), (3, m)))
        sx, sy = (x**-2).sum(axis=1), (y**-2).sum(axis=1)
        powers = {"mle": (n / sx, m / sy)}
        for label, w, prior in (("half", 0.5, 3), ("tenth", 0.1, 2)):
            powers[label] = w * (n - 1) / sx + (1 - w) * prior, w * (m - 1) / sy + (1 - w) * prior
        for label, (a, b) in powers.items():
            for quantity, v in (("mean", a / (a + b)), ("mse", (a / (a + b) - 0.4) ** 2)):
                rows.append((quantity, quantity, n, m, label, v.mean(), v.std() / 1000**0.5))
    return pd.DataFrame(rows, columns=["table", "quantity", "n", "m", "estimator", "value", "sd"])


def audit_of(table, *departures, **options):
    designs = [DESIGNS[SIZES.index(sizes)] for sizes in zip(table.n, table.m, strict=True)]
    printed = table.assign(printed=table.value.map("{:.6f}".format))
    return audit_cells(printed, designs, [as_stated(ESTIMATORS), *departures], **options)


def audited(table, *departures):
    return audit_of(table, *departures).cells


def test_at_most_one_percent_of_correct_cells_is_flagged():
    cells = pd.concat(audited(correct_table(seed)) for seed in range(20))
    assert (
        (cells.verdict != "reproduced") | (cells.oddities != "") | cells.by_chance
    ).mean() <= 0.01
    assert (cells.se / cells.sd).median() == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("name", paper_chapters())
def test_correct_run_of_each_paper_is_reproduced(name):
    paper = papers()[name]
    table, designs = paper.printed.table.copy(), paper.printed.designs
    run = simulate_all(dict.fromkeys(designs), paper.printed.stated, 1000, seed=7)
    values = {(row.design, row.estimator): row for row in run.itertuples()}
    keys = zip(designs, table.estimator, table.quantity, strict=True)
    table["printed"] = [f"{getattr(values[d, e], q):.4e}" for d, e, q in keys]
    cells = audit_cells(
        table, designs, [as_stated(paper.printed.stated), *paper.departures], 5000
    ).cells
    assert (cells.verdict != "reproduced").mean() <= 0.01


@pytest.mark.parametrize("sign", [-1, 1])
def test_shift_of_eight_standard_errors_is_caught_in_every_cell(sign):
    table = correct_table(1)
    assert (
        audited(table.assign(value=table.value + sign * 8 * table.sd)).verdict != "reproduced"
    ).all()


def test_scaled_mse_is_caught():
    table = correct_table(2)
    cells = audited(
        table.assign(value=table.value.mask(table.quantity == "mse", table.value * 1.5))
    )
    assert list(cells.verdict == "reproduced") == list(table.quantity == "mean")


def test_swapped_columns_are_caught_and_explained_only_by_the_right_departure():
    table = correct_table(3).replace({"estimator": {"half": "tenth", "tenth": "half"}})
    moved = table.estimator != "mle"
    assert set(audited(table).verdict[moved]) == {"unexplained"}
    wrong = Departure("all MLE", "", 1, dict.fromkeys(ESTIMATORS, MLE()))
    right = Departure("swap", "", 1, {"half": ESTIMATORS["tenth"], "tenth": ESTIMATORS["half"]})
    assert set(audited(table, wrong, right).explanation[moved]) == {"swap"}


def test_only_an_isolated_wild_cell_is_a_misprint():
    table = correct_table(4).copy()
    table.loc[0, "value"] += 0.3
    assert audited(table).verdict[0] == "misprint"
    table.loc[6, "value"] += 0.3  # the next row of the same column
    assert list(audited(table).verdict[[0, 6]]) == ["unexplained"] * 2


def test_departure_that_fits_one_cell_of_a_column_explains_nothing():
    table = correct_table(5).copy()
    table.loc[0, "value"] = table.value[4]
    lucky = Departure("lucky", "", 1, {"mle": ESTIMATORS["tenth"]})
    assert audited(table, lucky).verdict[0] == "misprint"


def with_column(table, label, source):
    """The table with another estimator's values under `label`."""
    values = table.value.copy()
    values[table.estimator == label] = source.to_numpy()
    return table.assign(value=values)


def test_departure_must_fit_the_differences_within_rows():
    table = correct_table(7)
    copy = Departure("copy", "", 1, {"tenth": MLE()})
    same_samples = with_column(table, "tenth", table.value[table.estimator == "mle"])
    cells = audited(same_samples, copy)
    moved = (table.estimator == "tenth") & ~cells.by_chance
    assert set(cells.explanation[moved]) == {"copy"} and moved.sum() > 14

    # Each value is a correct MLE, but from other samples than its neighbour's.
    other_samples = with_column(table, "tenth", correct_table(8).value[table.estimator == "mle"])
    audit = audit_of(other_samples, copy)
    moved = audit.cells[(table.estimator == "tenth") & ~audit.cells.by_chance]
    assert audit.under("copy").fits.all() and set(moved.verdict) == {"unexplained"}
    assert moved.explanation.str.endswith("not its difference from mle").all()
    assert audit.departures["lost on differences"].item() == len(moved)
    apart = audit_of(other_samples, copy, shared_samples=False)
    assert apart.departures["cells explained"].item() == len(moved)


def test_correct_table_is_reproduced_though_its_estimators_saw_different_samples():
    table = correct_table(9)
    cells = audited(with_column(table, "half", correct_table(10).value[table.estimator == "half"]))
    assert set(cells.verdict) == {"reproduced"} and not cells.by_chance.any()


SWAP_SIZES = Departure(
    "swapped", "", 1, ESTIMATORS, design=lambda design: replace(design, sizes=design.sizes[::-1])
)


def test_cell_that_fits_the_text_in_a_column_made_otherwise_may_fit_by_chance():
    table = correct_table(11).rename(columns={"n": "m", "m": "n"})
    audit = audit_of(table, SWAP_SIZES)
    cells = audit.cells[audit.cells.verdict == "reproduced"]
    assert set(audit.cells.verdict) == {"reproduced", "explained"}
    # Where n = m the two procedures are one, so a fit there is no luck.
    assert list(cells.by_chance) == list(cells.n != cells.m) and cells.by_chance.any()
    assert f"({cells.by_chance.sum()} of them perhaps by chance)" in audit.headline


def test_cells_that_a_doubted_departure_explains_are_counted_apart():
    table = correct_table(11).rename(columns={"n": "m", "m": "n"})
    audit = audit_of(table, replace(SWAP_SIZES, doubted=True))
    explained = audit.cells.verdict == "explained"
    assert explained.any() and list(audit.cells.doubted) == list(explained)
    assert f"explained ({explained.sum()} of them by a doubted departure)" in audit.headline


def test_copied_cell_is_a_misprint_even_where_it_fits_the_text():
    table = correct_table(3).replace({"estimator": {"half": "tenth", "tenth": "half"}})
    swap = Departure("swap", "", 1, {"half": ESTIMATORS["tenth"], "tenth": ESTIMATORS["half"]})
    table.loc[2, "value"] = table.value[4]  # now right for its heading, and wrong for its column
    cell = audited(table, swap).iloc[2]
    assert abs(cell.value - cell.recomputed) < 3 * cell.se
    assert (cell.verdict, cell.oddities) == ("misprint", "repeats the mean of half")


def test_count_of_cells_that_would_fit_a_wrong_table_matches_auditing_one():
    table = correct_table(12)
    wrong = [audited(table.assign(value=table.value * scale)) for scale in (0.8, 1.2)]
    fitting = max((cells.verdict == "reproduced").sum() for cells in wrong)
    assert 0 < audit_of(table).stated["fit if 20% off"] == fitting < len(table) / 2


def test_random_numbers_do_not_depend_on_the_other_estimators():
    def estimates(others):
        return replicate(DESIGNS[1], {**others, "mle": MLE()}, 9000, 1)["mle"]["estimate"]

    assert np.array_equal(estimates({}), estimates({"ls": LeastSquares(), **ESTIMATORS}))


def test_model_free_checks():
    table = correct_table(6).copy()
    mse = {label: (table.estimator == label) & (table.quantity == "mse") for label in ESTIMATORS}
    table.loc[mse["tenth"], "value"] = 0.001
    table.loc[mse["half"], "value"] = table.value[mse["mle"]].to_numpy()
    oddities = audited(table).oddities
    assert oddities[mse["tenth"]].str.contains("below the squared bias").all()
    assert oddities[mse["tenth"] & (table.n == 80) & (table.m == 80)].str.contains("not fall").all()
    assert oddities[mse["half"]].str.contains("column repeats mle").sum() >= 7
    assert (oddities[table.quantity == "mean"] == "").all()


def test_printed_mses_that_need_no_simulation_are_explained_to_their_digits():
    cells = audit_paper(papers()["restricted-generalized-weibull"], 1000).cells
    first = cells[(cells.table == "2") & (cells.estimator == "MLE")].iloc[0]
    assert first.expected == pytest.approx((0.11154 - 1 / 6) ** 2 / 10_000)
    assert (first.verdict, first.loose) == ("explained", False)
    assert cells.loose[(cells.quantity == "mean") & (cells.verdict == "explained")].all()


def test_command_gives_one_row_for_each_printed_result(cli):
    status, out, err = cli("audit", "inverse-chen", "--format", "csv")
    cells, table = pd.read_csv(io.StringIO(out), dtype=str), papers()["inverse-chen"].printed.table
    assert status == 0 and "288 cells" in err
    pd.testing.assert_frame_equal(cells[list(table)], table)
    assert list(cells)[len(table.columns) :][:4] == ["recomputed", "se", "verdict", "explanation"]
    assert cli("audit", "inverse-chan")[0] == 2


@pytest.fixture
def own(cli, tmp_path):
    study = {
        "family": "inverse-rayleigh",
        "system": "single",
        "powers": {"strength": 2, "stress": 3},
        "sizes": {"grid": {"strength": [10, 30, 80], "stress": [10, 30, 80]}},
        "estimators": [
            "mle",
            {"name": "half", "weight": 0.5, "prior": 3},
            {"name": "tenth", "weight": 0.1, "prior": 2},
        ],
        "replications": 1000,
        "seed": 1,
    }
    (tmp_path / "study.yml").write_text(yaml.safe_dump(study))

    def run(table, **options):
        table = table.drop(columns=["sd", "table"]).rename(columns={"value": "Printed"})
        table.to_csv(tmp_path / "table.csv", index=False, float_format="%.6f", **options)
        return cli("audit", tmp_path / "study.yml", tmp_path / "table.csv", "--format", "csv")

    return run


def test_own_table_gets_verdicts_however_it_was_saved(own):
    table = correct_table(3).replace({"estimator": {"half": "Tenth", "tenth": "half"}})
    plain, german = (
        pd.read_csv(io.StringIO(own(table, **options)[1]))
        for options in ({}, {"sep": ";", "decimal": ",", "encoding": "utf-16"})
    )
    assert set(plain.explanation[plain.estimator == "half"]) == {"holds the values of tenth"}
    assert set(plain.verdict[plain.estimator == "mle"]) == {"reproduced"}
    pd.testing.assert_frame_equal(plain.drop(columns="Printed"), german.drop(columns="Printed"))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(columns="m"), "needs the column stress_size"),
        (lambda t: t.replace({"n": {80: 81}}), "row 38: the study has no design with n = 81"),
        (lambda t: t.assign(value="small"), "row 2"),
    ],
)
def test_unusable_table_is_refused(own, spoil, message):
    status, _, err = own(spoil(correct_table(1)))
    assert status == 2 and message in err.lower()


def test_rows_of_an_unknown_estimator_are_left_out_with_a_note(own):
    status, out, err = own(correct_table(1).replace({"estimator": {"half": "halve"}}))
    assert status == 0 and "'halve' is not known" in err and "18 more not audited" in err
    assert set(pd.read_csv(io.StringIO(out)).estimator) == {"mle", "tenth"}


def test_conclusion_follows_the_paired_differences():
    paper = papers()["exponentiated-weibull"]  # names Sh1 as the best

    def verdict(prior):
        estimators = {"MLE": MLE(), "Sh1": Shrinkage(0.1, prior)}
        return judge_conclusion(paper, simulate_all(DESIGNS, estimators, 5000, 1))["verdict"]

    assert [verdict(prior) for prior in ((2.0, 3.0), (2.8, 3.0), (9.0, 3.0))] == [
        "holds",
        "holds in part",
        "fails",
    ]


def test_formula_is_proved_or_given_a_counter_example():
    a, b = sp.symbols("a b", positive=True)
    assert judge(Equation("1", "", 1 - b / (a + b), a / (a + b))) == ("holds", "SymPy proves it")
    assert (
        judge(Equation("1", "", b / (a + b), a / (a + b)))[1]
        == "0.625 against 0.375 at a = 1.5, b = 2.5"
    )


def test_ledger_names_the_faulty_equations():
    ledger = judge_equations(papers()["restricted-generalized-weibull"].equations)
    assert list(ledger.equation[ledger.verdict == "fails"]) == ["8", "21", "23"]


def test_every_public_name_of_the_audit_can_be_loaded():
    assert all(hasattr(ssrel.audit, name) for name in ssrel.audit.__all__)
    assert not hasattr(ssrel.audit, "audit_nothing")


def test_all_printed_results_ship():
    tables = [paper.printed.table for paper in papers().values()]
    assert (sum(map(len, tables)), sum(table.table.nunique() for table in tables)) == (2416, 48)


@pytest.mark.parametrize("name", paper_chapters())
def test_each_design_has_the_printed_reliability(name):
    table, designs = papers()[name].printed.table, papers()[name].printed.designs
    np.testing.assert_allclose([d.reliability for d in designs], table.R.astype(float), atol=1e-4)
