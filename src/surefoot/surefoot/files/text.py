"""The one place where a user's file becomes text."""

import codecs
import os
from pathlib import Path

from surefoot.core.errors import FileError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, max_bytes: int) -> str:
    """Return the file's text, in whatever encoding it was saved, with Unix line ends."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # a pipe has none, and is counted as it is read
            data = b"" if size > max_bytes else file.read(max_bytes + 1)
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if max(size, len(data)) > max_bytes:
        raise FileError(
            f"{path} is larger than the limit of {max_bytes / 1e6:g} MB. Is it the right file?"
        )
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        raise FileError(f"{path} is not a text file. Save it as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:4].count(0) == 2:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "cp1252"  # numbers and keys are ASCII, so a wrong guess only garbles comments
    return "utf-8-sig"


def user_path(path: str | os.PathLike[str]) -> Path:
    """Return a path with `~` expanded. One of a user who does not exist stays as it is."""
    return Path(os.path.expanduser(path))
