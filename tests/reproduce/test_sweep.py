"""Sweeps with -m."""

import importlib.util
import json
import math
import subprocess
import sys
import threading
import time

import psutil
import pytest
import yaml
from omegaconf import OmegaConf

FREE = ("-m", "dataset=folder", "dataset.clean=clean")


def test_one_file_has_all_jobs_with_the_swept_values_as_columns(toy):
    run = toy(*FREE, "method=smooth", "method.width=0.5,2", "degradation.sigma=10,[40,20,30]")
    psnr = run.scores.query("metric == 'psnr'")
    means = psnr.groupby(["method.width", "degradation.sigma"], sort=False)["value"].mean()
    assert list(means.index) == [(0.5, "10"), (0.5, "40/20/30"), (2, "10"), (2, "40/20/30")]
    returned = [json.loads(run.text(f"jobs/{job}/job.json"))["objective"] for job in range(4)]
    assert returned == pytest.approx(means.tolist())
    assert f"{returned[3]:.2f}" in run.text("tables/sweep.md")
    toy(*FREE, "method=degraded", "images=a")
    assert [path.name for path in run.folder.glob("jobs/[0-9]*")] == ["0"]
    toy(*FREE[1:], "method=degraded", "images=a")
    assert not (run.folder / "jobs").exists()


def test_noise_conventions_are_not_averaged_together(toy):
    run = toy(*FREE, "method=degraded", "degradation.sigma=80", "degradation.clip=false,true")
    assert set(run.scores["condition"]) == {"sigma=80", "sigma=80;clip=true"}
    assert run.text("tables/sweep.md").count("| degraded |") == 2


def test_a_failing_job_loses_no_other_and_a_rerun_mends_it(toy, toy_files, calls):
    (toy_files / "mine.py").write_text(
        "import os, toy_methods\n"
        "def denoise(image, sigma):\n"
        "    assert sigma != 20 or os.path.exists('mended'), 'broken at 20'\n"
        "    return toy_methods.shift(image, by=0)\n"
    )
    overrides = (*FREE, "method=own", "own=mine.py:denoise", "images=a", "degradation.sigma=10,20,-5,30")
    run = toy(*overrides)
    assert run.status == 1
    failures = [line for line in run.err.splitlines() if line.startswith("Failed: job")]
    assert ["broken at 20" in failures[0], "not -5" in failures[1], len(failures)] == [True, True, 2]
    assert [math.isnan(value) for value in run.values("own").values()] == [False, True, False]
    assert math.isnan(json.loads(run.text("jobs/1/job.json"))["objective"])
    calls()
    (toy_files / "mended").touch()
    toy(*overrides)
    assert calls() == ["shift"] * 3  # and the other two, to see that they still give the same


def test_a_papers_parameter_can_be_swept(toy):
    run = toy("-m", "+paper=toy", "tables=2", "methods=shift", "images=a", "+parameters.shift.by=16,32")
    psnr = run.scores.query("metric == 'psnr'").set_index("parameters.shift.by")["value"]
    assert psnr[16] - psnr[32] == pytest.approx(20 * math.log10(2))


@pytest.mark.skipif(not importlib.util.find_spec("optuna"), reason="needs the extra optuna")
@pytest.mark.parametrize(("objective", "best"), [("psnr", max), ("ergas", min)])
def test_an_optimiser_goes_the_objectives_way_and_outlives_a_failure(toy, objective, best):
    grid = "hydra/sweeper=optuna", "hydra/sweeper/sampler=grid", "hydra.sweeper.n_jobs=1", "degradation.sigma=5,-1,40"
    run = toy(*FREE, "images=a", "method=degraded", f"objective={objective}", *grid)
    found = yaml.safe_load(run.text("jobs/optimization_results.yaml"))
    assert found["best_params"] == {"degradation.sigma": 5}
    assert found["best_value"] == pytest.approx(best(run.values("degraded", objective).values()))
    assert run.status == 1


@pytest.mark.parametrize(
    ("typed", "methods"),
    [
        ("degradation.sigma=10,30", ["own", "own"]),
        ("method=degraded,smooth", ["degraded", "own", "smooth"]),
        ("method=degraded,own", ["degraded", "own"]),
    ],
)
def test_the_users_method_runs_once_under_each_condition(toy, toy_files, typed, methods):
    (toy_files / "mine.py").write_text("def denoise(image):\n    return image * 0.9\n")
    run = toy(*FREE, typed, "own=mine.py:denoise", "images=a")
    assert run.scores.query("metric == 'psnr'")["method"].tolist() == methods


