"""A terrain and a plan, as rviz's markers in the map frame."""

from pathlib import Path

import numpy as np
from visualization_msgs.msg import Marker, MarkerArray

from surefoot.core.arrays import Array
from surefoot.motion.plans import Plan
from surefoot.recording import topics
from surefoot.recording.standard_messages import Message
from surefoot.viewer.plan_lines import TERRAIN_COLOUR, THICKNESS, plan_lines
from surefoot.viewer.telemetry import COLOURS
from surefoot_nodes.support.markers import marker_of_points
from surefoot_nodes.support.robot_node import RobotNode

_MOST_SENT = 5000  # triangles; an rviz on this computer reads more from the file


class PlanMarkers:
    """Publishes the terrain at once, and with each plan."""

    def __init__(self, node: RobotNode, triangles: Array, mesh: Path) -> None:
        self._node, self._publish = node, node.offer(topics.PLAN_MARKERS)
        sent = triangles[: len(triangles) * (len(triangles) <= _MOST_SENT)]
        kind = Marker.TRIANGLE_LIST if len(sent) else Marker.MESH_RESOURCE
        self._terrain = self._marker("terrain", kind, sent, 1.0, TERRAIN_COLOUR)
        self._terrain.mesh_resource = "" if len(sent) else mesh.absolute().as_uri()
        self._publish(MarkerArray(markers=[self._terrain]))

    def show(self, plan: Plan) -> None:
        """Replace the last plan."""
        size = self._node.robot.stance.height
        markers = [
            self._marker(name, Marker.LINE_LIST, points, THICKNESS[name] * size, COLOURS[name])
            for name, points in plan_lines(self._node.robot, plan).items()
        ]
        self._publish(MarkerArray(markers=[self._terrain, *markers]))

    def _marker(
        self, name: str, kind: int, points: Array, size: float, colour: tuple[int, int, int]
    ) -> Marker:
        encode = self._node.encode
        marker = marker_of_points(encode, topics.MAP_FRAME, name, kind, points, size, colour)
        marker.frame_locked = True
        return marker


def read_lines(message: Message) -> dict[str, Array]:
    """Return the plan's lines from the markers."""
    return {
        marker.ns: np.reshape([(p.x, p.y, p.z) for p in marker.points], (-1, 2, 3))
        for marker in message.markers
        if marker.ns in THICKNESS
    }
