"""Where ROS and pip have installed other packages' files."""

import os
import shutil
import sys
from pathlib import Path

SCHEME = "package://"


def shared_places(name: str) -> list[Path]:
    """Return where PACKAGE or PACKAGE/PATH may be, whether or not it is there."""
    prefixes = [Path(p) for p in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if p]
    prefixes += [Path(folder, "cmeel.prefix") for folder in sys.path]
    return [prefix / "share" / name for prefix in prefixes]


def is_shared(name: str) -> bool:
    """Tell whether it is in one of them."""
    return any(map(os.path.exists, shared_places(name)))


def has_ros_package(package: str) -> bool:
    """Tell whether it is built and sourced. One such as ros2bag also needs the `ros2` command."""
    is_built = is_shared(f"ament_index/resource_index/packages/{package}")
    return is_built and (not package.startswith("ros2") or bool(shutil.which("ros2")))
