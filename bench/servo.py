"""`surefoot identify servo` on real XL330 logs, with the logs of one gain held out at a time.

Set SUREFOOT_SERVO_LOGS to a folder of the 16 logs from github.com/Rhoban/bam.
"""

import json
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.commands import timed
from bench.figures import Figure, at_most


def measure() -> Iterator[Figure]:
    """Yield each gain's errors, taken from the files that the command writes."""
    logs = sorted(Path(os.environ.get("SUREFOOT_SERVO_LOGS", "/nonexistent")).glob("*.json"))
    if not logs:
        print("  Skipped: SUREFOOT_SERVO_LOGS names no folder of logs.")
    gains = {log: json.loads(log.read_text())["kp"] for log in logs}
    for gain in sorted(set(gains.values())):
        held = [log for log in logs if gains[log] == gain]
        with tempfile.TemporaryDirectory() as folder:
            flags = [word for log in held for word in ("--holdout", log)]
            seconds, printed = timed("identify", "servo", *logs, *flags, "-o", folder)
            tables = [np.loadtxt(f"{folder}/{x.stem}.csv", delimiter=",", skiprows=1) for x in held]
        error = np.degrees(np.mean([np.abs(rows[:, 1] - rows[:, 2]).mean() for rows in tables]))
        plain = float(re.findall(r"all +held out +(\S+)", printed)[0])
        yield Figure(f"gain {gain} held out", error, "deg", floor=at_most(1.8))
        yield Figure("    Coulomb-viscous", plain, "deg")
        yield Figure("    ratio", error / plain, floor=at_most(0.6))
        yield Figure("    time", seconds, "s", floor=at_most(120))
