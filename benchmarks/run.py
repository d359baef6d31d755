"""The benchmark: python benchmarks/run.py [SECTION ...] [--methods NAME ...] [--repeats N]

Run it on an idle machine. It prints Markdown tables; docs/speed.md has the current ones and explains them.
"""

import argparse
import os

# OpenBLAS reads these when it loads. The baselines must get the processor's own kernel.
for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "OPENBLAS_NUM_THREADS"):
    os.environ.pop(variable, None)


def main():
    from measuring import machine
    from sections import SECTIONS

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--methods", nargs="+", help="only these")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2], help="for the section `ratios`")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section {', '.join(sorted(unknown))}; choose from {', '.join(SECTIONS)}")
    print(machine())
    for name in options.sections or SECTIONS:
        print(f"\n## {SECTIONS[name].__doc__}\n")
        for number, row in enumerate(SECTIONS[name](options)):
            if number == 0:
                print("| " + " | ".join(row) + " |\n" + "|---" * len(row) + "|")
            print("| " + " | ".join(map(str, row.values())) + " |", flush=True)


if __name__ == "__main__":
    main()