@pytest.mark.skipif(not importlib.util.find_spec("optuna"), reason="needs the extra optuna")
def test_an_optimiser_is_limited_by_its_trials_and_not_by_its_ranges(toy):
    search = *FREE, "images=a", "method=degraded", "hydra/sweeper=optuna", "degradation.sigma=range(1,200)"
    assert len(toy(*search, "seed=range(0,100000)", "hydra.sweeper.n_trials=2").scores.query("metric == 'psnr'")) == 2
    assert "at most 10,000 jobs" in toy(*search, "hydra.sweeper.n_trials=20000").err


def test_a_large_sweep_starts_after_composing_a_few_configs(toy, monkeypatch):
    composed, load = [], OmegaConf.load

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(OmegaConf, "load", lambda file: composed.append(str(file)) or load(file))
    monkeypatch.setattr("chromarank.commands.sweep.run_job", interrupt)
    run = toy(*FREE, "method=smooth,shift", "seed=range(90)", "degradation.sigma=range(50)")
    assert (run.status, run.err.splitlines()[0]) == (130, "The sweep has 9,000 jobs.")
    assert 0 < sum("config.yaml" in name for name in composed) < 50


# Each job writes down its process and its run's token, and then waits to be killed if its level is 10.
WAITING = """
import os, pathlib, time

def denoise(image, sigma):
    pathlib.Path(f"token{sigma:g}").write_text(os.environ["CHROMARANK_RUN"])
    while sigma == 10:
        pathlib.Path("waiting").write_text(str(os.getpid()))
        time.sleep(0.1)
    while not os.path.exists("go"):
        time.sleep(0.1)
    return image
"""


def started(checkout, folder, *typed):
    """A sweep in a process of its own, once both of its jobs are at work."""
    (folder / "mine.py").write_text(WAITING)
    common = "own=mine.py:denoise", "degradation.sigma=10,20", "images=a", "metrics=psnr", "threads=1", "out=out"
    sweep = psutil.Popen([sys.executable, checkout / "reproduce.py", *FREE, *common, *typed], cwd=folder)
    while not all((folder / name).exists() and (folder / name).read_text() for name in ("waiting", "token20")):
        assert sweep.poll() is None
        time.sleep(0.1)
    assert (folder / "token10").read_text() == (folder / "token20").read_text()
    return sweep


@pytest.mark.skipif(not importlib.util.find_spec("hydra_plugins.hydra_joblib_launcher"), reason="needs joblib")
def test_the_workers_of_a_killed_sweep_end(checkout, toy_files):
    sweep = started(checkout, toy_files, "hydra/launcher=joblib", "hydra.launcher.n_jobs=3")
    workers = sweep.children(recursive=True)
    sweep.kill()
    _, alive = psutil.wait_procs(workers, timeout=20)
    alive = [each for each in alive if each.status() != psutil.STATUS_ZOMBIE]
    for each in alive:
        each.kill()
    assert (len(workers) >= 3, alive) == (True, [])


@pytest.mark.skipif(not importlib.util.find_spec("submitit"), reason="needs the extra slurm")
def test_a_killed_job_loses_neither_the_others_nor_the_logs(toy, toy_files, monkeypatch):
    def kill_the_first_job():
        while not (toy_files / "waiting").exists() or not (toy_files / "waiting").read_text():
            time.sleep(0.1)
        worker = psutil.Process(int((toy_files / "waiting").read_text()))
        next(each for each in (worker, *worker.parents()) if "submitit.core._submit" in each.cmdline()).kill()
        time.sleep(1)
        (toy_files / "go").touch()

    (toy_files / "mine.py").write_text(WAITING)
    monkeypatch.setattr("submitit.Job._results_timeout_s", 0)
    threading.Thread(target=kill_the_first_job, daemon=True).start()
    typed = *FREE, "own=mine.py:denoise", "images=a"
    run = toy(*typed, "degradation.sigma=10,20", "hydra/launcher=submitit_local")
    assert (run.status, list(run.values("own"))) == (1, [("a", "sigma=20")])
    assert "a job was killed" in run.err
    assert (toy_files / "token10").read_text() == (toy_files / "token20").read_text()
    logs = sorted(run.folder.rglob("*_log.err"))
    toy(*typed, "degradation.sigma=20,30")
    assert (len(logs), sorted(run.folder.rglob("*_log.err"))) == (2, logs)


def test_a_sweep_prints_its_summary_and_little_else(checkout, tmp_path):
    typed = ["-m", "method=degraded", "degradation.sigma=10,20", "images=coffee", "metrics=psnr", "profile.crop=16"]
    done = subprocess.run(
        [sys.executable, checkout / "reproduce.py", *typed], cwd=tmp_path, capture_output=True, text=True
    )
    assert (tmp_path / "outputs/sweep/figures/curve.pdf").is_file()
    assert len((done.stdout + done.stderr).splitlines()) < 25
