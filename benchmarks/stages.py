"""Where WTNN's time goes, and how near each stage comes to the machine's float32 matrix-product rate.

The solver below repeats the steps of `Direct` and `shrink` with a clock between them. Its result is checked against
theirs, so it cannot drift from them unnoticed.
"""

import time
from functools import partial
from unittest import mock

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

import chromarank
from chromarank.kernels import solvers
from chromarank.kernels.batches import gather, scatter, unfolded
from chromarank.kernels.compiling import inline, kernel, primitive
from chromarank.kernels.spectral.eigenpairs import leading_eigenpairs
from chromarank.kernels.spectral.householder import reflect_back, tridiagonalise
from chromarank.kernels.spectral.shrinkage import floor_and_base, form_gram, project, weigh_vectors
from chromarank.methods.proximal import passes
from chromarank.runtime.execution import execution

IN_KERNEL = ["gather", "Gram matrices", "reduction", "eigenpairs", "back-transformation", "projection", "scatter"]


def matrix_product_rate():
    """Float32 operations a second on one core."""
    a, seconds = np.random.RandomState(0).rand(1536, 1536).astype(np.float32), []
    with execution(1):
        for _ in range(5):
            start = time.perf_counter()
            a @ a
            seconds.append(time.perf_counter() - start)
    return 2 * len(a) ** 3 / min(seconds)


@primitive
def _clock(typing):
    def emit(context, builder, signature, values):
        kind = ir.FunctionType(ir.IntType(64), [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.readcyclecounter"), [])

    return types.int64(), emit


@inline
def _book(ledger, stage, since, operations):
    now = _clock()
    ledger[stage, 0] += now - since
    ledger[stage, 1] += operations
    return now


@kernel
def _solve(batches, buffers, work, tables, rules, ledger):
    """Operations are those that the groups need: neither padding nor another lane's extra eigenpairs count."""
    groups, estimates, modes, now = buffers[0], buffers[1], rules.shape[1], _clock()
    for batch in range(len(rules)):
        live = int(batches.weights[batch].sum())
        gather(batches, batch, groups)
        now = _book(ledger, 0, now, 0)
        for mode in range(modes):
            matrix, rule = unfolded(groups, tables, mode), rules[batch, mode]
            n, depth = matrix[1].size, matrix[2].size
            trace = form_gram(work, matrix)
            now = _book(ledger, 1, now, live * n * (n + 1) * depth)
            floor, base = floor_and_base(rule, trace)
            tridiagonalise(work, n, 1 / trace)
            now = _book(ledger, 2, now, live * 4 * n**3 / 3)
            count = leading_eigenpairs(work, n, floor)
            weigh_vectors(work, n, count, rule, trace, base, 1 / modes)
            kept = work.counts[:live].sum()
            now = _book(ledger, 3, now, 0)
            reflect_back(work, n, count)
            now = _book(ledger, 4, now, 2 * n * n * kept)
            project(work, matrix, count, base / modes, estimates, mode > 0)
            now = _book(ledger, 5, now, 2 * n * min(2 * kept * depth, n * (kept + live * depth)))
        scatter(batches, batch, estimates, work)
        now = _book(ledger, 6, now, 0)


def wtnn_stages(noisy, sigma):
    """Each stage's seconds and floating-point operations (0 where they are no measure of it), on one thread."""
    ledger, seconds, match = np.zeros((len(IN_KERNEL), 2)), {"matching": 0.0, "kernel": 0.0}, passes.match

    def timed(stage, function, *arguments, **options):
        start = time.perf_counter()
        result = function(*arguments, **options)
        seconds[stage] += time.perf_counter() - start
        return result

    def clocked_solver(batches, buffers, work, tables, rules, _samples):
        timed("kernel", _solve, batches, buffers, work, tables, rules, ledger)

    def restore(image):
        return chromarank.restore(image, "wtnn", data_range=255, sigma=sigma, threads=1)

    with (
        mock.patch.object(solvers, "_direct", clocked_solver),
        mock.patch.object(passes, "match", partial(timed, "matching", match)),
    ):
        restore(noisy[:16, :16])
        ledger[:], seconds = 0, dict.fromkeys([*seconds, "all"], 0.0)
        clocked = timed("all", restore, noisy)
    np.testing.assert_allclose(clocked, restore(noisy), atol=0.01)
    ledger[:, 0] *= seconds["kernel"] / ledger[:, 0].sum()
    rest = seconds["all"] - seconds["matching"] - seconds["kernel"]
    return {"matching": (seconds["matching"], 0), **dict(zip(IN_KERNEL, ledger, strict=True)), "Python": (rest, 0)}
