"""Whether a box on the floor could be lifted with no momentum at all."""

from dataclasses import dataclass

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.timing import CONTROL_PERIOD
from surefoot.search.least_squares import Descent, Misfit
from surefoot.search.workers import Alone
from surefoot.synthesis.motions.kernels.layout import PROP
from surefoot.synthesis.motions.kinetics import Movement
from surefoot.synthesis.motions.lift_templates import Swing
from surefoot.synthesis.motions.limits import Limit, stacked, tightest
from surefoot.synthesis.motions.one_leg import PROBE
from surefoot.synthesis.motions.sketch import Sketch

_PLACE_WEIGHT = 1000.0
_STARTS, _SPREAD = 6, 3.0
_DOUBT = 0.02  # of a margin


@dataclass(frozen=True)
class _Holding:
    """The box is just off the floor. The limits have no margins."""

    swing: Swing
    sketch: Sketch

    def limits(self, point: Array) -> tuple[Movement, list[Limit]]:
        lifter = self.swing.lifter
        movement = lifter.kinetics.solve(self.sketch.sample(point, np.zeros(1)), CONTROL_PERIOD)
        return movement, [
            one._replace(excess=one.excess - 1.0) for one in lifter.limits.of(movement)
        ]

    def __call__(self, point: Array) -> Misfit:
        movement, limits = self.limits(point)
        return Misfit(_PLACE_WEIGHT * self.swing.misplacement(movement)[0], stacked(limits))


def static_limit(swing: Swing, lift: Movement) -> str:
    """Return the limit that the best posture found breaks as it holds the box, or ""."""
    rest = lift.samples[0, :, 0].copy()
    rest[PROP] = 0.0
    holding = _Holding(swing, Sketch(rest))
    for channels, unit in swing.lifter.ways:
        holding.sketch.add(channels, 0.0, 0.0, True, unit)
    starts = np.random.default_rng(0).normal(0.0, _SPREAD, (_STARTS, holding.sketch.size))
    ends = [Descent(start, PROBE).settle(holding, Alone(), 100, 1e-5) for start in starts]
    excess, limit = tightest(holding.limits(min(ends, key=lambda end: holding(end).cost))[1])
    return limit if excess > _DOUBT else ""
