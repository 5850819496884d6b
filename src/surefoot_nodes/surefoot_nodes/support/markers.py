"""Lists of points, as rviz's markers."""

from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from surefoot.core.arrays import Array
from surefoot.recording.standard_messages import StandardEncoder


def marker_of_points(
    encode: StandardEncoder,
    frame: str,
    name: str,
    kind: int,
    points: Array,
    size: float,
    colour: tuple[int, int, int],
) -> Marker:
    """Return lines, balls or triangles of this size [m]. rviz takes the zero stamp for "now"."""
    red, green, blue = (value / 255 for value in colour)
    return Marker(
        header=encode.header(0, frame),
        ns=name,
        type=kind,
        scale=encode.vector([size] * 3),
        color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
        points=[encode.vector(point, "Point") for point in points.reshape(-1, 3)],
    )
