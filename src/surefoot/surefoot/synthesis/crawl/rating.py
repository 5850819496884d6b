"""Measuring a gait in the dynamics: what to put in robot.yaml, and what to tell the user."""

import math
from collections.abc import Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from surefoot.robot.crawl_config import EVENTS, LEAST_EFFICIENCY, MOST_EFFICIENCY
from surefoot.robot.robot import Robot
from surefoot.search.workers import Workers
from surefoot.synthesis.crawl.entries import UNBOUNDED, Entry, accelerations, attempt
from surefoot.synthesis.crawl.trials import Run, Trial, run_trial
from surefoot.synthesis.trials import training_wear
from surefoot.walk.crawl.repertoire import Repertoire

SECONDS, WEARS = 20.0, (1, 2, 3, 4, 5)  # of the verdict, on robots that no search has met
STRAIGHT = math.radians(10.0)
_SHARES = (0.25, 0.5, 0.75, 1.0)
_GAUGING = 5.0, 3  # seconds, and worn robots
_LIMITS = {"sprint": ("forward", "backward"), "sidestep": ("sideways",), "spin": ("turn",)}


class Rating(NamedTuple):
    """The runs of one gait in one engine."""

    gait: str
    engine: str
    runs: list[Run]

    @property
    def speed(self) -> float:
        """Their mean, in [m/s] or [rad/s]."""
        return float(np.mean([run.speed for run in self.runs]))

    @property
    def clearance(self) -> float:
        """The least, in [m]."""
        return min(run.clearance for run in self.runs)

    @property
    def deviation(self) -> float:
        """The greatest, in [rad]."""
        return max(run.deviation for run in self.runs)


def body_length(robot: Robot) -> float:
    """Return the distance from the front hips to the hind ones, in [m]."""
    x = [leg.chain.axes(robot.stand_positions)[0][0, 0] for leg in robot.legs]
    return float(x[0] + x[1] - x[2] - x[3]) / 2


def walk_settings(robot: Robot, entry: Entry, workers: Workers, seed: int) -> dict[str, Any]:
    """Return robot.yaml's `walk` for a gait, with efficiencies and limits as worn robots show."""
    axis, (seconds, robots) = EVENTS.index(entry.event), _GAUGING
    plain = {"efficiency": [1.0], "reverse_efficiency": [1.0]}
    entry = entry._replace(pattern=entry.pattern.model_copy(update=plain))
    asked = np.outer(_top_speeds(robot, entry)[axis::3] * (1, -1), _SHARES)
    rng = np.random.default_rng([seed, 14])
    wears = [training_wear(rng) for _ in range(robots)]
    trials = [Trial(entry.event, seconds, w, speed=v) for w in wears for v in asked.flat]
    runs = workers.map(attempt, repeat(robot), repeat(entry), trials)
    made = np.reshape([run.cruise for run in runs], (robots, *asked.shape)).mean(axis=0)
    ratios = np.clip(made / np.abs(asked), LEAST_EFFICIENCY, MOST_EFFICIENCY).round(2).tolist()
    pattern = entry.pattern.model_copy(update=dict(zip(plain, ratios, strict=True)))
    tops = _top_speeds(robot, entry._replace(pattern=pattern))[axis::3].tolist()
    names = _LIMITS[entry.event]
    speeds = dict(zip(names, tops, strict=True)) if len(names) > 1 else {names[0]: max(tops)}
    limits = {name: min(math.ceil(1e3 * v) / 1e3, UNBOUNDED[name]) for name, v in speeds.items()}
    limits |= accelerations(**{names[0]: limits[names[0]]})
    settings = pattern.model_dump(exclude=None if pattern.waypoints else {"waypoints"})
    return {"limits": limits, "crawl": {entry.event: settings}}


def rate(robot: Robot, event: str, gait: str, engine: str, workers: Workers) -> Rating:
    """Run a robot flat out, as its robot.yaml stands."""
    trials = [Trial(event, SECONDS, wear, engine) for wear in WEARS]
    return Rating(gait, engine, workers.map(run_trial, repeat(robot), trials))


def faults_of(ratings: Sequence[Rating]) -> list[str]:
    """Return what is wrong with a gait, in words."""
    checks = {
        "the robot fell": any(run.fell for rating in ratings for run in rating.runs),
        "it hardly moved": min(rating.speed for rating in ratings) < 0.01,
        "its body touched the ground": min(rating.clearance for rating in ratings) <= 1e-3,
        "it strayed by over 10 degrees": max(rating.deviation for rating in ratings) > STRAIGHT,
    }
    return [fault for fault, found in checks.items() if found]


def _top_speeds(robot: Robot, entry: Entry) -> Any:
    fitted = entry.fitted(robot)
    return Repertoire(fitted, fitted.config.walk.crawl).speeds
