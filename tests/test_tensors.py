"""Our methods on PyTorch's tensors: the same results as on arrays, true gradients, and no wait for a device."""

import subprocess
import sys
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pytest
import scipy.ndimage

import chromarank
from chromarank.errors import InputError
from chromarank.methods import pnp
from chromarank.methods.prism import refining
from chromarank.methods.proximal import collaborative, matching, passes
from chromarank.patches import groups
from chromarank.patches import matching as plain_matching
from chromarank.patches.rules import Reweighted, shrink_matrices
from chromarank.runtime.usage import recording

torch = pytest.importorskip("torch")

KERNEL = np.outer([1, 2, 1], [1, 3, 1]) / 20
MASK = np.random.RandomState(0).rand(16, 18, 3) < 0.7
LOOP = {"iterations": 2, "members": 22, "patch_size": 4, "step": 3, "radius": 5}
PRISM = {"passes": 2, "members": [8] * 4, "radius": [4] * 4}
CASES = {  # a method, its picture's shape, and its arguments on the scale 0-255
    "wnnm": ("wnnm", (16, 18), {"sigma": 18.0, **LOOP}),
    "wnnm by channel": ("wnnm", (12, 13, 2), {"sigma": [10.0, 25.0], **LOOP}),
    "wtnn": ("wtnn", (16, 18, 3), {"sigma": 18.0, **LOOP}),
    "mcwsnm": ("mcwsnm", (16, 18, 3), {"sigma": [30.0, 20.0, 25.0], "admm_iterations": 3, **LOOP}),
    "mcwsnm whitened": ("mcwsnm", (16, 18, 3), {"sigma": [30.0, 3.0, 12.0], "p": 0.7, **LOOP}),
    "prism": ("prism", (32, 33, 3), {"sigma": [20.0, 15.0, 25.0], **PRISM}),
    "prism on bands": ("prism", (16, 18, 4), {"sigma": 15.0, **PRISM}),
    "poisson": ("prism", (16, 18), {"peak": 30, **PRISM}),
    "pnp periodic": ("pnp", (16, 18), {"sigma": 5.0, "kernel": KERNEL, "boundary": "periodic", "iterations": 2}),
    "pnp open": ("pnp", (12, 12), {"sigma": 5.0, "kernel": KERNEL, "boundary": "open", "iterations": 1}),
    "pnp masked": ("pnp", MASK.shape, {"mask": MASK, "iterations": 1}),
    "pnp enlarging": ("pnp", (8, 9), {"factor": 2, "iterations": 1}),
}


@pytest.fixture
def picture(colour_image, add_noise):
    """picture(shape): a noisy crop with any number of channels."""

    def crop(shape):
        part = colour_image[: shape[0], : shape[1]]
        return add_noise(part[..., 1] if len(shape) == 2 else part[..., np.arange(shape[2]) % 3], 15)

    return crop


@pytest.fixture
def converged(monkeypatch):
    """Where conjugate gradients stop early they amplify rounding, and the gradient is that of the solution itself."""
    solve = pnp._conjugate_gradients
    monkeypatch.setattr(pnp, "_conjugate_gradients", lambda matrix, right, _tolerance: solve(matrix, right, 1e-12))
    monkeypatch.setattr(pnp, "_CG_STEPS", 2000)


def restore(image, method, **arguments):
    return chromarank.restore(image, method, **{"data_range": 255, "backend": "reference", "threads": 1} | arguments)


@pytest.mark.parametrize("case", CASES)
def test_a_tensor_gives_what_an_array_gives(case, picture, converged):
    method, shape, arguments = CASES[case]
    image = picture(shape)
    result = restore(torch.tensor(image), method, **arguments)
    assert result.dtype == torch.float64
    np.testing.assert_allclose(result, restore(image, method, **arguments), atol=1e-4)


@pytest.mark.parametrize("method", ["wnnm", "wtnn", "mcwsnm", "prism"])
def test_float32_with_a_devices_tiles_is_within_a_hundredth_of_a_decibel(method, colour_image, add_noise, monkeypatch):
    for module in (groups, passes, plain_matching, collaborative, refining):
        monkeypatch.setattr(module, "on_accelerator", torch.is_tensor)
    clean = np.hstack([colour_image, colour_image])[:24, :80]
    noisy, arguments = add_noise(clean, 20), CASES[method][2]
    results = restore(torch.tensor(noisy).float(), method, **arguments), restore(noisy, method, **arguments)
    ours, plain = (chromarank.score(clean, each, "psnr", data_range=255) for each in results)
    assert results[0].dtype == torch.float32
    assert ours == pytest.approx(plain, abs=0.01)


