import numpy as np
import pytest

from surefoot.synthesis.motions.one_leg import OneLeg
from surefoot.synthesis.motions.templates import Strike, Template


@pytest.fixture(scope="session")
def template(robot):
    return Template(OneLeg(robot, 1), Strike(1.0, 0.04), None)


@pytest.fixture(scope="session")
def wobbly(template):
    """A point at which every channel moves, and all stays in reach."""
    return np.random.default_rng(0).normal(0.0, 0.5, template.sketch.size)
