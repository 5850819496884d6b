"""Poses, twists and inertias of the bodies, and their advance by one step."""

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import NOTHING, Record, Records
from surefoot.geometry.vectors import (
    ZERO,
    add,
    apply,
    cross,
    mat,
    product,
    put,
    put_mat,
    quat,
    quat_about,
    rotated_tensor,
    rotation,
    scale,
    turned,
    vec,
)
from surefoot.sim.kernels.spatial import (
    ZERO6,
    add6,
    add_scaled,
    apply6,
    cross_twist,
    cross_wrench,
    put6,
    put_inertia,
    scale6,
    six,
)


@kernel
def update_bodies(world: Record, bases: Records, bodies: Records) -> None:
    """Find everything about each body that follows from positions and velocities.

    Twists leave out the base's linear velocity. Dynamics are the same in a frame that moves at
    that velocity, and there the root's spatial acceleration is that of its origin.
    """
    for body in bodies:
        if body.parent == NOTHING:
            _place_root(world, bases[body.base], body)
        else:
            _place_child(bodies[body.parent], body)
        _update_inertia(body, world.dt)
    for base in bases:
        needed = bodies[base.first_body].bias_impulse
        put6(needed, add_scaled(six(needed), -world.dt, six(base.external_wrench)))


@inline
def _place_root(world: Record, base: Record, body: Record) -> None:
    put_mat(body.R, rotation(quat(base.xyzw)))
    put(body.origin, ZERO)
    put6(body.twist, (ZERO, vec(base.angular_velocity)))
    # Gravity enters as an upward acceleration of the root, which every body inherits.
    put6(body.bias_acceleration, add_scaled(ZERO6, -1.0, (vec(world.gravity), ZERO)))


@inline
def _place_child(parent: Record, body: Record) -> None:
    R_parent = mat(parent.R)
    R = product(R_parent, mat(body.R_parent_joint))
    origin = add(vec(parent.origin), apply(R_parent, vec(body.joint_in_parent)))
    axis = apply(R, vec(body.axis))
    if body.slides:
        origin = add(origin, scale(body.position, axis))
        S = axis, ZERO
    else:
        R = product(R, rotation(quat_about(vec(body.axis), body.position)))
        S = cross(origin, axis), axis
    across_joint = scale6(body.velocity, S)
    twist = add6(six(parent.twist), across_joint)
    put_mat(body.R, R)
    put(body.origin, origin)
    put6(body.S, S)
    put6(body.twist, twist)
    bias = add6(six(parent.bias_acceleration), cross_twist(twist, across_joint))
    put6(body.bias_acceleration, bias)


@inline
def _update_inertia(body: Record, dt: float) -> None:
    R, twist, inertia = mat(body.R), six(body.twist), body.rigid_inertia
    centre = add(vec(body.origin), apply(R, vec(body.centre)))
    put_inertia(inertia, body.mass, centre, rotated_tensor(R, mat(body.tensor)))
    gyroscopic = cross_wrench(twist, apply6(inertia, twist))
    force = add6(apply6(inertia, six(body.bias_acceleration)), gyroscopic)
    put6(body.bias_impulse, scale6(dt, force))


@kernel
def integrate(bases: Records, bodies: Records, dt: float) -> None:
    """Apply the solved changes of velocity, then move at the new velocities."""
    for base in bases:
        linear_change, angular_change = six(bodies[base.first_body].twist_change)
        linear = add(vec(base.linear_velocity), linear_change)
        angular = add(vec(base.angular_velocity), angular_change)
        put(base.linear_velocity, linear)
        put(base.angular_velocity, angular)
        put(base.position, add(vec(base.position), scale(dt, linear)))
        xyzw = base.xyzw
        xyzw[0], xyzw[1], xyzw[2], xyzw[3] = turned(quat(xyzw), scale(dt, angular))
    for body in bodies:
        body.velocity += body.change
        body.position += dt * body.velocity
