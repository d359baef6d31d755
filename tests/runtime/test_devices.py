import pytest

from chromarank.errors import InputError
from chromarank.runtime.devices import torch_device
from chromarank.runtime.execution import current, execution, in_parallel


def test_the_device_reaches_inner_blocks_and_threads():
    assert current().device == "auto"
    with execution(device="cuda:1"), execution(2):
        assert list(in_parallel(lambda _: current().device, range(2))) == ["cuda:1"] * 2


@pytest.mark.parametrize("name", ["gpu", "cuda:", "cuda:01", "", 0])
def test_an_unknown_device_is_refused(name):
    with pytest.raises(InputError, match="choose from: auto, cpu, cuda"), execution(device=name):
        pass


@pytest.mark.parametrize(("gpus", "automatic", "offered"), [(0, "cpu", "cpu"), (2, "cuda", "cuda:0, cuda:1, cpu")])
def test_only_a_device_that_exists_is_taken(monkeypatch, gpus, automatic, offered):
    torch = pytest.importorskip("torch", reason="needs the extra `cnn`")
    monkeypatch.setattr(torch.cuda, "device_count", lambda: gpus)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: False)
    assert torch_device("auto") == torch.device(automatic)
    with pytest.raises(InputError, match=f"no device cuda:2 here; choose from: {offered}$"):
        torch_device("cuda:2")
