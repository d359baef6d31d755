"""Whether a recorded score is current, unchecked or stale, and that folders of every format still open."""

import json
import runpy
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from chromarank.catalogue import calling
from chromarank.catalogue.library import Library

STORED = ("--config-dir", "conf", "+paper=stored", "metrics=[psnr,ssim]", "threads=1", "out=out")
REPORT = (*STORED, "recorded=format2", "action=report")


@pytest.fixture
def stored(checkout, workspace):
    shutil.copytree(checkout / "tests/stored", workspace, dirs_exist_ok=True)
    return workspace


def states(run):
    """Of each method and metric that is not current."""
    rows = run.scores.query("record != 'current'")
    return dict(zip(zip(rows["method"], rows["metric"], strict=True), rows["record"], strict=True))


def all_of(method, state):
    return {(method, metric): state for metric in ("psnr", "ssim", "seconds")}


def verdict(run):
    rows = run.csv("comparison.csv").query("method == 'cbm3d' and image == 'coffee' and metric == 'psnr'")
    return rows["verdict"].item()


def with_default(monkeypatch, name, **changes):
    read = Library.read
    monkeypatch.setattr(Library, "read", lambda self, *key: read(self, *key) | (changes if key[1] == name else {}))


@pytest.mark.parametrize(("version", "state"), [(1, "unchecked"), (2, "current")])
def test_a_stored_folder_opens_whole(command, stored, drawn, version, state):
    run = command(*STORED, f"recorded=format{version}", "action=report")
    assert run.scores["value"].tolist() == pd.read_csv(f"format{version}/scores.csv")["value"].tolist()
    assert (set(run.scores["record"]), verdict(run)) == ({state}, "better")
    assert ("unchecked" in run.text("tables/table1.md")) == (state == "unchecked")
    assert [np.nansum(line.get_ydata()) > 100 for line in drawn["figure2"].axes[0].lines] == [True] * 3
    again = command(*STORED, "recorded=out", "action=report", "out=again", folder="again")
    assert again.text("scores.csv") == run.text("scores.csv")


@pytest.mark.parametrize("version", [1, 2])
def test_stored_inputs_come_back_as_a_column(command, stored, version):
    run = command(*STORED, f"recorded=format{version}", f"own=format{version}/inputs", "figures=[]")
    assert run.values("own") == pytest.approx(run.values("degraded"), abs=1.5)  # but for the clipping


def test_new_text_and_a_new_parameter_change_nothing(command, stored, monkeypatch):
    monkeypatch.setattr("chromarank.catalogue.functions._our_fingerprint", lambda module, name: f"edited {name}")
    path = stored / "format2/trials.json"
    path.write_text(path.read_text().replace('"kaiser_beta":2,', ""))
    assert states(command(*REPORT)) == {}


def test_a_method_that_behaves_otherwise_is_stale_alone_and_is_run_again(command, stored, monkeypatch):
    knowledge = calling.knowledge

    def overstated(self, seen):
        return knowledge(self, replace(seen, sigma=seen.sigma * (1.03 if self.name == "cbm3d" else 1)))

    monkeypatch.setattr(calling, "knowledge", overstated)
    report = command(*REPORT)
    assert (states(report), verdict(report)) == (all_of("cbm3d", "stale"), "")
    assert report.scores["value"].notna().all()
    assert "Stale: this value" in report.text("tables/table1.md")
    assert states(command(*STORED, "recorded=out", "action=report", "out=on", folder="on")) == states(report)
    assert states(command(*STORED, "recorded=format2")) == all_of("cbm3d", "")


def test_a_tie_that_rounding_tips_is_no_change(command, stored, monkeypatch):
    knowledge, ties = calling.knowledge, {}

    def tipped(self, seen):
        tie = ties.setdefault((seen.image.shape, *seen.sigma), seen.image)
        return knowledge(self, replace(seen, sigma=seen.sigma * (1.03 if np.array_equal(seen.image, tie) else 1)))

    monkeypatch.setattr(calling, "knowledge", tipped)
    assert states(command(*REPORT)) == {}
    assert ties


