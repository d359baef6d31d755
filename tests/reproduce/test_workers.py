"""Trials in several processes at once, and their times."""

import json
import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import joblib
import pandas as pd
import pytest
import skimage.data
from joblib.parallel import ThreadingBackend

from chromarank.reproduce.config.composing import request_of
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.running.progress import Backlog
from chromarank.reproduce.store.entries import Code, InputFacts, Run, StoredTrial
from chromarank.runtime import timing
from chromarank.runtime.execution import execution, in_parallel

FOLDER = ("dataset=folder", "dataset.clean=clean")


@pytest.fixture(autouse=True)
def _any_work_is_worth_a_pool(monkeypatch):
    monkeypatch.setattr("chromarank.reproduce.running.scheduling._WORTH_A_POOL", 0)


def load(run):
    return tuple(json.loads(run.text("provenance.json"))["load"].values())


def test_trials_in_processes_score_as_they_do_in_turn_and_a_crash_ends_one(toy, toy_files, monkeypatch):
    """Two of the methods each have a module named `settings`, and all of them share the workers."""
    for name, body in (("one", "0"), ("two", "os.abort() if image[0, 0, 0] == settings.FATAL else 9")):
        (toy_files / name).mkdir()
        (toy_files / name / "mine.py").write_text(
            f"import os\ndef denoise(image):\n    import settings\n"
            "    print(os.getpid(), file=open('pids', 'a'), flush=True)\n"
            f"    return image + settings.OFFSET + ({body})\n"
        )
        (toy_files / name / "settings.py").write_text(
            f"OFFSET = {ord(name[0]) - 110}\nFATAL = {skimage.data.astronaut()[90, 180, 0]}"
        )
    keys = (*FOLDER, "methods=bm3d", "own={one: one/mine.py:denoise, two: two/mine.py:denoise}", "degradation.sigma=0")
    together = toy(*keys, "threads=2")
    assert len(set((toy_files / "pids").read_text().split())) > 2
    monkeypatch.setenv("CHROMARANK_CACHE", str(toy_files / "another"))
    in_turn = toy(*keys, "threads=1", out="in_turn")
    assert (load(together), load(in_turn)) == ((2, 1), (1, 1))
    pd.testing.assert_frame_equal(
        *(it.scores.query("metric == 'psnr'") for it in (together, in_turn)), check_exact=True
    )
    failed = together.scores.query("status == 'failed' and metric == 'psnr'")
    assert failed[["image", "reason"]].values.tolist() == [["b", "two (two/mine.py:denoise) crashed with SIGABRT"]]


@pytest.mark.parametrize(
    ("body", "gigabytes", "keys", "expected"),
    [
        ("np.save('given.npy', image)", 99, (), (1, 4)),
        ("pass", 0.5, (), (1, 4)),
        ("pass", 99, ("workers=1",), (1, 4)),
        ("pass", 99, (), (4, 1)),
    ],
)
def test_the_load_follows_what_a_users_method_needs(toy, toy_files, monkeypatch, body, gigabytes, keys, expected):
    monkeypatch.setattr("chromarank.reproduce.running.scheduling.available_memory", lambda: gigabytes * 1e9)
    monkeypatch.setattr("chromarank.reproduce.running.scheduling._WORTH_A_POOL", 99)
    (toy_files / "mine.py").write_text(f"import numpy as np\ndef denoise(image):\n    {body}\n    return image\n")
    run = toy(*FOLDER, "methods=bm3d", "own=mine.py:denoise", "threads=4", *keys)
    times = run.scores.query("metric == 'seconds'")
    assert (load(run), set(times["threads"]), times["run"].nunique()) == (expected, {expected[1]}, 1)


