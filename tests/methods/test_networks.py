import numpy as np
import pytest
import scipy.io
import scipy.ndimage
from numpy.random import RandomState

import chromarank
from chromarank.datasets.manifest import listed
from chromarank.runtime.execution import execution

torch = pytest.importorskip("torch", reason="needs the extra `cnn`")
h5py = pytest.importorskip("h5py", reason="needs the extra `cnn`")

from chromarank.methods.baselines.networks import ffdnet, ircnn, network  # noqa: E402

LOPSIDED = np.array([[4, 2, 1, 0], [0, 0, 1, 2]]) / 10


def psnr(clean, image):
    return chromarank.score(clean, image, "psnr", data_range=255)


def write_matconvnet(path, weight, bias):
    with h5py.File(path, "w") as file:
        file["w"], file["b"] = weight.swapaxes(2, 3).astype("f4"), bias[None].astype("f4")
        for name in ("conv", "relu"):
            file[f"{name}/type"] = np.array([[ord(letter)] for letter in name], np.uint16)
        file.create_dataset("conv/weights", data=[[file["w"].ref], [file["b"].ref]], dtype=h5py.ref_dtype)
        file.create_dataset("net/layers", data=[[file["conv"].ref], [file["relu"].ref]], dtype=h5py.ref_dtype)


def ircnn_model():
    modules = []
    for inputs, outputs, dilation in zip([3] + [64] * 6, [64] * 6 + [3], (1, 2, 3, 4, 3, 2, 1), strict=True):
        modules += [torch.nn.Conv2d(inputs, outputs, 3, padding=dilation, dilation=dilation), torch.nn.ReLU()]
    return torch.nn.ModuleDict({"model": torch.nn.Sequential(*modules[:-1])})


@pytest.fixture
def bank_file(tmp_path, monkeypatch):
    monkeypatch.setenv("CHROMARANK_DATA", str(tmp_path))
    (tmp_path / "weights").mkdir()
    return tmp_path / "weights/ircnn_color.pth"


def test_a_matlab_kernel_is_applied_as_a_correlation(tmp_path):
    weight, image = RandomState(0).randn(1, 1, 3, 3), RandomState(1).rand(6, 7, 1)
    write_matconvnet(tmp_path / "net.mat", weight, np.array([0.5]))
    expected = scipy.ndimage.correlate(image[..., 0], weight[0, 0], mode="constant") + 0.5
    result = network.forward(network.read_matconvnet(tmp_path / "net.mat"), image)
    np.testing.assert_allclose(result[..., 0], expected, atol=1e-5)


def test_ffdnet_puts_the_sub_images_of_an_odd_size_back(tmp_path, colour_image):
    weight = np.zeros((12, 13, 3, 3))
    weight[:, :12, 1, 1], weight[:, 12, 1, 1] = np.eye(12), 1  # the input plus the noise level
    write_matconvnet(tmp_path / "net.mat", weight, np.zeros(12))
    result = ffdnet.ffdnet(colour_image[:9, :15], sigma=7, weights=tmp_path / "net.mat")
    np.testing.assert_allclose(result, colour_image[:9, :15] + 7, atol=1e-4)


def test_tiles_leave_no_seam_and_threads_change_nothing(monkeypatch):
    torch.manual_seed(0)
    layers = [network.Layer(torch.randn(4, 4, 3, 3), torch.randn(4), dilation) for dilation in (1, 3, 2)]
    features, results = RandomState(0).rand(37, 50, 4), []
    for tile, threads in ((64, 1), (16, 1), (16, 3)):
        monkeypatch.setattr(network, "_TILE", tile)
        with execution(threads):
            results.append(network.forward(layers, features))
    np.testing.assert_allclose(results[0], results[1], atol=1e-3)
    np.testing.assert_array_equal(results[1], results[2])


def cells(values):
    array = np.empty(len(values), object)
    for index, value in enumerate(values):
        array[index] = value
    return array


