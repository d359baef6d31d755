"""WIDTH groups at a time, copied out of an image into lanes, and their estimates added back.

In a batch, sample (member, channel, row, column) of every group is one vector. Strides are odd numbers of vectors, to
spread an unfolding over the cache's sets. Each member ends in a spare vector of zeros, which stands for whatever a
chunk covers beyond the end of a patch's row.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.methods.engine.blocks import take
from chromarank.methods.engine.compiling import routine
from chromarank.methods.engine.lanes import WIDTH, Floats, consecutive, if_less, load, store
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.spectral.workspace import Workspace
from chromarank.methods.engine.transposing import CHUNK, add_chunk, load_chunk

_EIGHT = consecutive(CHUNK)


class Shape(NamedTuple):
    """A group's size."""

    members: int
    channels: int
    side: int

    @property
    def channel_stride(self) -> int:
        return (self.side**2 | 1) * WIDTH

    @property
    def member_stride(self) -> int:
        return (self.channels * (self.side**2 | 1) + 1 | 1) * WIDTH


class Batches(NamedTuple):
    """The groups of one tile of an image, and where their estimates go."""

    source: Floats  # the tile, flat, channels last, and a chunk longer
    corners: NDArray[np.int32]  # batches x members x lanes, as positions in the source
    chunks: Indices  # from a patch's corner to each of its chunks
    slots: Indices  # where each float of those chunks goes within a member
    mean: Floats  # the current batch's mean member
    centred: bool
    weights: Floats  # batches x lanes: 1 at first, but 0 in lanes with no group. A solver may change them.
    total: Floats  # like the source: the sum of the weighted estimates
    cover: Floats  # like the source: the sum of the weights at each corner
    ranks: Floats = np.zeros(0, np.float32)  # for `scatter` to note how many eigenpairs each lane needed

    @property
    def groups(self) -> int:
        """How many there are, until a solver has run."""
        return int(np.count_nonzero(self.weights))


class NotInLanesError(Exception):
    """The kernels do not compute what a solver or its rule states, so LAPACK must. Raised before any batch is done."""


@functools.lru_cache(maxsize=64)
def offsets(shape: Shape) -> Indices:
    """Where each sample of a group lies in a batch: members x channels x rows x columns."""
    member, channel, row, column = np.indices(
        (shape.members, shape.channels, shape.side, shape.side), np.int64, sparse=True
    )
    return np.asarray(
        member * shape.member_stride + channel * shape.channel_stride + (row * shape.side + column) * WIDTH
    )


@functools.lru_cache(maxsize=64)
def chunking(shape: Shape, width: int) -> tuple[Indices, Indices]:
    """The `chunks` and `slots` for a tile of this width."""
    length = shape.side * shape.channels
    starts = np.arange(0, length, CHUNK, dtype=np.int64)
    slots = np.full((shape.side, starts.size * CHUNK), shape.member_stride - WIDTH, np.int64)
    slots[:, :length] = offsets(shape)[0].transpose(1, 2, 0).reshape(shape.side, length)
    return (np.arange(shape.side)[:, None] * width * shape.channels + starts).ravel(), slots.ravel()


@routine
def gather(batches: Batches, batch: int, groups: Floats) -> None:
    """Copy a batch into `groups`, less its mean member if it is to be centred."""
    corners, mean, members = batches.corners[batch], batches.mean, batches.corners.shape[1]
    for at in range(0, mean.size, WIDTH):
        store(mean, at, 0)
    for member in range(members):
        start = member * mean.size
        for chunk, offset in enumerate(batches.chunks):
            slots = take(batches.slots, chunk * CHUNK, (chunk + 1) * CHUNK, _EIGHT)
            store(groups, start, load_chunk(batches.source, offset, corners, member * WIDTH), slots)
        store(groups, start + mean.size - WIDTH, 0)
        for at in range(0, mean.size if batches.centred else 0, WIDTH):
            store(mean, at, load(mean, at) + load(groups, start + at) * (1 / members))
    for start in range(0, members * mean.size if batches.centred else 0, mean.size):
        for at in range(0, mean.size, WIDTH):
            store(groups, start + at, load(groups, start + at) - load(mean, at))


@routine
def scatter(batches: Batches, batch: int, estimates: Floats, work: Workspace) -> None:
    """Add a batch's estimates to the tile. A lane that has failed is left out, and its weight becomes negative."""
    corners, mean, weights, failed = batches.corners[batch], batches.mean, batches.weights[batch], work.failed
    weight = if_less(0, load(failed, 0), 0, load(weights, 0))
    store(weights, 0, weight)
    for member in range(corners.shape[0]):
        for chunk, offset in enumerate(batches.chunks):
            slots = take(batches.slots, chunk * CHUNK, (chunk + 1) * CHUNK, _EIGHT)
            block = load(estimates, member * mean.size, slots) + load(mean, 0, slots)
            add_chunk(batches.total, offset, corners, member * WIDTH, if_less(0, weight, block * weight, 0))
        for lane in range(WIDTH):
            batches.cover[np.uint64(corners[member, lane])] += weights[lane]
    store(weights, 0, if_less(0, load(failed, 0), -1, weight))
    store(failed, 0, 0)
    store(batches.ranks, batch * WIDTH, load(work.found, 0))
    store(work.found, 0, 0)
