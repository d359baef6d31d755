"""A user's own degradation, the newer degradations, and bands, in whole runs."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io

import chromarank
from chromarank.catalogue.library import Library

IDEAS = """
import numpy as np

def halved(values):
    return values[::2]

def speckle(picture, random, *, amount):
    picture.clean[:] *= 1 + amount * random.standard_normal(picture.clean.shape)
    return picture.clean

def sparse(picture, random, *, amount):
    def adjoint(rows):
        image = np.zeros(picture.clean.shape)
        image[::2] = rows
        return image

    return {"image": halved(picture.clean), "operator": (halved, adjoint), "amount": amount}

def claimed(picture, random, *, amount):
    return {"image": picture.clean + random.normal(0, 20, picture.clean.shape), "sigma": 20, "degradation": "gaussian"}

def shrunk(picture, random, *, amount):
    return picture.clean[::2]

def broken(picture, random, *, amount):
    return 1 / 0

def unchanged(image):
    return image

def back(image, operator, amount):
    return operator.adjoint(image) + np.roll(operator.adjoint(image), 1, axis=0) * (amount == 0.1)

def counted(image, peak):
    assert peak == 30 and np.allclose(image * peak / 255, np.rint(image * peak / 255))
    return image

def stabilised(image, sigma):
    assert np.isclose(sigma, 255 / 2 / 30.375**0.5)
    return image

def scaled(image, strength, callback, operator):
    return image * strength + callback + len(operator)
"""


@pytest.fixture
def ideas(toy):
    Path("ideas.py").write_text(IDEAS)
    Path("conf/degradation").mkdir(exist_ok=True)
    for name in ("speckle", "sparse", "claimed", "shrunk", "broken"):
        Path(f"conf/degradation/{name}.yaml").write_text(f"amount: 0.1\nabout: {{function: ideas.{name}}}\n")
    return lambda *overrides: toy("dataset=folder", "dataset.clean=clean", "images=a", *overrides)


def psnr(run):
    return run.scores.query("metric == 'psnr'").set_index("method")["value"]


def test_an_own_degradation_is_served_by_those_that_can(ideas):
    run = ideas("degradation=speckle", "methods=[degraded,cbm3d]", "own=ideas.py:unchanged")
    assert 20 < psnr(run)["degraded"] <= psnr(run)["own"] < 30
    assert "and not speckle" in run.scores.set_index("method").loc["cbm3d", "reason"].iloc[0]
    run = ideas("degradation=claimed", "methods=[degraded,cbm3d]")
    assert psnr(run)["cbm3d"] > psnr(run)["degraded"] + 4


def test_an_own_operator_reaches_pnp_and_an_own_function_in_its_process(ideas):
    scores = psnr(ideas("degradation=sparse", "methods=[degraded,pnp]", "own=ideas.py:back"))
    assert scores["pnp"] > scores["own"] > scores["degraded"] + 8


@pytest.mark.parametrize(("name", "cause"), [("shrunk", "return an operator"), ("broken", "ZeroDivisionError")])
def test_a_faulty_degradation_is_named(ideas, name, cause):
    run = ideas(f"degradation={name}", "method=degraded")
    assert (run.status, cause in run.err, f"degradation {name}" in run.err) == (2, True, True)


def test_an_own_function_gets_poisson_noise_as_it_asks(ideas):
    run = ideas("degradation=poisson", "own=[ideas.py:counted,ideas.py:stabilised]")
    assert (run.status, psnr(run).count()) == (0, 2)


def test_a_methods_own_parameters_keep_their_names(ideas, monkeypatch):
    declaration = "strength: 1.0\ncallback: 0\noperator: a\nabout: {function: ideas.scaled, degradations: gaussian}"
    Path("conf/method/scaled.yaml").write_text(declaration)
    monkeypatch.setattr(Library, "having", lambda *_: Library.on_search_path(["conf"]))
    result = chromarank.restore(np.full((4, 4), 10, np.uint8), "scaled", strength=0.5, callback=2, operator="sobel")
    np.testing.assert_array_equal(result, np.full((4, 4), 12))


@pytest.mark.parametrize(
    ("name", "facts"), [("poisson", {"peak"}), ("bayer", {"mask"}), ("downsample", {"factor", "result_shape"})]
)
def test_exported_inputs_hold_what_is_known_and_their_results_come_back(ideas, clean_pictures, name, facts):
    ideas(f"degradation={name}", "action=export")
    (path,) = Path("out/inputs").glob("*.mat")
    assert facts <= scipy.io.loadmat(path).keys() & np.load(path.with_suffix(".npz")).keys()
    Path("mine").mkdir()
    np.save(Path("mine", path.stem), clean_pictures["a"] - 1.0 * np.sign(clean_pictures["a"] - 99.5))
    assert psnr(ideas(f"degradation={name}", "method=own", "own=mine"))["own"] == pytest.approx(48.13, abs=0.01)


def test_a_run_on_a_cube_says_which_methods_took_it_apart(toy, drawn, clean_pictures):
    Path("cubes").mkdir()
    np.save("cubes/a.npy", (clean_pictures["a"] @ np.random.RandomState(0).dirichlet([1, 1, 1], 4).T).astype(np.uint8))
    run = toy("dataset=folder", "dataset.clean=cubes", "methods=[bm3d,prism]", "degradation.sigma=[10,20,30,20]")
    assert (run.status, psnr(run)["prism"] > psnr(run)["bm3d"] + 1) == (0, True)
    assert "Restored band by band: BM3D." in run.text("tables/scores.md")
