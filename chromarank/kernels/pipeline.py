"""Numba's pipeline, with each line of a kernel optimised once.

By default every function is optimised twice and turned into machine code, and so again within each of its callers.
"""

import gc
from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler


class _WholeKernel(codegen.JITCodeLibrary):  # type: ignore[misc]
    """One round of optimisation, once all that a kernel calls is linked into it."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(_WholeKernel):
    """Code that only kernels call. It has no machine code of its own, and so no address."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class KernelPipeline(compiler.Compiler):  # type: ignore[misc]
    library: type[_WholeKernel] = _WholeKernel

    def compile_extra(self, function: Any) -> Any:
        collecting = gc.isenabled()
        gc.disable()  # compiling makes millions of objects, and few of them are garbage before it ends
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class PartPipeline(KernelPipeline):
    library = _Part
