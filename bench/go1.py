"""The odometry on a real Unitree Go1's trot, uncalibrated. SUREFOOT_GO1 names the recording."""

import math
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.commands import timed
from bench.figures import Bounds, Figure, at_most
from surefoot import Pilot, Readings, load_robot
from surefoot.core.arrays import Array
from surefoot.core.records import Pose2
from surefoot.geometry.planar import between, wrap
from surefoot.geometry.rotations import matrix_from_xyzw, yaw_of
from surefoot.robot.robot import Robot

_SPACING = 0.1  # [m] between the points of a path, so that neither sway nor noise counts as length


def measure() -> Iterator[Figure]:
    """Yield the errors at the recording's 400 Hz, at 100 Hz, and without the gauges."""
    if not (folder := os.environ.get("SUREFOOT_GO1")):
        print("  Skipped. Set SUREFOOT_GO1 to the folder of go1.csv, go1.urdf and go1_odom.csv.")
        return
    with tempfile.TemporaryDirectory() as own:
        timed("init", Path(folder, "go1.urdf"), "--servo", "MX-106", "-o", own)
        robot = load_robot(own)
    log = np.genfromtxt(Path(folder, "go1.csv"), delimiter=",", names=True)
    rows = np.loadtxt(Path(folder, "go1_odom.csv"), delimiter=",", skiprows=1)
    truth = [Pose2(x, y, yaw_of(matrix_from_xyzw(q))) for _, x, y, _, *q in rows.tolist()]
    end, length = between(truth[0], truth[-1]), _length(np.array(truth))
    yield Figure("the true path", length, "m")
    for label, stride, gauges in (
        ("400 Hz", 1, True),
        ("100 Hz", 4, True),
        ("no gauges", 4, False),
    ):
        path = estimate(robot, log[::stride], gauges)
        miss, ratio = math.dist(path[-1, :2], end[:2]) / length, _length(path) / length
        end_floor = at_most(3 if gauges else 4)
        yield Figure(f"{label}: end error, of the path", 100 * miss, "%", floor=end_floor)
        yield Figure("    error of its length", 100 * (ratio - 1), "%", floor=Bounds(-7, 7))
        yield Figure("    of the last heading", math.degrees(wrap(path[-1, 2] - end.yaw)), "deg")


def estimate(robot: Robot, log: Array, gauges: bool) -> Array:
    """Return the Pilot's (x, y, yaw) for each row. The forces stay in the sensors' raw units."""

    def columns(names: list[str]) -> Array:
        return np.column_stack([log[name] for name in names])

    joints = columns([f"JointPos{name.removesuffix('_joint')}" for name in robot.joint_names])
    gyro, accel = (columns([f"Base{kind}{axis}" for axis in "xyz"]) for kind in "WA")
    forces = columns([f"{leg.sole[:2]}_Force" for leg in robot.legs])[:, :, None]
    pilot, path = Pilot(robot), []
    for time, *sensed, feet in zip(log["Times"], joints, gyro, accel, forces, strict=True):
        pilot.tick(Readings(time, *sensed, feet if gauges else None))
        path.append(pilot.pose)
    return np.array(path)


def _length(path: Array) -> float:
    mark, length = path[0, :2], 0.0
    for point in path[:, :2]:
        if (step := math.dist(mark, point)) >= _SPACING:
            mark, length = point, length + step
    return length + math.dist(mark, path[-1, :2])
