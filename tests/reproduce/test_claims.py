"""Claims, on scores whose verdicts are known."""

import math
from dataclasses import replace

import pytest
import yaml

from chromarank.catalogue.library import Library
from chromarank.catalogue.metrics import find_metric
from chromarank.reporting.claims import rules
from chromarank.reporting.claims.judgement import FAILS, HOLDS, UNDECIDED, UNTESTED
from chromarank.reporting.claims.settings import Setting
from chromarank.reporting.claims.verdicts import judge_claims
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.published.values import Printed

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
    return [Setting("it", find_metric(metric, Library()), images, OURS, [RIVAL], [], scores)]


def curve(means):
    scores = {("ours", "psnr", "a", at): [mean] for at, mean in means.items()}
    return [Setting("it", find_metric("psnr", Library()), ["a"], OURS, [], list(means), scores)]


@pytest.mark.parametrize(
    ("ours", "share", "verdict"),
    [
        ([31, 31, 31], 1, HOLDS),
        ([31, 31, 29], 1, FAILS),
        ([31, 31, 29], 0.51, HOLDS),
        ([31, 31, 29.99], 1, UNDECIDED),  # another draw of noise could turn it
        ([31, 31, 30.04], 1, UNDECIDED),
        ([31, 31, 29.94], 1, FAILS),
        ([31, 31, NAN], 1, UNTESTED),
        ([31, 31, NAN], 0.51, HOLDS),  # the gap cannot change the answer
        ([31, 29, NAN], 1, FAILS),
        ([31, 29, NAN], 0.51, UNTESTED),
    ],
)
def test_wins(ours, share, verdict):
    assert rules.wins(setting(ours, [30, 30, 30]), share=share).verdict == verdict


@pytest.mark.parametrize(("ours", "verdict"), [(31, UNDECIDED), (29, FAILS)])
@pytest.mark.parametrize("rule", [rules.wins, rules.leads])
def test_a_claim_is_never_upheld_by_leaving_a_rival_out(rule, ours, verdict):
    (two,) = setting([ours, ours], [30, 30])
    assert rule([replace(two, rivals=[RIVAL, Column("absent", "Absent", object(), "absent")])]).verdict == verdict


def test_lower_is_better_in_ergas():
    assert rules.wins(setting([5], [6], "ergas")).verdict == HOLDS
    assert rules.leads(setting([5, 7], [6, 8], "ergas")).verdict == HOLDS


def test_a_lead_within_the_noise_is_a_tie():
    noisy = rules.wins(setting([[30.9, 29.7, 30.3]], [[30, 30, 30]]))
    assert (noisy.verdict, "a tie" in noisy.summary) == (UNDECIDED, True)
    assert rules.wins(setting([[31.1, 29.1, 30.1]], [[31, 29, 30]])).verdict == HOLDS  # the draws are paired
    uneven = rules.leads(setting([31, 29.5, 30.4], [30, 30, 30]))
    assert (uneven.verdict, uneven.details) == (UNDECIDED, ["it: +0.30 ± 1.88 dB over rival."])


def test_a_mean_lead_needs_its_margin_and_all_images():
    steady = setting([30.1, 25.11, 20.12], [30, 25, 20])  # 0.11 ± 0.025
    assert [rules.leads(steady, by=by).verdict for by in (0, 0.1, 0.12, 0.15)] == [HOLDS, HOLDS, UNDECIDED, FAILS]
    assert rules.leads(setting([31, 31, NAN], [30, 30, 30])).verdict == UNTESTED


def test_each_rival_can_count_alone():
    (two,) = setting([31], [30])
    strong = {("strong", "psnr", "0", None): [32]}
    three = [replace(two, rivals=[RIVAL, Column("strong", "Strong", object(), "strong")], ours=two.ours | strong)]
    assert [rules.leads(three, share=0.5, per=per).verdict for per in ("setting", "rival")] == [FAILS, HOLDS]


@pytest.mark.parametrize(("ours", "seconds", "verdict"), [(29.95, 5, HOLDS), (29.95, 3, FAILS), (29.8, 5, FAILS)])
def test_faster_at_equal_quality(ours, seconds, verdict):
    assert rules.faster(setting([ours], [30], seconds=(1, seconds)), times=4, within=0.1).verdict == verdict


