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
from surefoot.files.outputs import check_output_folder, new_folder, replace_text, write_texts
from surefoot.files.settings import read_document
from surefoot.robot.config import FORMAT
from surefoot.robot.robot_file import bundled_name

NAME, REPORT = "robot.yaml", "report.html"


def check_destination(source: Path, folder: Path | None) -> None:
    """Raise a FileError if `save_changes` would, before the user has done any work."""
    if folder is not None:
        check_output_folder(folder)
    elif bundled_name(source):
        raise FileError("A bundled robot is not changed. Add `-o FOLDER` to get one of your own.")
    elif not (os.access(source, os.W_OK) and os.access(source.parent, os.W_OK)):
        raise FileError(f"Cannot write {source}. Add `-o FOLDER` to save elsewhere.")


def save_changes(source: Path, changes: dict[str, Any], folder: Path | None) -> Path:
    """Write a new folder whose robot.yaml extends `source`, or without one, change `source`."""
    check_destination(source, folder)
    if folder is not None:
        return write_extension(source, changes, folder)
    revise(source, _text(read_document(source, FORMAT).text, changes))
    return source


def write_extension(source: Path, changes: dict[str, Any], folder: Path, report: str = "") -> Path:
    """Write that new folder, with the page `report` if there is one. Return its robot.yaml."""
    pages = {REPORT: report} if report else {}
    with new_folder(folder) as draft:
        write_texts(draft, {NAME: extension(source, changes, folder), **pages})
    return folder / NAME


def extension(source: Path, changes: dict[str, Any], folder: Path) -> str:
    """Return the text of a robot.yaml in `folder` that extends `source`."""
    base = bundled_name(source) or os.path.relpath(source, folder.resolve())
    return _text(f"format: {FORMAT}", {"extends": base} | changes)


def revise(path: Path, text: str) -> None:
    """Write a file that may exist. It is then kept as a backup."""
    if path.exists():
        _back_up(path)
    replace_text(path, text)


def _text(old: str, changes: dict[str, Any]) -> str:
    yaml, text = YAML(), io.StringIO()
    yaml.preserve_quotes, yaml.width = True, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(_merged(yaml.load(old), changes), text)
    return text.getvalue()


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
