"""The peak of the trunk's vertical acceleration on each kind of foot, as in `surefoot soles`."""

from collections.abc import Iterator

from bench.figures import Figure
from surefoot import load_robot
from surefoot.reports.soles import rows_of
from surefoot.synthesis.sole_study import study_soles


def measure() -> Iterator[Figure]:
    """Yield those of a drop and of a walk."""
    for foot, drop, walk in rows_of(study_soles(load_robot())):
        yield Figure(f"{foot}: a drop of 1 cm", drop, "m/s^2")
        yield Figure("    walking", walk, "m/s^2")
