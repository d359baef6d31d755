"""Results that other programs have named."""

import numpy as np
import PIL.Image
import pytest
import scipy.io

RUN = ("method=own", "dataset=folder", "dataset.clean=clean", "own=results", "metrics=psnr")


@pytest.fixture
def save(toy_files):
    """save("a", "a_net.png", by=2) writes the picture `a` with every sample off by 2, which scores 42.11 dB."""
    (toy_files / "results").mkdir()

    def save(image, name, by):
        with PIL.Image.open(next((toy_files / "clean").glob(f"{image}.*"))) as clean:
            clean.point(lambda value: value + by if value < 128 else value - by).save(toy_files / "results" / name)

    return save


def test_a_result_may_be_named_after_its_image(toy, save):
    save("a", "a.png", 1), save("b", "net_b_x2.png", 2)
    save("b", "b_SwinIR.png", 2), save("b", "b_noise50.png", 9), save("a", "folder_a_sigma25_seed1.png", 9)
    expected = {("a", "sigma=25"): 48.13, ("b", "sigma=25"): 42.11}
    scores = toy(*RUN, "images=[a,b]").values("own")
    assert scores == pytest.approx(expected, abs=0.01)


def test_a_result_that_fits_several_inputs_is_refused(toy, save):
    save("a", "a.png", 1)
    run = toy(*RUN, "repeats=2")
    assert (run.status, "a.png may be the result of" in run.err) == (2, True)


def test_the_references_are_not_their_own_results(toy):
    run = toy(*RUN[:3], "own=clean")
    assert (run.status, "clean has no result" in run.err) == (2, True)


def test_a_stack_of_results_is_scored_block_by_block(toy, toy_files, save):
    blocks = np.random.RandomState(0).randint(0, 250, (2, 2, 24, 24, 3)).astype(np.uint8)
    errors = np.arange(1, 5, dtype=np.uint8).reshape(2, 2, 1, 1, 1)
    scipy.io.savemat(toy_files / "GtBlocks.mat", {"GtBlocks": blocks})
    scipy.io.savemat(toy_files / "results/Idenoised.mat", {"Idenoised": blocks + errors})
    scores = toy(*RUN[:2], "dataset.clean=GtBlocks.mat", *RUN[3:]).values("own")
    assert list(scores.values()) == pytest.approx(20 * np.log10(255 / errors.ravel()), abs=0.01)
