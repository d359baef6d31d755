"""Two factorisations of small symmetric matrices in lanes. A matrix is laid out as in `products`."""

from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.blocks import grid, outer, take
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, consecutive, fabs, if_less, load, sqrt, store
from chromarank.kernels.spectral.products import multiply
from chromarank.patches.arrays import Floats, Indices

_TALL, _PANEL = consecutive(4), consecutive(4 if WIDTH == 16 else 3)  # a tile and its operands fill the registers
_TINY = 1e-30


@routine
def invert(work: Floats, rows: Indices, columns: Indices) -> None:
    """Replace the lower triangle of a positive definite n x n matrix by that of its inverse. `rows` has 2n entries.

    Cholesky's elimination A = L L', carried on through an identity that is put below A, leaves Z = inv(L)' there, and
    inv(A) = Z Z'. It goes a panel of columns at a time, so that nearly all the work is on tiles held in registers.
    """
    n = columns.size
    for i in range(n):
        for j in range(n):
            store(work, rows[n + i] + columns[j], 1 if i == j else 0)
    for first in range(0, n, len(_PANEL)):
        stop, pivots = min(first + len(_PANEL), n), take(rows, first, n, _PANEL)
        for i in range(first, n + stop, len(_TALL)):
            some = take(rows, i, n + stop, _TALL)
            tile = grid(some, take(columns, first, n, _PANEL))
            total = load(work, 0, tile)
            for k in range(max(i - n, 0), first):
                total -= outer(load(work, k * WIDTH, some), load(work, k * WIDTH, pivots))
            store(work, 0, total, tile)
        for j in range(first, stop):
            _finish_column(work, rows[j : n + j + 1], first, j)
    for i in range(0, n, len(_TALL)):
        stop, rest = min(i + len(_TALL), n), columns[i:]  # Z is upper triangular
        left, right = (work, rows[n + i : n + stop], rest), (work, rows[n : n + stop], rest)
        multiply(left, right, (work, rows[i:stop], columns[:stop]), False, False)


@inline
def _finish_column(work: Floats, rows: Indices, first: int, j: int) -> None:
    """Take the panel's earlier columns out of column j, and scale it. `rows` starts at the pivot's."""
    pivot = load(work, rows[0] + j * WIDTH)
    for k in range(first, j):
        pivot -= load(work, rows[0] + k * WIDTH) * load(work, rows[0] + k * WIDTH)
    scale = 1 / sqrt(pivot)
    for i in range(1, rows.size, len(_TALL)):
        some = take(rows, i, rows.size, _TALL)
        entries = load(work, j * WIDTH, some)
        for k in range(first, j):
            entries -= load(work, k * WIDTH, some) * load(work, rows[0] + k * WIDTH)
        store(work, j * WIDTH, entries * scale, some)


@routine
def diagonalise(work: Floats, rows: Indices, n: int) -> None:
    """Jacobi's method on a symmetric n x n matrix. The eigenvectors become the columns of the n rows below it.

    The number of sweeps is fixed, so that no lane depends on another. The vectors are orthonormal after any number.
    """
    for i in range(n):
        for j in range(n):
            store(work, rows[n + i] + j * WIDTH, 1 if i == j else 0)
    for _ in range(4 if n <= 3 else 6):
        for p in range(n):
            for q in range(p + 1, n):
                coupling = 2 * load(work, rows[p] + q * WIDTH)
                gap = load(work, rows[q] + q * WIDTH) - load(work, rows[p] + p * WIDTH)
                size = fabs(gap) + fabs(coupling) + _TINY
                gap, coupling = gap / size, if_less(fabs(coupling), size * 1e-9, 0, coupling / size)
                reach = fabs(gap) + sqrt(gap * gap + coupling * coupling) + _TINY
                tangent = coupling / if_less(gap, 0, 0 - reach, reach)
                cosine = 1 / sqrt(1 + tangent * tangent)
                for i in range(2 * n):
                    _turn(work, rows[i] + p * WIDTH, rows[i] + q * WIDTH, cosine, tangent * cosine)
                for j in range(n):
                    _turn(work, rows[p] + j * WIDTH, rows[q] + j * WIDTH, cosine, tangent * cosine)


@inline
def _turn(work: Floats, a: int, b: int, cosine: Lanes, sine: Lanes) -> None:
    u, v = load(work, a), load(work, b)
    store(work, a, cosine * u - sine * v)
    store(work, b, sine * u + cosine * v)
