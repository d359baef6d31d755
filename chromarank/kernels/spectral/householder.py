"""Householder's reduction of a symmetric matrix to a tridiagonal one, and the way back for its eigenvectors.

Rows are eliminated from the last. Row i's reflector v, scaled so that H = I - v v', is kept in row i + 4, which is no
longer in use. It is padded with zeros to a multiple of four entries.

Only the eigenvectors above a floor are wanted, and these fade quickly along the tridiagonal matrix once the rest of it
has no eigenvalue above that floor. So the reduction stops where they provably have, and the rest is cut off.
"""

from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.blocks import add_up, any_less, take
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, consecutive, fabs, if_less, load, minimum, splat, sqrt, store
from chromarank.kernels.spectral.workspace import ENTRY, FOUR, Workspace
from chromarank.patches.arrays import Floats

NEGLIGIBLE = 1e-20  # the squared length of a row that needs no reflection, in a matrix of trace 1
_FADED = 3e-4  # the size below which the entries of an eigenvector of length 1 are cut off
_ROWS = consecutive(4 if WIDTH == 16 else 2)  # updated together: each takes five registers


@routine
def tridiagonalise(work: Workspace, order: int, scale: Lanes, floor: Lanes) -> int:
    """Reduce `scale` times `work.gram`, of which the lower triangle and the 4 x 4 blocks on the diagonal are read.

    Return the size of the tridiagonal matrix, which has all the eigenvalues above `floor`.

    Each step's update A -= v w' + w v' is deferred to the next step's sweep, so the matrix is read once in each step.
    """
    gram, half = work.gram, work.spare.size // ENTRY * 2 * WIDTH
    last_w, w, last_v = work.spare[:half], work.spare[half:], work.spare[:half]
    for k in range(0, order * WIDTH, ENTRY):
        store(last_w, k, 0, FOUR)
    bound, norm, first = splat(1), splat(1), 0
    for i in range(order - 1, -1, -1):
        row, v, end = gram[work.by_row[i] :], gram[work.by_row[i + 4] :], i * WIDTH
        v_i, w_i = load(last_v, end), load(last_w, end)
        for k in range(0, end + WIDTH, WIDTH):
            store(v, k, (load(row, k) - v_i * load(last_w, k) - w_i * load(last_v, k)) * scale)
        store(work.diagonal, end, load(v, end))
        store(v, end, 0, FOUR)
        store(work.coupling, end, _make_reflector(v, end) if i else splat(0))
        norm = minimum(sqrt(_sweep(work, i, last_v, last_w, v, w) + 1e-33) * scale, norm)
        bound = _next_bound(bound, load(work.coupling, end), floor - norm)
        if not any_less(_FADED, bound):
            first = i
            break
        store(w, end, 0, FOUR)
        overlap = _dot(w, v, end) * 0.5
        for k in range(0, end, ENTRY):
            store(w, k, load(w, k, FOUR) - overlap * load(v, k, FOUR), FOUR)
        last_v, last_w, w = v, w, last_w
    return _truncate(work, first, order, floor)


@inline
def _next_bound(bound: Lanes, coupling: Lanes, gap: Lanes) -> Lanes:
    """From a bound on the eigenvectors' entries in a row, bound those in the next, which is `gap` below the floor."""
    return if_less(0, gap, minimum(bound * fabs(coupling) / gap, 1), 1)


@inline
def _truncate(work: Workspace, first: int, order: int, floor: Lanes) -> int:
    """Move the tridiagonal rows in which the wanted eigenvectors have not faded to the front, and return their number.

    The rows before `first` were not reduced.
    As long as the pivots of floor - T are positive, they are the gaps by which the eigenvectors fade.
    """
    gap, bound = floor - load(work.diagonal, first * WIDTH), splat(1)
    for at in range((first + 1) * WIDTH, order * WIDTH, WIDTH):
        store(work.spare, at, gap)
        coupling = load(work.coupling, at)
        gap = if_less(0, gap, floor - load(work.diagonal, at) - coupling * coupling / gap, 0)
    size = 1
    while size < order - first:
        at = (order - size) * WIDTH
        bound = _next_bound(bound, load(work.coupling, at), load(work.spare, at))
        if not any_less(_FADED, bound):
            break
        size += 1
    for at in range(0, size * WIDTH, WIDTH):
        store(work.diagonal, at, load(work.diagonal, at + (order - size) * WIDTH))
        store(work.coupling, at, load(work.coupling, at + (order - size) * WIDTH))
    store(work.coupling, 0, 0, (0, size * WIDTH))
    return size


@inline
def _dot(a: Floats, b: Floats, end: int) -> Lanes:
    total = splat(0, FOUR)
    for k in range(0, end, ENTRY):
        total += load(a, k, FOUR) * load(b, k, FOUR)
    return add_up(splat(0), total)


@inline
def _make_reflector(v: Floats, end: int) -> Lanes:
    """Turn a row into the reflector that leaves only its last entry, and return that entry."""
    square, last = _dot(v, v, end), load(v, end - WIDTH)
    left = if_less(last, 0, 1, -1) * sqrt(square)
    store(v, end - WIDTH, last - left)
    scale = if_less(square, NEGLIGIBLE, 0, 1 / sqrt(square - last * left))
    for k in range(0, end, ENTRY):
        store(v, k, load(v, k, FOUR) * scale, FOUR)
    return left


@inline
def _sweep(work: Workspace, size: int, last_v: Floats, last_w: Floats, v: Floats, w: Floats) -> Lanes:
    """A -= last_v last_w' + last_w last_v', and then w = A v. Return a bound on the sum of A's squared entries."""
    gram, squares = work.gram, splat(0, _ROWS)
    for j in range(0, size, len(_ROWS)):
        rows, here = take(work.by_row, j, size + 4, _ROWS), j * WIDTH
        last_v_j, last_w_j, v_j = load(last_v, here, _ROWS), load(last_w, here, _ROWS), load(v, here, _ROWS)
        w_j = splat(0, _ROWS)
        for k in range(0, here + len(_ROWS) * WIDTH, WIDTH):
            entries = load(gram, k, rows) - last_v_j * load(last_w, k) - last_w_j * load(last_v, k)
            store(gram, k, entries, rows)
            w_j, squares = w_j + entries * load(v, k), squares + entries * entries
            store(w, k, add_up(load(w, k), entries * v_j))  # overwritten below within the diagonal block
        store(w, here, w_j, _ROWS)
    return add_up(splat(0), squares) * 2


@routine
def reflect_back(work: Workspace, order: int, size: int, count: int) -> None:
    """Turn eigenvectors of the tridiagonal matrix into the Gram matrix's. Each reflection's loop starts the next."""
    cut = order - size
    for first in range(0, count, 4):
        z, v = work.vectors[work.by_vector[first] :], work.gram[work.by_row[cut + 5] :]
        for i in range(order - 1, -1, -1):
            store(z, i * ENTRY, load(z, (i - cut) * ENTRY, FOUR) if i >= cut else splat(0, FOUR), FOUR)
        overlap = load(z, cut * ENTRY, FOUR) * load(v, cut * WIDTH)
        for i in range(cut + 1, order):
            following = work.gram[work.by_row[min(i + 1, order - 1) + 4] :]
            total = load(z, i * ENTRY, FOUR) * load(following, i * WIDTH)
            for k in range(i):
                entry = load(z, k * ENTRY, FOUR) - overlap * load(v, k * WIDTH)
                store(z, k * ENTRY, entry, FOUR)
                total += entry * load(following, k * WIDTH)
            v, overlap = following, total
