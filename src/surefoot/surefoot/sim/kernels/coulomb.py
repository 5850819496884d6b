"""One hard contact with the exact Coulomb cone. Components are (normal, tangent, tangent)."""

import math

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import Record
from surefoot.geometry.vectors import ZERO, Vec, apply, mat, scale

_NEWTON_STEPS = 30
_CONE_TOLERANCE = 1e-7  # relative


@inline
def solve_point(contact: Record, free: Vec) -> Vec:
    """Return the impulse p for which the velocity free + W p opens, sticks or slides."""
    if free[0] >= 0.0:
        return ZERO
    p = scale(-1.0, apply(mat(contact.inverse_W), free))
    if p[0] > 0.0 and p[1] * p[1] + p[2] * p[2] <= (contact.friction * p[0]) ** 2:
        return p
    return _slide(contact, free)


@kernel
def _slide(contact: Record, free: Vec) -> Vec:
    """Return the impulse on the cone that directly opposes the sliding velocity.

    With that velocity written as -ratio * p_t, the impulse is a function of the ratio alone.
    Newton's method, kept within a bracket, finds the ratio that puts it on the cone.
    """
    W, mu = mat(contact.W), contact.friction
    pressed = -free[0] / W[0][0]
    if mu == 0.0:
        return pressed, 0.0, 0.0
    # Eliminate the normal row: p_n = pressed - k . p_t, and (S + ratio) p_t = -r.
    kx, ky = W[0][1] / W[0][0], W[0][2] / W[0][0]
    sxx, sxy, syy = W[1][1] - kx * W[0][1], W[1][2] - kx * W[0][2], W[2][2] - ky * W[0][2]
    rx, ry = free[1] + W[0][1] * pressed, free[2] + W[0][2] * pressed

    ratio, low, high = contact.slip_ratio, 0.0, math.inf
    x = y = normal = 0.0
    for _ in range(_NEWTON_STEPS):
        x, y = _solve_2x2(sxx + ratio, sxy, syy + ratio, -rx, -ry)
        normal, length = pressed - kx * x - ky * y, math.sqrt(x * x + y * y)
        room = mu * normal - length
        if abs(room) <= _CONE_TOLERANCE * length:
            break
        low, high = (low, ratio) if room > 0.0 else (ratio, high)
        # room / length is nearly linear in the ratio, so Newton's method is applied to that.
        dx, dy = _solve_2x2(sxx + ratio, sxy, syy + ratio, x, y)
        ratio -= room / (mu * (kx * dx + ky * dy + normal * (x * dx + y * dy) / length**2))
        if not low < ratio < high:
            ratio = 0.5 * (low + high) if high < math.inf else 2.0 * low + sxx + syy
    contact.slip_ratio = ratio
    return normal, x, y


@inline
def _solve_2x2(xx: float, xy: float, yy: float, x: float, y: float) -> tuple[float, float]:
    k = 1.0 / (xx * yy - xy * xy)
    return k * (yy * x - xy * y), k * (xx * y - xy * x)
