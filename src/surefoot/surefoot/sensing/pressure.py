"""From the cleats' gauges to load, centre of pressure and support foot."""

from collections import deque
from operator import mul

import numpy as np

from surefoot.core.arrays import Array, within
from surefoot.core.errors import InputError
from surefoot.core.records import GRAVITY, NO_FOOT, Feet
from surefoot.core.timing import BRIDGED_GAP, Stopwatch
from surefoot.robot.robot import Robot

# As shares of the robot's weight.
_GAUGE_RANGE = 20.0
_STANDING = 0.2
_TOUCHING = 0.02

_LET_GO = 0.07  # of the total load
_TARE_SAMPLES = 50


class FootSensors:
    """Keeps the gauges' zeros, and decides which foot carries the robot.

    Attributes:
        faults: A sentence for each implausible sensor, with its likely cause and remedy.
    """

    def __init__(self, robot: Robot) -> None:
        self._weight = robot.mass * GRAVITY
        self._cleats = np.array([leg.cleats[:, :2] for leg in robot.legs])
        self._cleat_lists = self._cleats.transpose(0, 2, 1).tolist()
        self._zeros = np.zeros(robot.gauge_shape)
        self._recent: deque[Array] = deque(maxlen=_TARE_SAMPLES)
        self._stopwatch = Stopwatch()
        self._feet: Feet | None = None
        self._blind_time = self._airborne_time = 0.0
        self._positions = np.full(len(robot.joint_names), np.nan)
        self.faults: list[str] = []

    @property
    def trouble(self) -> str:
        """All of the `faults` in one text; "" if there are none."""
        return " ".join(self.faults)

    def follow_joints(self, positions: Array) -> None:
        """Take the joint positions [rad] to check the gauges against. NaN leaves the last one."""
        self._positions = np.where(np.isfinite(positions), positions, self._positions)

    def update(self, time: float, forces: Array) -> Feet | None:
        """Take (feet, gauges) forces in [N]. Return None once they have been missing a while."""
        if forces.size and forces.shape != self._zeros.shape:
            raise InputError(
                f"foot_forces must have shape {self._zeros.shape} (feet, cleats in robot.yaml), "
                f"but has shape {forces.shape}."
            )
        dt = self._stopwatch.lap(time)
        usable = forces.size and within(forces, _GAUGE_RANGE * self._weight)
        if not usable and np.isnan(forces).any():
            forces = self._filled_in(forces)
            usable = within(forces, _GAUGE_RANGE * self._weight)
        if usable:
            self._blind_time = 0.0
            self._recent.append(forces)
            self._feet = self._weigh(dt, forces - self._zeros)
        else:
            self._blind_time += dt
            if self._blind_time > BRIDGED_GAP:
                self._feet = None
                self._recent.clear()
        return self._feet

    def set_zeros(self, zeros: Array) -> None:
        """Take the result of an earlier tare, in [N]."""
        self._zeros = np.where(np.isfinite(zeros), zeros, 0.0)

    def tare(self) -> Array:
        """Take the mean of the last half second as zero, and return it. The feet must hang free."""
        if len(self._recent) < _TARE_SAMPLES:
            raise InputError("Too few gauge readings to tare. Check the feet, and try again.")
        recent = np.array(self._recent)
        loads = recent.sum(axis=(1, 2))
        if loads.std() > _TOUCHING * self._weight:
            raise InputError("The load is changing. Hold the robot still in the air, then tare.")
        # Zeros can be anything before a tare, so only the robot's own weight is suspect.
        if abs((loads.mean() - self._zeros.sum()) / self._weight - 1.0) < 0.3:
            raise InputError("The feet carry the robot's weight. Lift it, then tare.")
        self._zeros = recent.mean(axis=0)
        return np.array(self._zeros)

    def _filled_in(self, forces: Array) -> Array:
        """Estimate a missing gauge from three others. Under a rigid sole they lie in a plane."""
        net = forces - self._zeros
        for row, cleats in zip(net, self._cleats, strict=True):
            known, plane = np.isfinite(row), np.column_stack([np.ones(len(row)), cleats])
            if known.sum() >= 3:
                slopes = np.linalg.lstsq(plane[known], row[known], rcond=None)[0]
                row[~known] = np.maximum(plane[~known] @ slopes, 0.0)
        return net + self._zeros

    def _weigh(self, dt: float, forces: Array) -> Feet:
        loads, centres = [], []  # for so few numbers, lists are several times as fast as NumPy
        for row, (xs, ys) in zip(forces.tolist(), self._cleat_lists, strict=True):
            loads.append(max(sum(row), 0.0))
            is_free = loads[-1] < _TOUCHING * self._weight  # its centre would be noise
            pressing = [1.0] * len(row) if is_free else [f if f > 0.0 else 0.0 for f in row]
            total = sum(pressing)
            centres.append(
                (sum(map(mul, pressing, xs)) / total, sum(map(mul, pressing, ys)) / total)
            )
        return Feet(np.array(loads), np.array(centres), self._support(dt, loads))

    def _support(self, dt: float, loads: list[float]) -> int:
        last = NO_FOOT if self._feet is None else self._feet.support
        if sum(loads) < _STANDING * self._weight:
            self._airborne_time += dt
            return NO_FOOT if self._airborne_time > BRIDGED_GAP else last
        self._airborne_time = 0.0
        # Which foot reads more depends on their gains, and changes as a landing foot bounces.
        if last == NO_FOOT or loads[last] < _LET_GO * sum(loads):
            return loads.index(max(loads))
        return last
