import csv
import itertools
import runpy

import pytest
import yaml

import chromarank


@pytest.fixture
def script(checkout):
    return runpy.run_path(str(checkout / "calibration/calibrate.py"))


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_a_sweep_scores_each_setting_and_names_the_best(script, tmp_path, capsys):
    sweep = {
        "method": "sstv",
        "images": {"samples": ["coffee"]},
        "degradations": [{"name": "gaussian", "sigma": 20}],
        "grid": {"sigma_factor": [0, 1]},
        "crop": 32,
    }
    script["run"](sweep, tmp_path / "sweep.csv", 1)
    untouched, denoised = (float(row["coffee sigma=20"]) for row in rows(tmp_path / "sweep.csv"))
    ((_, clean, seen),) = script["cases"](sweep)
    assert untouched == pytest.approx(
        chromarank.score(clean, seen.image.clip(0, 255), "psnr", data_range=255), abs=1e-3
    )
    assert denoised > untouched + 2
    assert "the best is {'sigma_factor': 1}" in capsys.readouterr().out


def test_every_declared_sweep_has_its_whole_grid_recorded(checkout):
    for file in (checkout / "calibration").glob("*.yaml"):
        for name, sweep in yaml.safe_load(file.read_bytes()).items():
            recorded = [
                tuple(row[key] for key in sweep["grid"]) for row in rows(file.parent / "results" / f"{name}.csv")
            ]
            assert recorded == list(itertools.product(*(map(str, values) for values in sweep["grid"].values()))), name
