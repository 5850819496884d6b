"""Saving measured values in a robot.yaml. Comments stay, and the old file is kept."""

import io
import itertools
import os
import shutil
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from surefoot.core.errors import FileError
from surefoot.files.outputs import check_output_folder, replace_text
from surefoot.files.settings import read_document
from surefoot.robot.config import FORMAT
from surefoot.robot.robot_file import bundled_name


def check_destination(source: Path, folder: Path | None) -> None:
    """Raise a FileError if `save_changes` would, before the user has done any work."""
    if folder is not None:
        check_output_folder(folder)
    elif bundled_name(source):
        raise FileError("A bundled robot is not changed. Add `-o FOLDER` to get one of your own.")
    elif not (os.access(source, os.W_OK) and os.access(source.parent, os.W_OK)):
        raise FileError(f"Cannot write {source}. Add `-o FOLDER` to save elsewhere.")


def save_changes(source: Path, changes: dict[str, Any], folder: Path | None) -> Path:
    """Write a robot.yaml in `folder` that extends `source`, or without one, change `source`."""
    check_destination(source, folder)
    return write_changes(source, changes, folder)


def write_changes(source: Path, changes: dict[str, Any], folder: Path | None) -> Path:
    """Do as `save_changes`, in a folder that may hold files."""
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    if folder is None:
        path, data = source, yaml.load(read_document(source, FORMAT).text)
    else:
        base = bundled_name(source) or os.path.relpath(source, folder.resolve())
        path, data = folder / "robot.yaml", CommentedMap(format=FORMAT, extends=base)
    text = io.StringIO()
    yaml.dump(_merged(data, changes), text)
    if path.exists():
        _back_up(path)
    replace_text(path, text.getvalue())
    return path


def _merged(old: Any, new: Any) -> Any:
    if isinstance(new, list):
        items = CommentedSeq(_merged(None, item) for item in new)
        if not any(isinstance(item, dict | list) for item in new):
            items.fa.set_flow_style()
        return items
    if not isinstance(new, dict):
        return new
    if not isinstance(old, CommentedMap):
        old = CommentedMap()
        if not any(isinstance(value, dict | list) for value in new.values()):
            old.fa.set_flow_style()
    for key, value in new.items():
        inner = old.get(key)
        if isinstance(inner, CommentedMap) and inner.anchor.value:
            inner = CommentedMap(inner)  # other keys may share it through an alias
        old[key] = _merged(inner, value)
    return old


def _back_up(path: Path) -> None:
    backups = (path.with_name(f"{path.name}.{number}.bak") for number in itertools.count(1))
    try:
        shutil.copy2(path, next(backup for backup in backups if not os.path.lexists(backup)))
    except OSError as error:
        raise FileError(f"Cannot back up {path}: {error.strerror}. Save elsewhere.") from error
