"""Filtering an IMU's CSV log."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.errors import FileError
from surefoot.core.records import GRAVITY
from surefoot.files.tables import Table
from surefoot.geometry.rotations import xyzw_from_matrix
from surefoot.robot.config import ImuConfig
from surefoot.sensing.orientation import OrientationFilter

_GYRO, _ACCEL = ("gx", "gy", "gz"), ("ax", "ay", "az")
_EXPORTED = {  # the headings of `surefoot export`
    f"{field}.{axis}": letter + axis
    for field, letter in (("angular_velocity", "g"), ("linear_acceleration", "a"))
    for axis in "xyz"
}
_ACCEL_UNITS = ("m/s^2", "m/s2", "m/s/s")
_FASTEST_TURN = 35.0  # [rad/s]; the range of the usual chips
_SLOWEST, _FASTEST = 10.0, 10_000.0  # [Hz]


def filter_log(path: Path, kind: Literal["vqf", "mahony"]) -> Iterator[tuple[float, ...]]:
    """Yield t, qx, qy, qz, qw for each row. The quaternion is NaN while nothing is known."""
    table = Table(path, ("t", *_GYRO, *_ACCEL), _EXPORTED)
    times = table.numbers("t", ("s", "sec", "seconds"))
    gyro = np.column_stack([table.numbers(n, ("rad/s", "rad/sec"), gaps=True) for n in _GYRO])
    accel = np.column_stack([table.numbers(name, _ACCEL_UNITS, gaps=True) for name in _ACCEL])
    _check_units(table, gyro, accel)
    config = ImuConfig(frame="", filter=kind, rate=_rate(table, times))
    estimator = OrientationFilter(config, np.eye(3))
    for time, spin, force in zip(times.tolist(), gyro, accel, strict=True):
        attitude = estimator.update(time, spin, force)
        yield time, *(xyzw_from_matrix(attitude.R_world_trunk) if attitude else (np.nan,) * 4)


def _rate(table: Table, times: Array) -> float:
    steps = np.diff(times)
    if not steps.size:
        return 100.0
    usual = float(np.median(steps))
    if usual > 0.0:
        usual = float(steps[(steps >= 0) & (steps < 2.5 * usual)].mean())  # stamps may be rounded
    if not 0.999 / _FASTEST <= usual <= 1.001 / _SLOWEST:
        raise table.error(
            1, f"t advances by {usual:g} a row. Give seconds, in order, at 10 Hz to 10 kHz."
        )
    return min(max(1.0 / usual, _SLOWEST), _FASTEST)


def _check_units(table: Table, gyro: Array, accel: Array) -> None:
    forces, spins = np.linalg.norm(accel, axis=1), np.linalg.norm(gyro, axis=1)
    forces, spins = forces[np.isfinite(forces) & (forces > 0)], spins[np.isfinite(spins)]
    if not (forces.size and spins.size):
        raise FileError(f"{table.path} has no complete sample. Check the logger.")
    if not 0.4 * GRAVITY < (felt := np.median(forces)) < 4 * GRAVITY:
        raise FileError(
            f"{table.path}: ax, ay, az amount to {felt:.3g}, where gravity is {GRAVITY}. "
            "Convert them to m/s^2, with gravity included."
        )
    if (fast := np.percentile(spins, 98)) > _FASTEST_TURN:
        raise FileError(
            f"{table.path}: gx, gy, gz reach {fast:.0f}, which looks like deg/s. Convert to rad/s."
        )
