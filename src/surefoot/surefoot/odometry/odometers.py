"""Both odometries, as the node, the Pilot and replay run them."""

from surefoot.core.arrays import Array
from surefoot.core.records import Attitude, Feet, Gait, Motion, Pose2, Step
from surefoot.core.timing import Stopwatch
from surefoot.odometry.correction import Correction
from surefoot.odometry.predictive import PredictiveOdometry
from surefoot.odometry.proprioceptive import ProprioceptiveOdometry
from surefoot.odometry.step_model import StepModel
from surefoot.robot.calibration_config import StepCalibration
from surefoot.robot.robot import Robot


class Odometer:
    """One odometry, with its calibration if it has one."""

    def __init__(
        self, raw: ProprioceptiveOdometry | PredictiveOdometry, calibration: StepCalibration | None
    ) -> None:
        self._raw = raw
        self._correction = Correction(StepModel(calibration)) if calibration else None

    @property
    def pose(self) -> Pose2:
        """The trunk's (x, y, yaw) on the ground."""
        return self._correction.pose(self._raw.pose) if self._correction else self._raw.pose

    @property
    def motion(self) -> Motion:
        """Its pose and velocity in three dimensions."""
        raw = self._raw
        return self._correction.motion(raw.pose, raw.motion) if self._correction else raw.motion

    @property
    def covariance(self) -> Array | None:
        """Of `pose`. It is not known without a calibration."""
        return self._correction.reckoning.covariance if self._correction else None

    @property
    def step(self) -> Step | None:
        """The step that ended on this tick, uncorrected."""
        return self._raw.step

    def follow(self, dt: float) -> None:
        """Catch up with the raw odometry's last tick."""
        if self._correction:
            self._correction.update(dt, self._raw.pose, self._raw.step)

    def reset(self) -> None:
        """Make the present pose the origin."""
        self._raw.reset()
        if self._correction:
            self._correction.reset()


class Odometers:
    """`measured` goes by the sensors, and `predicted` by the walk's own steps."""

    def __init__(self, robot: Robot) -> None:
        fitted = robot.config.calibration.odometry if robot.config.calibration else None
        self._sensed, self._planned = (
            ProprioceptiveOdometry(robot),
            PredictiveOdometry(robot.stance),
        )
        self.measured = Odometer(self._sensed, fitted.measured if fitted else None)
        self.predicted = Odometer(self._planned, fitted.predicted if fitted else None)
        self._stopwatch = Stopwatch()

    @property
    def T_trunk_footprint(self) -> Array:
        """REP 120's `base_footprint`."""
        return self._sensed.T_trunk_footprint

    def update(
        self,
        time: float,
        positions: Array,
        attitude: Attitude | None,
        feet: Feet | None,
        gait: Gait | None,
    ) -> None:
        """Take one tick. Whatever is out is None."""
        dt = self._stopwatch.lap(time)
        self._sensed.update(time, positions, attitude, feet)
        self._planned.update(dt, gait, feet)
        self.measured.follow(dt)
        self.predicted.follow(dt)

    def reset(self) -> None:
        """Make the present pose the origin."""
        self.measured.reset()
        self.predicted.reset()
