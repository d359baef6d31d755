"""What is run again, and what survives."""

import errno
import os
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import yaml
from PIL import Image

from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.functions import Function, isolating
from chromarank.catalogue.library import Library
from chromarank.imaging.picture import Picture
from chromarank.reproduce.running.inputs import Inputs, input_checksum

CBM3D = ("method=cbm3d", "dataset=folder", "dataset.clean=clean")
SMOOTH = ("method=smooth", "dataset=folder", "dataset.clean=clean")


def test_the_draw_of_noise_never_changes():
    """Recorded scores depend on it. The checksum guards against change and has no outside source."""
    picture, gaussian = Picture("a", np.zeros((4, 4))), Degradation.named("gaussian", Library())
    assert input_checksum(gaussian(picture, 0)) == "a521e940bd24bec900653c0a9346ed7e"
    others = [gaussian(picture, 1), gaussian(replace(picture, name="b"), 0)]
    assert len({input_checksum(each) for each in (gaussian(picture, 0), *others)}) == 3


def test_another_order_or_spelling_reuses_every_trial(toy, calls):
    first = toy(*SMOOTH, "methods=[smooth,shift]", "degradation.sigma=25").values("smooth")
    assert len(calls()) == 6
    for spelling in (("degradation.sigma=25.0", "method.width=1"), ("degradation.sigma=[25,25,25]", "threads=2")):
        assert toy(*SMOOTH, "methods=[shift,smooth]", *spelling).values("smooth") == first
        assert sorted(calls()) == ["shift", "smooth"]  # one trial of each, to see that they still give the same


def test_an_input_is_degraded_again_only_if_it_may_have_changed(toy, toy_files, monkeypatch):
    degraded, degrade = [], Inputs.degraded
    monkeypatch.setattr(Inputs, "degraded", lambda *given: degraded.append(given[1].image) or degrade(*given))

    def run(*keys):
        degraded.clear()
        return toy(*CBM3D[1:], "method=degraded", "degradation=blur", *keys).values("degraded"), "".join(degraded)

    (first, images), again = run(), run()
    assert (images, again) == ("abc", (first, ""))
    Image.open(toy_files / "clean/b.png").rotate(180).save(toy_files / "clean/b.png")
    assert run()[1] == "b"
    by_kernel = []
    for side in (3, 5):
        np.save(toy_files / "kernel.npy", np.full((side, side), side**-2.0))
        by_kernel.append(run("degradation.kernel=kernel.npy")[0])
    assert all(by_kernel[0][key] > by_kernel[1][key] for key in by_kernel[0])


def test_an_edited_preset_is_noticed_though_the_input_is_known(toy, toy_files):
    path, found = toy_files / "conf/method/smooth.yaml", []
    for width in (1, 2):
        declared = yaml.safe_load(path.read_text()) | {"width": "auto"}
        declared["about"]["presets"] = [{"width": width}]
        path.write_text(yaml.safe_dump(declared))
        found.append(toy(*SMOOTH).values("smooth"))
    assert found[0] != found[1] == toy(*SMOOTH, "method.width=2", out="another").values("smooth")


def test_inputs_whose_record_names_no_result_each_get_their_own_picture(toy, toy_files):
    keys = (*CBM3D[1:], "method=degraded")
    expected = {path.name: path.read_bytes() for path in toy(*keys, out="old").folder.glob("images/*.png")}
    shutil.rmtree(toy_files / "old/images")
    shutil.rmtree(toy_files / "cache")
    trials = toy_files / "old/trials.json"
    trials.write_text(re.sub(r',"result":"\w+"', "", trials.read_text()))
    run = toy(*keys, "recorded=old", "action=report")
    assert len(set(expected.values())) == 3
    assert {path.name: path.read_bytes() for path in run.folder.glob("images/*.png")} == expected


def test_a_pixel_a_parameter_or_the_code_runs_just_its_trials(toy, toy_files, calls):
    toy("+paper=toy", "tables=1")
    calls()
    pixels = np.array(Image.open("clean/b.png"))
    pixels[3, 3, 0] ^= 1
    Image.fromarray(pixels).save("clean/b.png")
    assert "4 cached, 8 computed" in toy("+paper=toy", "tables=1").out  # those of b, and those of a as a check
    run = toy("+paper=toy", "tables=1", "methods=smooth", "images=[a,c]", "+parameters.smooth.width=0.5")
    assert "1 cached, 3 computed" in run.out  # 0.5 is the preset of one of the two levels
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


def test_another_metric_or_an_edited_one_reruns_no_method(toy, monkeypatch):
    toy(*CBM3D)
    run = toy(*CBM3D, "metrics=ssim")
    assert (min(run.values("cbm3d", "ssim").values()) > 0.3, "Trials: 3 cached" in run.out) == (True, True)
    monkeypatch.setattr("chromarank.metrics.psnr.psnr", lambda clean, image: 7.0)
    assert 7 not in toy(*CBM3D).values("cbm3d").values()
    monkeypatch.setattr("chromarank.catalogue.functions._our_fingerprint", lambda module, name: "edited")
    run = toy(*CBM3D)
    assert (set(run.values("cbm3d").values()), "Trials: 3 cached" in run.out) == ({7}, True)


