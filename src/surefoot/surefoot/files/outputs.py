"""Where results may be written."""

import errno
import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from surefoot.core.errors import FileError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def check_output_folder(path: Path) -> None:
    """Raise a FileError unless `path` is an empty folder or can be made. Nothing is overwritten."""
    try:
        taken = os.path.lexists(path) and (not path.is_dir() or any(path.iterdir()))
    except OSError as error:
        raise FileError(f"Cannot write to {path}: {error.strerror}. Choose another.") from error
    if taken:
        raise FileError(f"{path} already exists. Choose another name, or remove it first.")
    nearest = next(p for p in (path.absolute(), *path.absolute().parents) if os.path.lexists(p))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise FileError(
            f"Cannot write to {path}: {nearest} is not a writable folder. Choose another."
        )


def check_output_file(path: Path) -> None:
    """Raise a FileError unless `path` is new and can be made."""
    if os.path.lexists(path):
        raise FileError(f"{path} already exists. Choose another name, or remove it first.")
    check_output_folder(path)


@contextmanager
def writing(path: Path) -> Iterator[TextIO]:
    """Yield a new UTF-8 file. It is removed again if it cannot be finished."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", newline="", errors="replace") as file:
            try:
                yield file
                file.flush()
            except BaseException:
                path.unlink()
                raise
    except OSError as error:
        remedy = "Make room" if error.errno in _NO_ROOM else "Choose another name"
        raise FileError(f"Cannot write {path}: {error.strerror}. {remedy}.") from error


def replace_text(path: Path, text: str) -> None:
    """Put `text` in a file of ours, whole or not at all."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    with writing(draft) as file:
        file.write(text)
    draft.replace(path)


def free_name(path: Path) -> Path:
    """Return `path`, with a number in its name if that is taken."""
    others = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(name for name in itertools.chain([path], others) if not os.path.lexists(name))
