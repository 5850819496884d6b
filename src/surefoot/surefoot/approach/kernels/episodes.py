"""Whole episodes under a policy: the forest, or the expert if that has no trees."""

from surefoot.approach.kernels.expert import FAR, expert_command, next_stage
from surefoot.approach.kernels.forest import Packed, evaluate
from surefoot.approach.kernels.world import (
    CYCLES,
    LOST,
    TOUCHING,
    State,
    Triple,
    allowed,
    cost,
    describe,
    start,
    stepped,
)
from surefoot.core.jit import entry, kernel
from surefoot.core.layout import Buffer, Record, Records


@kernel
def act(
    world: Record, gains: Record, forest: Packed, stage: int, state: State
) -> tuple[int, Triple]:
    """Return the expert's next state, and the policy's command within the limits."""
    if len(forest[0]) == 0:
        stage = next_stage(gains, stage, state)
        return stage, allowed(world, state, expert_command(world, gains, stage, state))
    outputs = world.outputs
    describe(state, world.features)
    evaluate(forest, world.features, outputs)
    return stage, allowed(world, state, (outputs[0], outputs[1], outputs[2]))


@entry
def decide(
    worlds: Records, gains: Records, forest: Packed, stage: int, state: State
) -> tuple[int, Triple]:
    """The same, for Python."""
    return act(worlds[0], gains[0], forest, stage, state)


@entry
def play(worlds: Records, gains: Records, forest: Packed, outcomes: Buffer) -> None:
    """Write each episode's cost, its cycles to the kick zone, and whether it touched the ball."""
    world = worlds[0]
    for outcome in outcomes:
        state, stage = start(world), FAR
        total, arrival, touched, lost = 0.0, CYCLES, False, False
        for cycle in range(CYCLES):
            stage, command = act(world, gains[0], forest, stage, state)
            state = stepped(world, state, command)  # also once lost, to keep the noise in step
            price = 0.0 if lost else cost(world, state)
            arrival = min(arrival, cycle + 1) if price == 0.0 and not lost else arrival
            total, touched, lost = (
                total + price,
                touched or price == TOUCHING,
                lost or price == LOST,
            )
        outcome[0], outcome[1], outcome[2] = total, arrival, touched
