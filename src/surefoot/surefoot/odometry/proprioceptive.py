"""Where the robot is, from its encoders, IMU and gauges."""

import math

import numpy as np

from surefoot.core.arrays import Array, frozen, within
from surefoot.core.layout import Records
from surefoot.core.records import FALLEN_TILT, GRAVITY, NO_FOOT, Attitude, Feet, Motion, Pose2, Step
from surefoot.core.timing import BRIDGED_GAP, CONTROL_PERIOD, Stopwatch
from surefoot.geometry.planar import ground_pose
from surefoot.geometry.rotations import matrix_from_rpy, tilt_of, transform, yaw_of
from surefoot.odometry import pinning
from surefoot.odometry.footings import Balls, Footing, Soles
from surefoot.odometry.heading import Heading
from surefoot.odometry.steps import StepCutter
from surefoot.robot.compiled import lay_out_limbs, lay_out_links
from surefoot.robot.hull import Hull
from surefoot.robot.robot import Robot

_STILL = frozen(np.zeros(3))
_FASTEST = 10.0  # [leg lengths / s]; anything faster is a wrong reading


class ProprioceptiveOdometry:
    """Moves the trunk so that the feet on the ground do not slide.

    Attributes:
        motion: The latest estimate. It starts above the origin, facing along x.
        step: Set on the tick at which the support foot changes, else None.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._links, self._hull = lay_out_links(robot.tree), Hull(robot.tree)
        self._legs = lay_out_limbs([leg.chain for leg in robot.legs])
        self._feet: Records = np.zeros(len(robot.legs), pinning.FOOT)
        kind = Balls if robot.has_point_feet else Soles
        self._footing: Footing = kind(robot, self._feet)
        self._measured = np.zeros(4)
        self._fastest = _FASTEST * robot.stance.height
        self._stopwatch = Stopwatch()
        self._compile()
        self.reset()

    def reset(self) -> None:
        """Make the present pose the origin."""
        stance = self._robot.stance
        self._heading = Heading(stance.R_level_trunk.copy())
        self._has_last = False
        self._elapsed, self._cutter = 0.0, StepCutter()
        position = np.array([0.0, 0.0, stance.height])
        self.motion = Motion(position, stance.R_level_trunk, np.zeros(3), np.zeros(3))
        self.step: Step | None = None

    @property
    def pose(self) -> Pose2:
        """The trunk's (x, y, yaw), projected on the ground."""
        return ground_pose(self.motion)

    @property
    def T_trunk_footprint(self) -> Array:
        """REP 120's `base_footprint`: on the ground between the soles, with the trunk's heading."""
        R, stance = self.motion.R_odom_trunk, self._robot.stance
        R_trunk_footprint = R.T.dot(matrix_from_rpy(0.0, 0.0, yaw_of(R)))
        if not self._has_last:
            return transform(R_trunk_footprint, -stance.height * R[2])
        x, y, z = self._feet["last_position"].T.tolist()
        return transform(R_trunk_footprint, R.T.dot((sum(x) / len(x), sum(y) / len(y), min(z))))

    def update(
        self, time: float, positions: Array, attitude: Attitude | None, feet: Feet | None
    ) -> Motion:
        """Take one tick. `attitude` and `feet` are None when their sensors are out."""
        dt = self._stopwatch.lap(time)
        self._elapsed += dt
        self._cutter.wait(dt)
        self.step = None
        spin = _STILL
        if attitude is not None:
            self._heading.follow_imu(dt, attitude)
            spin = attitude.angular_velocity
        if self._elapsed - dt + CONTROL_PERIOD > BRIDGED_GAP:  # one long step loses no reading
            self._has_last = False
            self.motion = self.motion._replace(linear_velocity=np.zeros(3))
        if within(positions[self._robot.leg_joints], math.tau):
            self._move(positions, attitude, feet)
        position, _, velocity, _ = self.motion
        self.motion = Motion(position, self._heading.R_odom_trunk, velocity, spin)
        return self.motion

    def _move(self, positions: Array, attitude: Attitude | None, feet: Feet | None) -> None:
        last_support, footing = self._cutter.support, self._footing
        if attitude is None and self._has_last and last_support != NO_FOOT:
            before = self.motion.R_odom_trunk
            self._locate(positions)
            footing.steer(self._heading, before, positions, last_support)
        R, position, velocity = self._locate(positions), self.motion.position.copy(), _STILL
        support = footing.support(self._elapsed, feet, last_support)
        if tilt_of(R) > FALLEN_TILT:
            support, position[2] = NO_FOOT, self._hull.depth(positions, R[2])
        if support == NO_FOOT or not self._has_last:
            footing.forget()
        if support != NO_FOOT:
            if not self._has_last:
                pinning.remember(self._feet)
            footing.measure(self._measured)
            shift = self._measured[:3]
            if not within(shift, self._fastest * self._elapsed):
                return  # the next good reading is compared with the last good one
            footing.refine(self._elapsed, R, attitude, self._measured)
            position += shift
            position[2] = self._measured[3]  # the ground is flat, so height cannot drift
            velocity = shift.dot(R) / self._elapsed
        self.motion = Motion(position, R, velocity, self.motion.angular_velocity)
        pinning.remember(self._feet)
        self._has_last, self._elapsed = True, 0.0
        if support != last_support:
            self.step = self._cutter.cut(support, self.pose)

    def _locate(self, positions: Array) -> Array:
        R = self._heading.R_odom_trunk
        pinning.locate_feet(self._links, self._legs, self._feet, positions, R)
        return R

    def _compile(self) -> None:
        count, stand = len(self._feet), self._robot.stand_positions.copy()
        self.reset()
        level = Attitude(np.eye(3), np.zeros(3), np.array([0.0, 0.0, GRAVITY]))
        self.update(0.0, stand, level, Feet(np.ones(count), np.zeros((count, 2)), 0))
        self.update(0.0, stand, None, None)
