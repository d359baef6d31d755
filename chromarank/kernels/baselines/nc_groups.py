"""The Noise Clinic's groups. Their sizes vary, and a patch that joins one is not used to start another."""

import itertools
from collections.abc import Iterator

import numpy as np

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.kernels.compiling import inline, kernel
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.tiles import batches

SIDE = 4  # of a patch
RADIUS = 8
MARGIN = RADIUS + SIDE  # the padding that the guide must have
_SPAN = 2 * RADIUS + 1
_PITCH = _SPAN + SIDE - 1  # the pixels across a window
_FEWEST_MEMBERS = 32
_BATCH = 32
_SORTED_TOGETHER = 64 * _BATCH


def group_batches(guide: Image, bounds: Array, retire_all: bool) -> Iterator[tuple[Indices, Mask]]:
    """Groups of like size, as rows of corners padded to one length, with a mask that is true for the members.

    `bounds` holds the greatest squared distance from each reference, for the image within the margin. Unless
    `retire_all`, no more than 32 members of a group lose their turn as references.
    """
    groups = _groups(guide, bounds, retire_all)
    while some := sorted(itertools.islice(groups, _SORTED_TOGETHER), key=len):
        for batch in batches(len(some), _BATCH):
            sizes = np.array([len(group) for group in some[batch]])
            present = np.arange(sizes[-1]) < sizes[:, None]
            corners = np.zeros(present.shape, np.intp)
            corners[present] = np.concatenate(some[batch])
            yield corners, present


def _groups(guide: Image, bounds: Array, retire_all: bool) -> Iterator[Indices]:
    planes, width = np.ascontiguousarray(np.moveaxis(guide, 2, 0), np.float32), guide.shape[1]
    retired, random = np.zeros(guide.shape[0] * width, bool), np.random.RandomState(0)
    around = np.array([[0], [-1], [1], [-width], [width]])  # a patch retires with its four neighbours
    for row, row_bounds in enumerate(bounds):
        for reference, bound in enumerate(row_bounds, (MARGIN + row) * width + MARGIN):
            if retired[reference]:
                continue
            leaving = members = _members(planes, reference, bound)
            if not retire_all and len(members) > _FEWEST_MEMBERS:
                leaving = np.append(random.permutation(members[members != reference])[: _FEWEST_MEMBERS - 1], reference)
            retired[leaving + around] = True
            yield members


@kernel
def _members(planes: Floats, reference: int, bound: float) -> Indices:
    """The corners within `bound` of the reference in raster order, or if those are too few, the nearest in order."""
    distances, width = _distances(planes, reference), planes.shape[2]
    members, count = np.empty(len(distances), np.intp), 0
    for candidate, distance in enumerate(distances):
        members[count] = candidate
        count += distance <= bound
    if count < _FEWEST_MEMBERS:
        count = _FEWEST_MEMBERS
        for candidate, distance in enumerate(distances):
            place = min(candidate, count)
            while place and distance < distances[members[place - 1]]:
                members[place] = members[place - 1]
                place -= 1
            members[place] = candidate
    for place in range(count):
        members[place] = reference + (members[place] // _SPAN - RADIUS) * width + members[place] % _SPAN - RADIUS
    return members[:count]


@inline
def _distances(planes: Floats, reference: int) -> Floats:
    """The squared distance from the reference to each patch of its window.

    Rounding decides between near ties, and the method amplifies that, so the order of the sum is fixed. It has four
    parts, which take each run of 16 samples from its end.
    """
    channels, _, width = planes.shape
    top, left = reference // width - RADIUS, reference % width - RADIUS
    windows, parts = np.empty((channels, _PITCH + 1, _PITCH), np.float32), np.zeros((4, _SPAN * _PITCH), np.float32)
    for channel in range(channels):
        for row in range(_PITCH + 1):
            for column in range(_PITCH):
                windows[channel, row, column] = planes[channel, top + row, left + column]
    for turn in range(SIDE**2 * channels):
        sample = turn ^ 15
        (row, column), channel = divmod(sample // channels, SIDE), sample % channels
        others, part = windows[channel].ravel()[row * _PITCH + column :], parts[sample % 4]
        own = others[RADIUS * _PITCH + RADIUS]
        for i in range(len(part)):
            part[i] += (others[i] - own) * (others[i] - own)
    distances = np.empty(_SPAN**2, np.float32)
    for row in range(_SPAN):
        for column in range(_SPAN):
            i = row * _PITCH + column
            distances[row * _SPAN + column] = (parts[0, i] + parts[1, i]) + (parts[2, i] + parts[3, i])
    return distances
