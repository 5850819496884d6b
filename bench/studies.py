"""The tests that are too long for `make test`, and the properties on many more examples."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from bench.figures import Bounds, Figure

_EXAMPLES = {"SUREFOOT_EXAMPLES": "300"}
_LONG = "slow or study"
# Some graphs run in real time, so they get the machine to themselves.
_PARTS = {
    "The library's": ("-m", _LONG, "--ignore", "test/ros", "-n", "2", "--dist", "loadfile"),
    "The graphs'": ("-m", _LONG, "test/ros"),
    "The properties": ("test/properties", "-n", "2"),
}


def measure() -> Iterator[Figure]:
    """Yield pytest's exit status for each part."""
    for label, words in _PARTS.items():
        command = [sys.executable, "-m", "pytest", *words]
        done = subprocess.run(command, cwd=Path(__file__).parents[1], env=os.environ | _EXAMPLES)
        yield Figure(f"{label}: exit status", done.returncode, floor=Bounds(0, 0))
