"""Which value is white. Files, arrays and users' results all come to the scale 0-255 by this one rule.

White is what the user states, or else what the type implies. The values are then held against it. What no noise
explains is an error. What is only unlikely is a doubt, which the caller passes on as a warning.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.errors import InputError
from chromarank.imaging.arrays import PEAK, Image

Samples = NDArray[Any]  # as stored, of any real type

WHITE_OF_TYPE = {"bool": 1.0, "uint8": PEAK, "uint16": 65535.0}

_USUAL_WHITES = (1, 255, 1023, 4095, 16383, 65535)
_NOISE_REACH = 4  # times white
_FAR_DARKER = 8
_BRIGHTEST_HIGHLIGHT = 100  # times white; with more, it may as well be a night sky on 0-255


class Scale(NamedTuple):
    white: float
    doubt: str | None = None


def scale_of(samples: Samples, stated: float | None, name: str, key: str) -> Scale:
    """The scale of the picture `name`. `key` is the setting by which a user states white."""
    _require_real(samples, name)
    implied = WHITE_OF_TYPE.get(samples.dtype.name)
    if (white := stated or implied) is None:
        raise InputError(f"a {samples.dtype.name} image needs {key}, the value of white, such as 1 or 255")
    low, high = float(samples.min()), float(samples.max())
    overflows = samples.dtype.kind == "u" and high > white >= PEAK
    values = f"the values of {name} start at {low:.5g} and reach {high:.5g}"
    if (overflows and high > 2 * white) or _beyond_noise(samples, white):
        raise InputError(f"{values}, which does not fit {key}={white:g}")
    if overflows or not -0.05 * white < samples.mean() < 1.25 * white:  # noise leaves the mean where it was
        return Scale(white, f"{values}, which hardly fits {key}={white:g}; check that black is 0 and white {white:g}")
    # Sensors of 10 to 14 bits save 16. Otherwise only a picture that would fit the next scale down is suspect.
    darkest = white / 4 if white == 65535 and stated is None else white * _NOISE_REACH / PEAK
    if low < high < darkest and stated != (implied or 0):
        advice = f"if white is {likely_white(high):g} or another value, give it as {key}"
        settled = f", and if the picture is that dark, give {key}={white:g}" if implied else ""
        return Scale(white, f"{values}, but white is taken to be {white:g}; {advice}{settled}")
    return Scale(white)


def evident_white(samples: Samples, name: str, key: str) -> float:
    """For a file whose type implies no white."""
    _require_real(samples, name)
    if white := plain_white(samples):
        return white
    raise InputError(
        f"the values of {name} run from {samples.min():g} to {samples.max():g}, which is not plainly 0-1 or 0-255; "
        f"give the value of white as {key}"
    )


def plain_white(samples: Samples) -> float | None:
    """1 or 255, if the values leave no doubt. The lit samples decide, and not a few highlights or a black ground."""
    middle, high = float(np.median(samples)), float(samples.max())
    if high <= _NOISE_REACH:
        return 1 if 0 <= middle <= 1.1 else None
    lit = samples[samples > 0.01]
    typical, are_whole = float(np.median(lit)), bool((lit == np.rint(lit)).all())
    if typical <= 1 and middle > 0.01 and high <= _BRIGHTEST_HIGHLIGHT and not are_whole:
        return 1 if np.mean(samples > _NOISE_REACH) < 0.05 else None
    is_lit = typical > _NOISE_REACH or are_whole
    return PEAK if is_lit and 0 <= middle <= 1.1 * PEAK and 16 <= high <= _NOISE_REACH * PEAK else None


def likely_white(highest: float) -> float:
    """The least of the usual whites that holds this value, with some room for noise."""
    return next((white for white in _USUAL_WHITES if highest <= (2 if white == 1 else 1.1) * white), highest)


def to_pixels(samples: Samples, white: float) -> Image:
    """A float64 copy on 0-255. k / 255 of white lands exactly on k, so one picture gives one result on every scale."""
    pixels = samples.astype(np.float64, order="C")
    if white == PEAK:
        return pixels
    if samples.dtype.kind != "f":
        pixels *= PEAK  # before the division, so that 16 bits widened from 8 come back exactly
        pixels /= white
        return pixels
    pixels *= PEAK / white
    precision = np.finfo(np.float32 if samples.dtype.name == "float32" else np.float64).eps
    for row in np.atleast_2d(pixels):  # a row at a time needs no further copy of a large picture
        whole = np.rint(row)
        np.copyto(row, whole, where=np.abs(row - whole) <= 2 * precision * np.abs(whole))
    return pixels


def doubt_beside(image: Image, reference: Image, name: str, other: str) -> str | None:
    """Hold a picture against another of the same scene, which is called `other`. Both should be on 0-255."""
    brightness, highest = float(reference.mean()), float(np.abs(image).max())
    if brightness < 2 or np.ptp(image) == 0:
        return None
    if brightness > 20 and abs(image.mean()) < 3 and np.quantile(np.abs(image), 0.999) < 3:  # whatever its highlights
        raise InputError(f"{name} seems to be on the scale 0-1, unlike {other}; bring them to one scale")
    if _FAR_DARKER * highest < reference.max() and _FAR_DARKER * image.mean() < brightness:
        return f"{name} is over {_FAR_DARKER} times darker than {other}, so they seem not to be on one scale"
    return None


def result_pixels(samples: Samples, given: Image, name: str) -> Image:
    """A user's result for the input `given`. It is on 0-255 like that, unless it is of 16 bits and uses them.

    No key states a result's white, so a doubt is an error here.
    """
    _require_real(samples, name)
    widened = samples.dtype.name == "uint16" and samples.max() <= min(_NOISE_REACH * PEAK, _NOISE_REACH * given.max())
    pixels = to_pixels(samples, PEAK if widened else WHITE_OF_TYPE.get(samples.dtype.name, PEAK))
    doubt = doubt_beside(pixels, given, name, "its input")
    if _beyond_noise(pixels, PEAK) and not _beyond_noise(given, PEAK):
        doubt = f"{name} runs from {pixels.min():.5g} to {pixels.max():.5g}"
    if doubt:
        raise InputError(f"{doubt}; a result must be on 0-255 like its input, or be uint16 with 65535 for white")
    return pixels


def _require_real(samples: Samples, name: str) -> None:
    if samples.dtype.kind not in "buif":
        raise InputError(f"{name} must hold real numbers, not {samples.dtype.name}")
    if samples.dtype.kind == "f" and not np.isfinite(samples).all():
        raise InputError(f"{name} has NaN or infinite values")


def _beyond_noise(samples: Samples, white: float) -> bool:
    if max(-float(samples.min()), float(samples.max())) <= 2 * white:  # which spares a large picture six masks
        return False
    # The limits are floats, because NumPy 2.0 can crash on a whole number that is beyond the samples' type.
    twice, tenfold = (np.mean((samples > limit) | (samples < -limit)) for limit in (2.0 * white, 10.0 * white))
    return bool(twice > 0.5 or tenfold > 0.05)
