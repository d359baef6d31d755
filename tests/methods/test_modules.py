"""A Module or a checkpoint as a method."""

import functools
import http.server
import os
import threading
import time

import numpy as np
import pytest
import scipy.ndimage

import chromarank
from chromarank.datasets import manifest
from chromarank.errors import InputError, UserCodeError
from chromarank.methods.baselines.probe_supplies import small_checkpoint
from chromarank.runtime.execution import execution
from chromarank.runtime.timing import timed
from chromarank.runtime.usage import Usage, recording

torch = pytest.importorskip("torch", reason="needs the extra `cnn`")
pytest.importorskip("spandrel", reason="needs the extra `cnn`")

from chromarank.methods.networks import network  # noqa: E402
from chromarank.methods.networks.checkpoints import read_checkpoint, spandrel  # noqa: E402
from chromarank.methods.networks.network import Network  # noqa: E402

nn = torch.nn


class Calling(nn.Module):
    def __init__(self, function):
        super().__init__()
        self.forward = function


def box():
    layer = nn.Conv2d(3, 3, 3, padding=1, groups=3, bias=False)
    nn.init.constant_(layer.weight, 1 / 9)
    return layer


def boxed(image):
    return scipy.ndimage.uniform_filter(image, (3, 3, 1), mode="constant")


def measured(module, image, **known):
    with recording() as calls:
        return Network(module)(image, **known), *calls


def test_a_module_gets_a_batch_on_0_1_and_what_it_names(colour_image):
    mask, kernel = colour_image > 100, np.array([[0.25, 0.75]])
    module = Calling(lambda x, sigma, kernel, mask: (x * mask + sigma) ** 2 * kernel[0, 0, 0, 1])
    result = Network(module)(colour_image, sigma=51, kernel=kernel, mask=mask)
    np.testing.assert_allclose(result, (colour_image / 255 * mask + 0.2) ** 2 * 0.75 * 255, rtol=1e-5)


def test_a_module_in_training_is_evaluated_and_left_as_it_was(colour_image):
    module = nn.Sequential(box(), nn.Dropout(0.5), nn.BatchNorm2d(3, eps=0, affine=False).eval()).double()
    result, usage = measured(module, colour_image[:, :40])
    np.testing.assert_allclose(result, boxed(colour_image[:, :40]), atol=1e-4)
    assert usage == Usage(27, 2 * 27 * 64 * 40)
    assert [part.training for part in module] == [True, True, False]
    assert module[0].weight.requires_grad


def test_attention_is_counted(grey_image):
    attention = nn.functional.scaled_dot_product_attention
    assert measured(Calling(lambda x: attention(x, x, x)), grey_image[:, :8])[1].flops == 2 * (2 * 64 * 64 * 8)


def test_a_transformer_layer_with_a_learnt_position_is_counted(grey_image):
    module = Calling(lambda x: module.layer(x[0] + module.norm(module.position[:1]))[None])
    module.layer, module.norm = nn.TransformerEncoderLayer(8, 2, 16, batch_first=True), nn.LayerNorm(8)
    module.position = nn.Parameter(torch.zeros(4, 8))
    assert measured(module, grey_image[:, :8])[1].flops == 2 * 64 * (4 * 8 * 8 + 2 * 8 * 16 + 2 * 64 * 8)


@pytest.mark.parametrize("factor", [1, 3])
@pytest.mark.parametrize("skip", [0, 1])  # a skip connection raises, and without one the shape is wrong
def test_the_picture_is_mirrored_by_the_least_that_fits(grey_image, factor, skip):
    def pooled(x):
        means = nn.functional.interpolate(nn.functional.avg_pool2d(x, 8), scale_factor=8)
        return nn.functional.interpolate(means + 0 * x if skip else means, scale_factor=factor)

    means = np.pad(grey_image[:21, :35], ((0, 3), (0, 5)), "reflect").reshape(3, 8, 5, 8).mean(axis=(1, 3))
    expected = np.kron(means, np.ones((8 * factor, 8 * factor)))[: 21 * factor, : 35 * factor]
    np.testing.assert_allclose(Network(Calling(pooled))(grey_image[:21, :35]), expected, atol=1e-3)


@pytest.mark.parametrize(
    ("forward", "cause"), [(lambda x: (x, x), "returned tuple"), (lambda x: x[0], r"\(3, 64, 64\)")]
)
def test_an_output_that_is_no_batch_is_refused(colour_image, forward, cause):
    with pytest.raises(UserCodeError, match=cause):
        Network(Calling(forward))(colour_image)


@pytest.mark.parametrize("says_so", [True, False])
def test_tiles_are_used_only_when_memory_is_short(monkeypatch, says_so):
    image, layer, areas = np.random.RandomState(0).rand(300, 270, 3) * 255, box(), []

    def forward(x):
        if says_so and x[0, 0].numel() > 200 * 200:
            raise torch.OutOfMemoryError
        areas.append(x[0, 0].numel())
        return layer(x)

    assert not measured(layer, image)[1].is_tiled
    if not says_so:
        monkeypatch.setattr(network, "available_memory", lambda: 8 * 24 * 200 * 200)
    result, usage = measured(Calling(forward), image)
    np.testing.assert_allclose(result, boxed(image), atol=1e-3)
    assert (usage.is_tiled, max(areas)) == (True, 192 * 174)


