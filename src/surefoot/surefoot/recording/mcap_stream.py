"""Going through an MCAP file from its start. The library's reader also parses every index."""

import io
import os
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.opcode import Opcode
from mcap.stream_reader import CRCValidationError, get_chunk_data_stream, read_magic

_RECORD, _MESSAGE = struct.Struct("<BQ"), struct.Struct("<H4xQ8x")
_WANTED = (Opcode.CHUNK, Opcode.MESSAGE, Opcode.SCHEMA, Opcode.CHANNEL)


def read_records(file: BinaryIO, notes: dict[str, None]) -> Iterator[Any]:
    """Yield schemas, channels, and each message as (channel, time, data). A torn file raises."""
    read_magic(ReadDataStream(file))
    size = os.fstat(file.fileno()).st_size
    while len(head := file.read(_RECORD.size)) == _RECORD.size:
        opcode, length = _RECORD.unpack(head)
        if opcode == Opcode.FOOTER:
            return
        if file.tell() + length > size:
            break
        if opcode not in _WANTED:
            file.seek(length, os.SEEK_CUR)
        elif opcode == Opcode.CHUNK:
            yield from _unpacked(_opened(file.read(length), notes))
        else:
            yield from _unpacked(head + file.read(length))
    raise EOFError("it ends too soon")


def _opened(chunk: bytes, notes: dict[str, None]) -> bytes:
    try:
        record = records.Chunk.read(ReadDataStream(io.BytesIO(chunk)))
        stream, size = get_chunk_data_stream(record, validate_crc=True)
    except CRCValidationError:
        notes["Parts of the bag fail their checksum, and are left out."] = None
        return b""
    return stream.read(size)


def _unpacked(data: bytes) -> Iterator[Any]:
    at, size, message = 0, len(data), int(Opcode.MESSAGE)
    while at < size:
        opcode, length = _RECORD.unpack_from(data, at)
        start, at = at + _RECORD.size, at + _RECORD.size + length
        if opcode == message:
            yield *_MESSAGE.unpack_from(data, start), data[start + _MESSAGE.size : at]
        elif opcode in (Opcode.SCHEMA, Opcode.CHANNEL):
            kind = records.Schema if opcode == Opcode.SCHEMA else records.Channel
            yield kind.read(ReadDataStream(io.BytesIO(data[start:at])))