@contextmanager
def fixed_matches():
    """Gives a function that wraps a restoration, so that each call of it finds the matches of the first."""
    found, calls = [], [0]

    def find_nearest(keys, candidates, search, matches):
        if calls[0] == len(found):
            plain_matching.find_nearest(keys, candidates, search, matches)
            found.append(matches)
        for kept, filled in zip(found[calls[0]], matches, strict=True):
            filled[:] = kept
        calls[0] += 1

    def again(*arguments, **keywords):
        calls[0] = 0
        return restore(*arguments, **keywords)

    with mock.patch.object(matching, "find_nearest", find_nearest):
        yield again


@pytest.mark.parametrize(
    ("case", "flat"),
    [(case, False) for case in CASES if case != "pnp open"]  # which takes long to converge
    + [(case, True) for case in ("wnnm", "wtnn", "mcwsnm", "prism", "prism on bands", "pnp periodic")],
)
def test_gradients_equal_finite_differences(case, flat, picture, converged):
    method, shape, arguments = CASES[case]
    random, step = torch.Generator().manual_seed(0), 1e-5
    colour = 100.0 + 10 * np.arange(shape[2]) if len(shape) == 3 else 100.0
    inputs = {"image": np.broadcast_to(colour, shape) if flat else picture(shape)}
    inputs |= {name: value for name, value in arguments.items() if name == "sigma"}
    inputs = {name: torch.tensor(value, dtype=torch.float64, requires_grad=True) for name, value in inputs.items()}
    with fixed_matches() as again:
        result = again(method=method, **arguments | inputs)
        weights = torch.rand(result.shape, generator=random, dtype=torch.float64)
        (result * weights).sum().backward()
        for name, value in inputs.items():
            direction = torch.rand(value.shape, generator=random, dtype=torch.float64) + 0.1
            with torch.no_grad():
                moved = (inputs | {name: value + sign * step * direction} for sign in (1, -1))
                above, below = (again(method=method, **arguments | each) for each in moved)
            expected = float(((above - below) * weights).sum() / (2 * step))
            assert float((value.grad * direction).sum()) == pytest.approx(expected, rel=1e-4, abs=1e-4), name


@pytest.mark.parametrize("values", [[9, 6, 1], [7, 7, 7], [8, 0, 0], [0, 0, 0]], ids=str)
@pytest.mark.parametrize("p", [1, 0.7])
def test_shrinkage_has_a_gradient_at_equal_singular_values(values, p):
    left, _, right = np.linalg.svd(np.random.RandomState(0).randn(4, 3), full_matrices=False)
    matrix, strength = (torch.tensor(each[None], requires_grad=True) for each in (left * values @ right, np.array(3.0)))
    assert torch.autograd.gradcheck(lambda y, k: shrink_matrices(y, Reweighted(k, k, 3, p, 2)), (matrix, strength))


@pytest.mark.parametrize("method", ["wnnm", "wtnn", "mcwsnm", "prism"])
def test_a_flat_grey_picture_has_finite_gradients_in_float32(method):
    x, sigma = torch.full((1, 3, 8, 8), 0.5, requires_grad=True), torch.tensor(0.05, requires_grad=True)
    settings = {name: value for name, value in CASES[method][2].items() if name != "sigma"}
    chromarank.nn.Denoiser(method, **settings)(x, sigma).sum().backward()
    assert sigma.grad.isfinite()
    np.testing.assert_allclose(x.grad.sum(dim=(0, 2, 3)), 64, rtol=1e-3)  # as brightness passes through


@pytest.mark.parametrize("case", ["wtnn", "mcwsnm", "mcwsnm whitened", "prism", "pnp masked", "pnp periodic"])
def test_nothing_is_read_from_a_device_once_the_method_has_started(case, picture, monkeypatch):
    """A meta tensor has no values to read, and refuses to be combined with one on the host."""
    monkeypatch.setattr("chromarank.methods.pnp._CG_STEPS", 1)
    method, shape, arguments = CASES[case]
    arguments = arguments | {"iterations": 2} if method == "pnp" else arguments
    stand_in = mock.Mock(return_value=picture(shape))
    monkeypatch.setattr(
        np.random, "RandomState", type("Counted", (np.random.RandomState,), {"random_sample": stand_in})
    )
    result = restore(torch.empty(shape, device="meta", dtype=torch.float16), method, **arguments | {"backend": "fast"})
    assert (result.shape, result.dtype, result.device.type) == (shape, torch.float16, "meta")
    assert stand_in.call_count <= 2  # to check the input, and to see whether it is grey


def test_only_a_named_gpu_takes_an_array(picture, monkeypatch):
    devices = mock.Mock(return_value=torch.device("cpu"))
    monkeypatch.setattr("chromarank.catalogue.placing.torch_device", devices)
    monkeypatch.setattr("chromarank.catalogue.placing.gpu_name", lambda _: "A GPU")
    image, arguments = picture((16, 18)), {"sigma": 20, "backend": "fast", **LOOP}
    with mock.patch("torch.linalg.eigh", wraps=torch.linalg.eigh) as eigh:
        compiled = restore(image, "wnnm", device="auto", **arguments)
        on_the_processor = restore(torch.tensor(image), "wnnm", **arguments)
        eigh.assert_not_called()
        with recording() as calls:
            result = restore(image, "wnnm", device="cuda:1", **arguments)
        eigh.assert_called()
    devices.assert_called_once_with("cuda:1")
    assert [call.gpu for call in calls] == ["A GPU"]
    assert (type(result), result.dtype) == (np.ndarray, np.float64)
    np.testing.assert_allclose(result, compiled, atol=0.01)
    np.testing.assert_array_equal(on_the_processor, compiled)


