"""The end point of 60 s walks on worn robots 1 to 10, with no calibration."""

import math
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from bench.figures import WEARS, Figure
from surefoot import Pilot, Simulator, load_robot
from surefoot.core.records import Command
from surefoot.runs.scripts import exploration
from surefoot.search.workers import Workers

_SECONDS = 60
_WALKS = (
    ("forward at 0.15 m/s", "surefoot", Command(vx=0.15)),
    ("forward at 0.6 m/s", "surefoot", Command(vx=0.6)),
    ("backward at 0.15 m/s", "surefoot", Command(vx=-0.15)),
    ("sideways at 0.08 m/s", "surefoot", Command(vy=0.08)),
    ("random commands", "surefoot", None),
    ("MuJoCo, forward at 0.15 m/s", "mujoco", Command(vx=0.15)),
)


def measure() -> Iterator[Figure]:
    """Yield the error over the distance walked, and the veer."""
    with Workers() as pool:
        for label, engine, command in _WALKS:
            results = pool.map(_walk, WEARS[:10], repeat(engine), repeat(command))
            errors, guesses, veers = np.transpose(results)
            target = 20.0 if engine == "mujoco" else math.inf
            yield Figure(f"{label}: median error", 100 * np.median(errors), "%")
            yield Figure("    worst", 100 * errors.max(), "%", at_most=target)
            yield Figure("    the prediction's, median", 100 * np.median(guesses), "%")
            if command is not None:
                yield Figure("    veer, worst", math.degrees(np.abs(veers).max()), "deg/s")


def _walk(wear: int, engine: str, command: Command | None) -> tuple[float, ...]:
    robot = load_robot()
    sim, pilot = Simulator(robot, seed=wear, wear=wear, engine=engine), Pilot(robot)
    script = exploration(robot.config.walk.limits, wear)
    goals, poses = robot.stand_positions, [sim.pose]
    for _ in range(_SECONDS):
        for _ in range(100):
            goals = pilot.tick(sim.step(goals), command or script(sim.time))
        poses.append(sim.pose)
    x, y, yaw = np.transpose(poses)
    distance = np.hypot(np.diff(x), np.diff(y)).sum()
    error, guess = (math.dist(sim.pose[:2], p[:2]) for p in (pilot.pose, pilot.predicted_pose))
    return error / distance, guess / distance, np.unwrap(yaw)[-1] / _SECONDS
