"""A user's code is never served an old score, and whatever it does to its process costs one trial."""

import multiprocessing
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import chromarank
from chromarank.reproduce.store.cache import Cache
from chromarank.reproduce.store.entries import Code, InputFacts, Run, StoredTrial

FREE = ("method=own", "dataset=folder", "dataset.clean=clean", "degradation.sigma=0")
ADD = "\ndef denoise(image):\n    {}\n    return image + helper.OFFSET\n"


def offset(run):
    """A shift by d scores 20 log10(255 / d), but for a few clipped pixels."""
    return round(255 / 10 ** (run.values("own")["a", "sigma=0"] / 20))


@pytest.mark.parametrize(
    ("own", "helper", "source"),
    [
        ("mine.py:denoise", "lib/helper.py", "import sys; sys.path.insert(0, 'lib'); import helper" + ADD.format("")),
        ("mine.py:denoise", "lib/helper.py", "import sys; sys.path.insert(0, 'lib')" + ADD.format("import helper")),
        ("package.mine:denoise", "package/helper.py", "from . import helper" + ADD.format("")),
    ],
)
def test_an_edit_to_any_file_that_it_loads_counts(toy, own, helper, source):
    mine, helper = Path(own.partition(":")[0].removesuffix(".py").replace(".", "/") + ".py"), Path(helper)
    helper.parent.mkdir(exist_ok=True)
    mine.write_text(source)
    for value in (2, 4):
        helper.write_text(f"OFFSET = {value}")
        assert offset(toy(*FREE, "images=a", f"own={own}")) == value


def test_other_weights_count_however_they_are_loaded(toy, toy_files, monkeypatch):
    """No file tells here. The images were restored by different runs, and one check must not vouch for all."""
    (toy_files / "mine.py").write_text(
        "import os\ndef denoise(image):\n    return image - float(os.environ['OFFSET'])\n"
    )
    for value, images, counts in (
        (2, "[b,c]", "2 computed"),
        (4, "a", "1 computed"),
        (4, "null", "3 computed"),
        (4, "null", "1 cached, 2 computed"),
    ):
        monkeypatch.setenv("OFFSET", str(value))
        run = toy(*FREE, "own=mine.py:denoise", f"images={images}")
        assert {round(255 / 10 ** (each / 20)) for each in run.values("own").values()} == {value}
        assert f"Trials: {counts}" in run.out


def test_a_function_from_a_notebook_is_called_in_every_run(workspace):
    state = {"offset": 2}
    for state["offset"] in (2, 4):
        own = {"Ours": lambda image: image - state["offset"]}
        scores = chromarank.run("images=rocket", "degradation.sigma=0", "metrics=psnr", own=own)
        assert scores["method"][0] == "Ours"
        assert scores["value"][0] == pytest.approx(20 * np.log10(255 / state["offset"]), abs=0.05)


@pytest.mark.parametrize(
    ("misdeed", "reason"),
    [
        ("ctypes.string_at(0)", "crashed with SIGSEGV" if os.name != "nt" else "raised OSError"),
        ("os._exit(0)", "ended its process with the exit status 0"),
        ("os.chdir('..')", "changed the working folder"),
    ],
)
def test_it_fails_alone(toy, toy_files, misdeed, reason):
    (toy_files / "mine.py").write_text(
        "import ctypes, os\n"
        "def denoise(image):\n"
        "    print('a word on standard output')\n"
        "    if not os.path.exists('once'):\n"
        f"        open('once', 'w').close(); {misdeed}\n"
        "    return image\n"
    )
    run = toy(*FREE, "own=mine.py:denoise", "methods=degraded")
    assert run.status == 1
    assert run.scores.query("metric == 'psnr'")["status"].tolist() == ["failed", "ok", "ok", "ok", "ok", "ok"]
    assert f"own (mine.py:denoise) {reason}" in run.err


