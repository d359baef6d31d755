"""Choosing the few places at which a person can judge a cleaned picture."""

import itertools

import numpy as np

from chromarank.imaging.white import Samples

_SIDE = 192


def choose_crops(before: Samples, after: Samples) -> dict[str, list[int]]:
    """Top, left and side of up to three squares that do not overlap."""
    side = min(_SIDE, *before.shape[:2])
    rows, columns = (np.linspace(0, length - side, length // side).astype(int).tolist() for length in before.shape[:2])
    changes, details = {}, {}
    for corner in itertools.product(rows, columns):
        square = tuple(slice(start, start + side) for start in corner)
        old, new = before[square].astype(np.float32), after[square].astype(np.float32)
        changes[corner] = float(np.mean((old - new) ** 2))
        details[corner] = float(sum(np.abs(np.diff(new, axis=axis)).mean() for axis in (0, 1)))
    noisy = float(np.median(list(changes.values()))) / 4  # a burnt-out sky is flat, but has no noise to show
    criteria = {
        "most changed": changes,
        "flattest": {corner: -detail for corner, detail in details.items() if changes[corner] >= noisy},
        "most detailed": details,
    }
    chosen: dict[str, tuple[int, ...]] = {}
    for title, merits in criteria.items():
        if free := [corner for corner in merits if corner not in chosen.values()]:
            chosen[title] = max(free, key=merits.__getitem__)
    return {title: [*corner, side] for title, corner in chosen.items()}
