"""How kernels are compiled and cached.

Numba's own cache notices only an edit to a kernel's own file, and two processes that save at once can cross the entries
of its index. Here each compiled kernel is one file with no index, named after its signature and all the code that it
imports. So it cannot go stale, and any number of processes may share the folder.
"""

import contextlib
import functools
import hashlib
import logging
import pickle
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core import caching, codegen, compiler_lock, serialize
from numba.core.runtime import rtsys

from chromarank.kernels.pipeline import KernelPipeline, PartPipeline
from chromarank.storage.fingerprint import source_fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

CPU_FEATURES: str = codegen.get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
_TARGET = f"{numba.__version__} {numba.config.CPU_NAME} {CPU_FEATURES} {numba.config.BOUNDSCHECK} {numba.config.OPT}"
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_PART = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": PartPipeline}
_LONGEST_WAIT = 30  # seconds
_announced = False


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(nogil=True, pipeline_class=KernelPipeline, **_OPTIONS)(function)
    if function.__module__.startswith("chromarank."):
        with contextlib.suppress(RuntimeError):  # nowhere to write, so each process compiles for itself
            compiled._cache = cache = _Cache(function)
            compiled.compile = functools.partial(cache.compile_once, compiled.compile)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call.

    It counts no references, and nor does what it calls. So none of that may allocate or return an array.
    """
    compiled = numba.njit(_nrt=False, **_PART)(function)
    typed_call = compiled.get_call_template  # Numba would compile it again for each constant that it is given
    compiled.get_call_template = lambda kinds, named: typed_call([*map(numba.types.unliteral, kinds)], named)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small function into each of its callers."""
    return cast(Function, numba.njit(forceinline=True, **_PART)(function))


def primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Define an operation of kernels in LLVM's terms: `definition` maps types to a signature and a code generator."""
    return cast(Callable[..., Any], numba.extending.intrinsic(definition))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def compile_once(self, compile_or_load: Callable[[Any], Any], signature: Any) -> Any:
        """Wait for another process that is compiling the same kernel, which is quicker than starting afresh.

        Numba's own lock is taken first, so that the wait is booked as compilation and not as a method's time.
        """
        with compiler_lock.global_compiler_lock, contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError, NotImplementedError):  # it takes too long, or the disk has no locks
                stack.enter_context(FileLock(self._file(signature).with_suffix(".lock"), timeout=_LONGEST_WAIT))
            return compile_or_load(signature)

    def load_overload(self, signature: Any, context: Any) -> Any:
        global _announced
        rtsys.initialize(context)  # all that loading needs of `context.refresh`, which takes half a second
        with contextlib.suppress(Exception):  # the file may be missing, and a damaged one can fail in any way
            return self._impl.rebuild(context, pickle.loads(self._file(signature).read_bytes()))
        if not _announced:
            _announced = True
            logging.getLogger(__name__).warning("Compiling for this processor, which takes up to 30 s the first time.")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        file = self._file(signature)
        # A full disk costs only the next process's time.
        with contextlib.suppress(OSError), tempfile.TemporaryDirectory(dir=file.parent) as folder:
            Path(folder, file.name).write_bytes(serialize.dumps(self._impl.reduce(compiled)))
            Path(folder, file.name).replace(file)

    def _file(self, signature: Any) -> Path:
        version = f"{source_fingerprint(self._py_func.__module__)} {_TARGET} {sys.implementation.cache_tag} {signature}"
        digest = hashlib.sha256(version.encode()).hexdigest()[:24]
        return Path(self.cache_path, f"{self._py_func.__name__}-{digest}.nbc")