@pytest.mark.parametrize("suffix", [".json", ".npz"])
def test_damaged_entries_are_not_trusted(toy, toy_files, suffix):
    expected = toy(*CBM3D).values("cbm3d")
    for path in (toy_files / "cache/trials").rglob(f"*{suffix}"):
        data = bytearray(path.read_bytes())
        data[data.index(b']}, "result') - 4 if suffix == ".json" else len(data) // 2] ^= 1  # of the score, or a pixel
        path.write_bytes(data)
    run = toy(*CBM3D, out="another")
    assert (run.values("cbm3d"), "Trials: 3 computed" in run.out) == (expected, True)
    assert len(list(run.folder.glob("images/*.png"))) == 3


def test_a_full_disk_stops_the_run_and_loses_nothing(toy, toy_files, monkeypatch):
    toy(*CBM3D, "images=a")
    before = (toy_files / "out/scores.csv").read_bytes()

    def no_space(file, **arrays):
        file.write_bytes(b"PK")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(np, "savez", no_space)
        run = toy(*CBM3D)
    assert run.status == 2
    assert "No space left" in run.err
    assert (toy_files / "out/scores.csv").read_bytes() == before
    assert "1 cached, 2 computed" in toy(*CBM3D).out


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_run_that_is_stopped_resumes_though_another_has_trimmed_the_cache(
    toy, toy_files, calls, monkeypatch, name, status
):
    (toy_files / "mortal.py").write_text(
        "import os, time, toy_methods\n"
        "def denoise(image):\n"
        "    if 'MORTAL' in os.environ and os.path.exists('calls.log') and os.path.getsize('calls.log') > 8:\n"
        f"        os.kill(os.getppid(), {int(getattr(signal, name))})\n"
        "        time.sleep(600)\n"
        "    return toy_methods.shift(image, by=0)\n"
    )
    overrides = ["method=own", "own=mortal.py:denoise", *SMOOTH[1:], "metrics=psnr", "threads=1", "out=out"]
    code = "import signal; signal.signal(2, signal.default_int_handler); import chromarank.cli as c; c.main()"
    environment = os.environ | {"MORTAL": "1"}
    # The output is read to its end, so this returns only once the method's process has ended too.
    stopped = subprocess.run(
        [sys.executable, "-c", code, *overrides], env=environment, capture_output=True, text=True, timeout=300
    )
    assert (stopped.returncode, len(calls())) == (status, 2)
    assert "Traceback" not in stopped.stderr
    monkeypatch.setenv("CHROMARANK_CACHE_GB", "0")
    toy("method=degraded", *SMOOTH[1:], out="another")
    assert not list(toy_files.glob("cache/trials/*/*.npz"))
    run = toy(*overrides[:-1])
    assert (len(calls()), len(list(run.folder.glob("images/*")))) == (2, 3)  # the last trial, and the first as a check
    assert run.scores["run"].nunique() == 1
    assert not (run.folder / ".unfinished").exists()


def test_shards_share_the_work_and_add_up_to_the_serial_run(toy):
    serial = toy(*CBM3D, "repeats=2", out="serial").text("comparison.csv").splitlines()
    toy("action=clear_cache")
    for part in (1, 2, 3):
        assert "Trials: 2 computed" in toy(*CBM3D, "repeats=2", f"shard={part}/3").out
    run = toy(*CBM3D, "repeats=2")
    assert "Trials: 6 cached" in run.out
    assert [
        line for line in run.text("comparison.csv").splitlines() if line not in serial and "seconds" not in line
    ] == []


def test_an_input_is_degraded_once(toy, toy_files):
    (toy_files / "conf/degradation").mkdir()
    (toy_files / "conf/degradation/noted.yaml").write_text("about: {function: noted.degrade}")
    (toy_files / "noted.py").write_text(
        "def degrade(picture, random):\n"
        "    print(picture.name, file=open('degraded.log', 'a'), flush=True)\n"
        "    noisy = picture.clean + random.normal(0, 9, picture.clean.shape)\n"
        "    return {'image': noisy, 'sigma': 9, 'degradation': 'gaussian'}\n"
    )
    assert toy(*SMOOTH, "methods=[degraded,shift,cbm3d]", "degradation=noted").status == 0
    assert [name for name in (toy_files / "degraded.log").read_text().split() if len(name) == 1] == ["a", "b", "c"]


def test_plan_and_report_run_nothing(toy, calls):
    toy("+paper=toy", "tables=1", "images=[a,b]")
    calls()
    assert "12 trials: 8 cached, 4 to run. About" in toy("+paper=toy", "tables=1", "action=plan").out
    report = toy("+paper=toy", "tables=1", "action=report")
    assert (report.status, calls()) == (0, [])
    gaps = report.scores.query("status != 'ok'")
    assert set(gaps["image"]) == {"c"}
    assert set(gaps["reason"]) == {"not run"}


def test_clearing_the_cache_spares_other_files(toy, toy_files, calls):
    toy(*SMOOTH)
    (toy_files / "cache/trials/notes.json").write_text("mine")
    assert "Removed 3 finished trials" in toy("action=clear_cache").out
    assert [path.name for path in (toy_files / "cache").rglob("*.*")] == ["notes.json"]
