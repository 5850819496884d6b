"""Runs the named benchmarks, or all: `make bench ARGS="step graph"`."""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path

BENCHMARKS = (
    "step",
    "contact",
    "scenes",
    "soles",
    "walking",
    "balance",
    "own_robots",
    "odometry",
    "calibration",
    "camera",
    "approach",
    "croc",
    "planning",
    "dynamic",
    "courses",
    "servo",
    "twin",
    "kick",
    "lift",
    "crawl",
    "point_feet",
    "go1",
    "graph",
    "bus",
    "replay",
    "imu",
    "endurance",
    "installs",
    "studies",
)


def main() -> None:
    """Print each benchmark's table. Exit with 1 if a target was missed."""
    chosen = sys.argv[1:] or BENCHMARKS
    if unknown := set(chosen) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {sorted(unknown)}. Choose from: {', '.join(BENCHMARKS)}.")
    cpu = [line for line in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in line]
    name = cpu[0].partition(": ")[2] if cpu else platform.machine()
    print(f"{name}, {len(os.sched_getaffinity(0))} cores, Python {platform.python_version()}")
    missed = 0
    for benchmark in chosen:
        module = import_module(f"bench.{benchmark}")
        print(f"\n{benchmark}: {module.__doc__.splitlines()[0]}", flush=True)
        for figure in module.measure():
            print(figure.line(), flush=True)
            missed += not figure.met
    sys.exit(f"\n{missed} target(s) missed." if missed else 0)


main()
