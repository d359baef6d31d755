"""The benchmark's tests beyond denoising, and the keys that declare them."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

from chromarank.reproduce.config.composing import request_of
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.running.inputs import Inputs
from chromarank.reproduce.running.measures import score


def psnrs(*overrides):
    """Each image's, by data set and condition, as a run scores them. A blurred input is scored as it is."""
    plan, found = make_plan(request_of(["+paper=benchmark", *overrides])), {}
    inputs = Inputs(plan)
    for trial in plan.trials:
        given = inputs(trial.case)
        image = given.observation.image
        if given.observation.kernel is None:
            image = trial.method.prepared()(given.observation)
        metric = next(it for it in trial.metrics if it.name == plan.tables[0].spec.metrics[0])
        value = score(trial, metric)(given.clean, given.observation, image)
        found.setdefault((trial.case.dataset, trial.case.condition), []).append(value)
    return found


@pytest.mark.parametrize(
    ("table", "method", "printed"),
    [("sr", "bicubic", [33.64, 30.39, 28.42, 30.22, 27.53, 25.99]), ("demosaic", "malvar", [35.78, 34.43])],
)
def test_a_baseline_meets_print(real_data, table, method, printed):
    means = [np.mean(each) for each in psnrs(f"tables={table}", f"methods={method}").values()]
    assert means == pytest.approx(printed, abs=0.02)


def test_the_blurred_inputs_are_those_of_the_authors_steps(real_data):
    found = psnrs("tables=deblur", "methods=bm3d", "datasets=[set3c,set5]")
    means = [np.mean(found[it, f"blur=gaussian{width};sigma=2.55"]) for it in ("set3c", "set5") for width in (1.6, 2.0)]
    assert means == pytest.approx([21.93, 20.56, 26.51, 25.21], abs=0.02)
    assert found["set3c", "blur=levin4;sigma=7.65"] == pytest.approx([12.37, 10.80, 16.71], abs=0.02)


@pytest.fixture
def table(command, colour_image):
    """table(keys, *overrides): run a paper whose one table has these keys, on a face of 47 x 50 pixels."""
    Image.fromarray(colour_image[:47, :50].astype(np.uint8)).save("face.png")
    Path("conf/paper").mkdir(parents=True)

    def run(keys, *overrides, out="out"):
        declared = {"tables": {"1": {"dataset": {"name": "folder", "clean": "face.png"}} | keys}, "collects": ["psnr"]}
        Path("conf/paper/mine.yaml").write_text(yaml.safe_dump(declared))
        return command("--config-dir", "conf", "+paper=mine", f"out={out}", "threads=1", *overrides, folder=out)

    return run


def test_a_users_table_sets_the_details_of_a_protocol(table, colour_image):
    Path("mine.py").write_text("def repeat(image, factor):\n    return image.repeat(factor, 0).repeat(factor, 1)\n")
    keys = {
        "degradation": {"name": "downsample", "rounding": "uint8"},
        "conditions": [{"factor": 2}, {"factor": 3}],
        "headings": ["half", "third"],
        "multiple_of": 4,
        "border": "factor",
        "methods": ["bicubic"],
    }
    run = table(keys, "own=mine.py:repeat")
    assert table(keys, "action=export", out="exported").status == 0
    for factor, height, path in zip((2, 3), (44, 36), sorted(Path("exported/inputs").glob("*.npy")), strict=True):
        small = np.load(path)
        error = (small.repeat(factor, 0).repeat(factor, 1) - colour_image[:height, :48])[factor:-factor, factor:-factor]
        expected = 10 * np.log10(255**2 / np.mean(error**2))
        assert run.values("own")["face", f"factor={factor};sigma=0"] == pytest.approx(expected)
        np.testing.assert_array_equal(small, small.round())
    assert "third |" in run.text("tables/table1_summary.md")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"border": "factor"}, "a parameter of the degradation gaussian, not 'factor'"),
        ({"border": -1}, "0 or more"),
        ({"headings": ["a", "b"]}, "as many `headings`"),
        ({"degradation": {"name": "blur", "rounding": True}}, "one of none, uint8"),
        ({"degradation": {"name": "missing", "mask": "m.png", "rate": 0.5}}, "give one of them"),
    ],
)
def test_a_wrong_detail_is_refused(table, keys, cause):
    run = table(keys | {"methods": ["degraded"]})
    assert (run.status, cause in run.err) == (2, True), run.err


def test_recorded_scores_need_no_download_of_a_kernel(table, real_data, monkeypatch):
    keys = {"degradation": {"name": "blur", "kernel": "levin5"}, "methods": ["svtv"]}
    recorded = table(keys, out="recorded").values("svtv")
    monkeypatch.delenv("CHROMARANK_DATA")
    assert table(keys, "recorded=recorded", out="shown").values("svtv") == recorded
    assert "Levin09.mat" in table(keys, out="without").scores["reason"][0]
