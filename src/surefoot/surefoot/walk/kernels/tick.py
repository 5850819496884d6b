"""The entry points. A tick is `advance`, then `command`, with a new step in between if due."""

from surefoot.core.jit import entry, inline
from surefoot.core.layout import Buffer, Record, Records
from surefoot.geometry.vectors import Vec, put, scale, sub, vec
from surefoot.walk.kernels import layout
from surefoot.walk.kernels.drive import find_goals
from surefoot.walk.kernels.estimator import observe
from surefoot.walk.kernels.history import remember
from surefoot.walk.kernels.pendulum import follow_splines, pace, place_step, swing_over_foot
from surefoot.walk.kernels.posture import bound_legs, find_joints, read_splines

_PASSES = 2  # each finds the limbs' share of the centre of mass three times better


@entry
def advance(
    walks: Records, links: Records, legs: Records, joints: Buffer, history: Buffer, dt: float
) -> bool:
    """Take the readings, and run the step's clock for `dt` [s]. Tell whether the step is over."""
    walk = walks[0]
    observe(walk, links, legs, joints, history, dt)
    pace(walk, dt)
    if walk.step.lifts and walk.step.may_shift:
        place_step(walk, dt)
    walk.step.time += dt * walk.step.rate
    over: bool = walk.step.time >= walk.step.duration
    return over


@entry
def command(
    walks: Records,
    links: Records,
    legs: Records,
    servos: Records,
    joints: Buffer,
    history: Buffer,
    dt: float,
) -> None:
    """Find the goals for the step's present time."""
    walk = walks[0]
    if walk.step.lifts:
        swing_over_foot(walk, dt)
    else:
        follow_splines(walk.pendulum, walk.step)
    read_splines(walk)
    bound_legs(walk, legs, servos, joints, dt)
    last_offset = vec(walk.posture.mass_offset)
    for _ in range(_PASSES):
        put(walk.posture.mass_offset, find_joints(walk, links, legs, servos, joints))
    _differentiate(walk.posture, last_offset, joints, dt)
    find_goals(walk, links, legs, servos, joints)
    remember(walk, links, joints, history, dt)


@inline
def _differentiate(posture: Record, last_offset: Vec, joints: Buffer, dt: float) -> None:
    rate = scale(1.0 / dt, sub(vec(posture.mass_offset), last_offset))
    put(posture.mass_offset_acceleration, scale(1.0 / dt, sub(rate, vec(posture.mass_offset_rate))))
    put(posture.mass_offset_rate, rate)
    for joint in range(joints.shape[1]):
        position = joints[layout.POSITION, joint]
        speed = (position - joints[layout.LAST_POSITION, joint]) / dt
        joints[layout.ACCELERATION, joint] = (speed - joints[layout.SPEED, joint]) / dt
        joints[layout.SPEED, joint], joints[layout.LAST_POSITION, joint] = speed, position
