"""One measured figure, and its target if it has one."""

import math
from typing import NamedTuple

ENGINES, WEARS = ("surefoot", "mujoco"), range(1, 21)


class Figure(NamedTuple):
    """A value that should lie in [at_least, at_most]."""

    label: str
    value: float
    unit: str = ""
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def met(self) -> bool:
        """Whether the value is within its target."""
        return self.at_least <= self.value <= self.at_most

    def line(self) -> str:
        """Return a row of the printed table."""
        bounds = ((">=", self.at_least), ("<=", self.at_most))
        target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if math.isfinite(bound))
        verdict = target and f"target {target}: {'met' if self.met else 'MISSED'}"
        return f"  {self.label:<58}{self.value:>9.3g} {self.unit:<7}{verdict}".rstrip()
