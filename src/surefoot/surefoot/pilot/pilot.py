"""The whole control tick in one object: what the ROS nodes run, without ROS."""

import os
import warnings
from typing import Any

from numpy.typing import ArrayLike

from surefoot.core.arrays import Array
from surefoot.core.errors import RobotWarning
from surefoot.core.records import Motion, Pose2, Readings, Step
from surefoot.odometry.odometers import Odometers
from surefoot.pilot.controller import Controller
from surefoot.pilot.forecast import Prediction, predict
from surefoot.robot.calibration_file import gait_warning
from surefoot.robot.robot import Robot, require_robot
from surefoot.walk.limits import STILL


class Pilot(Controller):
    """A Controller that also knows where the robot is."""

    def __init__(self, robot: Robot, *, calibration: str | os.PathLike[str] | None = None) -> None:
        """`calibration` is a file from `surefoot calibrate`, in place of robot.yaml's."""
        super().__init__(require_robot(robot).with_calibration(calibration))
        self._odometers, self._config = Odometers(self.robot), self.robot.config
        self._check_gait()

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
    def covariance(self) -> Array | None:
        """The (3, 3) covariance of `pose`; None without a calibration."""
        return self._odometers.measured.covariance

    @property
    def predicted_covariance(self) -> Array | None:
        """The same for `predicted_pose`."""
        return self._odometers.predicted.covariance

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
        return self._odometers.T_trunk_footprint

    @property
    def step(self) -> Step | None:
        """The step that ended on this tick, if one did."""
        return self._odometers.measured.step

    def predict(self, commands: ArrayLike) -> Prediction:
        """Return where rows of (vx, vy, wz, seconds) would take the robot, from now on."""
        return predict(self._config, self.pose, self.gait, commands)

    def configure_walk(self, changes: dict[str, Any]) -> None:
        """See `Controller.configure_walk`."""
        super().configure_walk(changes)
        self._config = self._config.model_copy(update={"walk": self._walker.config})
        self._check_gait()

    def reset(self) -> None:
        """Start again at pose (0, 0, 0), as after `Simulator.reset`. Tare and bias are kept."""
        super().reset()
        self._odometers.reset()

    def _check_gait(self) -> None:
        if warning := gait_warning(self._config):
            warnings.warn(warning, RobotWarning, stacklevel=3)
