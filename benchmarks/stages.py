"""Where the time of the patch methods' solvers goes: python benchmarks/stages.py METHOD ...

Each stage of the kernels is wrapped in a clock before they are compiled, so this needs a process of its own.
"""

import sys
import time

import numpy as np
from cases import RECORDED
from llvmlite import ir
from numba import types
from numba.core import caching, cgutils

from chromarank.kernels import solvers
from chromarank.kernels.compiling import inline, primitive
from chromarank.kernels.spectral import quaternions, shrinkage

STAGES = {
    "gather": [(solvers, "gather")],
    "Gram matrices": [(shrinkage, "form_gram"), (quaternions, "form_gram"), (quaternions, "_form_hermitian")],
    "reduction": [(shrinkage, "tridiagonalise"), (quaternions, "_tridiagonalise")],
    "eigenpairs": [(shrinkage, "leading_eigenpairs"), (quaternions, "leading_eigenpairs")],
    "back-transformation": [(shrinkage, "reflect_back"), (quaternions, "_expand_vector")],
    "projection": [(shrinkage, "project"), (quaternions, "project")],
    "scatter": [(solvers, "scatter")],
}
TICKS = np.zeros(len(STAGES) + 1, np.int64)  # the last is for a whole call


@primitive
def _book(typing, stage, sign):
    """Add the processor's count of cycles to a stage's ticks, or subtract it."""

    def emit(context, builder, signature, values):
        whole = ir.IntType(64)
        counter = cgutils.get_or_insert_function(builder.module, ir.FunctionType(whole, []), "llvm.readcyclecounter")
        entry = builder.gep(builder.inttoptr(whole(TICKS.ctypes.data), whole.as_pointer()), [values[0]])
        builder.store(builder.add(builder.load(entry), builder.mul(builder.call(counter, []), values[1])), entry)

    return types.void(types.int64, types.int64), emit


def _clocked(function, stage):
    @inline
    def clocked(*arguments):
        _book(stage, -1)
        result = function(*arguments)
        _book(stage, 1)
        return result

    return clocked


def main(methods):
    import numba

    for stage, places in enumerate(STAGES.values()):
        for module, name in places:
            setattr(module, name, _clocked(getattr(module, name), stage))
    for value in vars(solvers).values():
        if isinstance(value, numba.core.dispatcher.Dispatcher):
            value._cache = caching.NullCache()
    book = numba.njit(lambda sign: _book(-1 + len(TICKS), sign))
    print("| Method | Seconds | " + " | ".join(STAGES) + " | all else |\n" + "|---" * (len(STAGES) + 3) + "|")
    for case in (case for case in RECORDED if case.method in methods):
        case.warm_up(), case.given, book(0)
        TICKS[:], start = 0, time.process_time()
        book(-1), case.ours(1), book(1)
        shares = [*TICKS[:-1] / TICKS[-1], 1 - TICKS[:-1].sum() / TICKS[-1]]
        print(f"| {case} | {time.process_time() - start:.2f} | " + " | ".join(f"{it:.0%}" for it in shares) + " |")


if __name__ == "__main__":
    main(sys.argv[1:])
