"""Keeping the heading that the commands add up to, if there is an IMU."""

from surefoot.core.records import Attitude
from surefoot.geometry.planar import wrap
from surefoot.geometry.rotations import yaw_of

_MOST_ERROR = 0.25  # [rad]; more is given up, as when somebody turns the robot by hand
_FADING = 0.1  # [s] over which the sway within a step is averaged away


class HeadingHold:
    """A proportional law on the heading, and so an integral one on the rate of turn."""

    def __init__(self) -> None:
        self._yaw: float | None = None
        self._error = self._smoothed = 0.0

    def error(self, dt: float, wz: float, attitude: Attitude | None) -> float:
        """Take the wanted turn [rad/s]. Return by how much the heading lags, in [rad]."""
        yaw = None if attitude is None else yaw_of(attitude.R_world_trunk)
        if yaw is None or self._yaw is None:
            self._error = 0.0
        else:
            error = self._error + wz * dt - wrap(yaw - self._yaw)
            self._error = min(max(error, -_MOST_ERROR), _MOST_ERROR)
        self._yaw = yaw
        self._smoothed += (self._error - self._smoothed) * min(dt / _FADING, 1.0)
        return self._smoothed
