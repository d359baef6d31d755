"""Verdicts, averages and intervals."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from PIL import Image

from chromarank.reproduce.statistics import Lead, average, holm, standings, wilcoxon


def verdicts(run):
    return run.csv("comparison.csv").set_index(["method", "image"])["verdict"].to_dict()


def test_verdicts(toy):
    run = toy("+paper=toy", "tables=2")
    assert list(run.values("shift").values()) == pytest.approx([24.0484] * 3, abs=1e-4)
    assert {key: verdict for key, verdict in verdicts(run).items() if verdict} == {
        ("earlier", "a"): "quoted",
        ("shift", "a"): "matches",
        ("shift", "b"): "worse",
        ("shift", "c"): "better",
        ("shift", "Average"): "matches",
        ("smooth", "a"): "suspect",
        ("smooth", "Average"): "suspect",
    }
    assert "33% of the restored PSNR cells (1 of 3)" in run.out
    assert "| a | 99.00 | 24.05 | **" in run.text("tables/table2.md")
    beside = run.text("tables/table2_comparison.md")
    assert "| 24.05 | 24.40 | -0.35 | worse |" in beside
    assert "a digit is missing" in beside
    assert "calibrated on this image" in beside


def test_a_partial_run_has_gaps_and_no_average(toy):
    run = toy("+paper=toy", "tables=2", "images=[a,b]")
    assert [verdicts(run)["shift", image] for image in ("a", "c", "Average")] == ["matches", "not_run", "not_run"]
    assert run.csv("comparison.csv").query("image == 'Average'")["value"].isna().all()
    assert "2 of 3 images" in run.text("tables/table2.md")


@pytest.mark.parametrize(("override", "label"), [("profile.crop=32", "crops"), ("parameters.shift.by=15", "(changed)")])
def test_another_experiment_is_labelled_and_gets_no_verdict(toy, override, label):
    run = toy("+paper=toy", "tables=2", "methods=shift", override)
    assert {verdict for (method, _), verdict in verdicts(run).items() if method == "shift"} == {""}
    assert all(label in run.text(f"tables/table2{name}") for name in (".md", ".tex", "_comparison.md"))


def test_an_image_with_the_right_name_and_other_pixels_is_named(command, workspace, monkeypatch, colour_image):
    (workspace / "data/sidba").mkdir(parents=True)
    Image.fromarray(colour_image.astype(np.uint8)).save(workspace / "data/sidba/Girl.bmp")
    monkeypatch.setenv("CHROMARANK_DATA", str(workspace / "data"))
    run = command(
        "+paper=wtnn", "tables=2", "figures=[]", "images=[Girl,Earth]", "methods=cbm3d", "metrics=psnr", "out=out"
    )
    assert run.status == 0
    assert "Girl of sidba is not the published image" in run.err
    assert (verdicts(run)["cbm3d", "Girl"], verdicts(run)["cbm3d", "Earth"]) == ("", "not_run")
    assert run.scores.query("image == 'Earth'")["reason"].str.contains("Earth.bmp is missing").all()


def test_without_its_images_a_paper_runs_on_labelled_stand_ins(command):
    run = command("+paper=tvlt", "tables=I", "figures=[]", "methods=degraded", "out=out")
    assert set(run.scores["dataset"]) == {"samples"}
    assert set(run.scores["definition"]) >= {"psnr_channel_mean", "fsim_channel_mean", "ergas_msiqa", "scielab_mean"}
    assert set(verdicts(run).values()) == {""}
    assert all("Stand-ins" in text for text in (run.out, run.text("tables/table1.md"), run.text("tables/table1.tex")))
    assert json.loads(run.text("provenance.json"))["stand_ins"]


def test_the_degraded_column_matches_print(command, real_data):
    run = command(
        "+paper=qwnnm", "tables=4", "figures=[]", "images=House", "methods=degraded", "metrics=[psnr,ssim]", "out=out"
    )
    assert run.csv("comparison.csv").dropna(subset="value")["verdict"].tolist() == ["matches", "matches"]


def test_results_are_clipped_before_scoring_and_the_input_is_not(toy, clean_pictures):
    run = toy(
        "methods=[degraded,shift]",
        "dataset=folder",
        "dataset.clean=clean",
        "degradation.sigma=0",
        "parameters.shift.by=300",
    )
    error = np.mean((255 - clean_pictures["a"]) ** 2)
    assert run.values("shift")["a", "sigma=0"] == pytest.approx(10 * math.log10(255**2 / error))
    assert run.values("degraded")["a", "sigma=0"] == math.inf


def test_an_undefined_metric_has_its_reason_and_voids_the_average(toy, grey_image):
    Image.fromarray(grey_image.astype(np.uint8)).save("clean/grey.png")
    run = toy("method=smooth", "dataset=folder", "dataset.clean=clean", "metrics=[psnr,scielab]")
    assert run.status == 0
    assert run.scores.query("status != 'ok'")[["image", "metric", "status"]].to_numpy().tolist() == [
        ["grey", "scielab", "skipped"]
    ]
    means = run.csv("comparison.csv").query("image == 'Average'").set_index("metric")["value"]
    assert means["psnr"] == pytest.approx(np.mean(list(run.values("smooth").values())))
    assert math.isnan(means["scielab"])
    assert "needs a colour image" in run.text("tables/scores.md")


def test_the_pooled_average_is_that_of_the_mean_squared_error():
    assert average([20, 30], "pooled") == pytest.approx(-10 * math.log10((0.01 + 0.001) / 2))


def test_a_lead_is_students_paired_interval():
    first, second = [30.1, 28.4, 33.0, 25.2], [30.0, 28.45, 32.8, 25.2]
    lead, expected = Lead.of(first, second), scipy.stats.ttest_rel(first, second).confidence_interval()
    assert (lead.mean - lead.margin, lead.mean + lead.margin) == pytest.approx(tuple(expected))
    assert lead.is_tie
    assert not Lead.of([31.0, 29.5, 34.1], [30.0, 28.4, 33.0]).is_tie
    assert Lead.of(first, first).is_tie


def test_repeats_give_a_mean_its_interval_and_a_paired_comparison(toy):
    run = toy("+paper=toy", "tables=1", "repeats=3", "seed=5")
    draws = run.scores.query("method == 'smooth' and metric == 'psnr' and image == 'a' and condition == 'sigma=30'")
    assert draws["seed"].tolist() == [5, 6, 7]
    low, high = scipy.stats.ttest_1samp(draws["value"], 0).confidence_interval()
    assert f"{(low + high) / 2:.2f} ± {(high - low) / 2:.2f}" in run.text("tables/table1.md")
    assert run.text("tables/table1_paired.md").split("σ = 30")[1].splitlines()[4].split(" | ")[-3] == "Smooth"


def test_wilcoxons_p_and_holms_correction():
    assert wilcoxon([1, 2, 3, 4, 5, 6], [0] * 6) == pytest.approx(2 / 2**6)  # all six signs agree
    assert wilcoxon([-1, 2, 3, 4, 5, 6], [0] * 6) == pytest.approx(4 / 2**6)
    assert wilcoxon([1, math.inf], [1, math.inf]) == 1
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert holm([0.6, 0.6]) == [1, 1]


def test_a_paired_table_corrects_p_for_its_comparisons(toy, toy_files):
    (toy_files / "mine.py").write_text("def darken(image):\n    return image / 4\n")
    table = toy("+paper=toy", "tables=1", "own=mine.py:darken").text("tables/table1_paired.md")
    rows = table.split("σ = 30")[1].splitlines()[2:7]
    assert rows[0].endswith("| Leader | p | Holm's p |")
    assert all("| 0.25 | 0.75 |" in row for row in rows[2:])  # three pairs, each with one sign on three images


@pytest.mark.parametrize(
    ("asked", "shown"), [("metrics=[psnr,ssim]", True), ("objective=ssim", True), ("seed=0", False)]
)
def test_a_metric_that_is_asked_for_is_in_the_tables(command, toy_files, declare, asked, shown):
    declare(collects=["psnr", "ssim"])
    run = command("--config-dir", "conf", "+paper=toy", "tables=1", "out=out", asked)
    assert "ssim" in set(run.scores["metric"])
    assert ["SSIM" in run.text(f"tables/table1{name}") for name in (".md", "_summary.tex")] == [shown, shown]


def test_a_ranking_weighs_every_column_and_gains_nothing_from_a_gap():
    hard_and_easy = {"steady": [30, 40], "best on the easy set": [27, 41], "only the easy set": [None, 39]}
    merits = pd.DataFrame(hard_and_easy, dtype=float).T
    assert standings(merits).tolist() == pytest.approx([2 / 3, 0, -2 / 3])
