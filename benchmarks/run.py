"""The benchmark: python benchmarks/run.py [SECTION ...] [--methods NAME ...] [--repeats N]

Run it on an idle machine. It prints Markdown tables, and last a summary; docs/speed.md has the current ones.
Where the time of a patch method goes is a command of its own: python benchmarks/stages.py METHOD ...
"""

import argparse
import os
from pathlib import Path

AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+lzcnt,+popcnt,+sse4.2,+f16c,+movbe",
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}
SECTIONS = {
    "calls": ("ratios", "threads", "scaling", "photograph", "competitors", "waiting"),
    "kernels": ("kernels",),
    "peers": ("bm3d_peer", "wnnm_peer"),
    "whole_runs": ("papers", "cores", "waits", "serial", "growth"),
}
MAIN = ("papers", "kernels", "cores", "waits", "serial", "growth")


def parsed_options():
    names = [name for each in SECTIONS.values() for name in each]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", default=MAIN, help=f"of {', '.join(names)}")
    parser.epilog = f"The default sections are {', '.join(MAIN)}."
    parser.add_argument("--methods", nargs="+", help="only these")
    parser.add_argument("--papers", nargs="+", help="only these, in the section `serial`")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--threads", type=int, nargs="+", default=[1], help="for the section `ratios`")
    parser.add_argument("--avx2", action="store_true", help="hold our kernels, NumPy and BLAS to AVX2")
    parser.add_argument("--peer", metavar="PYTHON", help="of an environment with VapourSynth's plug-ins")
    parser.add_argument("--draw", action="store_true", help="redraw docs/bm3d-peer.png")
    parser.add_argument(
        "--before", type=Path, metavar="CHECKOUT", help="an earlier version, to be timed beside this one"
    )
    options = parser.parse_args()
    if unknown := set(options.sections) - set(names):
        parser.error(f"unknown section {', '.join(sorted(unknown))}; choose from {', '.join(names)}")
    return options


def printed(heading, rows):
    print(f"\n## {heading}\n")
    for number, row in enumerate(rows):
        if number == 0:
            print("| " + " | ".join(row) + " |\n" + "|---" * len(row) + "|")
        print("| " + " | ".join(map(str, row.values())) + " |", flush=True)
        yield row


def main():
    options = parsed_options()
    # The libraries read these when they load. Without --avx2 the baselines must get the processor's own BLAS kernel.
    for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "OPENBLAS_NUM_THREADS"):
        os.environ.pop(variable, None)
    os.environ.update(AVX2 if options.avx2 else {})
    from measuring import machine
    from summary import summary

    print(machine())
    modules = {name: module for module, names in SECTIONS.items() for name in names}
    sections = {name: getattr(__import__(modules[name]), name) for name in options.sections}
    tables = {name: list(printed(section.__doc__, section(options))) for name, section in sections.items()}
    list(printed("Summary", summary(tables)))


if __name__ == "__main__":
    main()
