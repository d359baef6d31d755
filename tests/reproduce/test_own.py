"""A user's own method, as a function and as a folder of results."""

import shutil
import sys

import numpy as np
import pytest
import scipy.io

import chromarank

FREE = ("method=own", "dataset=folder", "dataset.clean=clean", "images=a")


def test_it_gets_the_same_noise_and_an_edit_reruns_only_it(toy, toy_files, calls):
    (toy_files / "helper.py").write_text("OFFSET = 0\n")
    (toy_files / "mine.py").write_text(
        "from helper import OFFSET\n"
        "def denoise(image):\n    result = image + OFFSET\n    image[:] = 0\n    return result\n"
    )
    run = toy("+paper=toy", "tables=1", "own=mine.py:denoise")
    assert run.values("own") == run.values("shift")
    assert "Own" in run.text("tables/table1.md")
    assert "| Own | Shift | 3 images | +0.000 | +0.000 to +0.000 | tie |" in run.text("tables/table1_paired.md")
    calls()
    (toy_files / "helper.py").write_text("OFFSET = 100\n")
    assert max(toy("+paper=toy", "tables=1", "own=mine.py:denoise").values("own").values()) < 15
    assert len(calls()) == 4  # the check of each rival under each condition


def test_two_methods_keep_their_own_helpers(toy, toy_files):
    for name, offset in (("one", 0), ("two", 100)):
        (toy_files / name).mkdir()
        (toy_files / name / "settings.py").write_text(f"OFFSET = {offset}\n")
        (toy_files / name / "mine.py").write_text("import settings\ndenoise = lambda image: image + settings.OFFSET\n")
    one, two = (toy(*FREE, f"own={name}/mine.py:denoise").values("own")["a", "sigma=25"] for name in ("one", "two"))
    assert one > two + 5


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1 / 0", "raised ZeroDivisionError: division by zero (mine.py, line 4)"),
        ("exit(3)", "raised SystemExit"),
        ("image * float('nan')", "returned NaN"),
        ("image[1:]", "returned the shape (39, 48, 3)"),
        ("None", "returned NoneType"),
        ("image / 255", "scale 0-1"),
    ],
)
def test_a_faulty_method_fails_alone_and_is_not_cached(toy, toy_files, calls, body, message):
    source = f"import toy_methods\ndef denoise(image):\n    toy_methods.shift(image, by=0)\n    return {body}\n"
    (toy_files / "mine.py").write_text(source.replace("exit(", "__import__('sys').exit("))
    overrides = ("+paper=toy", "tables=2", "images=b", "methods=smooth", "own=mine.py:denoise")
    run = toy(*overrides)
    assert run.status == 1
    assert run.scores.groupby("method")["status"].first().to_dict() == {"own": "failed", "smooth": "ok"}
    assert "mine.py:denoise" in run.err
    assert message in run.err
    calls()
    toy(*overrides)
    assert calls().count("shift") == 1


@pytest.mark.parametrize(
    ("arguments", "overrides", "check"),
    [
        ("sigma", ["degradation.sigma=20"], "type(sigma) is float and sigma == 20"),
        ("sigma", ["degradation.sigma=[40,20,30]"], "list(sigma) == [40, 20, 30]"),
        ("sigma", ["degradation=salt_pepper"], "sigma == 0"),
        ("kernel", ["degradation=blur", "degradation.kernel=average"], "kernel.shape == (9, 9)"),
        ("mask", ["degradation=missing"], "mask.shape == image.shape and not image[~mask].any()"),
        ("strength=1", ["+method.strength=3"], "strength == 3"),
    ],
)
def test_it_is_told_what_it_names(toy, toy_files, arguments, overrides, check):
    (toy_files / "mine.py").write_text(f"def denoise(image, {arguments}):\n    assert {check}\n    return image\n")
    assert set(toy(*FREE, "own=mine:denoise", *overrides).scores["status"]) == {"ok"}


