"""A gait that is entered for an event, and its merit in the dynamics."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from surefoot.core.errors import FileError, InputError, SimulationError
from surefoot.robot.crawl_config import PatternConfig
from surefoot.robot.robot import Robot
from surefoot.robot.symmetry import opposite_laps
from surefoot.robot.waypoints import Lap, laps_of, waypoints_of
from surefoot.synthesis.crawl.trials import FAILED, FLAT_OUT, Run, Trial, run_trial

_QUICKEST_START = 0.6  # [s] to the top speed
UNBOUNDED = {"forward": 3.0, "backward": 3.0, "sideways": 3.0, "turn": 10.0}
_ROOMY = 0.1  # of the leg's length, under the belly and the knees
_STEADY, _STRAIGHT = 0.12, 0.04  # [rad] of tilt and of deviation that cost nothing
_REVERSE = 0.4  # how much that direction counts


class Entry(NamedTuple):
    """`label` says where it comes from."""

    event: str
    label: str
    pattern: PatternConfig

    def fitted(self, robot: Robot) -> Robot:
        """Return the robot with this gait, and with limits that do not hold it back."""
        speed = math.sqrt(robot.leg_length)  # [m/s], about the best that such legs do
        limits = UNBOUNDED | accelerations(
            forward=speed, sideways=speed, turn=speed / robot.leg_length
        )
        crawl = {self.event: self.pattern.model_dump()}
        return robot.changed({"walk": {"limits": limits, "crawl": crawl}})


def accelerations(**speeds: float) -> dict[str, Any]:
    """Return the limits with which these speeds are reached briskly."""
    return {
        f"{k}_acceleration": max(round(v / _QUICKEST_START, 3), 0.01) for k, v in speeds.items()
    }


def entry_of(robot: Robot, event: str, label: str, laps: Sequence[Lap], pace: float) -> Entry:
    """Return these laps as robot.yaml would hold them, at a share of the servos' top speed."""
    pattern = PatternConfig(servo_speed=round(pace, 2), waypoints=waypoints_of(robot, laps))
    return Entry(event, label, pattern)


def trials_for(robot: Robot, entry: Entry, seconds: float, wear: int, engine: str) -> list[Trial]:
    """Return a run ahead, and one in reverse unless that is its mirror image."""
    ahead = Trial(entry.event, seconds, wear, engine)
    return [ahead] if is_mirrored(robot, entry) else [ahead, ahead._replace(speed=-FLAT_OUT)]


def is_mirrored(robot: Robot, entry: Entry) -> bool:
    """Tell whether the gait's reverse is its mirror image, and so needs no trials of its own."""
    try:
        laps = laps_of(robot, entry.event, entry.pattern.waypoints)
    except InputError:
        return False
    return opposite_laps(robot, entry.event, laps) is not None


def attempt(robot: Robot, entry: Entry, trial: Trial) -> Run:
    """Run a trial. A gait that is refused, or that upsets the physics, has failed."""
    try:
        return run_trial(entry.fitted(robot), trial)
    except (FileError, InputError, SimulationError):
        return FAILED


def merit_of(robot: Robot, entry: Entry, trials: Sequence[Trial]) -> float:
    """Return the mean speed, less shares for rocking, straying and a low belly."""
    weights = [1.0 if trial.speed > 0 else _REVERSE for trial in trials]
    merits = [_merit(robot, trial, attempt(robot, entry, trial)) for trial in trials]
    return sum(w * merit for w, merit in zip(weights, merits, strict=True)) / sum(weights)


def _merit(robot: Robot, trial: Trial, run: Run) -> float:
    faults = (
        2.0 * max(run.wobble - _STEADY, 0.0),
        2.0 * max(run.deviation - _STRAIGHT, 0.0),
        1.0 * run.wander / trial.seconds / math.sqrt(robot.leg_length),
        2.0 * max(1.0 - run.clearance / (_ROOMY * robot.leg_length), 0.0),
    )
    return max(run.cruise, 0.0) * math.exp(-sum(faults))
