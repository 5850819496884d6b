"""The whole control tick in one object: what the ROS nodes run, without ROS."""

from numpy.typing import ArrayLike

from surefoot.core.arrays import Array
from surefoot.core.records import Motion, Pose2, Readings, Step
from surefoot.odometry.odometers import Odometers
from surefoot.pilot.controller import Controller
from surefoot.robot.robot import Robot
from surefoot.walk.limits import STILL


class Pilot(Controller):
    """A Controller that also knows where the robot is."""

    def __init__(self, robot: Robot) -> None:
        super().__init__(robot)
        self._odometers = Odometers(robot)

    def tick(self, readings: Readings, command: ArrayLike = STILL) -> Array:
        """See `Controller.tick`."""
        goals = super().tick(readings, command)
        self._odometers.update(
            readings.time, readings.positions, self.attitude, self.feet, self.gait
        )
        return goals

    @property
    def pose(self) -> Pose2:
        """The estimated (x, y, yaw) of the trunk on the ground, from where it started."""
        return self._odometers.measured.pose

    @property
    def predicted_pose(self) -> Pose2:
        """The (x, y, yaw) that the walk's own steps add up to."""
        return self._odometers.predicted.pose

    @property
    def trunk(self) -> Motion:
        """The trunk's estimated pose and velocity, in three dimensions."""
        return self._odometers.measured.motion

    @property
    def predicted_trunk(self) -> Motion:
        """The same, from the walk's own steps."""
        return self._odometers.predicted.motion

    @property
    def T_trunk_footprint(self) -> Array:
        """The point on the ground between the soles, with the trunk's heading."""
        return self._odometers.measured.T_trunk_footprint

    @property
    def step(self) -> Step | None:
        """The step that ended on this tick, if one did."""
        return self._odometers.measured.step

    def reset(self) -> None:
        """Start again at pose (0, 0, 0), as after `Simulator.reset`. Tare and bias are kept."""
        super().reset()
        self._odometers.reset()
