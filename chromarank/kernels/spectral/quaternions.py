"""Singular value shrinkage of matrices of pure quaternions, in lanes. A quaternion is a block of four vectors.

Quaternion reflections make the Hermitian Gram matrix tridiagonal, and unit quaternions on the diagonal make it real, so
the real eigensolver serves without the doubling of the complex adjoint. Projecting on a quaternion eigenvector u is
projecting on the four real vectors u, ui, uj and uk, so the real projection serves too.
"""

from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.blocks import add_up, any_less, join, split
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, if_less, load, splat, sqrt, store
from chromarank.kernels.spectral.eigenpairs import leading_eigenpairs
from chromarank.kernels.spectral.householder import NEGLIGIBLE
from chromarank.kernels.spectral.products import Matrix
from chromarank.kernels.spectral.shrinkage import floor_and_base, form_gram, project, weigh_vectors
from chromarank.kernels.spectral.workspace import ENTRY, FOUR, Workspace
from chromarank.patches.arrays import Floats


@routine
def shrink_quaternions(work: Workspace, matrix: Matrix, rule: Floats, target: Floats, room: Floats) -> None:
    """The rows of `matrix` are the i parts of all n rows, then the j parts, then the k parts.

    `room` holds n + 2 rows of n quaternions: the Hermitian matrix, the phases, and a vector to work on.
    """
    order, count = matrix[1].size // 3, 0
    trace = form_gram(work, matrix)
    floor, base = floor_and_base(rule, trace)
    if any_less(floor, 1):
        _form_hermitian(work, order, 1 / trace, room)
        _tridiagonalise(work, order, room)
        count = leading_eigenpairs(work, order, floor)
        weigh_vectors(work, order, count, rule, trace, base, 1.0)
        for j in range(count - 1, -1, -1):  # the last first, as each grows over the places of later ones
            _expand_vector(work, order, j, room)
    project(work, matrix, 4 * count, base, target, False)


@inline
def _times(p: Lanes, q: Lanes) -> Lanes:
    (a, b, c, d), (w, x, y, z) = split(p), split(q)
    return join(
        (
            a * w - b * x - c * y - d * z,
            a * x + b * w + c * z - d * y,
            a * y - b * z + c * w + d * x,
            a * z + b * y - c * x + d * w,
        )
    )


@inline
def _conjugate(q: Lanes) -> Lanes:
    w, x, y, z = split(q)
    return join((w, x * -1, y * -1, z * -1))


@inline
def _real(value: Lanes) -> Lanes:
    return join((value, splat(0), splat(0), splat(0)))


@inline
def _entry(work: Workspace, i: int, k: int) -> Lanes:
    return load(work.gram, work.by_row[max(i, k)] + min(i, k) * WIDTH)


@routine
def _form_hermitian(work: Workspace, n: int, scale: Lanes, room: Floats) -> None:
    """For pure quaternions, p conj(q) = p . q - p x q. Both products are sums of the real Gram matrix's entries."""
    for a in range(n):
        for b in range(a + 1):
            (ai, aj, ak), (bi, bj, bk) = (a, a + n, a + 2 * n), (b, b + n, b + 2 * n)
            parts = (
                _entry(work, ai, bi) + _entry(work, aj, bj) + _entry(work, ak, bk),
                _entry(work, ak, bj) - _entry(work, aj, bk),
                _entry(work, ai, bk) - _entry(work, ak, bi),
                _entry(work, aj, bi) - _entry(work, ai, bj),
            )
            store(room, (a * n + b) * ENTRY, join(parts) * scale, FOUR)


