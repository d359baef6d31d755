import numpy as np
import pytest

from chromarank.runtime.iterates import listening, report, reported_as, unreported


def _count_up(image, steps):
    for _ in range(steps):
        image += 1
        report(image)
    return image


def test_a_listener_gets_numbered_copies_in_the_images_own_space_and_none_from_inner_loops():
    heard = []
    with listening(lambda iteration, estimate: heard.append((iteration, estimate))):
        image = _count_up(np.zeros(1), 2)
        with unreported():
            _count_up(image, 5)
        with reported_as(np.negative), reported_as(lambda estimate: estimate + 100):
            _count_up(image, 1)
    _count_up(image, 1)
    assert [(iteration, *estimate) for iteration, estimate in heard] == [(1, 1), (2, 2), (3, -108)]


def test_nothing_is_computed_for_nobody():
    with reported_as(pytest.fail):
        report(lambda: pytest.fail("an estimate was made"))


def test_a_listener_does_not_hear_its_own_restorations():
    heard = []
    with listening(lambda iteration, estimate: heard.append(_count_up(estimate, 10)[0])):
        assert _count_up(np.zeros(1), 2) == 2
    assert heard == [11, 12]
