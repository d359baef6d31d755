"""The pages that are generated from results/."""

import re
import runpy

import pytest

from chromarank.reporting.claims.verdicts import judge_claims


@pytest.fixture
def script(checkout):
    return runpy.run_path(str(checkout / "scripts" / "pages.py"))


def test_the_generated_pages_agree_with_the_record(checkout, script):
    pages = script["pages"](checkout)
    assert len(pages) == len(script["FINDINGS"]) + 2
    assert all(f"<!-- /{name} -->" in pages[checkout / "README.md"] for name in ("scoreboard", "ranking", "tasks"))
    for path, text in pages.items():
        assert path.read_text("utf-8") == text, "run: python scripts/pages.py"
        for target in re.findall(r"\]\(([^)#]+)", text):
            assert (path.parent / target).exists()


def test_a_papers_page_has_the_records_numbers_and_no_picture(workspace, declare, scored, script, drawn):
    gallery = {"kind": "gallery", "dataset": {"name": "folder", "clean": "clean"}, "methods": ["degraded"]}
    declare(figures={"1": gallery}, claims=[{"says": "Smoothing wins.", "rule": "leads", "tables": [1]}])
    folder, results = workspace / "out", scored()
    template = "Shift agrees in {cells[shift 2]} cells, at {mean[shift]}."
    page = "\n".join(script["paper_page"](results, judge_claims(results), template, folder))
    assert (
        "33% of the restored PSNR cells (1 of 3) match print with nothing fitted: 1 of 3 for its rivals. "
        "Shift agrees in 1 of 3 cells, at -0.08 dB. Of the paper's 1 claim, 1 "
    ) in page
    assert "| Shift | paper | 1 of 3 | 24.05 | 24.13 | -0.08 | -0.35 |" in page
    assert "| b | – | 24.05▼ (24.40) | – |" in page
    assert (folder / "figures/figure1.png").is_file()
    assert re.findall(r"figures/(\w+)", page) == ["table2_comparison"]
    row = "| **33%** (1/3) | – | 1/3 | – | – | – |"
    assert script["scoreboard"]({"toy": results}, "").count(row) == 2
