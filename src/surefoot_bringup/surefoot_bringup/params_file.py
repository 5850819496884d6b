"""Checking a ROS parameter file before any node has to choke on it."""

from typing import Any

from surefoot.core.errors import FileError
from surefoot.files.settings import read_document
from surefoot.files.text import user_path
from surefoot_bringup.graph import NodeSpec

_SECTION = "ros__parameters"


def checked_params_file(name: str, namespace: str, nodes: list[NodeSpec]) -> str:
    """Return the file's full path, or "" if there is none."""
    if not name:
        return ""
    path = user_path(name).absolute()
    if not path.is_file():
        raise FileError(f"The params_file {path} does not exist. Check the path.")
    for key, section in read_document(path, version=1).data.items():
        if not _leads_to_parameters(section):
            raise FileError(f"{path}: '{key}' has no `{_SECTION}:` above its values. Add that.")
        if namespace != "/" and any(node.executable == str(key).lstrip("/") for node in nodes):
            raise FileError(
                f"{path}: '{key}' would not reach the node in {namespace}. "
                f"Write /**/{key.lstrip('/')}."
            )
    return str(path)


def _leads_to_parameters(section: Any) -> bool:
    return isinstance(section, dict) and all(
        isinstance(inner, dict) if key == _SECTION else _leads_to_parameters(inner)
        for key, inner in section.items()
    )
