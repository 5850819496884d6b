"""A measured figure, the floor that it must hold, and the goal that it should reach."""

import math
from typing import NamedTuple

ENGINES, WEARS = ("surefoot", "mujoco"), range(1, 21)


class Bounds(NamedTuple):
    """A closed interval, in the unit of its figure."""

    low: float = -math.inf
    high: float = math.inf

    def admit(self, value: float) -> bool:
        """Tell whether the value is inside. NaN, which is a failed measurement, never is."""
        return bool(self.low <= value <= self.high)

    def __str__(self) -> str:
        if self.low == self.high:
            return f"= {self.low:g}"
        ends = ((">=", self.low), ("<=", self.high))
        return " ".join(f"{sign} {end:g}" for sign, end in ends if math.isfinite(end))


UNBOUNDED = Bounds()


def at_least(low: float) -> Bounds:
    """Return the bounds of a figure for which more is better."""
    return Bounds(low=low)


def at_most(high: float) -> Bounds:
    """Return the bounds of a figure for which less is better."""
    return Bounds(high=high)


class Figure(NamedTuple):
    """One row of a benchmark: `Figure("Falls", 3, floor=at_most(5), goal=at_most(0))`.

    Attributes:
        label: What was measured.
        value: The measurement.
        unit: That of the value and of both bounds.
        floor: What the product already achieves. A value outside it fails `make bench`.
        goal: What it does not achieve yet. A value outside it is only listed. Once a goal is
            reliably met, make it the floor.
    """

    label: str
    value: float
    unit: str = ""
    floor: Bounds = UNBOUNDED
    goal: Bounds = UNBOUNDED

    @property
    def holds_floor(self) -> bool:
        """Whether the value is no worse than its floor."""
        return self.floor.admit(self.value)

    @property
    def meets_goal(self) -> bool:
        """Whether the value has reached its goal, or has none."""
        return self.goal == UNBOUNDED or self.goal.admit(self.value)

    def verdict(self) -> str:
        """Return how the value stands to each bound that it has."""
        parts = []
        if math.isnan(self.value):
            parts.append("NOT MEASURED")
        if self.floor != UNBOUNDED:
            parts.append(f"floor {self.floor}: {'held' if self.holds_floor else 'BROKEN'}")
        if self.goal not in (UNBOUNDED, self.floor):
            parts.append(f"goal {self.goal}: {'met' if self.meets_goal else 'not yet'}")
        return "; ".join(parts)

    def line(self) -> str:
        """Return a row of the printed table."""
        return f"  {self.label:<58}{self.value:>9.3g} {self.unit:<7}{self.verdict()}".rstrip()
