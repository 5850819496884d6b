"""From a robot to its better self, for one event."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from surefoot.robot.robot import Robot
from surefoot.search.workers import Workers
from surefoot.synthesis.crawl.breeding import Breeding, breed
from surefoot.synthesis.crawl.contest import Contest
from surefoot.synthesis.crawl.rating import Rating, faults_of, rate, walk_settings
from surefoot.synthesis.trials import warm_up

START, FOUND = "start", "found"


class Result(NamedTuple):
    """A finished contest."""

    event: str
    winner: str
    contest: Contest
    walk: dict[str, Any]  # the changes to robot.yaml's; none if they would do harm
    robot: Robot  # with those
    ratings: list[Rating]

    @property
    def faults(self) -> list[str]:
        """Of the gait that was found."""
        return faults_of([rating for rating in self.ratings if rating.gait == FOUND])


def compile_for(robot: Robot, engines: Sequence[str]) -> None:
    """Compile all that a contest needs, so that the workers need not each do it."""
    warm_up(robot, engines)
    breed(robot, Breeding("sprint", population=2, generations=1))


def conclude(
    robot: Robot, contest: Contest, engines: Sequence[str], workers: Workers, seed: int
) -> Result:
    """Run the final, measure its winner, and compare that with the robot as it was."""
    winner = contest.run_final()
    walk = walk_settings(robot, winner, workers, seed)
    found = robot.changed({"walk": walk})
    ratings = [
        rate(runner, winner.event, gait, engine, workers)
        for engine in engines
        for gait, runner in ((START, robot), (FOUND, found))
    ]
    result = Result(winner.event, winner.label, contest, walk, found, ratings)
    if result.faults and not faults_of([rating for rating in ratings if rating.gait == START]):
        return result._replace(walk={}, robot=robot)
    return result
