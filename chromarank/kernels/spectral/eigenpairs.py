"""The leading eigenpairs of a tridiagonal matrix of trace 1, four at a time.

Bisection places each eigenvalue roughly, inverse iteration finds its vector, and the vector's Rayleigh quotient gives
the value in full. Every vector's residual is checked. A lane that keeps failing is flagged, and left to LAPACK.
"""

import numpy as np

from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.blocks import add_up, any_less, join, split
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, fabs, if_less, load, splat, sqrt, store
from chromarank.kernels.spectral.workspace import ENTRY, FOUR, Workspace
from chromarank.patches.arrays import Floats

_BRACKET = 1 + 2.0**-10  # the ratio of its bounds at which bisection stops
_FINE_BRACKET, _LEAST = 1 + 2.0**-14, 1e-14  # the same where no vector refines it, and the value that stands for 0
_SWEEPS, _ATTEMPTS = 3, 4
_RESIDUAL, _ROUNDING = 2e-3, 2e-7  # allowed: a fraction of the eigenvalue, and one of the trace
_CLOSE, _CLOSE_TO_ZERO = 1.01, 5e-5  # eigenvalues within this ratio, or this distance, need orthogonalising


@routine
def leading_eigenpairs(work: Workspace, order: int, floor: Lanes) -> int:
    """Find the eigenpairs above `floor`, and return the most that any lane has. A lane with fewer has zero vectors."""
    counts = split(_count_above(work, order, splat(floor, FOUR)))[0]
    store(work.counts, 0, counts)
    store(work.found, 0, load(work.found, 0) + counts)
    most = 0
    for count in work.counts:
        most = max(most, int(count))
    ceiling = splat(1.001)
    for first in range(0, most, 4):
        places = join((splat(0), splat(1), splat(2), splat(3))) + first
        wanted = if_less(places, counts, 1, 0)
        low, high = splat(floor, FOUR), if_less(0, wanted, ceiling, floor)
        while any_less(low * _BRACKET, high):
            middle = sqrt(low * high)
            above = _count_above(work, order, middle)
            low, high = if_less(places, above, middle, low), if_less(places, above, high, middle)
        ceiling = split(high)[3]
        _find_vectors(work, order, first, (low + high) * 0.5, places, wanted)
    return most


@routine
def all_eigenvalues(work: Workspace, order: int, values: Floats) -> None:
    """Every eigenvalue, largest first, by bisection alone. `values` has room for a multiple of four."""
    ceiling = splat(1.001)
    for first in range(0, order, 4):
        places = join((splat(0), splat(1), splat(2), splat(3))) + first
        low, high = splat(_LEAST, FOUR), splat(ceiling, FOUR)
        while any_less(low * _FINE_BRACKET, high):
            middle = sqrt(low * high)
            above = _count_above(work, order, middle)
            low, high = if_less(places, above, middle, low), if_less(places, above, high, middle)
        ceiling = split(high)[3]
        store(values, first * WIDTH, (low + high) * 0.5, FOUR)


@inline
def _count_above(work: Workspace, order: int, shifts: Lanes) -> Lanes:
    """Sturm's count: the positive pivots of the shifted matrix."""
    pivots, counts = splat(1, FOUR), splat(0, FOUR)
    for i in range(0, order * WIDTH, WIDTH):
        coupling = load(work.coupling, i)
        pivots = load(work.diagonal, i) - shifts - (coupling * coupling + 1e-30) / pivots
        counts = if_less(pivots, 0, counts, counts + 1)
    return counts


