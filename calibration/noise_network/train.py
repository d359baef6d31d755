"""Train the network that reads a picture's noise. It needs PyTorch, and takes up to an hour of one core.

    python calibration/noise_network/train.py chromarank/imaging/noise_network.npz

docs/methods.md describes the network and its training pictures.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from examples import SIDE, Example, real_pair, simulated, square_of, transplanted
from numpy.random import RandomState
from objective import losses
from PIL import Image
from scenes import bundled, drawn

from chromarank.datasets.manifest import listed
from chromarank.imaging.arrays import Array
from chromarank.imaging.noise_network import FILTER_SIDE, SCALES, VOTES, describe, interpret

_FILTERS, _WIDTH, _BALLOT = 48, 64, 12
_BATCH, _RATE, _MOMENTUM, _DECAY = 16, 0.015, 0.95, 0.02
_SHARES = {"spectrum": 1.0, "error": 2.0, "departure": 0.05, "whiteness": 0.1}  # of the loss


def examples(random: RandomState, free_only: bool) -> Iterator[Example]:
    photographs, synthetic = bundled(), [drawn(random) for _ in range(200)]
    pairs = [] if free_only else [real_pair(entry.load()) for entry in listed(collection="cc10")]
    photographs += [] if free_only else [_scene(entry.load().clean) for entry in listed(collection="bsdtrain")]
    means = [_scene(pair.truth) for pair in pairs]
    while True:
        kind, real = random.rand(), random.randint(max(len(pairs), 1))
        scenes = synthetic if random.rand() < 0.35 else photographs
        scene = scenes[random.randint(len(scenes))]
        if pairs and kind < 0.15:
            shot = square_of(pairs[real], random)
            yield shot if kind < 0.07 else transplanted(shot, scene, random)
        elif pairs and kind < 0.33:
            yield simulated(means[real], (0.5, 1.3), random)
        else:
            yield simulated(scene, (0.4, random.choice([1.3, 3.5])), random, has_grain=scenes is photographs)


def _scene(image: Array) -> Image.Image:
    return Image.fromarray(image.astype(np.uint8))


def untrained() -> dict[str, torch.Tensor]:
    energies = SCALES * _FILTERS // 2
    sizes = {"plain": (5, _WIDTH), "own": (energies, _WIDTH), "near": (energies, _WIDTH), "trust": (_WIDTH, VOTES)}
    sizes |= {"ballots": (_WIDTH, _BALLOT * VOTES), "verdict": ((_BALLOT + 1) * VOTES, 2 * _WIDTH)}
    sizes |= {"far": (2 * _WIDTH, _WIDTH), "out": (_WIDTH, 18)}
    sizes |= dict.fromkeys(["cell", "here", "around", "mixed"], (_WIDTH, _WIDTH))
    weights = {
        name: torch.randn(size) / size[0] ** 0.5 * (0.1 if name == "out" else 0.7) for name, size in sizes.items()
    }
    weights |= {f"{name}_offset": torch.zeros(size[1]) for name, size in sizes.items()}
    for scale in range(SCALES):  # half start on luma and half on chroma, since the picture's luma would drown that
        planes = torch.tensor([[1.0, 0.0], [0.0, 0.7], [0.0, 0.7]]).repeat(1, _FILTERS // 2)
        weights[f"filters{scale}"] = torch.randn(FILTER_SIDE**2, 3, _FILTERS) * planes / FILTER_SIDE
    return {name: values.requires_grad_() for name, values in weights.items()}


def train(source: Iterator[Example], count: int, steps: int, random: RandomState) -> dict[str, Array]:
    pictures, is_white = np.empty((count, 2, SIDE, SIDE, 3), np.float16), np.empty(count, np.float32)
    for number, example in zip(range(count), source, strict=False):
        pictures[number], is_white[number] = example[:2], example.is_white
    weights = untrained()
    momenta = [torch.zeros_like(values) for values in weights.values()]
    recent = []
    for step in range(steps):
        chosen = random.randint(count, size=_BATCH)
        batch = torch.from_numpy(pictures[chosen]).float().flip([axis for axis in (2, 3, 4) if random.rand() < 0.5])
        noisy, truth = (half.contiguous() for half in batch.transpose(2, 2 + step % 2).unbind(1))
        reading = interpret(describe(noisy.numpy(), weights), weights)
        parts = losses(reading, noisy, truth, torch.from_numpy(is_white[chosen]))
        torch.stack([_SHARES[name] * part for name, part in parts.items()]).sum().backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 2)
        for values, momentum in zip(weights.values(), momenta, strict=True):
            _descend(values, momentum, _RATE * min(step / 100, 1 - step / steps))
        recent.append([part.item() for part in parts.values()])
        if (step + 1) % 1000 == 0:
            print(step + 1, dict(zip(parts, np.mean(recent[-1000:], 0).round(4).tolist(), strict=True)), flush=True)
    return {name: values.detach().numpy() for name, values in weights.items()}


@torch.no_grad()
def _descend(values: torch.Tensor, momentum: torch.Tensor, rate: float) -> None:
    """A step of Muon (K. Jordan et al., 2024), which is equally long in every direction that the gradient has.

    PyTorch's own works in bfloat16, which is slow on most processors.
    """
    gradient, values.grad = values.grad, None
    assert gradient is not None
    step = gradient.lerp(momentum.lerp_(gradient, 1 - _MOMENTUM), _MOMENTUM).reshape(-1, values.shape[-1])
    step /= step.norm() + 1e-12
    for _ in range(5):
        gram = step @ step.T
        step = 3.4445 * step + (2.0315 * gram @ gram - 4.775 * gram) @ step
    values -= rate * (step.reshape(values.shape) + _DECAY * values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("output", type=Path)
    parser.add_argument("--examples", type=int, default=32_000, help="each takes 110 kB of memory")
    parser.add_argument("--steps", type=int, default=14_000)
    parser.add_argument("--free-only", action="store_true", help="leave out bsdtrain and cc10")
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    weights = train(examples(RandomState(0), arguments.free_only), arguments.examples, arguments.steps, RandomState(1))
    np.savez(arguments.output, allow_pickle=False, **weights)


if __name__ == "__main__":
    main()
