"""Every kernel compiles for Apple silicon and other ARM processors. Nothing is run there.

LLVM ends the process at an instruction that it cannot select, so this file runs itself in another.
"""

import importlib
import os
import pkgutil
import re
import subprocess
import sys

import numba
import numpy as np
from llvmlite import binding

import chromarank.kernels
from chromarank.catalogue.methods import Method
from chromarank.reproduce.running.probes import Probes
from chromarank.reproduce.store.cache import Cache
from chromarank.runtime.execution import execution

TRIPLE = "arm64-apple-macosx13.0.0"


def test_every_kernel_compiles_for_aarch64(checkout, tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(checkout), "CHROMARANK_CACHE": str(tmp_path)}
    result = subprocess.run([sys.executable, __file__], env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    assert "fmla" in result.stdout.split()  # the vector multiply-add


def call_every_kernel():
    from test_pins import LIBRARY, METHODS, pinned_trials

    probes = Probes(Cache())
    for method in (Method.named(name, LIBRARY) for name in METHODS):
        trials = [] if method.about.requires else pinned_trials(method)
        first_of_each = {trial.case.degradation.name: (trial, sigma) for _, trial, sigma in reversed([*trials])}
        for trial, sigma in first_of_each.values():
            probes.of_method(trial, sigma)
    noisy = np.random.RandomState(0).rand(16, 16)
    chromarank.restore(noisy, "wnnm", sigma=0.1, data_range=1, shrink=lambda values, sigma, shape: values / 2)


def kernels():
    modules = pkgutil.walk_packages(chromarank.kernels.__path__, "chromarank.kernels.")
    values = (it for module in modules for it in vars(importlib.import_module(module.name)).values())
    return {it for it in values if isinstance(it, numba.core.dispatcher.Dispatcher) and it.targetoptions.get("nogil")}


def instructions(kernel, machine):
    assert kernel.overloads, f"nothing here calls {kernel}"
    for compiled in kernel.overloads.values():
        # Making machine code for x86 has rewritten the reference counting of Numba's runtime, which is not ours.
        text = str(compiled.library._get_module_for_linking()).replace("llvm.x86.atomic.sub.cc", "release")
        module = binding.parse_assembly(text.replace(" immarg", ""))
        module.triple, module.data_layout = TRIPLE, str(machine.target_data)
        for function in module.functions:  # or those that nothing refers to would be left out
            function.linkage = "external"
        yield from re.findall(r"^\t([a-z]\w*)", machine.emit_assembly(module), re.MULTILINE)


if __name__ == "__main__":
    with execution(1):
        call_every_kernel()
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    apple = binding.Target.from_triple(TRIPLE).create_target_machine(cpu="apple-m1", opt=1)
    print(*{name for kernel in kernels() for name in instructions(kernel, apple)})
