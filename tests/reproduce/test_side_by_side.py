"""Trials on several cores at once, and the estimates of their time."""

import threading
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.commands.job import request_of
from chromarank.imaging.observation import Observation
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.running import load
from chromarank.reproduce.running.estimates import TimeEstimates, cost_of
from chromarank.runtime import timing
from chromarank.runtime.execution import current, execution, in_parallel, side_by_side

SIX_INPUTS = ("method=bm3d", "dataset=folder", "dataset.clean=clean", "repeats=2")
PATIENCE = 60  # seconds, after which a test that would hang fails


def test_trials_side_by_side_score_as_they_do_in_turn(toy, monkeypatch, toy_files):
    together = toy(*SIX_INPUTS, "threads=2")
    scores, provenance = together.scores, together.text("provenance.json")
    monkeypatch.setenv("CHROMARANK_CACHE", str(toy_files / "another"))
    in_turn = toy(*SIX_INPUTS, "threads=1").scores
    assert '"trials": 2' in provenance
    pd.testing.assert_frame_equal(*(each.query("metric != 'seconds'") for each in (scores, in_turn)), check_exact=True)
    assert list(scores.query("metric == 'seconds'")["threads"]) == [1] * 6


def test_seconds_keep_their_threads_in_the_cache_and_in_a_record(toy, monkeypatch, toy_files):
    def threads(*overrides):
        return set(toy(*SIX_INPUTS[:-1], *overrides).scores.query("metric == 'seconds'")["threads"])

    assert threads("threads=2") == threads("threads=1") == {2}
    (toy_files / "out").rename(toy_files / "earlier")
    monkeypatch.setenv("CHROMARANK_CACHE", str(toy_files / "another"))
    assert threads("threads=1", "recorded=earlier", "action=report") == {2}


@pytest.mark.parametrize(
    ("seeds", "cores", "gigabytes", "expected"),
    [(1, 2, 99, (1, 2)), (2, 2, 99, (2, 1)), (4, 16, 99, (5, 3)), (4, 4, 4.5, (2, 2)), (4, 4, 1, (1, 4))],
)
def test_the_load_is_bounded_by_the_inputs_and_by_memory(toy_files, monkeypatch, seeds, cores, gigabytes, expected):
    monkeypatch.setattr(load, "available_memory", lambda: gigabytes * 1e9)
    trials = make_plan(request_of([*SIX_INPUTS[:-1], f"repeats={seeds}"])).trials
    assert load.load_of(dict.fromkeys(trials, 10**6), cores) == expected


def test_a_users_method_gets_every_core_and_so_do_its_rivals(toy):
    scores = toy("methods=[smooth,bm3d]", *SIX_INPUTS[1:], "threads=2").scores.query("metric == 'seconds'")
    assert scores.groupby("method")["threads"].agg(set).to_dict() == {"bm3d": {2}, "smooth": {2}}


def test_jobs_overlap_and_each_has_its_own_threads():
    both, seen = threading.Barrier(2, timeout=PATIENCE), []

    def job(_):
        both.wait()
        seen.append(current())

    with execution(6, "reference"):
        assert sorted(side_by_side(job, "ab", 2, 3)) == ["a", "b"]
    assert [(each.threads, each.backend) for each in seen] == [(3, "reference")] * 2


def test_an_interruption_ends_the_other_job_at_its_next_piece_of_work():
    started, ended = threading.Event(), []

    def job(name):
        if name == "interrupted":
            started.wait(PATIENCE)
            raise KeyboardInterrupt
        started.set()
        ended.extend(in_parallel(threading.Event().wait, [0.01] * PATIENCE * 100))

    with pytest.raises(KeyboardInterrupt):
        list(side_by_side(job, ["endless", "interrupted"], 2, 1))
    assert len(ended) < PATIENCE * 100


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


def test_a_cost_follows_the_presets_and_the_parameters():
    def cost(sigma, **changes):
        method = Method.named("wnnm", Library()).changed(changes)
        return cost_of(method, Observation(np.zeros((8, 8)), "gaussian", np.array([sigma]))) / method.about.cost

    assert cost(20) == 1
    assert cost(20, iterations=16, step=4) == pytest.approx(2 / 4)
    assert 2 < cost(30) < 3


def test_an_estimate_follows_what_was_measured_here():
    estimates = TimeEstimates()
    estimates.learn("slow", work=100, seconds=7, threads=2)
    assert estimates.restoring("slow", work=300, threads=2) == pytest.approx(21)
    assert 21 < estimates.restoring("slow", work=300, threads=1) < 42
