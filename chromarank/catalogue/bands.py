"""A method that takes one band, or three, on an image that has more."""

from collections.abc import Callable

from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation
from chromarank.imaging.tensors import AnyArray, joined, with_channels
from chromarank.runtime.iterates import has_listener, listening, report, reported_as


def parts(observation: Observation, size: int | None) -> list[Observation]:
    """The observation in runs of `size` bands, of which the last may overlap the one before. None leaves it whole."""
    if observation.image.shape[2:] == (1,) and observation.operator is None:  # a grey image, to its method
        size = 1
    if size is None:
        return [observation]
    bands = observation.image.shape[2]
    starts = [min(start, bands - size) for start in range(0, bands, size)]
    return [observation.in_bands(start if size == 1 else slice(start, start + size)) for start in starts]


def in_parts(restore: Callable[[Observation], Image], observation: Observation, size: int | None) -> AnyArray:
    """Restore each part in turn. A listener gets whole images, with each part at the same iteration or its last."""
    *earlier, last = parts(observation, size)
    if last is observation:
        return restore(last)
    histories: list[list[Image]] = []
    for part in earlier:
        histories.append([])
        with listening((lambda _, estimate: histories[-1].append(estimate)) if has_listener() else None):
            result = restore(part)
        histories[-1][-1:] = [result]
    reported = 0

    def whole(estimate: Image) -> AnyArray:
        nonlocal reported
        reported += 1
        pieces = [history[min(reported, len(history)) - 1] for history in histories]
        rest = observation.image.shape[2] - len(pieces) * (size or 1)
        return joined([*pieces, with_channels(estimate)[..., -rest:]])

    with reported_as(whole):
        result = restore(last)
    while reported < max(map(len, histories), default=0) > 1:
        report(whole(result))
    return whole(result)
