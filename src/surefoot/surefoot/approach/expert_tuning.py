"""The expert's gains, as a problem for CMA-ES."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from surefoot.approach.policy import Gains, Policy
from surefoot.approach.task import Task
from surefoot.core.arrays import Array

_EPISODES = 500  # for each candidate; new ones in every generation
_TRAINING = 1  # parts these episodes from those that rate a policy
_LOWS, _HIGHS = np.array(
    [(field.metadata[0].ge, field.metadata[1].le) for field in Gains.model_fields.values()]
).T


class ExpertProblem:
    """See `search.evolution.Problem`."""

    spread, population = 0.2, 24

    def __init__(self, task: Task, seed: int) -> None:
        self._task, self._seed, self.identity = task, seed, task.model_dump_json()
        self.start = (np.array(list(Gains().model_dump().values())) - _LOWS) / (_HIGHS - _LOWS)

    def exam(self, generation: int) -> Callable[[Array], Sequence[float]]:
        """Return the same episodes for all."""
        return partial(_cost, self._task, (self._seed, _TRAINING, generation))

    def learn(self, outcomes: Array) -> None:
        """The exam never changes in kind."""


def gains_at(point: Array) -> Gains:
    """Return those of a candidate."""
    values = np.clip((_LOWS + point * (_HIGHS - _LOWS)).round(4), _LOWS, _HIGHS)
    return Gains(**dict(zip(Gains.model_fields, values.tolist(), strict=True)))


def _cost(task: Task, seed: tuple[int, ...], point: Array) -> Sequence[float]:
    return (Policy(task, gains_at(point)).score(_EPISODES, *seed).cost,)
