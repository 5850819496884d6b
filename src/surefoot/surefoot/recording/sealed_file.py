"""An MCAP file that is whole at every moment."""

import os
from pathlib import Path

# A DataEnd record, and a Footer without an index. Readers then scan the file.
_SEAL = b"\x0f\x04" + bytes(11) + b"\x02\x14" + bytes(27) + b"\x89MCAP0\r\n"


class SealedFile:
    """Gathers writes, and commits them with an ending that the next commit overwrites."""

    def __init__(self, path: Path) -> None:
        self._pending = bytearray(path.read_bytes())
        self._fd = os.open(path, os.O_WRONLY)
        self._committed = 0

    def write(self, data: bytes) -> int:
        """Gather bytes."""
        self._pending += data
        return len(data)

    def amend(self, at: int, data: bytes) -> None:
        """Replace bytes that have only been gathered."""
        self._pending[at - self._committed : at - self._committed + len(data)] = data

    def tell(self) -> int:
        """Return where the next byte will go."""
        return self._committed + len(self._pending)

    def commit(self, seal: bytes = _SEAL) -> None:
        """Write what has been gathered. If the disk is full, the file stays as it was."""
        data, written = memoryview(bytes(self._pending + seal)), 0
        try:
            while written < len(data):
                written += os.pwrite(self._fd, data[written:], self._committed + written)
        except OSError:
            os.pwrite(self._fd, _SEAL, self._committed)
            os.ftruncate(self._fd, self._committed + len(_SEAL))
            raise
        self._committed, self._pending = self.tell(), bytearray()

    def close(self) -> None:
        """Write the rest, which has an ending of its own."""
        try:
            self.commit(seal=b"")
        finally:
            os.close(self._fd)
