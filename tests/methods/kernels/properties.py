"""Properties of the engine's kernels on drawn inputs. test_bounds.py runs them with Numba's bounds checks on."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chromarank.kernels.compiling import kernel
from chromarank.kernels.impulses import acwmf
from chromarank.kernels.lanes.vectors import WIDTH, load, store
from chromarank.kernels.solvers import GroupEstimator
from chromarank.methods.proximal.matching import match
from chromarank.patches.groups import CHANNELS, COLUMNS, MEMBERS, PIXELS, ROWS, SAMPLES, Shape
from chromarank.patches.matching import OtherImage, key_corners
from chromarank.patches.rules import Closed, Reweighted
from chromarank.patches.solvers import ChannelWeighted, Consensus, Direct, Quaternion, estimate_groups, shrinking_by
from chromarank.runtime.execution import execution

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
seeds = st.integers(0, 2**31)


def test_a_vector_load_past_the_end_is_caught():
    @kernel
    def copy(values, at):
        store(values, 0, load(values, at))

    copy(np.zeros(WIDTH + 1, np.float32), 1)
    for at in (2, -1):
        with pytest.raises(IndexError):
            copy(np.zeros(WIDTH + 1, np.float32), at)


@seeded
@given(
    seeds,
    st.integers(1, 9),
    st.integers(0, 40),
    st.integers(0, 40),
    st.integers(0, 35),
    st.integers(1, 160),
    st.booleans(),
)
def test_matching_equals_the_plain_search(seed, side, taller, wider, radius, count, elsewhere):
    """Small whole numbers make float32 exact and ties common, so the two must agree to the last member."""
    random = np.random.RandomState(seed)
    shape = (side + taller, side + wider, random.choice([1, 3, 8]))
    image = random.randint(random.choice([1, 2, 200]), size=shape) * 2.0 ** random.randint(-50, 50)
    rows, columns = (key_corners(length, side, random.randint(1, 12)) for length in shape[:2])
    rows = rows[-3:]
    among = OtherImage(image[::-1, : side + wider // 2], rows, columns // 2) if elsewhere else None
    fast = match(image, rows, columns, side=side, radius=radius, count=count, among=among)
    with execution(1, "reference"):
        plain = match(image, rows, columns, side=side, radius=radius, count=count, among=among)
    np.testing.assert_array_equal(fast.corners, plain.corners)
    np.testing.assert_array_equal(fast.distances, plain.distances)


def _reweighted(levels, shape, p=1.0):
    variance = levels.mean(axis=1) ** 2
    return Reweighted(3 * np.sqrt(shape.members) * variance, shape.members * variance, 2, p, 2)


SOLVERS = {
    "direct": lambda *group: Direct(dict.fromkeys((PIXELS, MEMBERS, CHANNELS), _reweighted(*group))),
    "uncentred": lambda *group: Direct({MEMBERS: _reweighted(*group, p=0.6)}, centred=False),
    "consensus": lambda *group: Consensus(dict.fromkeys((ROWS, COLUMNS, PIXELS), _reweighted(*group)), 0.7, 2),
    "one copy": lambda *group: Consensus({(1, 2): _reweighted(*group)}, 0.7, 3),
    "four copies": lambda *group: Consensus(dict.fromkeys((ROWS, PIXELS, MEMBERS, (0, 3)), _reweighted(*group)), 1, 2),
    "keeping few": shrinking_by(lambda s, sigma, shape: np.maximum(s - sigma * max(shape) ** 0.5, 0), [SAMPLES]),
    "keeping all": shrinking_by(lambda s, sigma, shape: s / np.arange(1, s.shape[1] + 1), [PIXELS, CHANNELS]),
    "shrinking the first": shrinking_by(lambda s, sigma, shape: s * np.linspace(-0.5, 1, s.shape[1]), [ROWS]),
    "channels": lambda levels, shape: ChannelWeighted(
        levels.min(axis=1, keepdims=True) / levels, np.array([3.0, 4.0, 5.0]), [_reweighted(levels, shape)] * 3
    ),
    "quaternion": lambda levels, shape: Quaternion(Closed(8 * shape.members * levels[:, 0] ** 2)),
}


@pytest.mark.parametrize("solver", SOLVERS)
@settings(seeded, max_examples=25)
@given(seed=seeds, side=st.integers(1, 7), members=st.integers(1, 90), groups=st.integers(1, 2 * WIDTH + 1))
def test_lanes_equal_lapack(solver, seed, side, members, groups):
    """Any shape, with a last batch that is not full, and corners at the very end of the tile."""
    random = np.random.RandomState(seed)
    channels = 3 if solver == "quaternion" else random.choice([1, 3, 8])
    height, width = side + random.randint(12), side + random.randint(12)
    tile = 100 + random.standard_normal((height, width, channels)).cumsum(axis=1) * 12
    rows, columns = (random.randint(length - side + 1, size=(groups, members)) for length in (height, width))
    rows[-1, -1], columns[-1, -1] = height - side, width - side
    arguments = tile, (rows * width + columns).astype(np.int32), random.uniform(2, 20, (groups, channels))
    rule, shape = SOLVERS[solver], Shape(members, channels, side)
    with mock.patch("chromarank.kernels.solvers.estimate_groups", wraps=estimate_groups) as fallback:
        fast = GroupEstimator(rule, shape)(*arguments)
    assert solver.startswith(("keeping", "shrinking")) or not fallback.called
    plain = estimate_groups(rule, shape, *arguments)
    np.testing.assert_array_equal(fast.cover, plain.cover)
    overlaps = max(groups * members * side**2 / (height * width), 1)
    assert np.abs(fast.total - plain.total).max() < 0.05 * overlaps


@seeded
@given(seeds, st.integers(1, 9), st.integers(1, 9))
def test_acwmf_removes_a_lone_impulse_and_nothing_else(seed, height, width):
    random = np.random.RandomState(seed)
    smooth = 60 + random.uniform(0, 4, (height + 2, width + 2))
    struck, place = smooth.copy(), (random.randint(height) + 1, random.randint(width) + 1)
    struck[place] = 255
    filtered = acwmf(struck)
    assert [tuple(changed) for changed in np.argwhere(filtered != struck)] == [place]
    assert abs(filtered[place] - smooth[place]) < 4
