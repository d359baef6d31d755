"""Where a column's settings come from, and what the scoreboard makes of that."""

import pytest
import yaml

from chromarank.reporting.tables.scoreboard import Scoreboard
from chromarank.reproduce.config.composing import request_of
from chromarank.reproduce.planning.plan import make_plan


@pytest.fixture
def four_columns(toy_files, declare):
    """The input, the paper's method, a rival and a fitted rival. The last three score 24.05 dB on each image."""
    text = (toy_files / "conf/method/shift.yaml").read_text().replace("by: 0", "by: 16")
    for name, source in (("ours", "calibrated"), ("rival", "paper"), ("tuned", "fitted")):
        declared = text.replace("project", source).replace("Shift", name.capitalize())
        (toy_files / f"conf/method/{name}.yaml").write_text(declared)
    table = yaml.safe_load((toy_files / "conf/paper/toy.yaml").read_text())["tables"]["2"]
    table |= {"methods": ["degraded", "ours", "rival", "tuned"], "metrics": ["psnr", "ssim"]}
    claim = {"says": "It wins.", "rule": "wins", "tables": [2], "method": "tuned"}
    declare(method="ours", tables={"2": table}, claims=[claim])
    printed = {
        "ours,psnr": [24, 24, 25],
        "rival,psnr": [24, 23, 23],
        "tuned,psnr": [24, 24, 23],
        "degraded,ssim": [1, 1, 1],
        "ours,ssim": [0.1, 0.1, 0.1],
    }
    rows = [f"2,folder,{'abc'[at]},sigma=0,{key},{it}" for key, each in printed.items() for at, it in enumerate(each)]
    (toy_files / "conf/paper/toy.csv").write_text(
        "\n".join(["table,dataset,image,condition,method,metric,value", *rows])
    )


def test_neither_a_fitted_cell_nor_an_input_is_a_match_in_the_headline(four_columns, scored):
    results = scored("metrics=[psnr,ssim]")
    sheet = Scoreboard.of(results.plan.paper, results.cells).sheet()
    assert sheet.caption == (
        "33% of the restored PSNR cells (3 of 9) match print with nothing fitted: "
        "2 of 3 for the paper's own method and 1 of 6 for its rivals."
    )
    counts = [[int(text.text) for (text,) in row[1:]] for row in sheet.blocks[0].rows]
    assert counts == [[3, 2, 0, 0, 1], [6, 1, 2, 3, 0], [3, 0, 0, 3, 0], [3, 3, 0, 0, 0]]


def test_the_basis_follows_the_sources_and_a_fitted_column_is_marked_everywhere(four_columns, toy, drawn):
    run = toy("+paper=toy", "repeats=2")
    basis = dict(run.csv("comparison.csv")[["method", "basis"]].to_numpy())
    assert basis == {"degraded": "input", "ours": "calibrated", "rival": "paper", "tuned": "fitted"}
    texts = [path.read_text("utf-8") for path in (run.folder / "tables").glob("table2*.md")]
    texts += [run.out, run.text("report.html"), run.text("tables/table2_summary.tex")]
    assert len(texts) == 7
    assert all("Tuned" in text and "(fitted)" in text for text in texts)
    assert run.text("report.html").count('title="fitted"><b>24.05') == 2
    assert "| tuned (fitted) |" in run.text("tables/claims.md")
    assert "Tuned (fitted)" in [text.get_text() for text in drawn["table2_comparison"].legends[0].get_texts()]


@pytest.mark.parametrize(
    ("paper", "fitted"),
    [
        ("wtnn", {"pnp_cbm3d_strong", "pnp_wtnn_strong"}),
        ("mcwsnm", {"dncnn", "ffdnet"}),  # by the table's level, and not by a parameter of theirs
        ("tvlt", {"ialm", "tvlt_isotropic"}),
    ],
)
def test_the_papers_fitted_columns(paper, fitted):
    plan = make_plan(request_of([f"+paper={paper}", "action=plan", "figures=[]"]))
    columns = [column for table in plan.tables for grid in table.grids for column in grid.columns]
    assert {column.name for column in columns if column.basis == "fitted"} == fitted
