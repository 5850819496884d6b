"""Collecting walks from a simulated robot, with a simulated tape measure."""

from surefoot.calibration.collection import Collection, taped
from surefoot.calibration.outings import Floor, Outing
from surefoot.pilot.pilot import Pilot
from surefoot.recording.bag import BagWriter
from surefoot.runs.walk_log import WalkLog
from surefoot.sim.simulator import Simulator


def rehearse(sim: Simulator, collection: Collection, floor: Floor) -> bool:
    """Record one more walk, from the start mark. Tell whether it ended upright."""
    path, plan = collection.next_walk()
    sim.reset()
    robot = sim.robot
    pilot, outing, goals = Pilot(robot), Outing(plan, floor, robot), robot.stand_positions
    with BagWriter(path) as bag:
        log = WalkLog(bag, robot)
        while not (outing.over or sim.fallen):
            readings = sim.step(goals)
            command = outing.command(readings.time, pilot.pose, pilot.gait)
            goals = pilot.tick(readings, command)
            log.add(readings, sim.trunk, command, pilot, goals)
    if not sim.fallen:
        collection.add(path, taped(sim.pose))
    return not sim.fallen