def test_a_metric_that_behaves_otherwise_is_stale_alone(command, stored, monkeypatch):
    monkeypatch.setattr("chromarank.metrics.ssim.ssim_channel_mean", lambda clean, image: 0.5)
    assert states(command(*REPORT)) == {(method, "ssim"): "stale" for method in ("degraded", "cbm3d", "wnnm")}


@pytest.mark.parametrize("version", [1, 2])
def test_another_setting_is_stale_even_where_a_probe_cannot_see_it(command, stored, monkeypatch, version):
    with_default(monkeypatch, "wnnm", radius=300)
    run = command(*STORED, f"recorded=format{version}", "action=report")
    assert set(run.scores.query("record == 'stale'")["method"]) == {"wnnm"}


def test_without_the_images_settings_are_still_compared(command, checkout, monkeypatch):
    with_default(monkeypatch, "wtnn", c=1)
    few = "tables=2", "figures=[]", "images=Girl", "metrics=psnr"
    run = command("+paper=wtnn", *few, f"recorded={checkout / 'results/wtnn'}", "action=report", "out=out")
    assert run.scores.groupby("method")["record"].agg(set).to_dict() == {"cbm3d": {"unchecked"}, "wtnn": {"stale"}}
    verdicts = run.csv("comparison.csv").query("image == 'Girl'").groupby("method")["verdict"].agg(set)
    assert verdicts.to_dict() == {"cbm3d": {"matches"}, "wtnn": {""}}
    assert "trials of cbm3d are shown as they were stored" in run.out
    assert "trials of wtnn have stale scores" in run.out


def test_a_metric_that_was_not_recorded_costs_no_other(command, stored):
    run = command(*REPORT, "metrics=[psnr,ssim_volume]")
    rows = run.scores.query("method == 'cbm3d'").set_index("metric")
    assert rows["record"].to_dict() == {"psnr": "current", "ssim_volume": "", "seconds": "current"}
    assert "was not recorded" in rows["reason"]["ssim_volume"]
    assert "stale" not in run.out + run.err


def test_a_run_restores_what_its_figures_show_and_no_more(toy, declare, calls):
    pictures = {"kind": "pictures", "dataset": {"name": "folder", "clean": "clean"}, "images": ["a"]}
    declare(figures={4: pictures | {"conditions": [{"sigma": 10}], "methods": ["smooth"]}})
    toy("+paper=toy", out="first")
    toy("action=clear_cache")
    shutil.rmtree("first/images")
    calls()
    assert not list(toy("+paper=toy", "recorded=first", "action=report").folder.glob("images/*/*/smooth"))
    run = toy("+paper=toy", "recorded=first", "images=[a,b]")
    assert [Image.open(path).size for path in run.folder.glob("images/*/sigma=10/smooth/*")] == [(48, 40)]
    assert set(run.scores.query("image == 'b'")["record"]) == {"current"}


def test_a_users_recorded_method_outlives_a_comment_but_no_edit(toy, toy_files):
    toy("+paper=toy", "tables=2", out="first")
    toy("action=clear_cache")
    source, report = toy_files / "toy_methods.py", ("+paper=toy", "tables=2", "recorded=first", "action=report")
    source.write_text(f"# A comment.\n{source.read_text()}")
    assert set(toy(*report).scores["record"]) == {"unchecked"}  # only running it again could tell
    source.write_text(source.read_text().replace("image + by", "image - by"))
    assert set(toy(*report).scores["record"]) == {"stale"}


def test_a_record_of_a_later_format_is_refused_by_name(command, stored):
    (stored / "format2/trials.json").write_text(json.dumps({"format_version": 99}))
    assert "its format is 99" in command(*REPORT).err


@pytest.mark.parametrize("paper", Library().names("paper"))
def test_the_repositorys_results_have_no_stale_score(checkout, paper):
    """Without the images, so of settings and behaviour. `make record` compares the inputs too."""
    stale = runpy.run_path(str(checkout / "scripts/record.py"))["stale"]
    assert stale(paper, results=checkout / "results") == [], "run: python scripts/record.py update"
