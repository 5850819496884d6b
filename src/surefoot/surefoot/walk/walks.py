"""The gaits, and what they have in common."""

from collections.abc import Sequence
from typing import Protocol

from surefoot.core.arrays import Array
from surefoot.core.records import Attitude, Command, Feet, Gait, Pose2
from surefoot.robot.robot import Robot
from surefoot.robot.walk_config import WalkConfig
from surefoot.walk.ikwalk import IkWalk


class Walk(Protocol):
    """See QuinticWalk."""

    @property
    def gait(self) -> Gait:
        """Where the walk is in its cycle."""

    @property
    def margin(self) -> float:
        """The legs' reach margin."""

    @property
    def trouble(self) -> str:
        """What holds the walk up, or ""."""

    def configure(self, config: WalkConfig) -> None:
        """Take other settings."""

    def follow(self, first_foot: int, steps: Sequence[Pose2]) -> None:
        """Take these steps."""

    def halt(self) -> None:
        """Go to the stance at once."""

    def update(
        self,
        time: float,
        command: Command,
        positions: Array,
        attitude: Attitude | None,
        feet: Feet | None,
    ) -> Array:
        """Return this tick's goals."""


def make_walk(robot: Robot) -> Walk:
    """Return the biped's gait that robot.yaml names, compiled and ready."""
    if robot.config.walk.gait == "ikwalk":
        return IkWalk(robot)
    from surefoot.walk.quintic_walk import QuinticWalk  # only this needs numba

    return QuinticWalk(robot)
