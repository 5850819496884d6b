"""What the simulator needs from a physics engine."""

from typing import NamedTuple, Protocol

from surefoot.core.arrays import Array
from surefoot.core.layout import Records
from surefoot.core.records import Motion


class Sensed(NamedTuple):
    """What flawless sensors read. IMU and gauges give their means over the tick."""

    positions: Array  # [rad], by the encoders
    gyro: Array  # [rad/s], in the trunk's axes
    accel: Array  # [m/s^2], at the IMU, in the trunk's axes
    foot_forces: Array  # (feet, gauges) in [N]
    voltages: Array  # [V]


class Engine(Protocol):
    """Moves one Specimen over flat ground."""

    servos: Records  # its own copy of the specimen's

    def place(self, position: Array, R_world_trunk: Array, angles: Array) -> None:
        """Put the robot at rest here, with these true joint angles, and forget the past."""

    def tick(self, goals: Array, wrench: Array) -> Sensed:
        """Take one physics step for each row of `goals`. The result is valid until the next.

        `wrench` is a force [N] and a torque [N m] on the trunk's origin, in world axes.
        """

    def trunk(self) -> Motion:
        """Return the trunk's true motion."""
