"""The rigid motion on the ground that best explains how some points moved."""

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import Buffer
from surefoot.geometry.vectors import ZERO, Vec, add, dot, flat, scale, sub, vec_at


@kernel
def fit_planar(points: Buffer, moves: Buffer, weights: Buffer, least_spread: float) -> Vec:
    """Return the small (x, y, yaw) about the origin, by weighted least squares.

    Points that lie within about `least_spread` [m] of each other tell of no turn.
    """
    middle, shift, total = ZERO, ZERO, 0.0
    for i in range(len(weights)):
        middle = add(middle, scale(weights[i], flat(vec_at(points, i))))
        shift, total = add(shift, scale(weights[i], vec_at(moves, i))), total + weights[i]
    middle, shift = scale(1.0 / total, middle), scale(1.0 / total, shift)
    moment, spread = 0.0, 0.0
    for i in range(len(weights)):
        arm = sub(flat(vec_at(points, i)), middle)
        moment += weights[i] * (arm[0] * moves[i, 1] - arm[1] * moves[i, 0])
        spread += weights[i] * dot(arm, arm)
    yaw = moment / max(spread, total * least_spread**2)
    return shift[0] + yaw * middle[1], shift[1] - yaw * middle[0], yaw


@inline
def move_at(motion: Vec, point: Vec) -> Vec:
    """Return how a point moves in a small planar motion (x, y, yaw)."""
    return motion[0] - motion[2] * point[1], motion[1] + motion[2] * point[0], 0.0