@pytest.mark.parametrize(("degradation", "argument"), [("blur", "kernel"), ("missing", "mask")])
def test_it_is_skipped_where_it_lacks_an_argument(toy, toy_files, degradation, argument):
    (toy_files / "mine.py").write_text("def denoise(image, sigma):\n    return image\n")
    run = toy(*FREE, "own=mine.py:denoise", f"degradation={degradation}")
    assert (run.status, set(run.scores["status"])) == (0, {"skipped"})
    assert f"`{argument}`" in run.scores["reason"][0]


def test_exported_inputs_come_back_as_a_column(toy, toy_files):
    inputs, results = toy("+paper=toy", "tables=1", "action=export").folder / "inputs", toy_files / "results"
    first, second, third, fourth, fifth, _absent = sorted(inputs.glob("*.npy"))
    results.mkdir()
    shutil.copy(first, results)
    shutil.copy(second.with_suffix(".mat"), results)
    variables = scipy.io.loadmat(third.with_suffix(".mat"))
    np.testing.assert_array_equal(variables["image"], np.load(third))
    assert variables["sigma"].tolist() == [[10, 10, 10]]
    scipy.io.savemat(results / f"{third.stem}.mat", {"image": 0 * variables["image"], "restored": variables["image"]})
    np.save(results / fourth.name, np.load(fourth) / 255)
    np.save(results / fifth.name, np.load(fifth)[1:])
    run = toy("+paper=toy", "tables=1", "own=results")
    own = run.scores.query("method == 'own' and metric == 'psnr'")
    assert own["status"].tolist() == ["ok", "ok", "ok", "failed", "failed", "skipped"]
    assert own["value"].tolist()[:3] == list(run.values("shift").values())[:3]
    assert fifth.name in own["reason"].tolist()[4]
    assert first.exists()


def test_export_has_the_kernel_and_the_mask(toy):
    for degradation, name in (("blur", "kernel"), ("missing", "mask")):
        inputs = toy(*FREE[1:], "action=export", f"degradation={degradation}").folder / "inputs"
        (path,) = inputs.glob("*.mat")
        with np.load(path.with_suffix(".npz")) as known:
            np.testing.assert_array_equal(scipy.io.loadmat(path)[name], known[name])


def test_an_installed_package_adds_methods_through_hydras_search_path(toy_files, monkeypatch, grey_image):
    from hydra.core.plugins import Plugins
    from hydra.plugins.search_path_plugin import SearchPathPlugin

    class ToyPath(SearchPathPlugin):
        def manipulate_search_path(self, search_path):
            search_path.append("toy", "pkg://toy_package")

    (toy_files / "conf").rename(toy_files / "toy_package")
    (toy_files / "toy_package/__init__.py").touch()
    monkeypatch.syspath_prepend(toy_files)
    monkeypatch.setattr(Plugins, "discover", lambda self, kind=None: [ToyPath] if kind is SearchPathPlugin else [])
    try:
        np.testing.assert_array_equal(chromarank.restore(grey_image, "shift", data_range=255, by=2), grey_image + 2)
        assert set(chromarank.run("method=smooth", "images=coffee", "metrics=psnr")["status"]) == {"ok"}
    finally:
        sys.modules.pop("toy_package", None)


def test_a_result_far_worse_than_its_input_is_remarked_on(toy, toy_files):
    (toy_files / "mine.py").write_text("def denoise(image):\n    return image[..., ::-1]\n")
    run = toy(*FREE, "own=mine.py:denoise", "degradation.sigma=5")
    assert "In 1 of 1 trials, the result of own is far worse" in run.err
    assert "another order than RGB" in run.text("tables/scores_summary.md")


def test_highlights_that_the_reference_has_are_not_clipped(toy, toy_files):
    (toy_files / "bright").mkdir()
    picture = np.random.RandomState(0).uniform(0.2, 0.8, (24, 24, 3))
    picture[3, 3] = 30
    np.save("bright/a.npy", picture)
    run = toy("method=shift", "method.by=-2.55", "dataset=folder", "dataset.clean=bright", "degradation.sigma=0")
    assert run.values("shift")["a", "sigma=0"] == pytest.approx(40, abs=0.01)
