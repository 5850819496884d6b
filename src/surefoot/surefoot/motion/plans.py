"""A motion across a terrain, with the contacts that bear it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.layout import Buffer
from surefoot.core.timing import CONTROL_PERIOD


class Contact(NamedTuple):
    """One sole on the ground, from one time [s] until another."""

    limb: int  # in the order of robot.yaml's legs
    start: float
    end: float
    T_world_sole: Array


@dataclass(frozen=True, eq=False)
class Plan:
    """In the terrain's frame. The arrays from `roots` on have a row for each control tick.

    Attributes:
        friction: The coefficient that it was planned for.
        guide: Rows of (x, y, z, yaw) on the ground, from the start to the goal.
        contacts: In the order in which they are made.
        roots: x, y, z, qx, qy, qz, qw of the root link.
        positions: Of the joints.
        goals: For the servos: the positions, with the feed-forward.
        centres: Of mass.
        shares: Of the weight, on each limb.
    """

    friction: float
    guide: Array
    contacts: list[Contact]
    roots: Array
    positions: Array
    goals: Array
    centres: Array
    shares: Array

    @property
    def duration(self) -> float:
        """In [s]."""
        return CONTROL_PERIOD * (len(self.roots) - 1)

    @property
    def times(self) -> Array:
        """Of the rows, in [s]."""
        return CONTROL_PERIOD * np.arange(len(self.roots), dtype=np.float64)

    @property
    def step_count(self) -> int:
        """How many contacts are made after the start."""
        return sum(contact.start > 0.0 for contact in self.contacts)

    def soles_at(self, time: float) -> Array:
        """Return T_world_sole of each limb's latest contact."""
        latest = {c.limb: c.T_world_sole for c in self.contacts if c.start <= max(time, 0.0) + 1e-9}
        return np.array([latest[limb] for limb in sorted(latest)])


def rows_of(contact: Contact) -> slice:
    """Return the rows in which a contact touches."""
    return slice(round(contact.start / CONTROL_PERIOD), round(contact.end / CONTROL_PERIOD) + 1)


def touching(contacts: list[Contact], rows: int, limbs: int) -> Buffer:
    """Return for each row and limb whether it is on the ground."""
    table = np.zeros((rows, limbs), bool)
    for contact in contacts:
        table[rows_of(contact), contact.limb] = True
    return table
