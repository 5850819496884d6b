"""What a laboratory would measure of a simulated robot by motion capture."""

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from surefoot.calibration.walks import Poses
from surefoot.core.arrays import Array

_RATE, _BLUR, _WOBBLE = 120.0, 0.001, np.radians(0.3)  # [Hz]; deviations in [m] and [rad]
_DROPOUTS, _DROPOUT = 0.1, 0.5  # a second; and the longest, in [s]


def capture(
    trunk: Poses, T_trunk_marker: Array, clock_offset: float, rng: np.random.Generator
) -> Array:
    """Return rows of t x y z qx qy qz qw, in a world of its own, with noise and dropouts."""
    times = np.arange(trunk.times[0], trunk.times[-1], 1.0 / _RATE)
    for start in rng.uniform(times[0], times[-1], round(_DROPOUTS * np.ptp(times))):
        times = times[(times < start) | (times > start + _DROPOUT * rng.random())]
    turns = Slerp(trunk.times, Rotation.from_matrix(trunk.rotations))(times)
    places = np.column_stack([np.interp(times, trunk.times, axis) for axis in trunk.positions.T])
    world = Rotation.from_euler("z", rng.uniform(-np.pi, np.pi))
    places = world.apply(places + turns.apply(T_trunk_marker[:3, 3])) + rng.uniform(-2, 2, 3)
    wobble = Rotation.from_rotvec(rng.normal(0.0, _WOBBLE, places.shape))
    turns = world * turns * Rotation.from_matrix(T_trunk_marker[:3, :3]) * wobble
    return np.column_stack([times + clock_offset, rng.normal(places, _BLUR), turns.as_quat()])


def random_mounting(rng: np.random.Generator) -> Array:
    """Return a T_trunk_marker: turned in any way, and up to 8 cm off on each axis."""
    T = np.eye(4)
    T[:3, :3] = Rotation.from_quat(rng.standard_normal(4)).as_matrix()
    T[:3, 3] = rng.uniform(-0.08, 0.08, 3)
    return T
