"""Run the chosen benchmarks on one thread, and print a Markdown table."""

import argparse
import importlib
import os
import platform

NAMES = [
    "flux",
    "weak_form",
    "uptake",
    "scaling",
    "stress",
    "three_fields",
    "start_up",
    "size",
    "reading",
    "pictures",
    "voxels",
    "wall",
    "accuracy",
    "layers",
    "verdicts",
    "details",
    "report",
    "recorded",
    "joist_in_3d",
    "calibration",
    "karsten",
    "release",
    "notebooks",
    "solutions",
]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
names = parser.parse_args().names or NAMES
if unknown := set(names) - set(NAMES):
    parser.error(f"there is no benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")

os.environ |= {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NGS")}
print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} CPUs\n")
print("| Work | Measured | Target | Met |\n|---|---|---|---|")
for name in names:
    for work, measured, target, met in importlib.import_module(f"benchmarks.{name}").rows():
        verdict = "" if not target else "yes" if met else "**no**"
        print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)