@pytest.mark.parametrize("version", ["5", "7.3"])
def test_ircnn_reads_the_authors_layout_in_either_version_of_matlab(tmp_path, colour_image, version):
    torch.manual_seed(0)
    models, path, image = [ircnn_model()["model"] for _ in range(25)], tmp_path / "bank.mat", colour_image[:20, :24]

    def layer(module):  # as MATLAB has it: rows x columns x inputs x outputs
        if isinstance(module, torch.nn.ReLU):
            return {"type": "relu"}
        weight, bias = module.weight.detach().permute(2, 3, 1, 0).numpy(), module.bias.detach().numpy()[:, None]
        return {"type": "conv", "weights": cells([weight, bias])}

    def write(file, name, value):  # version 7.3 reverses the axes, and a cell holds references
        if isinstance(value, dict):
            for key, each in value.items():
                write(file, f"{name}/{key}", each)
        elif isinstance(value, str):
            file[name] = np.array([[ord(letter)] for letter in value], np.uint16)
        elif value.dtype == object:
            parts = [[write(file, f"refs/{name.replace('/', '-')}-{at}", each).ref] for at, each in enumerate(value)]
            file.create_dataset(name, data=parts, dtype=h5py.ref_dtype)
        else:
            file[name] = value.T
        return file[name]

    bank = cells([cells([layer(module) for module in model]) for model in models])
    if version == "5":
        scipy.io.savemat(path, {"CNNdenoiser": bank})
    else:
        with h5py.File(path, "w", userblock_size=512) as file:
            write(file, "CNNdenoiser", bank)
    expected = models[11](torch.tensor(image / 255).float().permute(2, 0, 1)).permute(1, 2, 0).detach().numpy()
    np.testing.assert_allclose(network.forward(ircnn.read_bank(path)[11], image / 255), expected, atol=1e-5)


def test_ircnn_runs_the_network_of_the_level(bank_file, colour_image):
    torch.manual_seed(0)
    models, image = [ircnn_model() for _ in range(25)], colour_image[:20, :24]
    bank = {str(index): model.state_dict() for index, model in enumerate(models)}
    torch.save(bank, bank_file, _use_new_zipfile_serialization=False)
    for sigma, index in ((0, 0), (24, 11), (24.5, 12), (80, 24)):
        noise = models[index]["model"](torch.tensor(image / 255).float().permute(2, 0, 1)).permute(1, 2, 0)
        result = chromarank.restore(image, "ircnn", data_range=255, sigma=sigma)
        np.testing.assert_allclose(result, image - 255 * noise.detach().numpy(), atol=1e-3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "save it as weights/modelcolor.mat"),
        ({"0": range(3)}, "more than PyTorch tensors"),
        (dict.fromkeys(map(str, range(25)), dict.fromkeys(ircnn_model().state_dict(), torch.zeros(1))), "the shape"),
        ({}, "not IRCNN's bank"),
    ],
)
def test_ircnn_says_what_is_wrong_with_its_file(bank_file, colour_image, content, cause):
    if content is not None:
        torch.save(content, bank_file)
    with pytest.raises(ValueError, match=cause):
        chromarank.restore(colour_image, "ircnn", data_range=255, sigma=10)


def test_the_deblurring_loop_inverts_a_blur_without_noise(colour_image):
    blurred = scipy.ndimage.convolve(colour_image, LOPSIDED[..., None], mode="wrap")
    assert psnr(colour_image, ircnn.deblur(blurred, LOPSIDED, 0, lambda image, _: image, [49, 13], 1 / 3)) > 50


def test_the_deblurring_loop_works_with_ffdnet_as_its_denoiser(real_data, colour_image, add_noise):
    def denoise(image, level):
        return ffdnet.ffdnet(image, sigma=level, weights=real_data / "weights/FFDNet_color.mat")

    kernel = np.ones((5, 5)) / 25
    blurred = scipy.ndimage.convolve(colour_image, kernel[..., None], mode="wrap")
    result = ircnn.deblur(add_noise(blurred, 10), kernel, 10, denoise, np.geomspace(49, 13, 10), 1 / 3)
    assert psnr(colour_image, result) > psnr(colour_image, blurred) + 2


@pytest.mark.parametrize(("method", "printed"), [("ffdnet", 31.4748), ("dncnn", 31.6635)])
def test_a_cell_of_the_mcwsnm_papers_table(real_data, method, printed):
    picture = listed(collection="cc10")[9].load()
    result = chromarank.restore(picture.noisy, method, data_range=255, sigma=5)
    assert psnr(picture.clean, result.clip(0, 255).round()) == pytest.approx(printed, abs=0.001)


def test_the_blind_network_needs_no_level(real_data, colour_image, add_noise):
    noisy = add_noise(colour_image, 25)
    assert psnr(colour_image, chromarank.restore(noisy, "dncnn_blind", data_range=255)) > psnr(colour_image, noisy) + 9
