"""The base of the nodes that show the robot."""

import os

from surefoot.recording import topics
from surefoot.viewer.scene import Scene
from surefoot.viewer.surroundings import Surroundings
from surefoot_nodes.support.robot_node import RobotNode

_NICENESS = 5


class WatchingNode(RobotNode):
    """Keeps a Scene up to date, from the latest message of each topic in every `period` [s]."""

    def __init__(self, name: str, period: float) -> None:
        super().__init__(name, topics.JOINT_STATES.name)
        self.spinner.yield_to_control(batch_period=period)
        os.nice(_NICENESS)  # only those who may drop messages can afford this
        self.scene = Scene(self.robot)
        for topic, read in self.scene.readers.items():
            self.listen(topic, read, latest_only=topic is not topics.DIAGNOSTICS)
        scene = self.setting("scene", "", "The simulator's scene, if it has one.")
        self.surroundings = Surroundings(self.scene, scene)
        self.listen(topics.SCENE, self.surroundings.read, latest_only=True)
        self.spinner.every(period, self._frame)

    def draw(self) -> None:
        """Show the scene."""

    def _frame(self) -> None:
        if self.scene.stamp != self.stamp:
            self.count(self.scene.stamp)
        self.draw()
