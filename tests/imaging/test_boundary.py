"""A real blur does not wrap around. The blurs here are SciPy's, and so independent of the package's own."""

import numpy as np
import pytest
import scipy.ndimage
import skimage.data

import chromarank
from chromarank.catalogue.degradations import AboutDegradation, Degradation
from chromarank.catalogue.library import Library
from chromarank.catalogue.own import own_method
from chromarank.datasets.kernels import average, gaussian, motion
from chromarank.imaging.boundary import wraps_around
from chromarank.imaging.picture import Picture

SCENE = skimage.data.astronaut().astype(float)
BOX = np.s_[60:188, 150:278]
SMALL = np.s_[90:138, 170:218]
KERNELS = {
    "mean": average(9),
    "even": average(4),
    "large": average(31),
    "mild": gaussian(5, 0.6),
    "motion": motion(20, 60),
    "row": np.ones((1, 9)) / 9,
}


def blurred(image, kernel, mode="wrap"):
    return scipy.ndimage.convolve(image, kernel[..., None], mode=mode)


def photographed(kernel, box=BOX):
    around = tuple(slice(each.start - 16, each.stop + 16) for each in box)
    return blurred(SCENE[around], kernel)[16:-16, 16:-16]


def noisy(image, sigma):
    return image + np.random.RandomState(0).normal(0, sigma, image.shape)


def psnr(clean, image):
    return 10 * np.log10(255**2 / np.mean((clean - image) ** 2))


@pytest.mark.parametrize("kernel", KERNELS.values(), ids=KERNELS)
def test_the_edges_tell_a_real_blur_from_a_periodic_one(kernel):
    periodic, real = blurred(SCENE[BOX], kernel), photographed(kernel)
    known = np.random.RandomState(1).rand(*real.shape) > 0.4
    for sigma in (0, 2, 25, 50):
        assert wraps_around(noisy(periodic, sigma), kernel)
        assert not wraps_around(noisy(real, sigma), kernel)
    assert wraps_around(noisy(periodic, 2) * known, kernel, known)
    assert not wraps_around(noisy(real, 2) * known, kernel, known)


def test_one_seam_is_enough_and_an_even_border_has_none():
    kernel = KERNELS["mean"]
    panorama = blurred(SCENE[50:198, 150:278], kernel)[10:-10]
    assert not wraps_around(noisy(panorama, 2), kernel)
    assert not wraps_around(noisy(panorama, 2).swapaxes(0, 1), kernel)
    for background in (0, 200):
        framed = np.pad(SCENE[SMALL], [(16, 16), (16, 16), (0, 0)], constant_values=background)
        assert wraps_around(blurred(framed, kernel, "nearest"), kernel)
    assert not wraps_around(noisy(blurred(framed, kernel, "constant"), 2), kernel)


def test_a_photograph_is_sharpened_by_default():
    seen = noisy(photographed(KERNELS["mean"]), 2)
    assert psnr(SCENE[BOX], seen) == pytest.approx(22.3, abs=0.1)
    assert psnr(SCENE[BOX], chromarank.restore(seen, "bm3d", kernel=KERNELS["mean"], sigma=2, data_range=255)) > 27.3


@pytest.mark.parametrize(
    ("method", "more"),
    [
        ("lrtv", {}),
        ("svtv", {}),
        ("pnp", {"denoiser": "cbm3d"}),
        ("pnp", {"denoiser": "cbm3d", "mask": np.random.RandomState(1).rand(48, 48, 3) > 0.3}),
    ],
)
def test_every_kind_of_method_gains_and_reports_iterates_without_the_margins(method, more):
    kernel, iterates = average(6), []
    seen = noisy(photographed(kernel, SMALL), 2)
    result = chromarank.restore(
        seen, method, kernel=kernel, sigma=2, data_range=255, callback=lambda _, each: iterates.append(each), **more
    )
    assert psnr(SCENE[SMALL], result) > psnr(SCENE[SMALL], seen) + 2
    assert np.array_equal(iterates[-1], result)


def test_a_periodic_blur_keeps_its_result_and_the_caller_may_decide():
    seen, given = noisy(blurred(SCENE[SMALL], average(5)), 2), {"kernel": average(5), "sigma": 2, "data_range": 255}
    auto, periodic, opened = (
        chromarank.restore(seen, "svtv", boundary=it, **given) for it in ("auto", "periodic", "open")
    )
    assert np.array_equal(auto, periodic)
    assert not np.array_equal(auto, opened)
    with pytest.raises(ValueError, match="unknown boundary 'reflect'"):
        chromarank.restore(seen, "svtv", boundary="reflect", **given)
    with pytest.raises(ValueError, match="needs a kernel"):
        chromarank.restore(seen, "bm3d", boundary="open", sigma=2, data_range=255)


def test_in_a_run_only_a_users_blur_is_examined(tmp_path):
    (tmp_path / "lens.py").write_text(
        "import numpy as np\nfrom scipy.ndimage import uniform_filter\n\n"
        "def blur(picture, random):\n"
        "    return {'image': uniform_filter(picture.clean, (5, 5, 1)), 'kernel': np.ones((5, 5)) / 25}\n"
    )
    theirs = Degradation("lens", {}, {}, AboutDegradation(function=f"{tmp_path / 'lens.py'}:blur"))
    ours, shapes = Degradation.named("blur", Library()), []
    restore = own_method("own", lambda image, kernel: shapes.append(image.shape) or image, Library()).prepared()
    for degradation, clean in ((ours, SCENE[:3, :3]), (theirs, SCENE[SMALL])):  # three rows could tell nothing
        seen = degradation(Picture("crop", clean), 0)
        assert np.array_equal(restore(seen), seen.image)
    assert shapes[0] == (3, 3, 3)
    assert shapes[1][0] > 48 + 4
