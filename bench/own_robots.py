"""`surefoot init`, then `surefoot tune`, on three makers' files.

Set SUREFOOT_URDFS to a folder with any of the files below.
"""

import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.commands import timed
from bench.figures import Bounds, Figure, at_least, at_most
from surefoot import load_robot

_SERVOS = {
    "darwin_op/darwin.urdf": "MX-28",
    "op3/robotis_op3.urdf.xacro": "XM430-W350",
    "sigmaban_plus/robot.urdf": "MX-106",
}


def measure() -> Iterator[Figure]:
    """Yield the speed after `init`, and the limits that held after `tune`."""
    for name, servo in _SERVOS.items():
        if not (urdf := Path(os.environ.get("SUREFOOT_URDFS", "/nonexistent"), name)).is_file():
            print(f"  Skipped: SUREFOOT_URDFS names no folder with {name}.")
            continue
        with tempfile.TemporaryDirectory() as folder:
            _, printed = timed("init", urdf, "--servo", servo, "-o", f"{folder}/first")
            speed = float(re.findall(r"walked at ([\d.]+\d)", printed)[0])
            yield Figure(f"{name}: after init", speed, "m/s", floor=Bounds(0.09, 0.11))
            seconds, printed = timed("tune", "--robot", f"{folder}/first", "-o", f"{folder}/fast")
            print(printed)
            limits = load_robot(f"{folder}/fast").config.walk.limits
        yield Figure("    tune", seconds / 60, "min", floor=at_most(15))
        yield Figure("    forward", limits.forward, "m/s", floor=at_least(0.3))
        yield Figure("    backward", limits.backward, "m/s", floor=at_least(0.25))
        yield Figure("    sideways", limits.sideways, "m/s", floor=at_least(0.13))
        yield Figure("    turning", limits.turn, "rad/s", floor=at_least(1.3))
