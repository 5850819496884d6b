"""The entry points: whole runs of steps, in one call from Python."""

from surefoot.core.jit import entry, kernel
from surefoot.core.layout import Buffer, Record, Records
from surefoot.sim.kernels.collision import find_ground_contacts, remember_impulses
from surefoot.sim.kernels.gears import end_step
from surefoot.sim.kernels.kinematics import integrate, update_bodies
from surefoot.sim.kernels.sensors import begin_tick, sample_gauges, sample_imu, share_load
from surefoot.sim.kernels.servos import drive, read_encoders
from surefoot.sim.kernels.solver import solve

# In the order of `World.arrays`: bases, bodies, gears, probes, contacts, slots, torques, blocks.
Arrays = tuple[Records, Records, Records, Records, Records, Records, Buffer, Buffer]
# What makes a tree a robot: servos, sensors, gauges, and each foot's twisting patterns.
Rig = tuple[Records, Records, Records, Buffer]


@kernel
def step(world: Record, arrays: Arrays) -> None:
    """Advance by `world.dt`, with the torques that the gears hold."""
    bases, bodies, gears, probes, contacts, slots, torques, blocks = arrays
    update_bodies(world, bases, bodies)
    contacts = contacts[: find_ground_contacts(world, bases, bodies, probes, contacts)]
    solve(world, bases, bodies, gears, contacts, slots, torques, blocks)
    remember_impulses(contacts, probes)
    integrate(bases, bodies, world.dt)
    end_step(bodies, gears, world.dt)
    world.steps += 1


@entry
def run_steps(worlds: Records, arrays: Arrays, count: int) -> None:
    """Advance a world that has no servos."""
    for _ in range(count):
        step(worlds[0], arrays)


@entry
def run_tick(worlds: Records, arrays: Arrays, rig: Rig, goals: Buffer) -> None:
    """Advance the robot, which is the first tree, by one step for each row of `goals`."""
    world, base, bodies, gears, probes = worlds[0], arrays[0][0], arrays[1], arrays[2], arrays[3]
    servos, sensors, gauges, twisting = rig
    weight = 1.0 / len(goals)
    begin_tick(sensors[0], base)
    for gauge in gauges:
        gauge.force = 0.0
    for index in range(len(goals)):
        drive(servos, bodies, gears, goals[index], world.supply)
        step(world, arrays)
        sample_imu(world, sensors[0], base, weight)
        sample_gauges(bodies, probes, gauges, weight / world.dt)
    read_encoders(servos, bodies)
    cleats = twisting.shape[1]
    for foot in range(len(twisting)):
        share_load(gauges[foot * cleats : (foot + 1) * cleats], twisting[foot])