@pytest.mark.parametrize("convert", [np.asarray, torch.tensor])
def test_channel_axis_holds_for_the_mask_the_iterates_and_the_scores(convert, picture):
    image, iterates = picture(MASK.shape), []
    first, mask = (convert(each.transpose(2, 0, 1)) for each in (image, MASK))
    expected = restore(image, "pnp", mask=MASK, iterations=1)
    result = restore(first, "pnp", mask=mask, iterations=1, channel_axis=0, callback=lambda _, x: iterates.append(x))
    for each in (result, *iterates):
        assert type(each) is type(first)
        np.testing.assert_allclose(each, expected.transpose(2, 0, 1), atol=1e-4)
    scores = chromarank.score(first, result, ["psnr", "ssim"], data_range=255, channel_axis=-3)
    assert scores == {name: pytest.approx(chromarank.score(image, expected, name, data_range=255)) for name in scores}
    assert list(scores) == ["psnr", "ssim"]


def test_a_denoiser_takes_each_images_own_level(picture):
    images = np.array([picture((12, 14, 3)), picture((12, 14, 3))[::-1]]) / 255
    x, denoiser = torch.tensor(images).permute(0, 3, 1, 2), chromarank.nn.Denoiser("wnnm", **LOOP)
    expected = chromarank.restore(images[1], "wnnm", sigma=0.125, data_range=1, **LOOP).transpose(2, 0, 1)
    each = torch.tensor([0.05, 0.125])
    for sigma in (0.125, each[1], each, each.reshape(2, 1, 1, 1), each[:, None].expand(2, 3)):
        np.testing.assert_allclose(denoiser(x, sigma)[1], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: restore(x, "bm3d", sigma=5), "no gradient can pass through bm3d"),
        (lambda x: restore(x, "pnp", kernel=KERNEL, sigma=5, denoiser="bm3d"), "through bm3d"),
        (lambda x: restore(x, "wnnm", sigma=5, shrink=lambda s, v, shape: s), "a function given as shrink"),
        (lambda x: restore(x, "pnp", operator=(np.flipud, np.flipud)), "a function given as operator"),
        (lambda x: restore(x, "pnp", sigma=5, kernel=x[:3, :3]), "to the kernel"),
        (lambda x: restore(x * torch.nan, "wnnm", sigma=5), "NaN"),
        (lambda x: restore(x, "wnnm", sigma=5, channel_axis=3), "channel_axis must be an axis"),
        (lambda x: restore(x.expand(3, -1, -1), "wnnm", sigma=5), "channel_axis says where"),
        (lambda x: chromarank.nn.Denoiser("wnnm")(x, 0.1), "B x C x H x W"),
        (lambda x: chromarank.nn.Denoiser("wnnm")(x[None, None], x[None, None]), "sigma must be one level"),
        (lambda x: chromarank.nn.Denoiser("bicubic"), "must handle gaussian noise"),
        (lambda x: chromarank.nn.Denoiser("wnnm", iteration=2), "iterations"),
    ],
)
def test_mistakes_are_named(call, message, picture):
    with pytest.raises(InputError, match=message):
        call(torch.tensor(picture((32, 32)), requires_grad=True))


def test_arrays_do_not_import_pytorch():
    program = (
        "import sys, numpy, chromarank; image = numpy.uint8(200 * numpy.eye(12));"
        "chromarank.restore(image, 'prism', sigma=9, backend='reference'); assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_deepinv_deblurs_with_wnnm(grey_image, add_noise):
    deepinv = pytest.importorskip("deepinv")
    clean, kernel = grey_image[:32, :32] / 255, np.full((5, 5), 1 / 25)
    blurred = add_noise(scipy.ndimage.convolve(clean, kernel, mode="wrap"), 0.01)
    physics = deepinv.physics.BlurFFT((1, 32, 32), filter=torch.tensor(kernel).float()[None, None])
    prior = deepinv.optim.PnP(chromarank.nn.Denoiser("wnnm"))
    model = deepinv.optim.HQS(deepinv.optim.L2(), prior, stepsize=30.0, sigma_denoiser=0.04, max_iter=4)
    result = model(torch.tensor(blurred).float()[None, None], physics)[0, 0]
    before, after = (chromarank.score(clean, each, "psnr", data_range=1) for each in (blurred, result))
    assert after > before + 4
