"""A walk, as far as the supervisor lets it go, and what users may ask of it."""

from typing import Any

from numpy.typing import ArrayLike

from surefoot.core.arrays import Array
from surefoot.core.errors import InputError
from surefoot.core.records import LEFT, Attitude, Command, Feet, Mode, if_settled
from surefoot.pilot.leading import Leading
from surefoot.robot.robot import Robot
from surefoot.walk.head import Head
from surefoot.walk.limits import STILL
from surefoot.walk.requests import changed_walk, checked_footsteps
from surefoot.walk.walks import Walk, make_walk


def _walk_of(robot: Robot) -> Walk:
    if not robot.has_point_feet:
        return make_walk(robot)
    from surefoot.odometry.proprioceptive import ProprioceptiveOdometry  # these need numba
    from surefoot.walk.crawl.crawl import Crawl

    # An odometry of its own, so that the walk never waits for the estimator's node.
    return Crawl(robot, ProprioceptiveOdometry(robot).update)


class Walker:
    """The part of the control tick that `walk_generator` runs.

    Attributes:
        walk: The gait.
        head: Where it looks meanwhile.
        mode: The supervisor's, as last told.
        config: The settings in force.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot, self.config = robot, robot.config.walk
        self.walk, self.head, self.mode = _walk_of(robot), Head(robot), Mode.STARTING
        self._leading = Leading(robot)

    def heed(self, mode: Mode) -> None:
        """Take the supervisor's mode."""
        self.mode = mode
        if not mode.follows_walk:
            self.walk.halt()
            self.head.halt()
        elif mode != Mode.ACTIVE:
            self.walk.follow(LEFT, ())

    def update(
        self,
        time: float,
        command: Command,
        positions: Array,
        attitude: Attitude | None,
        feet: Feet | None,
        wrenches: Array | None = None,
    ) -> Array:
        """Return the walk's goals [rad] at `time` [s]."""
        attitude = if_settled(attitude)
        allowed = command if self.mode == Mode.ACTIVE else STILL
        goals = self.walk.update(time, allowed, positions, attitude, feet)
        self.head.turn(time, goals, self.mode == Mode.ACTIVE)
        self._leading.update(time, goals, positions, attitude, wrenches, self.mode)
        return goals

    def configure(self, changes: dict[str, Any]) -> None:
        """See `Controller.configure_walk`."""
        config = changed_walk(self._robot, self.config, changes)
        self.walk.configure(config)  # which may refuse it, too
        self.config = config

    def follow(self, first_foot: str, steps: ArrayLike) -> None:
        """See `Controller.follow_footsteps`."""
        if self.mode != Mode.ACTIVE:
            raise InputError(f"The robot is {self.mode.name.lower()}. Wait until it is active.")
        self.walk.follow(*checked_footsteps(self._robot, first_foot, steps))
