"""Both odometries, as the node, the Pilot and replay run them."""

from surefoot.core.arrays import Array
from surefoot.core.records import Attitude, Feet, Gait
from surefoot.odometry.predictive import PredictiveOdometry
from surefoot.odometry.proprioceptive import ProprioceptiveOdometry
from surefoot.robot.robot import Robot


class Odometers:
    """`measured` goes by the sensors, and `predicted` by the walk's own steps."""

    def __init__(self, robot: Robot) -> None:
        self.measured = ProprioceptiveOdometry(robot)
        self.predicted = PredictiveOdometry(robot.stance)

    def update(
        self,
        time: float,
        positions: Array,
        attitude: Attitude | None,
        feet: Feet | None,
        gait: Gait | None,
    ) -> None:
        """Take one tick. Whatever is out is None."""
        self.measured.update(time, positions, attitude, feet)
        if gait is not None:
            self.predicted.update(gait, feet)

    def reset(self) -> None:
        """Make the present pose the origin."""
        self.measured.reset()
        self.predicted.reset()
