"""Sweeps with -m."""

import importlib.util
import json
import math
import subprocess
import sys

import pytest
import yaml

FREE = ("-m", "dataset=folder", "dataset.clean=clean")


def test_one_file_has_all_jobs_with_the_swept_values_as_columns(toy):
    run = toy(*FREE, "method=smooth", "method.width=0.5,2", "degradation.sigma=10,[40,20,30]")
    psnr = run.scores.query("metric == 'psnr'")
    means = psnr.groupby(["method.width", "degradation.sigma"], sort=False)["value"].mean()
    assert list(means.index) == [(0.5, "10"), (0.5, "40/20/30"), (2, "10"), (2, "40/20/30")]
    returned = [json.loads(run.text(f"jobs/{job}/job.json"))["objective"] for job in range(4)]
    assert returned == pytest.approx(means.tolist())
    assert f"{returned[3]:.2f}" in run.text("tables/sweep.md")
    toy(*FREE, "method=smooth", "method.width=0.5,1")
    assert sorted(path.name for path in run.folder.glob("jobs/[0-9]*")) == ["0", "1"]
    toy(*FREE[1:], "method=smooth")
    assert not (run.folder / "jobs").exists()


def test_noise_conventions_are_not_averaged_together(toy):
    run = toy(*FREE, "method=degraded", "degradation.sigma=80", "degradation.clip=false,true")
    assert set(run.scores["condition"]) == {"sigma=80", "sigma=80;clip=true"}
    assert run.text("tables/sweep.md").count("| degraded |") == 2


def test_a_failing_job_loses_no_other_and_a_rerun_does_only_it(toy, toy_files, calls):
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
    assert calls() == ["shift"]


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


def test_a_sweep_prints_its_summary_and_little_else(checkout, tmp_path):
    typed = ["-m", "method=degraded", "degradation.sigma=10,20", "images=coffee", "metrics=psnr", "profile.crop=16"]
    done = subprocess.run(
        [sys.executable, checkout / "reproduce.py", *typed], cwd=tmp_path, capture_output=True, text=True
    )
    assert (tmp_path / "outputs/sweep/figures/curve.pdf").is_file()
    assert len((done.stdout + done.stderr).splitlines()) < 25