@routine
def _tridiagonalise(work: Workspace, n: int, room: Floats) -> None:
    """Row i is left holding its reflector v, with H = I - v v*."""
    phases, w, phase = room[n * n * ENTRY :], room[(n + 1) * n * ENTRY :], _real(splat(1))
    for i in range(n - 1, -1, -1):
        v, end = room[i * n * ENTRY :], i * ENTRY
        store(work.diagonal, i * WIDTH, load(v, end))
        store(phases, end, phase, FOUR)
        length, turn = _make_reflector(v, end) if i else (splat(0), phase)
        store(work.coupling, i * WIDTH, length)
        phase = _times(turn, phase)
        for j in range(0, end, ENTRY):  # w = A v
            row, v_j = room[j * n :], load(v, j, FOUR)
            total = v_j * load(row, j)
            for k in range(0, j, ENTRY):
                entry = load(row, k, FOUR)
                total += _times(entry, load(v, k, FOUR))
                store(w, k, load(w, k, FOUR) + _times(_conjugate(entry), v_j), FOUR)
            store(w, j, total, FOUR)
        overlap = splat(0, FOUR)
        for j in range(0, end, ENTRY):
            overlap += load(v, j, FOUR) * load(w, j, FOUR)
        half = add_up(splat(0), overlap) * 0.5
        for j in range(0, end, ENTRY):  # w -= v (v* w) / 2, and A -= v w* + w v*
            row, v_j = room[j * n :], load(v, j, FOUR)
            w_j = load(w, j, FOUR) - half * v_j
            store(w, j, w_j, FOUR)
            for k in range(0, j + ENTRY, ENTRY):
                change = _times(v_j, _conjugate(load(w, k, FOUR))) + _times(w_j, _conjugate(load(v, k, FOUR)))
                store(row, k, load(row, k, FOUR) - change, FOUR)
    store(work.coupling, n * WIDTH, 0)


@inline
def _make_reflector(v: Floats, end: int) -> tuple[Lanes, Lanes]:
    """Turn a row into the reflector of its column. The entry that is left is returned as a length and a phase."""
    squares, last = splat(0, FOUR), _conjugate(load(v, end - ENTRY, FOUR))
    for k in range(0, end, ENTRY):
        squares += load(v, k, FOUR) * load(v, k, FOUR)
    square, last_length = add_up(splat(0), squares), sqrt(add_up(splat(0), last * last))
    length, phase = sqrt(square), if_less(last_length, 1e-17, _real(splat(1)), last / last_length)
    scale = if_less(square, NEGLIGIBLE, 0, 1 / sqrt(square + last_length * length))
    for k in range(0, end - ENTRY, ENTRY):
        store(v, k, _conjugate(load(v, k, FOUR)) * scale, FOUR)
    store(v, end - ENTRY, (last + phase * length) * scale, FOUR)
    return length, phase * -1


@routine
def _expand_vector(work: Workspace, n: int, j: int, room: Floats) -> None:
    """Replace real eigenvector j by the imaginary parts of u, ui, uj and uk, as vectors 4 j to 4 j + 3."""
    phases, u = room[n * n * ENTRY :], room[(n + 1) * n * ENTRY :]
    for k in range(0, n * ENTRY, ENTRY):
        store(u, k, load(phases, k, FOUR) * load(work.vectors, work.by_vector[j] + k), FOUR)
    for i in range(1, n):
        v, overlap = room[i * n * ENTRY :], splat(0, FOUR)
        for k in range(0, i * ENTRY, ENTRY):
            overlap += _times(_conjugate(load(v, k, FOUR)), load(u, k, FOUR))
        for k in range(0, i * ENTRY, ENTRY):
            store(u, k, load(u, k, FOUR) - _times(load(v, k, FOUR), overlap), FOUR)
    basis = work.vectors[work.by_vector[4 * j] :]
    for k in range(0, n * ENTRY, ENTRY):
        w, x, y, z = split(load(u, k, FOUR))
        store(basis, k, join((x, w, z * -1, y)), FOUR)
        store(basis, k + n * ENTRY, join((y, z, w, x * -1)), FOUR)
        store(basis, k + 2 * n * ENTRY, join((z, y * -1, x, w)), FOUR)
