"""`surefoot kick` and `surefoot pose`: shape, refine, correct, and check."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.errors import SynthesisError
from surefoot.robot.robot import Robot
from surefoot.search.evolution import Evolution
from surefoot.search.least_squares import Descent
from surefoot.search.workers import Workers
from surefoot.synthesis.motions.correction import Corrections, correct, feed_forward
from surefoot.synthesis.motions.kinetics import Movement
from surefoot.synthesis.motions.limits import binding, tightest
from surefoot.synthesis.motions.one_leg import PROBE, OneLeg, find_pose
from surefoot.synthesis.motions.refinement import BalanceProblem
from surefoot.synthesis.motions.stopping import insist
from surefoot.synthesis.motions.templates import Strike, Template
from surefoot.synthesis.motions.trials import Attempt, Outcome, Trial, ball_for

JURY = range(1001, 1021)  # worn robots that no search trains on
_MOST_FALLS = 1
_STEPS, _TOLERANCE = 40, 5e-3
_NEARLY, _INSISTING = 0.9, 4.0
_COMPARED = 10**6 + np.arange(16)  # the robots on which a refinement must prove better
_STAGES = {"shape": (0.0, 0.45), "refine": (0.45, 0.85), "check": (0.85, 1.0)}


class Verdict(NamedTuple):
    """How the jury's robots did under one condition."""

    condition: str
    standing: int
    peak_speeds: Array
    ball_speeds: Array


class Kick(NamedTuple):
    """A motion that has passed. Without a strike, it has no ball."""

    movement: Movement
    corrections: Corrections
    phases: dict[str, float]
    ball: tuple[float, float, float] | None
    nominal: Outcome
    verdicts: list[Verdict]
    teetering: tuple[float, float]  # before and after the refinement


@dataclass(frozen=True)
class Workshop:
    """Makes motions on one leg. `goes_on` takes the share that is done."""

    robot: Robot
    foot: int
    engines: Sequence[str]
    workers: Workers
    generations: int
    seed: int = 0
    goes_on: Callable[[float], bool] = lambda share: True

    def kick(self, strike: Strike, single_support: bool = False) -> Kick:
        """Return a kick, or raise a SynthesisError. In single support, it rests on one leg."""
        body = OneLeg(self.robot, self.foot)
        pose = find_pose(body, self.workers) if single_support else None
        return self._finish(Template(body, strike, pose))

    def pose(self, stay: float) -> Kick:
        """Return a leg lift into the pose of least torque, and after `stay` [s] the way back."""
        body = OneLeg(self.robot, self.foot)
        return self._finish(Template(body, None, find_pose(body, self.workers), stay))

    def _finish(self, template: Template) -> Kick:
        shaped = self._shape(template)
        movement, teetering = self._refine(template, shaped)
        corrections = correct(template.body.kinetics.drives, self.robot, movement)
        ball = ball_for(template, movement) if template.strike else None
        trial = Trial(self.robot, self.foot, movement, corrections.goals, ball)
        nominal, verdicts = trial(Attempt(0)), self._judge(trial)
        if template.strike and not nominal.peak_speed >= template.strike.speed:
            raise SynthesisError(
                f"In the simulator, the foot reaches only {nominal.peak_speed:.2f} m/s: the "
                f"servos cannot follow. Ask for less than that."
            )
        return Kick(movement, corrections, template.phases, ball, nominal, verdicts, teetering)

    def _tell(self, stage: str, share: float) -> bool:
        begin, end = _STAGES[stage]
        return insist(self.goes_on, begin + share * (end - begin))

    def _shape(self, template: Template) -> Array:
        template(start := np.zeros(template.sketch.size))  # compiled before the workers are forked
        movement = template.movement(point := self._descend(template, start))
        excess, limit = tightest(template.limits(movement))
        if template.strike and (reached := template.held_speed(movement)) < template.strike.speed:
            limit = binding(template.body.limits(movement, 0.0))
            safe = f" An ideal robot held {reached:.2f} m/s." * (excess <= 1.0)
            point = self._insist(template, point, reached / template.strike.speed)
            movement = template.movement(point)
            excess = tightest(template.limits(movement))[0]
            if excess > 1.0 or template.held_speed(movement) < template.strike.speed:
                raise SynthesisError(
                    f"The foot cannot hold {template.strike.speed:g} m/s: {limit} is the limit."
                    f"{safe} Give less --speed, or a shorter --hold."
                )
        if excess > 1.0:
            remedy = (
                "Give less --speed." if template.strike else "Check the robot's stance and servos."
            )
            raise SynthesisError(f"No motion was found: {limit} is the limit. {remedy}")
        return point

    def _insist(self, template: Template, point: Array, reached: float) -> Array:
        """A speed that is nearly `reached` may only have been traded for comfort."""
        template.insistence *= _INSISTING
        return self._descend(template, point) if reached > _NEARLY else point

    def _descend(self, template: Template, start: Array) -> Array:
        told = partial(self._tell, "shape")
        return Descent(start, PROBE).settle(template, self.workers, _STEPS, _TOLERANCE, told)

    def _refine(self, template: Template, shaped: Array) -> tuple[Movement, tuple[float, float]]:
        """Return the better of the two motions, and how much worn robots teeter with each."""
        problem = BalanceProblem(template, shaped, self.engines, self.seed)
        search = Evolution(problem, None, self.seed)
        for generation in range(self.generations):
            self._tell("refine", generation / self.generations)
            search.advance(self.workers)
        before = template.movement(shaped)
        after = problem.template.movement(problem.exam(0).point_for(search.best))
        was = self._teetering(template, before)
        if self.generations and tightest(template.limits(after))[0] <= 1.0:
            now = self._teetering(template, after)
            if now < was:
                return after, (was, now)
        return before, (was, was)

    def _teetering(self, template: Template, movement: Movement) -> float:
        goals = feed_forward(template.body.kinetics.drives, self.robot, movement)
        trial = Trial(self.robot, self.foot, movement, goals)
        outcomes = self.workers.batched(trial, [Attempt(int(wear)) for wear in _COMPARED])
        return float(np.mean([one.teetering if one.stands else 1.0 for one in outcomes]))

    def _judge(self, trial: Trial) -> list[Verdict]:
        conditions = {f"in {engine}": (engine, False) for engine in self.engines}
        conditions |= {"with a ball": ("surefoot", True)} if trial.ball else {}
        verdicts: list[Verdict] = []
        for words, condition in conditions.items():
            self._tell("check", len(verdicts) / len(conditions))
            outcomes = self.workers.batched(trial, [Attempt(wear, *condition) for wear in JURY])
            standing, _, peaks, balls = np.transpose(outcomes)
            if (fallen := len(JURY) - int(standing.sum())) > _MOST_FALLS:
                raise SynthesisError(
                    f"Balance is the limit: {fallen} of {len(JURY)} worn robots fall {words}. "
                    "Give more --generations, or ask for a gentler motion."
                )
            verdicts.append(Verdict(words, len(JURY) - fallen, peaks, balls))
        return verdicts