def test_the_first_passes_are_not_timed(monkeypatch, grey_image):
    clock, costs = [0], iter([100, 10, 1])
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    module = Calling(lambda x: clock.insert(0, clock[0] + next(costs)) or x)
    assert timed(lambda: measured(module, grey_image))[1] == 1


def test_a_copy_and_all_its_inputs_go_to_the_device(monkeypatch, colour_image):
    class Told(nn.Conv2d):
        def forward(self, x, sigma, kernel, mask):
            seen.update(it.device.type for it in (self.weight, x, sigma, kernel, mask))
            return torch.zeros(super().forward(x).shape)  # a tensor on `meta` has no values to bring back

    monkeypatch.setattr(network, "torch_device", {"cuda:1": torch.device("meta")}.get)
    module, seen = Told(3, 3, 1), set()
    with execution(device="cuda:1"):
        _, usage = measured(module, colour_image, sigma=5, kernel=np.ones((1, 1)), mask=colour_image > 0)
    assert (seen, usage.gpu, module.weight.device.type) == ({"meta"}, "meta", "cpu")


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The manifest's weights, from a folder that is served on loopback."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        rows = [it | {"url": f"http://127.0.0.1:{server.server_port}/{it['name']}"} for it in manifest._rows()]
        monkeypatch.setattr(manifest, "_rows", lambda: rows)
        monkeypatch.setenv("CHROMARANK_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("CHROMARANK_OFFLINE")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield tmp_path
        server.shutdown()


@pytest.mark.parametrize(
    "name", ["drunet_color", "drunet_grey", "scunet_color_50", "swinir_grey_50", "restormer_color_50"]
)
@pytest.mark.filterwarnings("ignore:torch.meshgrid")
def test_a_rival_fetches_the_weights_of_its_level_and_runs_them(served, colour_image, name):
    if name.startswith("restormer"):
        pytest.importorskip("spandrel_extra_arches", reason="needs the extra `restormer`")
    model = spandrel.ModelLoader().load_from_state_dict(torch.load(small_checkpoint(name, served / name))).model.eval()
    image = colour_image[..., :1] if "grey" in name else colour_image
    planes = np.dstack([image, np.full((64, 64), 50)]) if name.startswith("drunet") else image
    expected = model(torch.tensor(planes / 255).float().permute(2, 0, 1)[None])[0].permute(1, 2, 0).detach().numpy()
    result = chromarank.restore(image.squeeze(), name.partition("_")[0], data_range=255, sigma=50)
    np.testing.assert_allclose(result.clip(0, 255), 255 * expected.squeeze().clip(0, 1), atol=0.01)
    assert result.std() > 1
    assert len(list((served / "cache/data/weights").iterdir())) == 1


def test_a_checkpoint_may_be_wrapped_as_training_programs_do(tmp_path, grey_image):
    from safetensors.torch import save_file

    state = torch.load(plain := small_checkpoint("drunet_grey", tmp_path / "plain.pth"))
    torch.save({"epoch": 3, "params": {f"_orig_mod.module.{k}": it for k, it in state.items()}}, tmp_path / "a.ckpt")
    save_file(state, tmp_path / "b.safetensors")
    for path in (tmp_path / "a.ckpt", tmp_path / "b.safetensors"):
        assert np.array_equal(read_checkpoint(path)(grey_image, sigma=9), read_checkpoint(plain)(grey_image, sigma=9))


def test_code_in_a_checkpoint_is_not_run_and_an_unknown_one_shows_the_way(tmp_path):
    class Making:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    for content, cause in ((Making(), "never run"), (box(), "never run"), (box().state_dict(), "own=mine.py:model")):
        torch.save(content, tmp_path / "net.pt")
        with pytest.raises(InputError, match=cause):
            read_checkpoint(tmp_path / "net.pt")
    assert not (tmp_path / "made").exists()


def test_the_real_checkpoint_is_the_grey_dncnn(real_data, grey_image, add_noise):
    noisy = add_noise(grey_image, 25)
    with recording() as calls:
        result = read_checkpoint(real_data / "weights/dncnn_25.pth")(noisy)
        ours = chromarank.restore(noisy, "dncnn", data_range=255, sigma=25)
    np.testing.assert_allclose(result, ours.clip(0, 255), atol=0.01)
    assert {(it.parameters, round(16 * it.flops / 1e8)) for it in calls} == {(555_137, 726)}


@pytest.mark.parametrize("method", ["dncnn", "dncnn_blind", "ffdnet"])
def test_the_grey_networks_denoise_at_any_level(real_data, grey_image, add_noise, method):
    clean = grey_image[:63, :61]
    result = chromarank.restore(
        add_noise(clean, 35), method, data_range=255, **{"sigma": 35} if method != "dncnn_blind" else {}
    )
    assert np.std(result - clean) < 14
