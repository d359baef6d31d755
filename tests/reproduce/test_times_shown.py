"""Times in tables and claims. Only those of one run are compared."""

from dataclasses import replace

import pytest

from chromarank.catalogue.metrics import SECONDS
from chromarank.reporting.claims.verdicts import judge_claims
from chromarank.reporting.tables.markdown import markdown
from chromarank.reporting.tables.sheet import with_interval
from chromarank.reporting.tables.sheets import sheets_of


@pytest.fixture
def timed(declare, scored):
    """timed(runs): results in which Shift takes 2 ms and Smooth 9 ms. `runs` gives the run of each method and image."""
    table = {"dataset": {"name": "folder", "clean": "clean"}, "methods": ["shift", "smooth"], "timed": True}
    claim = {"says": "It is quick.", "rule": "faster", "tables": [1], "method": "shift", "times": 4, "within": 99}
    declare(tables={"1": table}, claims=[claim], published="")
    results = scored("metrics=[psnr,ssim]")

    def with_runs(runs):
        scores = results.scores.copy()
        for index, row in scores[scores["metric"] == "seconds"].iterrows():
            run = runs(row["method"], row["image"])
            seconds = {"shift": 0.002, "smooth": 0.009}[row["method"]]
            scores.loc[index, ["value", "run", "machine", "threads"]] = [seconds, run, f"Box {run}".strip(), 2]
        return replace(results, scores=scores)

    return with_runs


def pages(results):
    return [markdown(sheet) for sheet in sheets_of(results, results.plan.tables[0])[:2]]


def test_times_of_one_run_are_divided_and_ranked(timed):
    results = timed(lambda method, image: "A")
    (claim,), (table, summary) = judge_claims(results), pages(results)
    assert claim.verdict == "holds"
    assert claim.evidence[0].startswith("4.5 times as fast, at -")
    assert "this project's implementation" in claim.evidence[1]
    assert "| Mean time (s) | 0.0020 |  | 0.0090 |  |" in table
    assert "| **0.0020** |" in summary
    assert "Box" not in table + summary


@pytest.mark.parametrize(
    ("runs", "footnote"),
    [
        (lambda method, image: "AB"[method == "smooth"], "Timed on Box B (2 threads)."),
        (lambda method, image: "AB"[image == "c"], "Timed on Box A (2 threads) and Box B (2 threads)."),
        (lambda method, image: "", "Timed on Box (2 threads)."),
    ],
)
def test_other_times_are_only_shown_with_their_machine(timed, runs, footnote):
    results = timed(runs)
    (claim,) = judge_claims(results)
    assert claim.verdict == "cannot be decided here"
    assert "4.5" not in "".join(claim.evidence + claim.details)
    for page in pages(results):
        assert "| 0.0020<sup>" in page
        assert footnote in page


@pytest.mark.parametrize(
    ("seconds", "margin", "text"),
    [
        (0.00123, 0.00004, "0.00123 ± 0.00004"),
        (0.0312, 0.02, "0.031 ± 0.020"),
        (31.234, 0.5, "31.23 ± 0.50"),
        (0.0097, 0, "0.0097"),
    ],
)
def test_no_time_is_shown_as_zero(seconds, margin, text):
    assert with_interval(seconds, margin, SECONDS) == text
