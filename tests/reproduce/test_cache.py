"""What is run again, and what survives."""

import errno
import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.functions import Function, isolating
from chromarank.catalogue.library import Library
from chromarank.imaging.picture import Picture
from chromarank.reproduce.running.inputs import input_checksum

SMOOTH = ("method=smooth", "dataset=folder", "dataset.clean=clean")


def test_the_draw_of_noise_never_changes():
    """Recorded scores depend on it. The checksum guards against change and has no outside source."""
    picture, gaussian = Picture("a", np.zeros((4, 4))), Degradation.named("gaussian", Library())
    assert input_checksum(gaussian(picture, 0)) == "a521e940bd24bec900653c0a9346ed7e"
    others = [gaussian(picture, 1), gaussian(replace(picture, name="b"), 0)]
    assert len({input_checksum(each) for each in (gaussian(picture, 0), *others)}) == 3


def test_another_order_or_spelling_runs_nothing(toy, calls):
    first = toy(*SMOOTH, "methods=[smooth,shift]", "degradation.sigma=25").values("smooth")
    assert len(calls()) == 6
    for spelling in (("degradation.sigma=25.0", "method.width=1"), ("degradation.sigma=[25,25,25]", "threads=2")):
        assert toy(*SMOOTH, "methods=[shift,smooth]", *spelling).values("smooth") == first
    assert calls() == []


def test_a_pixel_a_parameter_or_the_code_runs_just_its_trials(toy, toy_files, calls):
    toy("+paper=toy", "tables=1")
    calls()
    pixels = np.array(Image.open("clean/b.png"))
    pixels[3, 3, 0] ^= 1
    Image.fromarray(pixels).save("clean/b.png")
    toy("+paper=toy", "tables=1")
    assert sorted(calls()) == ["shift", "shift", "smooth", "smooth"]
    toy("+paper=toy", "tables=1", "+parameters.smooth.width=0.5")  # which is the preset of one of the two levels
    assert calls() == ["smooth"] * 3
    source = toy_files / "toy_methods.py"
    source.write_text(source.read_text().replace("image + by", "image + by - 1000"))
    assert max(toy("+paper=toy", "tables=1", "methods=shift").values("shift").values()) < 15


def test_a_module_of_the_same_name_in_an_earlier_folder_is_not_taken(workspace, monkeypatch):
    for name in ("earlier", "later"):
        (workspace / name).mkdir()
        (workspace / name / "mine.py").write_text(f"def folder():\n    return {name!r}\n")
    monkeypatch.chdir(workspace / "earlier")
    assert Function("mine:folder").callable()() == "earlier"
    monkeypatch.chdir(workspace / "later")
    with isolating():
        assert Function("mine:folder").callable()() == "later"


def test_another_metric_or_an_edited_one_reruns_no_method(toy, calls, monkeypatch):
    toy(*SMOOTH)
    calls()
    assert min(toy(*SMOOTH, "metrics=ssim").values("smooth", "ssim").values()) > 0.3
    monkeypatch.setattr("chromarank.metrics.psnr.psnr", lambda clean, image: 7.0)
    assert 7 not in toy(*SMOOTH).values("smooth").values()
    monkeypatch.setattr("chromarank.catalogue.functions._our_fingerprint", lambda module, name: "edited")
    assert set(toy(*SMOOTH).values("smooth").values()) == {7}
    assert calls() == []


@pytest.mark.parametrize(("suffixes", "reruns"), [((".json",), 0), ((".npz",), 3), ((".json", ".npz"), 3)])
def test_damaged_entries_are_not_trusted(toy, toy_files, calls, suffixes, reruns):
    expected = toy(*SMOOTH).values("smooth")
    calls()
    for path in (toy_files / "cache/trials").rglob("*.*"):
        if path.suffix in suffixes:
            data = bytearray(path.read_bytes())
            at = data.index(b"}}") - 8 if path.suffix == ".json" else len(data) // 2  # a digit of the score, or a pixel
            data[at] ^= 1
            path.write_bytes(data)
    run = toy(*SMOOTH)
    assert run.values("smooth") == expected
    assert len(calls()) == reruns
    assert len(list(run.folder.glob("images/*.png"))) == 3


def test_a_full_disk_stops_the_run_and_loses_nothing(toy, toy_files, calls, monkeypatch):
    toy(*SMOOTH, "images=a")
    before = (toy_files / "out/scores.csv").read_bytes()

    def no_space(file, **arrays):
        file.write_bytes(b"PK")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(np, "savez", no_space)
        run = toy(*SMOOTH)
    assert run.status == 2
    assert "No space left" in run.err
    assert (toy_files / "out/scores.csv").read_bytes() == before
    calls()
    assert toy(*SMOOTH).status == 0
    assert len(calls()) == 2


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_run_that_is_stopped_resumes(toy, toy_files, calls, name, status):
    (toy_files / "mortal.py").write_text(
        "import os, signal, toy_methods\n"
        "def denoise(image):\n"
        "    if 'MORTAL' in os.environ and os.path.exists('calls.log'):\n"
        f"        os.kill(os.getppid(), {int(getattr(signal, name))})\n"
        "        os._exit(0)\n"
        "    return toy_methods.shift(image, by=0)\n"
    )
    overrides = ["method=own", "own=mortal.py:denoise", *SMOOTH[1:], "metrics=psnr"]
    code = "import signal; signal.signal(2, signal.default_int_handler); import chromarank.cli as c; c.main()"
    environment = os.environ | {"MORTAL": "1"}
    stopped = subprocess.run([sys.executable, "-c", code, *overrides], env=environment, capture_output=True, text=True)
    assert stopped.returncode == status
    assert "Traceback" not in stopped.stderr
    assert len(calls()) == 1
    assert len(toy(*overrides).values("own")) == 3
    assert len(calls()) == 2


def test_shards_share_the_work_and_add_up_to_the_serial_run(toy, calls):
    serial = toy("+paper=toy", out="serial").text("comparison.csv")
    total = len(calls())
    toy("action=clear_cache")
    for part in (1, 2, 3):
        toy("+paper=toy", f"shard={part}/3")
        assert len(calls()) == total / 3
    assert toy("+paper=toy").text("comparison.csv") == serial
    assert calls() == []


def test_plan_and_report_run_nothing(toy, calls):
    toy("+paper=toy", "tables=1", "images=[a,b]")
    calls()
    assert "12 trials: 8 cached, 4 to run. About" in toy("+paper=toy", "tables=1", "action=plan").out
    report = toy("+paper=toy", "tables=1", "action=report")
    assert (report.status, calls()) == (0, [])
    gaps = report.scores.query("status != 'ok'")
    assert set(gaps["image"]) == {"c"}
    assert gaps["reason"].str.match(r"not run; it needs about \d+ s").all()


def test_clearing_the_cache_spares_other_files(toy, toy_files, calls):
    toy(*SMOOTH)
    (toy_files / "cache/trials/notes.json").write_text("mine")
    assert "Removed 3 finished trials" in toy("action=clear_cache").out
    assert [path.name for path in (toy_files / "cache").rglob("*.*")] == ["notes.json"]
