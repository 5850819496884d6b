"""A Pilot on a Simulator, without ROS."""

from surefoot.core.records import Command, Readings
from surefoot.pilot.pilot import Pilot
from surefoot.recording.bag import BagWriter
from surefoot.runs.walk_log import WalkLog
from surefoot.sim.simulator import Simulator
from surefoot.walk.limits import STILL

AFTERMATH = 1.0  # [s] in which a robot that has lost its balance falls


class Loop:
    """A tick is `sense`, then `act`.

    Attributes:
        pilot: The controller.
        goals: Its latest.
    """

    def __init__(self, sim: Simulator, bag: BagWriter | None) -> None:
        self.pilot, self.goals = Pilot(sim.robot), sim.robot.stand_positions
        self._sim, self._log = sim, None if bag is None else WalkLog(bag, sim.robot)

    def sense(self) -> Readings:
        """Advance the simulator."""
        return self._sim.step(self.goals)

    def act(self, readings: Readings, command: Command = STILL) -> None:
        """Run the controller, and record the tick."""
        self.goals = self.pilot.tick(readings, command)
        if self._log is not None:
            self._log.add(readings, self._sim.trunk, command, self.pilot, self.goals)
