"""Claims, on scores whose verdicts are known."""

import math
from dataclasses import replace

import pytest

from chromarank.catalogue.library import Library
from chromarank.catalogue.metrics import find_metric
from chromarank.reporting.claims import rules
from chromarank.reporting.claims.settings import Setting
from chromarank.reporting.claims.verdicts import judge_claims
from chromarank.reproduce.planning.trials import Column

NAN = math.nan
OURS, RIVAL = (Column(name, name, object(), name) for name in ("ours", "rival"))
WINS = {"says": "Smoothing wins.", "rule": "wins", "tables": [1], "conditions": ["sigma=30"]}


def setting(ours, rival, metric="psnr", seconds=(1, 1)):
    """From a value, or a list of draws, for each image."""
    scores = {}
    for name, values, time in zip(("ours", "rival"), (ours, rival), seconds, strict=True):
        for image, value in enumerate(values):
            scores[name, metric, str(image), None] = value if isinstance(value, list) else [value]
            scores[name, "seconds", str(image), None] = [time]
    images = [str(image) for image in range(len(ours))]
    return [Setting("it", find_metric(metric, Library()), images, OURS, [RIVAL], [], scores, {})]


def curve(means):
    scores = {("ours", "psnr", "a", at): [mean] for at, mean in means.items()}
    return [Setting("it", find_metric("psnr", Library()), ["a"], OURS, [], list(means), scores, {})]


@pytest.mark.parametrize(
    ("ours", "share", "holds"),
    [
        ([31, 31, 31], 1, True),
        ([31, 31, 29], 1, False),
        ([31, 31, 29], 0.51, True),
        ([31, 31, 30.004], 1, False),  # the same to the printed digits
        ([31, 31, NAN], 1, None),
        ([31, 31, NAN], 0.51, True),  # the gap cannot change the answer
        ([31, 29, NAN], 1, False),
        ([31, 29, NAN], 0.51, None),
    ],
)
def test_wins(ours, share, holds):
    assert rules.wins(setting(ours, [30, 30, 30]), share=share).holds is holds


def test_a_rival_that_did_not_run_leaves_the_claim_open_and_is_named():
    (two,) = setting([31, 31], [30, 30])
    three = [replace(two, rivals=[RIVAL, Column("absent", "Absent", object(), "absent")])]
    assert (rules.wins(three).holds, rules.leads(three).holds) == (None, None)
    assert rules.wins(three).details == ["In 2 incomplete cases it beats the rivals that ran. Lacking: Absent."]
    assert rules.leads(three).details == ["it: a lead of +1.00 ± 0.00 dB over rival (incomplete: Absent)."]


def test_lower_is_better_in_ergas():
    assert rules.wins(setting([5], [6], "ergas")).holds
    assert rules.leads(setting([5, 7], [6, 8], "ergas")).holds


def test_a_lead_within_the_noise_is_a_tie():
    noisy = rules.wins(setting([[30.9, 29.7, 30.3]], [[30, 30, 30]]))
    assert (noisy.holds, "tied in 1" in noisy.summary) == (False, True)
    assert rules.wins(setting([[31.1, 29.1, 30.1]], [[31, 29, 30]])).holds  # the draws are paired
    uneven = rules.leads(setting([31, 29.5, 30.4], [30, 30, 30]))
    assert (uneven.holds, uneven.details) == (False, ["it: a lead of +0.30 ± 1.88 dB over rival, a tie."])


def test_a_mean_lead_needs_its_margin_and_all_images():
    steady = setting([30.1, 25.11, 20.12], [30, 25, 20])
    assert [rules.leads(steady, by=by).holds for by in (0, 0.1, 0.15)] == [True, True, False]
    partial = rules.leads(setting([31, 31, NAN], [30, 30, 30]))
    assert (partial.holds, partial.details) == (None, [])


@pytest.mark.parametrize(("ours", "seconds", "holds"), [(29.95, 5, True), (29.95, 3, False), (29.8, 5, False)])
def test_faster_at_equal_quality(ours, seconds, holds):
    assert rules.faster(setting([ours], [30], seconds=(1, seconds)), times=4, within=0.1).holds is holds


def test_claims_about_a_parameter():
    means = curve({0.1: 30, 0.5: 30.5, 1: 30.49})
    assert [rules.best_at(means, parameter="p", value=p, within=0.02).holds for p in (0.1, 0.5, 1)] == [0, 1, 1]
    assert [rules.insensitive(means, parameter="p", within=within).holds for within in (0.4, 0.6)] == [False, True]
    assert rules.best_at(curve({0.1: 30, 1: NAN}), parameter="p", value=0.1).holds is None


@pytest.mark.parametrize(
    ("overrides", "verdict", "evidence"),
    [
        ([], "holds", "Best in 3 of 3 cases"),
        (["own=toy_methods:identity"], "holds", "Best in 3 of 3 cases"),
        (["images=a"], "not tested", "incomplete in 2"),
        (["tables=2"], "not tested", "Table 1 is not in this run"),
        (["profile.crop=30"], "not tested", "crops"),
        (["+parameters.shift.by=9"], "not tested", "changed"),
    ],
)
def test_only_the_papers_own_experiment_decides(toy, toy_files, declare, overrides, verdict, evidence):
    with (toy_files / "toy_methods.py").open("a") as methods:
        methods.write("def identity(image):\n    return smooth(image, width=0.9)\n")
    declare(claims=[WINS])
    run = toy("+paper=toy", *overrides)
    for page, cell in (("tables/claims.md", f"| {verdict} |"), ("report.html", f">{verdict}<")):
        assert cell in run.text(page)
        assert evidence in run.text(page)


def test_a_quoted_rival_competes_with_its_printed_value(toy, declare):
    declare(
        claims=[{"says": "Shifting wins.", "rule": "wins", "tables": [2], "method": "shift", "against": ["earlier"]}]
    )
    assert "does not hold | Best in 0 of 3 cases, behind in 1" in toy("+paper=toy", "tables=2").text("tables/claims.md")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rule": "win"}, "did you mean wins"),
        ({"tables": [7]}, "unknown table"),
        ({"against": ["smoth"]}, "did you mean smooth"),
        ({"share": 90}, "at most 1"),
        ({"rule": "faster"}, "needs `times`"),
    ],
)
def test_a_faulty_claim_is_refused_before_any_work(toy, declare, calls, keys, message):
    declare(claims=[WINS | keys])
    assert message in toy("+paper=toy").err
    assert calls() == []


@pytest.mark.parametrize(
    ("paper", "figures", "in_print"),
    [
        ("wtnn", range(3, 9), "best in 20 of 24"),
        ("mcwsnm", [1, *range(3, 11)], "best in 5 of 10"),
        ("wtstp", range(1, 5), "best in 14 of 18"),
        ("tvlt", range(1, 5), "best in 60 of 64"),
        ("qwnnm", [1, *range(3, 16)], "behind in 21"),
    ],
)
def test_each_paper_has_its_figures_and_its_claims_read_the_printed_tables(unscored, paper, figures, in_print):
    results = unscored(f"+paper={paper}", "action=plan")
    assert [figure.number for figure in results.plan.figures] == [*map(str, figures)]
    found = judge_claims(results)
    assert {finding.verdict for finding in found} == {"not tested"}
    assert any(in_print in line for finding in found for line in finding.evidence)
