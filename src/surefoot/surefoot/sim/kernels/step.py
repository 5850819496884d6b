"""One physics step."""

import math
from typing import NamedTuple

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import NOTHING, Buffer, Record, Records
from surefoot.geometry.vectors import dot, vec
from surefoot.sim.collision.search import Surfaces, find_contacts
from surefoot.sim.collision.shapes import place_shapes
from surefoot.sim.kernels.gears import end_step
from surefoot.sim.kernels.groups import sort_into_groups
from surefoot.sim.kernels.kinematics import integrate, update_bodies
from surefoot.sim.kernels.laws import give_laws, inherit, resist_rolling
from surefoot.sim.kernels.pointer import add_springs
from surefoot.sim.kernels.soles import begin_yielding, end_yielding
from surefoot.sim.kernels.solver import Mechanics, solve

FASTEST = 2000.0  # [m/s] or [rad/s]; a step is far too long for more


class Arrays(NamedTuple):
    """A whole world."""

    settings: Records
    mechanics: Mechanics
    surfaces: Surfaces
    found: Records  # the contacts as they are found
    contacts: Records  # the same, group by group
    members: Buffer
    pointers: Records


@kernel
def survey(arrays: Arrays, everything: bool) -> int:
    """Place the bodies that move, or all, and list what may touch; return how many contacts."""
    world, surfaces = arrays.settings[0], arrays.surfaces
    bases, bodies = arrays.mechanics.bases, arrays.mechanics.bodies
    for base in bases:
        if everything or not base.held:
            update_bodies(world, base, bodies)
    all_of_them = everything or world.among_bodies or len(surfaces.pieces) > 2
    place_shapes(bases, bodies, surfaces.shapes[: len(surfaces.order)], world.dt, all_of_them)
    surfaces.finders[0].dt = world.dt
    return find_contacts(surfaces, arrays.found, world.among_bodies)


@kernel
def step(arrays: Arrays) -> None:
    """Advance by `dt`, with the torques that the gears hold."""
    world, mechanics, found = arrays.settings[0], arrays.mechanics, arrays.found
    bases, bodies = mechanics.bases, mechanics.bodies
    shapes, soles = arrays.surfaces.shapes, arrays.surfaces.soles
    count = survey(arrays, False)
    give_laws(world, shapes, found[:count])
    count = add_springs(arrays.pointers[0], shapes, found, count, world.dt)
    inherit(shapes, arrays.contacts[: world.contact_count], found[:count])
    world.contact_count, contacts = count, arrays.contacts[:count]
    sort_into_groups(bases, bodies, found[:count], arrays.members, contacts)
    begin_yielding(soles, mechanics.compliances, shapes, contacts, world.dt)
    _solve_groups(world, mechanics, soles, arrays.members, contacts)
    end_yielding(soles, world.dt)
    for base in bases:
        if not base.held:
            integrate(base, bodies, world.dt)
            end_step(base, bodies, mechanics.gears, world.dt)
            _watch_for_runaway(world, base, bodies)
    resist_rolling(bases, bodies, shapes, contacts)
    world.steps += 1


@inline
def _solve_groups(
    world: Record, mechanics: Mechanics, soles: Records, members: Buffer, contacts: Records
) -> None:
    first_member = first_contact = 0
    for tree in range(len(members)):
        base = mechanics.bases[tree]
        if base.leader == tree:
            trees = members[first_member : base.member_end]
            if not base.held:
                solve(world, mechanics, soles, trees, contacts[first_contact : base.contact_end])
            first_member, first_contact = base.member_end, base.contact_end


@inline
def _watch_for_runaway(world: Record, base: Record, bodies: Records) -> None:
    """Note the tree's fastest body, if it is too fast."""
    linear, angular = vec(base.linear_velocity), vec(base.angular_velocity)
    culprit, speed = base.first_body, math.sqrt(dot(linear, linear) + dot(angular, angular))
    for index in range(base.first_body + 1, base.end_body):
        if abs(bodies[index].velocity) > speed:
            culprit, speed = index, abs(bodies[index].velocity)
    if not speed <= FASTEST and world.runaway == NOTHING:
        world.runaway = culprit
