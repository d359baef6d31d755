"""Continuing from recorded scores."""

import runpy
import shutil

import pytest
from PIL import Image

RECORDED = ("+paper=toy", "tables=1", "recorded=recorded")


@pytest.fixture
def recorded(toy, calls):
    """Two of three images are recorded, and the cache is empty."""
    run = toy("+paper=toy", "tables=1", "images=[a,b]", out="recorded")
    toy("action=clear_cache")
    calls()
    return run


@pytest.fixture
def script(checkout):
    return runpy.run_path(str(checkout / "scripts" / "record.py"))


def test_a_run_continues_from_them(toy, recorded, calls):
    values = toy(*RECORDED).values("smooth")
    assert len(calls()) == 4 + 4  # the third image, and a check of each method and condition
    assert values.items() > recorded.values("smooth").items()


def test_they_are_void_once_their_input_has_changed(toy, recorded, calls):
    Image.open("clean/c.png").save("clean/a.png")
    run = toy(*RECORDED, "images=[a,b]")
    assert len(calls()) == 8
    assert set(run.scores.query("image == 'a'")["record"]) == {""}


def test_an_own_column_joins_them_and_nothing_else_runs(toy, toy_files, recorded, calls):
    (toy_files / "mine.py").write_text("def denoise(image):\n    return image\n")
    run = toy(*RECORDED, "own=mine.py:denoise")
    assert calls() == []
    assert run.values("own").items() > recorded.values("shift").items()
    assert run.values("smooth").items() > recorded.values("smooth").items()


def test_a_folder_can_continue_from_itself(toy, recorded):
    before = toy(*RECORDED, "action=report", out="recorded").values("smooth")
    after = toy(*RECORDED, out="recorded").values("smooth")
    assert {key for key in after if after[key] != before[key]} == {("c", "sigma=10"), ("c", "sigma=30")}


def test_recording_and_viewing_without_the_images(command, real_data, script, workspace, monkeypatch):
    few = ("tables=1", "figures=[]", "images=[3,4]", "metrics=psnr", "methods=degraded")
    script["record"]("tvlt", *few)
    assert not list(workspace.glob("results/tvlt/images"))
    monkeypatch.delenv("CHROMARANK_DATA")
    shutil.rmtree("cache")
    run = command("+paper=tvlt", *few, "recorded=results/tvlt", "action=report", "out=out")
    assert run.text("comparison.csv") == (workspace / "results/tvlt/comparison.csv").read_text("utf-8")
    assert "unchecked" in run.out
