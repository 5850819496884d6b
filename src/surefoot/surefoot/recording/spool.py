"""A list that grows on the disk. A recorder would gain megabytes an hour from its index alone."""

import io
import tempfile
from collections.abc import Iterator
from pathlib import Path

_LENGTH = 4  # [bytes] before each record


class Spool:
    """Records in the order added, in a file without a name in `folder`."""

    def __init__(self, folder: Path) -> None:
        self._file = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115
        self._count = 0

    def append(self, record: io.BytesIO) -> None:
        """Add one."""
        data = record.getvalue()
        self._file.write(len(data).to_bytes(_LENGTH, "little") + data)
        self._count += 1

    def close(self) -> None:
        """Give its room back."""
        self._file.close()

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[io.BytesIO]:
        self._file.seek(0)
        for _ in range(self._count):
            record = io.BytesIO()
            record.write(self._file.read(int.from_bytes(self._file.read(_LENGTH), "little")))
            yield record
