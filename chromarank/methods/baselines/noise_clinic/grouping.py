"""The Noise Clinic's groups. Their sizes vary, and a patch that joins one is not used to start another."""

import itertools
from collections.abc import Iterator

import numpy as np

from chromarank.core.arrays import Array, Image, Mask
from chromarank.methods.baselines.noise_clinic.noise_model import SIDE
from chromarank.methods.baselines.shared.patches import Indices, Patches, batches

RADIUS = 8
MARGIN = RADIUS + SIDE  # the padding that the guide must have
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
    patches, width, random = Patches(guide, SIDE), guide.shape[1], np.random.RandomState(0)
    reach = np.arange(-RADIUS, RADIUS + 1)
    window, cross = (reach[:, None] * width + reach).ravel(), np.array([[0], [-1], [1], [-width], [width]])
    retired = np.zeros(guide.shape[0] * width, bool)
    for row, row_bounds in enumerate(bounds):
        for reference, bound in enumerate(row_bounds, (MARGIN + row) * width + MARGIN):
            if retired[reference]:
                continue
            gaps = patches[reference + window]
            gaps -= gaps[len(window) // 2].copy()
            distances = np.einsum("pi,pi->p", gaps, gaps)
            near = np.flatnonzero(distances <= bound)
            if len(near) < _FEWEST_MEMBERS:
                near = np.argsort(distances, kind="stable")[:_FEWEST_MEMBERS]
            members = reference + window[near]
            if retire_all or len(members) == _FEWEST_MEMBERS:
                retired[members + cross] = True
            else:
                others = random.permutation(members[members != reference])[: _FEWEST_MEMBERS - 1]
                retired[np.append(others, reference) + cross] = True
            yield members
