"""However a file is damaged, it is read or it is refused with a message."""

import re
import shutil
import warnings
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer

from support.readers import READERS, decode_bag
from surefoot import SurefootError
from surefoot.core.errors import RobotWarning

READS = {name: reader.read for name, reader in READERS.items()}
READS["bag/metadata.yaml"] = lambda path: decode_bag(path.parent / "metadata.yaml")
ODD_WORDS = (
    "0 -1 2 1e-320 1e19 -1e19 1e308 1e999 .nan .inf nan inf null true [] {} [[]] '' \"\" * & "
    "< # , : \0 \u00e9 \u0663 ~ / .. 0x1F 2020-13-45 " + "9" * 400
).split(" ")
PLACES = st.integers(0, 2**30)
DAMAGES = st.one_of(
    st.tuples(st.just("word"), PLACES, st.sampled_from(ODD_WORDS).map(str.encode)),
    st.tuples(st.just("value"), PLACES, st.sampled_from(ODD_WORDS).map(str.encode)),
    st.tuples(st.sampled_from(["drop", "repeat", "cut"]), PLACES, st.just(b"")),
    st.tuples(st.just("bytes"), PLACES, st.binary(min_size=1, max_size=8)),
)
PATTERNS = {
    "word": rb"[\w.+-]+",
    "value": rb"(?<![\w.])-?\d[\d.e+-]*|\[[^][]*\]",
    "drop": rb".*\n",
    "repeat": rb".*\n",
}


def damaged(data, kind, place, new):
    place = place * 2654435761 % 2**32  # small numbers are drawn most often, so spread them
    spans = [found.span() for found in re.finditer(PATTERNS.get(kind, rb"\A"), data)] or [(0, 0)]
    start, end = spans[place % len(spans)]
    if kind in ("cut", "bytes"):
        start = place % (len(data) + 1)
        end = len(data) if kind == "cut" else start + len(new)
    return data[:start] + (2 * data[start:end] if kind == "repeat" else new) + data[end:]


def shorten_bag(path):
    """Keep a few messages, without the checksums that would hide all damage from the decoder."""
    with path.open("rb") as file:
        kept = list(islice(make_reader(file).iter_messages(["/joint_states", "/feet/raw"]), 6))
    with path.open("wb") as file:
        writer = Writer(file, compression=CompressionType.NONE, enable_crcs=False)
        writer.start()
        for schema, channel, message in kept:
            kind = writer.register_schema(schema.name, schema.encoding, schema.data)
            topic = writer.register_channel(channel.topic, channel.message_encoding, kind)
            writer.add_message(topic, message.log_time, message.data, message.log_time)
        writer.finish()


@pytest.mark.parametrize("name", READS)
def test_a_damaged_file_is_read_or_refused(samples, tmp_path, name):
    path = shutil.copytree(samples, tmp_path / "copy") / name
    if name.startswith("bag/"):
        shorten_bag(path.with_name("bag.mcap"))
    elif name.startswith("motion/"):  # a short one is damaged in the same ways, and read sooner
        path.write_text("".join(path.read_text().splitlines(keepends=True)[:30]))
    original, refusals = path.read_bytes(), []
    READS[name](path)

    @given(st.lists(DAMAGES, min_size=1, max_size=2))
    def check(damages):
        data = original
        for damage in damages:
            data = damaged(data, *damage)
        path.write_bytes(data)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RobotWarning)
                READS[name](path)
        except SurefootError as error:
            refusals.append(str(error))

    check()
    assert refusals or name.startswith("bag/")  # which is read as far as it goes
    assert all(len(refusal) < 2000 for refusal in refusals)
