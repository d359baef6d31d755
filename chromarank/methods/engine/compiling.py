"""How kernels are compiled and cached.

Numba notices only an edit to a kernel's own file. Here a cached kernel is named after all the code that it imports,
so it cannot go stale.
"""

import contextlib
import hashlib
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen

from chromarank.methods.engine.linking import KernelPipeline, PartPipeline
from chromarank.storage.fingerprint import source_fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

CPU_FEATURES: str = codegen.get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
_TARGET = f"{numba.__version__} {numba.config.CPU_NAME} {CPU_FEATURES} {numba.config.BOUNDSCHECK}"
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_PART = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": PartPipeline}
_announced = False


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(nogil=True, pipeline_class=KernelPipeline, **_OPTIONS)(function)
    if function.__module__.startswith("chromarank."):
        with contextlib.suppress(RuntimeError):  # nowhere to write, so each process compiles for itself
            compiled._cache = _Cache(function)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. It counts no references, so it may not allocate or return an array."""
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


class _Files(caching.CompileResultCacheImpl):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._version = hashlib.sha256((source_fingerprint(function.__module__) + _TARGET).encode()).hexdigest()[:16]
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}-{self._version}"


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Files

    def load_overload(self, signature: Any, context: Any) -> Any:
        global _announced
        try:
            compiled = super().load_overload(signature, context)
        except Exception:  # a damaged file can fail to unpickle in any way
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None and not _announced:
            _announced = True
            logging.getLogger(__name__).warning("Compiling for this processor, which takes up to 30 s the first time.")
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs only the next process's time
            super().save_overload(signature, compiled)
