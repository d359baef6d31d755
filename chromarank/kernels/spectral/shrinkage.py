"""U f(S) V' without an SVD.

It equals U (f(S) / S) U' Y, where U and S^2 are the eigenpairs of the Gram matrix Y Y' of Y's shorter side. Only those
that survive f are computed.

Float32 cannot resolve an eigenvalue far below the trace. Where a rule would keep such values, they share the gain of
the least resolved one, the *base*: the result is base Y + U (f(S) / S - base) U' Y.
"""

from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.blocks import any_less, split
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, if_less, load, maximum, minimum, splat, sqrt, store
from chromarank.kernels.spectral.eigenpairs import leading_eigenpairs
from chromarank.kernels.spectral.gains import gains, squared_floor
from chromarank.kernels.spectral.householder import reflect_back, tridiagonalise
from chromarank.kernels.spectral.products import Matrix, multiply
from chromarank.kernels.spectral.workspace import ENTRY, FOUR, PANEL, Workspace
from chromarank.patches.arrays import Floats

RESOLUTION = 3e-7  # of the trace


@routine
def shrink(work: Workspace, matrix: Matrix, rule: Floats, weight: float, target: Floats, add: bool) -> None:
    """Set `target`, which is laid out as the matrix is, to `weight` times the shrunk matrix, or `add` that to it."""
    order, count = matrix[1].size, 0
    trace = form_gram(work, matrix)
    floor, base = floor_and_base(rule, trace)
    if any_less(floor, 1):
        size = tridiagonalise(work, order, 1 / trace, floor)
        count = leading_eigenpairs(work, size, floor)
        weigh_vectors(work, size, count, rule, trace, base, weight)
        reflect_back(work, order, size, count)
    else:
        store(work.counts, 0, 0)
    project(work, matrix, count, base * weight, target, add)


@inline
def form_gram(work: Workspace, matrix: Matrix) -> Lanes:
    """Fill in `work.gram`, and return its trace."""
    multiply(matrix, matrix, (work.gram, work.by_row, work.by_one), False, True)
    trace = splat(1e-20)
    for i in range(matrix[1].size):
        trace += load(work.gram, work.by_row[i] + i * WIDTH)
    return trace


@inline
def floor_and_base(rule: Floats, trace: Lanes) -> tuple[Lanes, Lanes]:
    """The least eigenvalue worth finding, as a fraction of the trace, and the gain of those below it."""
    floor, base = minimum(squared_floor(rule) / trace, 2), splat(0)
    if any_less(floor, RESOLUTION):
        base = split(gains(rule, splat(trace * RESOLUTION, FOUR)))[0]
        floor = if_less(base, 1 - 1e-6, maximum(floor, RESOLUTION), 2)
    return floor, base


@inline
def weigh_vectors(
    work: Workspace, order: int, count: int, rule: Floats, trace: Lanes, base: Lanes, weight: float
) -> None:
    """Scale each eigenvector by the square root of its gain, as it multiplies the matrix twice."""
    for first in range(0, count, 4):
        gain = gains(rule, load(work.values, first * WIDTH, FOUR) * trace)
        scale, z = sqrt(maximum(gain - base, 0) * weight), work.vectors[work.by_vector[first] :]
        for i in range(0, order * ENTRY, ENTRY):
            store(z, i, load(z, i, FOUR) * scale, FOUR)


@inline
def project(work: Workspace, matrix: Matrix, count: int, base: Lanes, target: Floats, add: bool) -> None:
    """base Y + U U' Y for the `count` weighed vectors U."""
    project_onto(work, work.vectors, matrix, count, base, target, add)


@routine
def project_onto(
    work: Workspace, scaled: Floats, matrix: Matrix, count: int, base: Lanes, target: Floats, add: bool
) -> None:
    """base Y + W U' Y, where `scaled` holds multiples W of the vectors U, in whichever order is cheaper."""
    source, rows, columns = matrix
    order, depth = rows.size, columns.size
    entries, vectors = work.by_entry[:order], work.by_vector[:count]
    basis, transposed = (scaled, entries, vectors), (work.vectors, vectors, entries)
    if order * (count + depth) < 2 * count * depth:
        projector = (work.gram, work.by_row[:order], work.by_one[:order])
        multiply(basis, (work.vectors, entries, vectors), projector, False, False)
        multiply((source, columns, rows), projector, (target, columns, rows), add, False)
    else:
        for first in range(0, depth, PANEL):
            panel = columns[first : first + PANEL]
            scores = (work.scores, work.by_row[: panel.size], work.by_one[:count])
            multiply((source, panel, rows), transposed, scores, False, False)
            multiply(scores, basis, (target, panel, rows), add, False)
    if any_less(0, base * base):
        for row in rows:
            for column in columns:
                store(target, row + column, load(target, row + column) + base * load(source, row + column))
