"""A motion played on a simulated robot, without ROS."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.records import Mode
from surefoot.motion.playing import Playing, Progress
from surefoot.pilot.pilot import Pilot
from surefoot.recording.bag import BagWriter
from surefoot.runs.walk_log import WalkLog
from surefoot.sim.simulator import Simulator
from surefoot.walk.limits import STILL

_AFTERMATH = 1.0  # [s] in which a robot that has lost its balance falls


class Performance(NamedTuple):
    """How it went."""

    seconds: float  # from the stance back to the stance
    errors: Array  # [rad], each joint's largest departure from its goal
    fell: bool


def perform(
    sim: Simulator, path: Path, bag: BagWriter | None, goes_on: Callable[[float], bool]
) -> Performance:
    """Play a file once. `goes_on` takes the share that has been played."""
    pilot, goals = Pilot(sim.robot), sim.robot.stand_positions
    log = None if bag is None else WalkLog(bag, sim.robot)
    playing: Playing | None = None
    errors, running = np.zeros_like(goals), []
    while pilot.mode != Mode.FALLEN and goes_on(playing.share if playing else 0.0):
        readings = sim.step(goals)
        if playing is None and pilot.mode == Mode.ACTIVE:
            playing = pilot.play(path)
        elif playing is not None and playing.progress == Progress.RUNNING:
            errors = np.maximum(errors, np.abs(readings.positions - goals))
            running.append(sim.time)
        elif running and sim.time > running[-1] + _AFTERMATH:
            break
        goals = pilot.tick(readings)
        if log is not None:
            log.add(readings, sim.trunk, STILL, pilot, goals)
    return Performance(
        running[-1] - running[0] if running else 0.0, errors, pilot.mode == Mode.FALLEN
    )