def test_claims_about_a_parameter():
    means = curve({0.1: 30, 0.5: 30.5, 1: 30.49})
    best = [rules.best_at(means, parameter="p", value=p, within=0.02).verdict for p in (0.1, 0.5, 1)]
    assert best == [FAILS, HOLDS, HOLDS]
    assert [rules.insensitive(means, parameter="p", within=within).verdict for within in (0.4, 0.6)] == [FAILS, HOLDS]
    assert rules.best_at(curve({0.1: 30, 1: NAN}), parameter="p", value=0.1).verdict == UNTESTED


@pytest.mark.parametrize(
    ("overrides", "verdict", "evidence"),
    [
        (["own=toy_methods:identity"], "holds", "3 clear wins in 3 cases"),  # the user's method is no rival
        (["images=a"], "not tested", "2 not run"),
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


def with_print(results, shift, smooth):
    """Other printed values for the toy's Table 2, where Shift scores 24.05 dB on each image."""
    published = {
        ("2", "folder", image, "sigma=0", method, "psnr"): value if isinstance(value, Printed) else Printed(str(value))
        for method, values in {"shift": [shift] * 3, "smooth": smooth}.items()
        for image, value in zip("abc", values, strict=True)
    }
    return replace(results, plan=replace(results.plan, published=published))


def test_a_rival_that_did_not_run_competes_with_print_on_one_footing(scored, declare):
    claim = {"says": "Shifting wins.", "rule": "wins", "tables": [2], "method": "shift", "against": ["smooth"]}
    declare(claims=[claim, claim | {"doubt": "Other images."}])
    results, erratum = scored("tables=2", "methods=shift"), Printed("2.5", ("typo: a slip",))
    for shift, smooth, verdict, evidence in [
        (24.0, [23, 23, 23], HOLDS, "printed values, and at face value ours beat Smooth in 3 of 3 cases"),
        (24.0, [23, 23, 25], FAILS, "2 clear wins in 3 cases (1 against), where the claim needs 3."),
        (24.0, [23, 23, erratum], UNDECIDED, "errata (1), which decide nothing"),
        (22.65, [23, 23, 23], UNDECIDED, "is itself +1.40 dB from print"),
        (22.65, [23, 23, 23], UNDECIDED, "On the paper's own values the claim does not hold"),
    ]:
        found, _ = judge_claims(with_print(results, shift, smooth))
        assert found.verdict == verdict
        assert evidence in " ".join(found.evidence)
    _, doubted = judge_claims(with_print(results, 24.0, [23, 23, 25]))
    assert (doubted.verdict, "Other images." in doubted.evidence) == (UNDECIDED, True)


def test_a_claim_gets_a_verdict_for_each_reading_of_the_method(toy, toy_files, declare):
    text = (toy_files / "conf/method/shift.yaml").read_text()
    (toy_files / "conf/method/far.yaml").write_text(text.replace("by: 0", "by: 90"))
    tables = yaml.safe_load((toy_files / "conf/paper/toy.yaml").read_text())["tables"]
    tables["1"]["methods"].append({"name": "far", "printed": "smooth"})
    declare(tables=tables, claims=[WINS], readings={"smooth": "as in the code", "far": "as in the text"})
    run = toy("+paper=toy", "tables=1")
    assert "| smooth, as in the code | holds | 3 clear wins" in run.text("tables/claims.md")
    assert "| far, as in the text | does not hold | 0 clear wins" in run.text("tables/claims.md")
    assert "1 holds; on another variant of the method, 1 does not hold." in " ".join(run.out.split())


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
        ("wtnn", range(3, 9), "holds: +0.34 to +0.45 dB over CBM3D"),
        ("mcwsnm", [1, *range(3, 11)], "does not hold: 4 clear wins in 10 cases"),
        ("wtstp", range(1, 5), "holds: 13 clear wins in 18 cases"),
        ("tvlt", range(1, 5), "holds: 59 clear wins in 64 cases"),
        ("qwnnm", [1, *range(3, 16)], "holds: 92 clear wins in 117 cases"),
    ],
)
def test_each_paper_has_its_figures_and_its_claims_read_the_printed_tables(unscored, paper, figures, in_print):
    results = unscored(f"+paper={paper}", "action=plan")
    assert [figure.number for figure in results.plan.figures] == [*map(str, figures)]
    found = judge_claims(results)
    assert {finding.verdict for finding in found} == {"not tested"}
    assert any(in_print in line for finding in found for line in (*finding.evidence, *finding.details))
