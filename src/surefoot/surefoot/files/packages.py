"""Where ROS and pip have installed other packages' files."""

import os
import sys
from pathlib import Path

SCHEME = "package://"


def shared_places(name: str) -> list[Path]:
    """Return where PACKAGE or PACKAGE/PATH may be, whether or not it is there."""
    prefixes = [Path(p) for p in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if p]
    prefixes += [Path(folder, "cmeel.prefix") for folder in sys.path]
    return [prefix / "share" / name for prefix in prefixes]
