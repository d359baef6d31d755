"""What the papers' methods and the baselines report is on the image's scale, and ends in the result."""

import numpy as np
import pytest

from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.imaging.observation import Observation
from chromarank.runtime.execution import execution
from chromarank.runtime.iterates import listening


@pytest.mark.parametrize(
    ("method", "degradation", "sigma", "parameters", "count"),
    [
        ("mcwsnm", "gaussian", (2, 6, 6), {}, 3),
        ("wtstp", "mixed", 10, {"impulse_rounds": 2, "iterations": 2}, 4),
        ("wtstp", "salt_pepper", 0, {"impulse_rounds": 2}, 2),
        ("tvlt", "salt_pepper", 0, {"iterations": 15}, 15),
        ("ialm", "salt_pepper", 0, {}, None),  # its channels end at different times
        ("wsnn", "salt_pepper", 0, {}, None),
        ("svtv", "blur", 10, {"iterations": 4}, 4),
        ("mswnnm", "blur", 10, {"rounds": 2, "iterations": 1}, 2),
    ],
)
def test_listening_changes_nothing_and_ends_in_the_result(
    colour_image, add_noise, method, degradation, sigma, parameters, count
):
    image = add_noise(colour_image[20:40, 20:44], sigma)
    image = image[..., 1] if method == "mswnnm" else image
    image[5, 5] = 0
    seen = Observation(image, degradation, np.resize(sigma, np.atleast_3d(image).shape[2]) * 1.0, np.ones((1, 1)))
    restore, heard = Method.named(method, Library()).changed(parameters).prepared(), []
    with execution(2):
        unheard = restore(seen)
        with listening(lambda _, estimate: heard.append(estimate)):
            np.testing.assert_array_equal(restore(seen), unheard)
    np.testing.assert_allclose(heard[-1], unheard, atol=1e-9)
    assert len(heard) == count if count else len(heard) > 10
    assert not np.array_equal(heard[0], heard[-1])