def test_a_crash_on_import_is_named_before_any_work(toy, toy_files):
    (toy_files / "mine.py").write_text("import os\nos._exit(3)\n")
    run = toy(*FREE, "own=mine.py:denoise")
    assert (run.status, "importing mine.py ended its process with the exit status 3" in run.err) == (2, True)


def test_the_cache_drops_the_least_recently_used_pictures_and_no_score(workspace, monkeypatch):
    monkeypatch.setenv("CHROMARANK_CACHE_GB", "0.0001")  # room for two of these pictures
    cache, keys = Cache(), [digit * 32 for digit in "0123"]
    for key in keys:
        cache.save_result(key, np.zeros((100, 100), np.float32))
        cache.save_trial(key, StoredTrial(InputFacts(), {}, Code(), Run(), 1.0, {}))
    for path in cache.files():
        os.utime(path, (1000 + int(path.name[0]),) * 2)
    assert cache.has_result(keys[0])
    cache.trim(spare_since=time.time() + 60)
    assert [(cache.has_result(key), bool(cache.trial(key))) for key in keys] == [(n in (0, 3), True) for n in range(4)]


def test_a_run_keeps_its_own_pictures_and_the_next_trims_them(toy, toy_files, monkeypatch):
    monkeypatch.setenv("CHROMARANK_CACHE_GB", "0.00003")
    for images, kept in (("[a,b,c]", 3), ("a", 1)):
        toy("method=cbm3d", *FREE[1:], f"images={images}")
        assert len(list(toy_files.glob("cache/trials/*/*.npz"))) == kept


def test_a_name_that_is_too_long_for_a_file_loses_nothing(toy, toy_files):
    (toy_files / "clean/a.png").rename(toy_files / f"clean/{'猫' * 83}.png")
    assert len(list(toy("method=degraded", *FREE[1:]).folder.glob("images/*"))) == 3
    assert len(list(toy(*FREE[1:], "action=export").folder.glob("inputs/*.npy"))) == 3


def test_one_thread_holds_for_a_blas_that_loads_later():
    code = (
        "from chromarank.runtime.execution import execution; import threadpoolctl as t\n"
        "with execution(1):\n import scipy.linalg; print({it['num_threads'] for it in t.threadpool_info()})"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "{1}\n"


def test_restore_and_score_load_nothing_of_the_harness():
    code = (
        "import sys, numpy, chromarank; image = numpy.eye(16, dtype='uint8') * 200\n"
        "chromarank.score(image, chromarank.restore(image, 'bm3d', sigma=5, backend='reference'), 'ssim')\n"
        "print({'pandas', 'matplotlib', 'chromarank.reproduce', 'chromarank.reporting'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_a_users_metric_with_other_weights_is_measured_again(toy, toy_files, monkeypatch):
    """It refuses the probe's picture, so only measuring again can tell."""
    (toy_files / "conf/metric").mkdir()
    (toy_files / "conf/metric/learnt.yaml").write_text(
        "{name: learnt, label: L, better: lower, decimals: 2, default: learnt, variants: {learnt: {function: met.f}}}"
    )
    (toy_files / "met.py").write_text(
        "import os\ndef f(a, b):\n    assert a.shape[1] > 40\n    return float(os.environ['WEIGHT'])\n"
    )
    for weight in (1, 100):
        monkeypatch.setenv("WEIGHT", str(weight))
        assert set(toy("method=shift", *FREE[1:], "metrics=learnt").values("shift", "learnt").values()) == {weight}


@pytest.mark.skipif(multiprocessing.get_start_method() != "fork", reason="a new process could not import the file")
def test_it_may_start_a_pool_of_its_own(toy, toy_files):
    (toy_files / "mine.py").write_text(
        "import multiprocessing\ndef add(row):\n    return row + 2\n"
        "def denoise(image):\n    with multiprocessing.Pool(1) as pool:\n"
        "        return pool.map_async(add, image).get(60)\n"
    )
    assert offset(toy(*FREE, "images=a", "own=mine.py:denoise")) == 2
