"""What the kernels do not know takes effect all the same."""

from dataclasses import dataclass

import numpy as np
import pytest

from chromarank.errors import InputError
from chromarank.methods.proximal.passes import Grouping, Passes
from chromarank.patches.groups import MEMBERS, PIXELS
from chromarank.patches.rules import Closed, Reweighted
from chromarank.patches.solvers import ChannelWeighted, Consensus, Direct, Quaternion, Solver
from chromarank.runtime.execution import execution


class Halving(Reweighted):
    def __call__(self, values):
        return values / 2


class RankOne(Closed):
    def __call__(self, values):
        return values * (np.arange(values.shape[1]) == 0)


class Damped(Direct):
    def solve(self, groups):
        return super().solve(groups) / 2


@dataclass
class OnlyPlain(Solver):
    def solve(self, groups):
        return groups / 2


def one_pass(image, solver, backend="fast"):
    passes = Passes(
        image,
        lambda levels, shape: solver(levels[:, 0] ** 2 * 20),
        Grouping(patch_size=4, step=3, radius=6, members=12),
    )
    passes.match(image)
    with execution(1, backend):
        return passes.run(image, 20)


@pytest.mark.parametrize(
    "solver",
    [
        lambda strength: Direct({MEMBERS: Halving(strength, strength)}),
        lambda strength: Direct({MEMBERS: RankOne(strength), PIXELS: Closed(strength)}),
        lambda strength: Direct({MEMBERS: Reweighted(strength, strength, rounds=0)}),
        lambda strength: Direct({MEMBERS: Closed(strength, eps=500)}),
        lambda strength: Direct({MEMBERS: Closed(strength[:1])}),
        lambda strength: Direct({MEMBERS: lambda values: values + 30}, centred=False),
        lambda strength: Consensus({MEMBERS: Halving(strength, strength)}, 1, 2),
        lambda strength: Quaternion(RankOne(strength)),
        lambda strength: ChannelWeighted(np.ones((1, 3)), np.array([2.0]), [RankOne(strength)]),
        lambda strength: ChannelWeighted(np.ones((len(strength), 1)), np.array([2.0]), [Closed(strength / 4)]),
        lambda strength: Damped({MEMBERS: Closed(strength)}),
        lambda strength: OnlyPlain(),
    ],
)
def test_the_fast_back_end_computes_what_the_python_says(colour_image, add_noise, solver):
    image = add_noise(colour_image[:22, :25], 20)
    np.testing.assert_allclose(one_pass(image, solver), one_pass(image, solver, "reference"), atol=0.02)


def test_quaternions_refuse_a_grey_image(grey_image):
    with pytest.raises(InputError, match="three channels"):
        one_pass(grey_image, lambda strength: Quaternion(Closed(strength)))
