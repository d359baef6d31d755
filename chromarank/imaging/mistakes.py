"""Tell when a result is far worse than its input, and which common mistake would explain it."""

import itertools
from collections.abc import Iterator

import numpy as np

from chromarank.imaging.arrays import PEAK, Image

_FAR_WORSE = 2  # times the mean squared error, which is 3 dB
_HARMLESS = PEAK**2 / 1000  # a mean squared error that is 30 dB
_SAMPLED_SIDE = 128


def likely_mistake(clean: Image, given: Image, result: Image) -> str:
    """The rest of a sentence about the result, or nothing if it is no worse than can be expected."""
    step = max(1, min(clean.shape[:2]) // _SAMPLED_SIDE)
    reference = clean[::step, ::step]

    def error(image: Image) -> float:
        return float(np.mean((image[::step, ::step].clip(0, PEAK) - reference) ** 2))

    before, after = error(given), error(result)
    if after < _HARMLESS:
        return ""
    least, cause = min((error(corrected), cause) for cause, corrected in _corrections(given, result, step))
    if _FAR_WORSE * least < after and least < 1.25 * before + _HARMLESS:
        return f"is far worse than it could be: {cause}"
    if after < _FAR_WORSE * before and _correlation(result, clean, step) > _correlation(given, clean, step) / 2:
        return ""
    is_picture = _correlation(result[1:], result[:-1], step) > 0.8
    if is_picture and _correlation(result, clean, step) < 0.6:
        return "shows another picture than its input: the results may be under each other's names"
    return "is far worse than its input" if after > _FAR_WORSE * before else ""


def _corrections(given: Image, result: Image, step: int) -> Iterator[tuple[str, Image]]:
    """Each common mistake, with the result as it would be without that mistake."""
    for order in list(itertools.permutations(range(3)))[1:] if result.shape[2:] == (3,) else ():
        yield "its channels seem to be in another order than RGB, such as BGR", result[..., order]
    noise = result - result[::step, ::step].mean()
    yield "it seems to be the noise, and not the picture", given - noise
    yield "it seems to be a negative", PEAK - result
    turns = [result[::-1], result[:, ::-1], result[::-1, ::-1]]
    for turned in (*turns, *(each.swapaxes(0, 1) for each in (result, *turns))):
        if turned.shape == result.shape:
            yield "it seems to be turned, mirrored or transposed", turned


def _correlation(first: Image, second: Image, step: int) -> float:
    """Of the channels' deviations from their means; 0 for a flat picture."""
    a, b = (each[::step, ::step] - each[::step, ::step].mean(axis=(0, 1)) for each in (first, second))
    return float(np.vdot(a, b) / (np.linalg.norm(a) * np.linalg.norm(b) or 1))