@inline
def _find_vectors(work: Workspace, order: int, first: int, shifts: Lanes, places: Lanes, wanted: Lanes) -> None:
    z, starts = work.vectors[work.by_vector[first] :], work.starts[first * order :]
    for i in range(order):
        start = join(
            (splat(starts[4 * i]), splat(starts[4 * i + 1]), splat(starts[4 * i + 2]), splat(starts[4 * i + 3]))
        )
        store(z, i * ENTRY, start, FOUR)
    store(work.values, first * WIDTH, shifts * wanted, FOUR)
    scale = bad = values = wanted
    for attempt in range(_ATTEMPTS):
        _factorise(work, order, shifts * (1 + 1e-4 * attempt))  # a new shift escapes an unlucky pivot
        for _ in range(_SWEEPS):
            scale = 1 / sqrt(_solve(work, order, z, scale * shifts) + 1e-30)
        _orthogonalise(work, order, first, places)
        square, offset, residual = _measure(work, order, z, shifts)
        allowed = shifts * _RESIDUAL + _ROUNDING
        bad = if_less(residual, allowed * allowed * square, 0, wanted)
        bad = if_less(1e-4, square * scale * scale, bad, wanted)  # what orthogonalising left must not be rounding
        scale, values = 1 / sqrt(square + 1e-30), shifts + offset / square
        if not any_less(0, bad):
            break
    store(work.failed, 0, add_up(load(work.failed, 0), bad))
    store(work.values, first * WIDTH, if_less(bad, wanted, values, 0), FOUR)
    for i in range(0, order * ENTRY, ENTRY):
        store(z, i, if_less(bad, wanted, load(z, i, FOUR) * scale, 0), FOUR)


@inline
def _factorise(work: Workspace, order: int, shifts: Lanes) -> None:
    """The reciprocal pivots of T - shift = L D L', into `work.spare`."""
    inverse, least = splat(0, FOUR), shifts * 1e-7
    for i in range(order):
        coupling = load(work.coupling, i * WIDTH)
        pivots = load(work.diagonal, i * WIDTH) - shifts - coupling * coupling * inverse
        inverse = 1 / if_less(fabs(pivots), least, least, pivots)
        store(work.spare, i * ENTRY, inverse, FOUR)


@inline
def _solve(work: Workspace, order: int, z: Floats, scale: Lanes) -> Lanes:
    """Replace z by scale (T - shift)^-1 z, and return its squared length."""
    entry = splat(0, FOUR)
    for i in range(order):
        inverse = load(work.spare, i * ENTRY, FOUR)
        entry = (load(z, i * ENTRY, FOUR) * scale - load(work.coupling, i * WIDTH) * entry) * inverse
        store(z, i * ENTRY, entry, FOUR)
    square = entry * entry
    for i in range(order - 2, -1, -1):
        entry = (
            load(z, i * ENTRY, FOUR) - load(work.coupling, (i + 1) * WIDTH) * load(work.spare, i * ENTRY, FOUR) * entry
        )
        store(z, i * ENTRY, entry, FOUR)
        square += entry * entry
    return square


@inline
def _orthogonalise(work: Workspace, order: int, first: int, places: Lanes) -> None:
    """Gram-Schmidt against the earlier vectors whose eigenvalues are close. The others are orthogonal already."""
    z, values = work.vectors[work.by_vector[first] :], load(work.values, first * WIDTH, FOUR)
    reach = if_less(0, values, values * _CLOSE + _CLOSE_TO_ZERO, -np.inf)
    for other in range(first + 3):
        if not any_less(load(work.values, other * WIDTH), if_less(other, places, reach, -np.inf)):
            continue
        earlier, overlap, square = work.vectors[work.by_vector[other] :], splat(0, FOUR), splat(1e-30)
        for i in range(0, order * ENTRY, ENTRY):
            entry = load(earlier, i)
            overlap += load(z, i, FOUR) * entry
            square += entry * entry
        overlap = if_less(other, places, overlap / square, 0)
        for i in range(0, order * ENTRY, ENTRY):
            store(z, i, load(z, i, FOUR) - overlap * load(earlier, i), FOUR)


@inline
def _measure(work: Workspace, order: int, z: Floats, shifts: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return z'z, z'r and r'r, for the residual r = (T - shift) z."""
    store(z, order * ENTRY, 0, FOUR)
    square = offset = residual = before = splat(0, FOUR)
    for i in range(order):
        entry = load(z, i * ENTRY, FOUR)
        r = (load(work.diagonal, i * WIDTH) - shifts) * entry + load(work.coupling, i * WIDTH) * before
        r += load(work.coupling, (i + 1) * WIDTH) * load(z, (i + 1) * ENTRY, FOUR)
        square, offset, residual, before = square + entry * entry, offset + entry * r, residual + r * r, entry
    return square, offset, residual
