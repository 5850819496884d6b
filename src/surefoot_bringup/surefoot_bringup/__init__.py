"""The node graphs, written once for `ros2 launch` and for the standalone runner."""

from surefoot.core.requirements import lacking

# A plain `colcon build` succeeds without them, since rosdep cannot install them.
if _lack := lacking():
    raise ModuleNotFoundError(_lack)
