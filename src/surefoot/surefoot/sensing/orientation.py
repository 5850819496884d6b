"""From raw IMU samples to the trunk's attitude."""

import math

import numpy as np

from surefoot.core.arrays import Array, within
from surefoot.core.records import GRAVITY, Attitude
from surefoot.core.timing import BRIDGED_GAP, Stopwatch
from surefoot.geometry.rotations import matrix_from_rotvec, matrix_from_rpy, yaw_of
from surefoot.robot.config import ImuConfig
from surefoot.sensing.mahony_filter import MahonyFilter
from surefoot.sensing.vqf_filter import VqfFilter

_GYRO_RANGE = 70.0  # [rad/s] and
_ACCEL_RANGE = 32 * GRAVITY  # [m/s^2]: no MEMS chip reads more, so more is corruption
_WEIGHTLESS = 0.05 * GRAVITY
_CALM_FORCE, _CALM_TIPPING = 0.05 * GRAVITY, 0.1  # [m/s^2] off gravity, [rad/s]
_SETTLING_TIME = 0.6  # [s]; one sample of a walk can be 45 degrees off, and their mean then 6


class OrientationFilter:
    """Screens the samples, filters them, and corrects for the IMU's mounting and delay.

    Attributes:
        rejected: How many samples had a NaN or an impossible value.
        trouble: What is wrong with the IMU, with its likely cause and remedy; "" if nothing is.
    """

    def __init__(self, config: ImuConfig, R_trunk_imu: Array) -> None:
        period, trust = 1.0 / config.rate, config.tilt_time_constant
        self._filter = VqfFilter(period, trust) if config.filter == "vqf" else MahonyFilter(trust)
        self._stopwatch = Stopwatch(period)
        self._delay = config.delay
        self._R_trunk_imu = R_trunk_imu
        self._gyro = np.zeros(3)
        self._blind_time = self._unsettled = 0.0
        self._R_world_trunk = np.eye(3)
        self._R_world_filter: Array | None = None  # None until the filter has levelled
        self.rejected = 0
        self.trouble = ""

    @property
    def gyro_bias(self) -> Array:
        """In [rad/s], in the IMU's frame."""
        return self._filter.bias

    def restart(self) -> None:
        """Take the tilt from the next sample, as after a teleport. Heading and bias are kept."""
        self._filter.restart()
        self._R_world_filter = None

    def update(self, time: float, gyro: Array, accel: Array) -> Attitude | None:
        """Take one sample. Return None while there is no usable signal.

        The last angular velocity bridges a short gap; after a longer one the filter restarts.
        """
        dt = self._stopwatch.lap(time)
        gyro_ok, accel_ok = within(gyro, _GYRO_RANGE), within(accel, _ACCEL_RANGE)
        self.rejected += not (gyro_ok and accel_ok)
        if gyro_ok:
            self._gyro, self._blind_time = gyro, 0.0
        else:
            self._blind_time += dt
        if self._blind_time > BRIDGED_GAP:
            self.restart()
        feels_gravity = accel_ok and math.hypot(*accel.tolist()) > _WEIGHTLESS
        if self._R_world_filter is None and not (gyro_ok and feels_gravity):
            return None

        R_filter_imu = self._filter.update(dt, self._gyro, accel if feels_gravity else np.zeros(3))
        R_filter_trunk = R_filter_imu.dot(self._R_trunk_imu.T)
        if self._R_world_filter is None:
            turn = yaw_of(self._R_world_trunk) - yaw_of(R_filter_trunk)
            self._R_world_filter = matrix_from_rpy(0.0, 0.0, turn)
            self._unsettled = 0.0 if _is_calm(gyro, accel) else _SETTLING_TIME
        angular_velocity = self._R_trunk_imu.dot(self._gyro - self._filter.bias)
        R = self._R_world_filter.dot(R_filter_trunk)
        if self._delay:
            R = R.dot(matrix_from_rotvec(self._delay * angular_velocity))
        self._R_world_trunk = R
        self._unsettled -= dt
        specific_force = self._R_trunk_imu.dot(accel) if accel_ok else GRAVITY * R[2]
        return Attitude(R, angular_velocity, specific_force, self._unsettled <= 0.0)


def _is_calm(gyro: Array, accel: Array) -> bool:
    """Tell whether this one sample may be taken for gravity. A turn about the vertical may."""
    force = math.hypot(*accel.tolist())
    tipping = math.hypot(*np.cross(gyro, accel).tolist()) / force
    return abs(force - GRAVITY) < _CALM_FORCE and tipping < _CALM_TIPPING
