"""Finding contacts. The solver sees only the CONTACT records that are written here."""

import math

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import NOTHING, Record, Records
from surefoot.geometry.vectors import (
    ZERO,
    Mat,
    Vec,
    add,
    apply,
    apply_transposed,
    cross,
    dot,
    mat,
    put,
    put_mat,
    scale,
    sub,
    vec,
)
from surefoot.sim.kernels.spatial import six, velocity_at

_MARGIN = 3e-4  # [m]; room for a point that starts to approach during the step
_HORIZON = 0.05  # [m]; nothing farther away can arrive within a step


@kernel
def find_ground_contacts(
    world: Record, bases: Records, bodies: Records, probes: Records, contacts: Records
) -> int:
    """List the probes that may touch the ground within this step; return how many."""
    normal = vec(world.ground_normal)
    count = 0
    for index in range(len(bodies)):
        body = bodies[index]
        base = bases[body.base]
        height = dot(normal, add(vec(base.position), vec(body.origin)))
        if height > body.reach + _HORIZON:
            continue
        normal_in_body = apply_transposed(mat(body.R), normal)
        for number in range(body.first_probe, body.end_probe):
            probe = probes[number]
            gap = height + dot(normal_in_body, vec(probe.centre)) - probe.radius
            if gap < _HORIZON and _touch(world, base, body, probe, gap, contacts[count]):
                contacts[count].probe, contacts[count].body = number, index
                count += 1
            else:
                put(probe.impulse, ZERO)
    return count


@inline
def _touch(
    world: Record, base: Record, body: Record, probe: Record, gap: float, contact: Record
) -> bool:
    """Fill in the contact if the probe is near enough for its speed."""
    normal = vec(world.ground_normal)
    centre = add(vec(body.origin), apply(mat(body.R), vec(probe.centre)))
    point = sub(centre, scale(probe.radius, normal))
    velocity = add(vec(base.linear_velocity), velocity_at(six(body.twist), point))
    if gap > _MARGIN + 2.0 * world.dt * max(0.0, -dot(normal, velocity)):
        return False
    axes = _axes_around(normal)
    contact.other = NOTHING
    contact.gap = gap
    contact.friction = world.ground_friction
    put(contact.point, add(vec(base.position), point))
    put_mat(contact.axes, axes)
    put(contact.impulse, apply(axes, vec(probe.impulse)))
    return True


@inline
def _axes_around(normal: Vec) -> Mat:
    tangent = cross(normal, (1.0, 0.0, 0.0) if abs(normal[0]) < 0.7 else (0.0, 1.0, 0.0))
    tangent = scale(1.0 / math.sqrt(dot(tangent, tangent)), tangent)
    return normal, tangent, cross(normal, tangent)


@kernel
def remember_impulses(contacts: Records, probes: Records) -> None:
    """Keep the solved impulses, for the gauges and to start the next step from."""
    for contact in contacts:
        impulse = apply_transposed(mat(contact.axes), vec(contact.impulse))
        put(probes[contact.probe].impulse, impulse)
