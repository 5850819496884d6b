"""Joints and contacts solved together, for the changes of velocity over one step."""

from typing import NamedTuple

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import Buffer, Record, Records
from surefoot.sim.kernels.articulated import clear_impulses, factorise, respond
from surefoot.sim.kernels.contacts import begin_sweeps, load_bodies, prepare_contacts
from surefoot.sim.kernels.delassus import assign_slots, build_blocks
from surefoot.sim.kernels.gears import begin_step, revise_modes
from surefoot.sim.kernels.sweeps import converge

_ROUNDS = 12
_FIRST_SWEEPS, _FURTHER_SWEEPS, _MOST_SWEEPS = 12, 100, 200


class Mechanics(NamedTuple):
    """The trees, and the solver's working memory."""

    bases: Records
    bodies: Records
    gears: Records
    slots: Records
    torques: Buffer
    blocks: Buffer
    compliances: Buffer


@kernel
def solve(
    world: Record, mechanics: Mechanics, soles: Records, trees: Buffer, contacts: Records
) -> None:
    """Alternate between sweeping one group's contacts and revising its joints' modes.

    Both start from the last step's answer. If the rounds run out, the result still conserves
    momentum and keeps every impulse in its cone; the next step takes up what error is left.
    """
    bases, bodies, gears, slots, torques, blocks, compliances = mechanics
    for tree in trees:
        begin_step(bases[tree], bodies, gears, world.dt)
    slots = slots[: assign_slots(bases, trees, bodies, contacts, slots)]
    prepare_contacts(bases, bodies, contacts)
    revised, last_sweep = True, world.sweeps + _MOST_SWEEPS
    for _ in range(_ROUNDS):
        world.rounds += 1
        if revised:
            for tree in trees:
                factorise(bases[tree], bodies)
        if revised and len(contacts):
            _respond_to_contacts(bases, trees, bodies, contacts)
            build_blocks(bases, bodies, slots, torques, blocks)
            begin_sweeps(bases, bodies, contacts, slots, blocks, compliances)
        most = _FIRST_SWEEPS if revised else _FURTHER_SWEEPS
        settled = converge(world, contacts, slots, blocks, soles, compliances, most)
        _respond_to_contacts(bases, trees, bodies, contacts)
        revised = False
        for tree in trees:
            revised |= revise_modes(bases[tree], bodies, gears)
        if settled and not revised:
            return
        if world.sweeps > last_sweep:
            break
    world.unconverged_steps += 1


@inline
def _respond_to_contacts(bases: Records, trees: Buffer, bodies: Records, contacts: Records) -> None:
    for tree in trees:
        clear_impulses(bases[tree], bodies)
    load_bodies(bodies, contacts)
    for tree in trees:
        respond(bases[tree], bodies)
