"""Householder's reduction of a symmetric matrix to a tridiagonal one, and the way back for its eigenvectors.

Rows are eliminated from the last. Row i's reflector v, scaled so that H = I - v v', is kept in row i + 4, which is no
longer in use. It is padded with zeros to a multiple of four entries.
"""

from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.blocks import add_up, take
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, consecutive, if_less, load, splat, sqrt, store
from chromarank.kernels.spectral.workspace import ENTRY, FOUR, Workspace
from chromarank.patches.arrays import Floats

NEGLIGIBLE = 1e-20  # the squared length of a row that needs no reflection, in a matrix of trace 1
_ROWS = consecutive(4 if WIDTH == 16 else 2)  # updated together: each takes five registers


@routine
def tridiagonalise(work: Workspace, order: int, scale: Lanes) -> None:
    """Reduce `scale` times `work.gram`, of which the lower triangle and the 4 x 4 blocks on the diagonal are read.

    Each step owes the matrix A -= v w' + w v'. It is paid in the next step's sweep, so the matrix is read once a step.
    """
    gram, half = work.gram, work.spare.size // ENTRY * 2 * WIDTH
    owed_w, w, owed_v = work.spare[:half], work.spare[half:], work.spare[:half]
    for k in range(0, order * WIDTH, ENTRY):
        store(owed_w, k, 0, FOUR)
    for i in range(order - 1, -1, -1):
        row, v, end = gram[work.by_row[i] :], gram[work.by_row[i + 4] :], i * WIDTH
        v_i, w_i = load(owed_v, end), load(owed_w, end)
        for k in range(0, end + WIDTH, WIDTH):
            store(v, k, (load(row, k) - v_i * load(owed_w, k) - w_i * load(owed_v, k)) * scale)
        store(work.diagonal, end, load(v, end))
        store(v, end, 0, FOUR)
        store(work.coupling, end, _make_reflector(v, end) if i else splat(0))
        _sweep(work, i, owed_v, owed_w, v, w)
        store(w, end, 0, FOUR)
        overlap = _dot(w, v, end) * 0.5
        for k in range(0, end, ENTRY):
            store(w, k, load(w, k, FOUR) - overlap * load(v, k, FOUR), FOUR)
        owed_v, owed_w, w = v, w, owed_w
    store(work.coupling, order * WIDTH, 0)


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
def _sweep(work: Workspace, size: int, owed_v: Floats, owed_w: Floats, v: Floats, w: Floats) -> None:
    """A -= owed_v owed_w' + owed_w owed_v', and then w = A v."""
    gram = work.gram
    for j in range(0, size, len(_ROWS)):
        rows, here = take(work.by_row, j, size + 4, _ROWS), j * WIDTH
        owed_v_j, owed_w_j, v_j = load(owed_v, here, _ROWS), load(owed_w, here, _ROWS), load(v, here, _ROWS)
        w_j = splat(0, _ROWS)
        for k in range(0, here + len(_ROWS) * WIDTH, WIDTH):
            entries = load(gram, k, rows) - owed_v_j * load(owed_w, k) - owed_w_j * load(owed_v, k)
            store(gram, k, entries, rows)
            w_j += entries * load(v, k)
            store(w, k, add_up(load(w, k), entries * v_j))  # overwritten below within the diagonal block
        store(w, here, w_j, _ROWS)


@routine
def reflect_back(work: Workspace, order: int, count: int) -> None:
    """Turn eigenvectors of the tridiagonal matrix into the Gram matrix's. Each reflection's loop starts the next."""
    for first in range(0, count if order > 1 else 0, 4):
        z, v = work.vectors[work.by_vector[first] :], work.gram[work.by_row[5] :]
        overlap = load(z, 0, FOUR) * load(v, 0)
        for i in range(1, order):
            following = work.gram[work.by_row[min(i + 1, order - 1) + 4] :]
            total = load(z, i * ENTRY, FOUR) * load(following, i * WIDTH)
            for k in range(i):
                entry = load(z, k * ENTRY, FOUR) - overlap * load(v, k * WIDTH)
                store(z, k * ENTRY, entry, FOUR)
                total += entry * load(following, k * WIDTH)
            v, overlap = following, total
