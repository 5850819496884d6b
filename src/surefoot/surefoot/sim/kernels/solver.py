"""Joints and contacts solved together, for the changes of velocity over one step."""

from surefoot.core.jit import kernel
from surefoot.core.layout import Buffer, Record, Records
from surefoot.sim.kernels.articulated import clear_impulses, factorise, respond
from surefoot.sim.kernels.contacts import begin_sweeps, load_bodies, prepare_contacts, sweep
from surefoot.sim.kernels.delassus import assign_slots, build_blocks
from surefoot.sim.kernels.gears import begin_step, revise_modes

_TOLERANCE = 1e-5  # [m/s]
_ROUNDS = 12
_SWEEPS_PER_ROUND = 12


@kernel
def solve(
    world: Record,
    bases: Records,
    bodies: Records,
    gears: Records,
    contacts: Records,
    slots: Records,
    torques: Buffer,
    blocks: Buffer,
) -> None:
    """Alternate between sweeping the contacts and revising the joints' modes.

    Both start from the last step's answer. If the rounds run out, the result still conserves
    momentum and keeps every impulse in its cone; the next step takes up what error is left.
    """
    begin_step(bodies, gears, world.dt)
    slots = slots[: assign_slots(bases, bodies, contacts, slots)]
    prepare_contacts(bases, bodies, contacts, world.dt)
    revised = True
    for _ in range(_ROUNDS):
        world.rounds += 1
        if revised:
            factorise(bases, bodies)
            _respond_to_contacts(bases, bodies, contacts)
            build_blocks(bases, bodies, slots, torques, blocks)
            begin_sweeps(bases, bodies, contacts, slots, blocks)
        settled = _sweep_until_settled(world, contacts, slots, blocks)
        _respond_to_contacts(bases, bodies, contacts)
        revised = revise_modes(bodies, gears)
        if settled and not revised:
            return
    world.unconverged_steps += 1


@kernel
def _respond_to_contacts(bases: Records, bodies: Records, contacts: Records) -> None:
    clear_impulses(bodies)
    load_bodies(bodies, contacts)
    respond(bases, bodies)


@kernel
def _sweep_until_settled(world: Record, contacts: Records, slots: Records, blocks: Buffer) -> bool:
    for _ in range(_SWEEPS_PER_ROUND):
        world.sweeps += 1
        if sweep(contacts, slots, blocks) < _TOLERANCE**2:
            return True
    return False
