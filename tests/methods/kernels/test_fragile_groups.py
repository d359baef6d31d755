"""Groups on which a float32 eigensolver is known to go wrong, held against LAPACK."""

import numpy as np
import pytest
import scipy.linalg

from chromarank.kernels import solvers
from chromarank.methods.proximal.passes import Grouping, Passes
from chromarank.patches.groups import CHANNELS, MEMBERS, PIXELS, Shape
from chromarank.patches.rules import Closed, Reweighted
from chromarank.patches.solvers import Direct
from chromarank.runtime.execution import execution


def rule(levels, shape):
    variance = levels[:, 0] ** 2
    shrinkage = Reweighted(6 * np.sqrt(shape.members) * variance, shape.members * variance)
    return Direct(dict.fromkeys((PIXELS, MEMBERS, CHANNELS), shrinkage))


def worst_error(image, level, side=8, members=80):
    passes = Passes(image, rule, Grouping(patch_size=side, step=3, radius=30, members=members))
    passes.match(image)
    with execution(1, "reference"):
        plain = passes.run(image, level)
    return np.abs(passes.run(image, level) - plain).max()


def pattern(name):
    row, column = np.indices((17, 17))
    plane = {
        "black": 0 * row,
        "white": 0 * row + 1,
        "dots": (row % 10 == 0) & (column % 10 == 0),
        "one dot": (row == 8) & (column == 8),
        "chequers": (row + column) % 2,
        "stripes": column % 4 == 0,
        "edge": row > column,
        "ramp": row / 16,
    }[name]
    return np.repeat(255.0 * plane[..., None], 3, axis=2)


@pytest.mark.parametrize("level", [0.5, 20])
@pytest.mark.parametrize("name", ["black", "white", "dots", "one dot", "chequers", "stripes", "edge", "ramp"])
def test_flat_groups_and_clusters_of_equal_eigenvalues(name, level):
    assert worst_error(pattern(name), level) < 0.05


@pytest.mark.parametrize("level", [0, 0.001, 0.01, 0.1])
def test_faint_detail_beside_a_strong_edge_survives_a_tiny_level(level):
    image = pattern("edge") + np.random.RandomState(0).standard_normal((17, 17, 3)) * 0.3
    assert worst_error(image, level) < 0.05


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_the_scale_of_the_data_does_not_matter(colour_image, add_noise, scale):
    assert worst_error(add_noise(colour_image[:17, :17], 20) * scale, 20 * scale) < 0.05 * scale


def test_a_lane_whose_eigenvectors_fail_their_check_goes_to_lapack(colour_image, add_noise, monkeypatch):
    def without_starts(order):
        work = workspace(order)
        work.starts[:] = 0  # inverse iteration can find nothing from these
        return work

    workspace = solvers.workspace
    monkeypatch.setattr(solvers, "workspace", without_starts)
    image = add_noise(colour_image[:17, :40], 20)
    image[:, 14:] = 50  # groups here need no eigenvector, so one batch has both kinds of lane
    assert worst_error(image, 20, side=4, members=12) < 1e-3


def test_a_pass_notes_each_groups_rank_and_the_order_changes_nothing(grey_image, add_noise):
    noisy, level = add_noise(grey_image, 10), 10.0

    def by_members(levels, shape):
        return Direct({MEMBERS: rule(levels, shape).rules[MEMBERS]})

    passes = Passes(noisy, by_members, Grouping(patch_size=6, step=3, radius=10, members=30))
    passes.match(noisy)
    in_key_order, in_rank_order = passes.run(noisy, level), passes.run(noisy, level)
    np.testing.assert_allclose(in_rank_order, in_key_order, atol=1e-3)

    region = noisy[passes.tiles[0].region]
    patches = np.lib.stride_tricks.sliding_window_view(region, (6, 6))[np.divmod(passes.corners[0], region.shape[1])]
    centred = (patches - patches.mean(axis=1, keepdims=True)).reshape(-1, 30, 36)
    shrinkage = by_members(np.full((len(centred), 1), level), Shape(30, 1, 6)).rules[MEMBERS]
    ranks = np.count_nonzero(shrinkage(np.linalg.svd(centred, compute_uv=False)), axis=1)
    assert np.ptp(ranks) > 2
    assert np.mean(passes.ranks[0][0] == ranks) > 0.95  # a value just under the threshold may be found too


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.parametrize("values", [[900, 300, 101, 99, 50], [900, 900, 200, 200], [100.5], [99]])
def test_the_reduction_stops_early_only_where_it_loses_no_singular_value(values, hidden):
    """The threshold is 100. Hidden vectors are zero in the rows from which the reduction starts."""
    random, spectrum = np.random.RandomState(0), np.r_[values, np.geomspace(5, 0.1, 49 - len(values))]
    left, right = np.linalg.qr(random.randn(80, 49)).Q, np.linalg.qr(random.randn(49, 49)).Q
    if hidden:
        right = scipy.linalg.block_diag(np.linalg.qr(random.randn(9, 9)).Q, np.linalg.qr(random.randn(40, 40)).Q)
    shrinkage, tile = Closed(np.array([2500.0])), (left * spectrum @ right.T).reshape(80 * 7, 7, 1)
    estimate = solvers.GroupEstimator(lambda *_: Direct({MEMBERS: shrinkage}, centred=False), Shape(80, 1, 7))
    total = estimate(tile, np.arange(80, dtype=np.int32)[None] * 49, np.ones((1, 1))).total
    np.testing.assert_allclose(total.reshape(80, 49), left * shrinkage(spectrum[None]) @ right.T, atol=0.005)
