"""WIDTH groups at a time, copied out of an image into lanes, and their estimates added back.

In a batch, sample (member, channel, row, column) of every group is one vector. Strides are odd numbers of vectors, to
spread an unfolding over the cache's sets. Each member ends in a spare vector of zeros, which stands for whatever a
chunk covers beyond the end of a patch's row.
"""

import functools
from typing import NamedTuple

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.blocks import take
from chromarank.kernels.lanes.transposing import CHUNK, add_chunk, load_chunk
from chromarank.kernels.lanes.vectors import WIDTH, aligned, consecutive, if_less, load, store
from chromarank.kernels.spectral.products import Matrix
from chromarank.kernels.spectral.workspace import Workspace
from chromarank.patches.arrays import Corners, Floats, Indices
from chromarank.patches.groups import Shape, Sums, Unfolding

Tables = tuple[Indices, Indices]

_EIGHT = consecutive(CHUNK)


class Batches(NamedTuple):
    """The groups of one tile of an image, and where their estimates go."""

    source: Floats  # the tile, flat, channels last, and a chunk longer
    corners: Corners  # batches x members x lanes, as positions in the source
    chunks: Indices  # from a patch's corner to each of its chunks
    slots: Indices  # where each float of those chunks goes within a member
    mean: Floats  # the current batch's mean member
    centred: bool
    weights: Floats  # batches x lanes: 1 at first, but 0 in lanes with no group. A solver may change them.
    total: Floats  # like the source: the sum of the weighted estimates
    cover: Floats  # like the source: the sum of the weights at each corner
    ranks: Floats  # for `scatter` to note how many eigenpairs each lane needed

    @property
    def groups(self) -> int:
        """How many there are, until a solver has run."""
        return int(np.count_nonzero(self.weights))

    def sums(self, shape: tuple[int, ...]) -> Sums:
        """What has been scattered, for a tile of this shape."""
        return Sums(self.total[:-CHUNK].reshape(shape), self.cover[:-CHUNK].reshape(shape)[..., 0])


def batches_of(tile: Array, corners: Corners, shape: Shape, centred: bool) -> Batches:
    """The groups at `corners` (groups x members) of a tile (rows x columns x channels), with nothing scattered yet."""
    source, total, cover = np.zeros((3, tile.size + CHUNK), np.float32)
    source[: tile.size].reshape(tile.shape)[:] = tile
    lanes = np.arange(-(-len(corners) // WIDTH) * WIDTH).reshape(-1, WIDTH)
    positions = np.multiply(corners.take(lanes, axis=0, mode="clip").transpose(0, 2, 1), shape.channels, order="C")
    weights, ranks = (lanes < len(corners)).astype(np.float32), np.zeros(lanes.size, np.float32)
    (chunks, slots), mean = _chunking(shape, tile.shape[1]), aligned(member_stride(shape))
    return Batches(source, positions, chunks, slots, mean, centred, weights, total, cover, ranks)


def channel_stride(shape: Shape) -> int:
    return (shape.side**2 | 1) * WIDTH


def member_stride(shape: Shape) -> int:
    return (shape.channels * (shape.side**2 | 1) + 1 | 1) * WIDTH


@functools.lru_cache(maxsize=64)
def offsets(shape: Shape) -> Indices:
    """Where each sample of a group lies in a batch: members x channels x rows x columns."""
    member, channel, row, column = np.indices(
        (shape.members, shape.channels, shape.side, shape.side), np.int64, sparse=True
    )
    return np.asarray(
        member * member_stride(shape) + channel * channel_stride(shape) + (row * shape.side + column) * WIDTH
    )


@functools.lru_cache(maxsize=64)
def _chunking(shape: Shape, width: int) -> tuple[Indices, Indices]:
    """The `chunks` and `slots` for a tile of this width."""
    length = shape.side * shape.channels
    starts = np.arange(0, length, CHUNK, dtype=np.int64)
    slots = np.full((shape.side, starts.size * CHUNK), member_stride(shape) - WIDTH, np.int64)
    slots[:, :length] = offsets(shape)[0].transpose(1, 2, 0).reshape(shape.side, length)
    return (np.arange(shape.side)[:, None] * width * shape.channels + starts).ravel(), slots.ravel()


@functools.lru_cache(maxsize=64)
def unfolding_tables(shape: Shape, *unfoldings: Unfolding) -> Tables:
    """The offsets of each unfolding's shorter and longer side in a batch, all joined; and where each side starts."""
    sides = []
    for unfolding in unfoldings:
        moved = np.moveaxis(offsets(shape), unfolding, range(len(unfolding)))
        matrix = moved.reshape(np.prod(moved.shape[: len(unfolding)]), -1)  # type: ignore[call-overload, unused-ignore]
        sides += sorted([matrix[:, 0], matrix[0]], key=len)
    return np.concatenate(sides), np.cumsum([0, *map(len, sides)], dtype=np.int64)


@inline
def unfolded(groups: Floats, tables: Tables, mode: int) -> Matrix:
    """A batch as the matrices of one of the unfoldings in `unfolding_tables`."""
    joined, starts = tables
    return groups, joined[starts[2 * mode] : starts[2 * mode + 1]], joined[starts[2 * mode + 1] : starts[2 * mode + 2]]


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
