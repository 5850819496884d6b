"""The cycles of all events, forward and reversed, and their mix for any command."""

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.errors import InputError
from surefoot.core.records import Command
from surefoot.robot.crawl_config import EVENTS, CrawlConfig
from surefoot.robot.robot import Robot
from surefoot.walk.crawl.layout import SPANS
from surefoot.walk.crawl.model import Model

_WAYS = "forward", "to the left", "anticlockwise"
_SLOWEST = 1e-3  # [m/s] or [rad/s]


class Repertoire:
    """Six ways to go: the EVENTS, and then each of them played backward.

    A cycle is split into its strokes, which are the feet's level moves about their mean places, and
    the rest, which is its carriage. Strokes add up, and grow with the speed. Carriages are blended.

    Attributes:
        speeds: Of each way at full stroke, in [m/s] or [rad/s].
        step_times: (ways, 2), in [s].
        servo_speeds: Each way's share of the joints' top speeds.
    """

    def __init__(self, robot: Robot, config: CrawlConfig) -> None:
        cycles = [Model(robot, config, event).cycle() for event in EVENTS]
        speeds = [float(cycle["velocity"][axis]) for axis, cycle in enumerate(cycles)]
        for event, way, speed in zip(EVENTS, _WAYS, speeds, strict=True):
            if speed < _SLOWEST:
                raise InputError(
                    f"walk.crawl.{event}.waypoints: they do not take the robot {way}. List them so "
                    "that the stance feet push the other way."
                )
        patterns = config.patterns.values()
        gains = [p.efficiency for p in patterns] + [p.reverse_efficiency for p in patterns]
        self.speeds = np.multiply(2 * speeds, gains)
        self.step_times = np.array(2 * [cycle["step_times"] for cycle in cycles])
        self.servo_speeds = np.array(2 * [pattern.servo_speed for pattern in patterns])

        lift = robot.legs[0].ball_radius - robot.stance.height
        feet = np.array([cycle["feet"] for cycle in cycles])
        offsets = feet - [(sole.x, sole.y, lift) for sole in robot.stance.soles]
        strokes = (feet - feet[:, :-1].mean(axis=1, keepdims=True)) * (1.0, 1.0, 0.0)
        ahead = np.array([offsets - strokes, strokes])  # part, way, row, leg, axis
        steps = np.array([ahead[:, :, : SPANS + 1], ahead[:, :, SPANS:]])
        both = np.concatenate([steps, steps[:, :, :, ::-1]], axis=2)
        self._table = np.moveaxis(both, 3, 1).reshape(2, SPANS + 1, 2 * len(self.speeds), -1)

    def shares(self, command: Command) -> Array:
        """Return how much of each way's top speed a command asks for."""
        signed = np.array([*command, -command.vx, -command.vy, -command.wz])
        return np.asarray(np.maximum(signed, 0.0) / self.speeds)

    def offsets(self, step: int, progress: float, carriages: Array, strokes: Array) -> Array:
        """Return (legs, 3): the feet's offsets from the stance, for so much of each way."""
        row = min(int(progress * SPANS), SPANS - 1)
        before, after = np.concatenate([carriages, strokes]) @ self._table[step, row : row + 2]
        return np.asarray(before + (progress * SPANS - row) * (after - before)).reshape(-1, 3)