FORKED = """
import atexit, os, time, numpy as np
log = open("log", "a")  # which is never flushed
atexit.register(lambda: open("ends", "a").write("."))
def denoise(image):
    is_forked = os.getppid() != os.getpgrp()
    if is_forked and os.environ["STOP"] == "SIGINT":
        os.killpg(0, 2)
    if is_forked and os.environ["STOP"] == "SIGKILL":
        os.kill(os.getpgrp(), 9)
    time.sleep(600 if is_forked and os.environ["STOP"] else 0)
    while is_forked and len(os.listdir("arrived")) < 2:  # so that both workers get a trial
        open(f"arrived/{os.getpid()}", "a").close()
    print(is_forked, np.random.random(), file=log)
    return image
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
@pytest.mark.parametrize(("stop", "status"), [("", 0), ("SIGINT", 130), ("SIGKILL", -9)])
def test_forked_workers_act_as_new_ones_and_end_with_the_command(toy_files, stop, status):
    (toy_files / "mine.py").write_text(FORKED)
    (toy_files / "arrived").mkdir()
    code = "import signal; signal.signal(2, signal.default_int_handler); import chromarank.cli as c; c.main()"
    keys = [*FOLDER, "own=mine.py:denoise", "metrics=psnr", "threads=2", "workers=2", "shard=1/1"]
    # The output is read to its end, so this returns only once all the processes have ended.
    options = {"capture_output": True, "text": True, "timeout": 300, "start_new_session": True}
    ended = subprocess.run([sys.executable, "-c", code, *keys], env=os.environ | {"STOP": stop}, **options)
    assert (ended.returncode, "Traceback" in ended.stderr) == (status, False)
    if not stop:
        places, draws = zip(*map(str.split, (toy_files / "log").read_text().splitlines()), strict=True)
        assert (sorted(places), len(set(draws))) == (["False", "True", "True"], 3)
        assert (toy_files / "ends").read_text() == "..."


def test_another_back_end_of_joblib_gets_the_trials(toy):
    class Counting(ThreadingBackend):
        def submit(self, function, callback=None):
            submitted.append(function)
            return super().submit(function, callback)

    submitted = []
    with joblib.parallel_config(backend=Counting()):
        run = toy(*FOLDER, "method=bm3d", "repeats=2", "workers=2")
    assert (len(submitted), set(run.scores["status"])) == (6, {"ok"})


def test_a_time_keeps_its_run_in_the_cache_and_in_a_record(toy, toy_files, monkeypatch, drawn):
    def runs(*keys, out="out"):
        times = toy(*FOLDER, *keys, out=out).scores.query("metric == 'seconds'")
        return {
            method: set(zip(it["run"], it["threads"], it["machine"], strict=True))
            for method, it in times.groupby("method")
        }

    first = runs("method=bm3d", "threads=2", "workers=1")["bm3d"]
    both = runs("methods=[bm3d,smooth]", out="both")
    assert (len(first), both["bm3d"], len(both["smooth"] - first)) == (1, first, 1)
    assert [panel.get_title().count("timed in run") for panel in drawn["quality_against_time"].axes] == [1, 1]
    monkeypatch.setenv("CHROMARANK_CACHE", str(toy_files / "another"))
    assert runs("method=bm3d", "recorded=both", "action=report", out="again")["bm3d"] == first


def test_an_estimate_starts_from_the_cost_and_follows_what_was_measured(toy_files):
    trials = make_plan(request_of(["method=wnnm", *FOLDER, "metrics=psnr"])).trials
    backlog = Backlog(trials)
    backlog.note_size(trials[0], 10**6)
    assert backlog.seconds() == pytest.approx(3 * (trials[0].method.about.cost + 0.2))
    backlog.remove(trials[0], StoredTrial(InputFacts(), {}, Code(), Run(threads=2), 50.0, {}), 10**6)
    assert backlog.seconds() == pytest.approx(2 * 100.2)


def test_only_a_trials_own_compiling_is_taken_from_its_time(monkeypatch):
    from numba.core import event

    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(timing, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    monkeypatch.setattr(event, "timer", lambda: clock.now)

    def compile_for(seconds):
        with event.trigger_event("numba:compiler_lock"):
            clock.now += seconds

    def work():
        other_trial = threading.Thread(target=compile_for, args=[3])
        other_trial.start()
        other_trial.join()
        list(in_parallel(compile_for, [20]))

    with execution(2):
        assert timing.timed(work)[1] == 3
