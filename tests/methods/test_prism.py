"""PRISM: its kernels against LAPACK and the prototype, and the whole method at the edges."""

import runpy

import numpy as np
import pytest
import skimage.data
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.random import RandomState

import chromarank
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.datasets.camera import Camera, camera
from chromarank.errors import InputError, NotApplicableError
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture
from chromarank.kernels import wiener as fast
from chromarank.methods.prism import blocks
from chromarank.methods.prism.scales import halve
from chromarank.patches import wiener as reference

FACE = skimage.data.astronaut()[60:188, 160:288].astype(float)
CUP = skimage.data.coffee()[40:200, 200:360].astype(float)


def restore(image, method="prism", **options):
    return chromarank.restore(image, method, data_range=255, **{"threads": 1} | options)


def psnr(a, b):
    return 10 * np.log10(255**2 / max(np.mean((a - b) ** 2), 1e-30))


def stage(number, side, members, kaiser_beta=2.0, ridge=0.8):
    return reference.WienerPass(number, side, members, 1, 1, 0.0, 1.0, ridge, 0.0, kaiser_beta)


@pytest.fixture(scope="module")
def shot():
    return camera(Picture("cup", CUP, None), RandomState(0), electrons=300, grain=0.6, quality=90).image


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 1), st.integers(2, 9), st.integers(2, 50), st.integers(1, 6), st.integers(1, 20), st.booleans())
def test_the_lanes_filter_any_groups_as_lapack_does(number, side, members, channels, groups, flat):
    random = RandomState(members)
    colours = np.linalg.qr(random.randn(channels, channels))[0] * 0.4 ** np.arange(channels)[:, None]
    pilot = (0 if flat else 3) * random.randn(16, 19, channels) @ colours
    noisy = pilot + random.randn(*pilot.shape)
    corners = random.randint(0, 17 - side, (groups, members)) * 19 + random.randint(0, 20 - side, (groups, members))
    levels = random.uniform(0.5, 2, (channels, groups)).astype(np.float32) if members % 2 else None
    arguments = noisy, pilot, corners.astype(np.int32), stage(number, side, members), levels
    for ours, plain in zip(fast.filter_tile(*arguments), reference.filter_tile(*arguments), strict=True):
        np.testing.assert_allclose(ours, plain, atol=2e-3 * np.abs(plain).max() + 1e-3)


@pytest.mark.parametrize(("number", "side"), [(0, "members"), (1, "pixels")])
def test_the_reference_filters_a_centred_group_as_the_prototype_does(shared, number, side):
    noisy, pilot = RandomState(0).randn(2, 4, 3, 12, 5, 5)
    noisy, pilot = noisy - noisy.mean(2, keepdims=True), 2 * pilot
    expected = runpy.run_path(str(shared / "prototype/prism.py"))["filter_groups"](noisy, pilot, 1, side, 0.8)
    found = reference.filter_groups(noisy.reshape(4, 3, 12, 25), pilot.reshape(4, 3, 12, 25), stage(number, 5, 12))
    np.testing.assert_allclose(found[0].ravel(), expected[0].ravel(), atol=1e-4)
    np.testing.assert_allclose(found[1], np.broadcast_to(expected[1][:, 0, :, 0, 0], (4, 12)), rtol=1e-4)


def test_halving_leaves_white_noise_at_its_level():
    assert halve(RandomState(0).randn(201, 300, 1)).std() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("channels", [slice(None), 1], ids=["colour", "grey"])
def test_it_beats_its_quick_setting_and_that_beats_bm3d(add_noise, channels):
    clean = FACE[..., channels]
    noisy = add_noise(clean, 25)
    bm3d, quick, full = (psnr(clean, restore(noisy, name, sigma=25)) for name in ("cbm3d", "prism_quick", "prism"))
    assert bm3d < quick < full


def test_the_back_ends_agree(colour_image, add_noise):
    noisy = add_noise(colour_image[:40, :44], (30, 10, 20))
    assert psnr(*(restore(noisy, sigma=(30, 10, 20), backend=name) for name in ("fast", "reference"))) > 60


def test_blocks_leave_no_seam_and_threads_change_no_bit(add_noise, monkeypatch):
    noisy = add_noise(FACE, 20)
    whole = restore(noisy, "prism_quick", sigma=20)
    monkeypatch.setattr(blocks, "_SAMPLES", 1)
    monkeypatch.setattr(blocks, "_SHORTEST", 64)
    alone, by_block, by_tile = (restore(noisy, "prism_quick", sigma=20, threads=count) for count in (1, 2, 3))
    assert np.array_equal(alone, by_block)
    assert np.array_equal(alone, by_tile)
    assert not np.array_equal(alone, whole)
    for seam in (np.s_[62:66], np.s_[:, 62:66]):
        assert psnr(FACE[seam], alone[seam]) > psnr(FACE[seam], whole[seam]) - 0.2


@pytest.mark.parametrize("sigma", [0.25, 2, 100, (100, 0.25, 5), (1, 1, 60)])
def test_no_channel_ends_below_its_input(colour_image, add_noise, sigma):
    noisy = add_noise(colour_image, sigma)
    before, after = (
        np.mean((image - colour_image) ** 2, axis=(0, 1)) for image in (noisy, restore(noisy, sigma=sigma))
    )
    assert np.all(after <= 1.001 * before)
    assert after.sum() < before.sum()


