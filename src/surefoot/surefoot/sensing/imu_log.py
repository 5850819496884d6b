"""Filtering an IMU's CSV log."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Literal

import numpy as np

from surefoot.geometry.rotations import xyzw_from_matrix
from surefoot.robot.config import ImuConfig
from surefoot.sensing.imu_samples import LogFormat, read_samples
from surefoot.sensing.log_stamps import elapsed
from surefoot.sensing.orientation import OrientationFilter


def filter_log(
    path: Path, kind: Literal["vqf", "mahony"], given: LogFormat | None = None
) -> Iterator[tuple[float | Decimal, ...]]:
    """Yield t [s], qx, qy, qz, qw for each row. The quaternion is NaN while nothing is known."""
    stamps, gyro, accel, rate = read_samples(path, given or LogFormat())
    estimator = OrientationFilter(ImuConfig(frame="", filter=kind, rate=rate), np.eye(3))
    for stamp, time, spin, force in zip(stamps, elapsed(stamps).tolist(), gyro, accel, strict=True):
        attitude = estimator.update(time, spin, force)
        xyzw = xyzw_from_matrix(attitude.R_world_trunk) if attitude else (np.nan,) * 4
        yield _shortest(stamp), *xyzw


def _shortest(stamp: Decimal) -> float | Decimal:
    """Return a float, unless that would lose digits."""
    return float(stamp) if Decimal(repr(float(stamp))) == stamp else stamp.normalize()
