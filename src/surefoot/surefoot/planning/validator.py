"""Whether a motion can be done.

It works from the root's poses, the joints and the list of contacts. Its friction cones and their
solver are its own. It shares collisions, rays, dynamics and feed-forward with the planner.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.transform import Rotation

from surefoot.core.arrays import Array
from surefoot.core.records import GRAVITY
from surefoot.core.timing import CONTROL_PERIOD
from surefoot.motion.plans import Contact, Plan, rows_of, touching
from surefoot.planning.body import Body, Frames, flatness
from surefoot.planning.feed_forward import goals_for, share_loads, shares_of
from surefoot.planning.terrain import Terrain
from surefoot.robot.soles import outline_of

_SLIP = 2e-4  # leg lengths, or [rad]
_STALE = 1e-3  # [rad], leg lengths, or shares
_UNBORNE = 1e-6  # of the weight
_SIDES, _GRID = 8, 25  # of the pyramid inside each cone; points along each side of a sole


class Fault(NamedTuple):
    """What is wrong, and when it first is."""

    row: int
    kind: str  # limit, speed, slip, ground, collision, balance, torque or goals
    words: str

    def __str__(self) -> str:
        return f"At {self.row * CONTROL_PERIOD:.2f} s, {self.words}"


def find_faults(body: Body, terrain: Terrain, plan: Plan) -> Iterator[Fault]:
    """Yield the first fault of each kind, the quickest tests first."""
    if not (finite := np.isfinite(np.hstack([plan.roots, plan.positions])).all(axis=1)).all():
        yield Fault(int(finite.argmin()), "limit", "a position is not a number")
        return
    frames = body.frames(len(plan.roots))
    frames.trunks["origin"], frames.positions[:] = plan.roots[:, :3], plan.positions
    frames.trunks["R_found"] = Rotation.from_quat(plan.roots[:, 3:]).as_matrix()
    body.locate(frames)
    yield from _of_joints(body, plan.positions)
    for test in (_slip, _ground):
        faults = (test(body, terrain, frames, contact) for contact in plan.contacts)
        if (fault := next(filter(None, faults), None)) is not None:
            yield fault
    if (collision := body.collision(terrain.mesh, frames)) is not None:
        yield Fault(collision.frame, "collision", collision.words)
    yield from _of_balance(body, frames, plan)
    yield from _of_servos(body, frames, plan)


def _of_joints(body: Body, positions: Array) -> Iterator[Fault]:
    robot, speeds = body.robot, np.abs(np.diff(positions, axis=0)) / CONTROL_PERIOD
    inside = (positions >= robot.lower_limits - 1e-8) & (positions <= robot.upper_limits + 1e-8)
    for row, joint in np.argwhere(~inside)[:1].tolist():
        at = f"{positions[row, joint]:.3f}"
        yield Fault(row, "limit", f"'{robot.joint_names[joint]}' is at {at}, beyond its limit")
    for row, joint in np.argwhere(speeds > robot.max_speeds)[:1].tolist():
        over = f"{speeds[row, joint]:.1f} rad/s, but can do {robot.max_speeds[joint]:g}"
        yield Fault(row, "speed", f"'{robot.joint_names[joint]}' moves at {over}")


def _slip(body: Body, _: Terrain, frames: Frames, contact: Contact) -> Fault | None:
    ends, T = frames.ends[rows_of(contact), contact.limb], contact.T_world_sole
    shifts = np.linalg.norm(ends["position"] - T[:3, 3], axis=1) / body.size
    slips = np.maximum(shifts, np.abs(ends["R"] - T[:3, :3]).max(axis=(1, 2))) > _SLIP
    words = f"'{body.robot.legs[contact.limb].sole}' is not still on its foothold"
    return (
        Fault(rows_of(contact).start + int(slips.argmax()), "slip", words) if slips.any() else None
    )


def _ground(body: Body, terrain: Terrain, _: Frames, contact: Contact) -> Fault | None:
    leg, T, flat = body.robot.legs[contact.limb], contact.T_world_sole, flatness(body.robot)
    xs, ys = np.linspace(*outline_of(leg.cleats), _GRID).T
    points = T[:3, 3] + (xs[:, None, None] * T[:3, 0] + ys[:, None] * T[:3, 1]).reshape(-1, 3)
    if np.isfinite(terrain.heights(points, flat)).all():
        return None
    return Fault(rows_of(contact).start, "ground", f"'{leg.sole}' is not wholly on the ground")


def _rays(body: Body, contact: Contact, friction: float) -> tuple[Array, Array]:
    """Return points and forces: the edges of a pyramid inside the cone, at each cleat."""
    angles, T = np.arange(_SIDES) * math.tau / _SIDES, contact.T_world_sole
    forces = np.column_stack(
        [friction * np.cos(angles), friction * np.sin(angles), np.ones(_SIDES)]
    )
    cleats = body.robot.legs[contact.limb].cleats @ T[:3, :3].T + T[:3, 3]
    return np.repeat(cleats, _SIDES, axis=0), np.tile(forces @ T[:3, :3].T, (len(cleats), 1))


def _of_balance(body: Body, frames: Frames, plan: Plan) -> Iterator[Fault]:
    wrenches = body.efforts(frames)[0] / (body.robot.mass * GRAVITY)
    # In the row of its lift-off or touch-down, a sole bears nothing.
    bearing = np.zeros((len(frames), len(plan.contacts)), bool)
    for index, contact in enumerate(plan.contacts):
        first, last = rows_of(contact).start, rows_of(contact).stop - 1
        bearing[first + (first > 0) : last + (last >= len(frames) - 1), index] = True
    starts = [0, *np.flatnonzero(np.diff(bearing, axis=0).any(axis=1)) + 1]
    for first, stop in zip(starts, [*starts[1:], len(frames)], strict=True):
        own = [_rays(body, plan.contacts[k], plan.friction) for k in np.flatnonzero(bearing[first])]
        points, forces = np.hstack([np.zeros((2, 1, 3)), *own])
        centres = frames.trunks["centre"][first:stop]
        rays = np.vstack([forces.T, np.cross(points - centres[0], forces).T])
        needed = wrenches[first:stop]
        needed[:, 3:] += np.cross(centres - centres[0], needed[:, :3])
        for row, wrench in enumerate(needed, first):
            if nnls(rays, wrench, maxiter=100 * len(points))[1] > _UNBORNE:
                words = "no forces within the friction cones bear the motion: it slips or tips"
                yield Fault(int(row), "balance", words)
                return


def _of_servos(body: Body, frames: Frames, plan: Plan) -> Iterator[Fault]:
    robot = body.robot
    if not touching(plan.contacts, *frames.ends.shape).any(axis=1).all():
        return
    loads, volts = share_loads(body, frames, plan.contacts), robot.config.supply_voltage
    torques = body.efforts(frames, loads)[1]
    stalls = [s.max_duty * volts * s.torque_constant / s.resistance for s in robot.servos]
    for row, joint in np.argwhere(np.abs(torques) > stalls)[:1].tolist():
        over = f"{abs(torques[row, joint]):.3g} N m, but stalls at {stalls[joint]:.3g}"
        yield Fault(row, "torque", f"'{robot.joint_names[joint]}' needs {over}")
    given = np.hstack([plan.goals, plan.centres / body.size, plan.shares])
    goals, centres = goals_for(robot, plan.positions, torques), frames.trunks["centre"]
    wrong = ~(np.abs(given - np.hstack([goals, centres / body.size, shares_of(loads)])) < _STALE)
    for row in np.flatnonzero(wrong.any(axis=1))[:1].tolist():
        yield Fault(row, "goals", "the goals or the balance are not those of this motion and robot")