def test_what_has_no_noise_is_returned_as_it_came(colour_image, add_noise):
    noisy = add_noise(colour_image, (0, 20, 20))
    assert np.array_equal(restore(noisy, sigma=0), noisy)
    assert np.array_equal(restore(noisy, sigma=(0, 20, 20))[..., 0], noisy[..., 0])
    np.testing.assert_allclose(restore(np.full((20, 20, 3), [9.0, 99, 200]), sigma=20)[7, 7], [9, 99, 200])


@pytest.mark.parametrize("shape", [(8, 8), (9, 64), (33, 8)])
def test_a_small_image_is_denoised(colour_image, add_noise, shape):
    clean = colour_image[: shape[0], : shape[1]]
    noisy = add_noise(clean, 25)
    assert psnr(clean, restore(noisy, sigma=25)) > psnr(clean, noisy) + 3


def test_what_cannot_work_is_refused(colour_image):
    with pytest.raises(NotApplicableError, match="at least 8 x 8"):
        restore(colour_image[:7], sigma=25)
    with pytest.raises(InputError, match="step of 5 leaves gaps"):
        restore(colour_image, sigma=25, step=[5, 5, 5, 5])
    with pytest.raises(InputError, match="patch_size of prism must be a list of 4 values"):
        restore(colour_image, sigma=25, patch_size=[6])


def test_a_variants_list_needs_a_value_for_each_pass(colour_image, tmp_path):
    (tmp_path / "method").mkdir()
    (tmp_path / "method/short.yaml").write_text("defaults: [prism, _self_]\npatch_size: [6]\nabout: {name: short}\n")
    variant = Method.named("short", Library.on_search_path([str(tmp_path)]))
    with pytest.raises(InputError, match="patch_size needs a value for each of the 4 passes"):
        variant.prepared()(Observation(colour_image, "gaussian", np.full(3, 25.0)))


def test_many_bands_are_denoised_together(colour_image, add_noise):
    clean, sigma = colour_image @ RandomState(0).dirichlet([1, 1, 1], 12).T, np.linspace(15, 35, 12)
    noisy = add_noise(clean, sigma)
    together = Method.named("prism", Library()).prepared()(Observation(noisy, "gaussian", sigma))
    apart = np.dstack([restore(noisy[..., band], sigma=level) for band, level in enumerate(sigma)])
    assert psnr(clean, together) > psnr(clean, apart) + 4


def test_a_cameras_noise_is_removed_better_than_if_it_were_white(shot):
    as_white = max(psnr(CUP, restore(shot, sigma=sigma, passes=2)) for sigma in (8, 12, 18))
    assert psnr(CUP, restore(shot, degradation="real")) > max(as_white, psnr(CUP, shot) + 2)


def test_sigma_sets_how_much_of_a_cameras_noise_is_removed(shot):
    removed = [np.std(shot - restore(shot, degradation="real", sigma=sigma)) for sigma in (0, 2, 5, 12)]
    assert removed[0] == 0
    assert np.all(np.diff(removed) > 0.5)


def test_white_noise_is_removed_blind_as_well_as_when_it_is_known(add_noise):
    noisy = add_noise(FACE, 15)
    assert psnr(FACE, restore(noisy, degradation="real")) > psnr(FACE, restore(noisy, sigma=15)) - 0.1


def test_three_equal_channels_are_grey(shot):
    grey = shot[..., 1]
    expected = restore(grey, degradation="real")
    assert psnr(CUP[..., 1], expected) > psnr(CUP[..., 1], grey) + 0.5
    np.testing.assert_allclose(restore(np.dstack([grey] * 3), degradation="real"), np.dstack([expected] * 3), atol=1e-3)


def test_shadows_are_cleaned_and_bright_texture_is_kept():
    """The camera's noise falls as the light rises, so no single level could do both."""
    weave = 8 * skimage.data.gravel()[:128, :96, None] / skimage.data.gravel().std()
    scene = np.hstack([np.full((128, 96, 3), 35.0), 215 + (weave - weave.mean()).repeat(3, axis=2)])
    shot = Camera(electrons=2000, grain=0.6).shoot(scene, RandomState(0))
    result, shadow, light = restore(shot, degradation="real"), np.s_[:, :80], np.s_[:, 112:]
    assert psnr(scene[shadow], result[shadow]) > psnr(scene[shadow], shot[shadow]) + 10
    assert psnr(scene[light], result[light]) > psnr(scene[light], shot[light])


def test_a_very_noisy_shadow_keeps_its_mean_colour():
    scene = np.full((96, 96, 3), [12.0, 10, 8])
    shot = Camera(electrons=80, grain=0.3, clips_at_black=True, chroma_kept=1).shoot(scene, RandomState(0))
    np.testing.assert_allclose(restore(shot, degradation="real").mean(axis=(0, 1)), shot.mean(axis=(0, 1)), atol=1)


def test_blocks_leave_no_seam_in_a_cameras_noise(shot, monkeypatch):
    whole = restore(shot, degradation="real")
    monkeypatch.setattr(blocks, "_SAMPLES", 1)
    monkeypatch.setattr(blocks, "_SHORTEST", 80)
    parts = restore(shot, degradation="real")
    assert not np.array_equal(parts, whole)
    for seam in (np.s_[78:82], np.s_[:, 78:82]):
        assert psnr(CUP[seam], parts[seam]) > psnr(CUP[seam], whole[seam]) - 0.2
