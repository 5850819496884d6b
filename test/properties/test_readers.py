"""However a file is damaged, it is read or it is refused with a message."""

import re
import shutil
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.readers import READERS, decode_bag
from surefoot import SurefootError
from surefoot.core.errors import RobotWarning

READS = {name: reader.read for name, reader in READERS.items()}
READS["bag/metadata.yaml"] = lambda path: decode_bag(path.parent / "metadata.yaml")
ODD_WORDS = (
    "0 -1 2 1e-320 1e308 -1e308 1e999 .nan .inf nan inf null true [] {} [[]] '' \"\" * & < # , : "
    "\0 \u00e9 \u0663 ~ / .. 0x1F 2020-13-45 " + "9" * 400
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


@pytest.mark.parametrize("name", READS)
def test_a_damaged_file_is_read_or_refused(samples, tmp_path, name):
    path = shutil.copytree(samples, tmp_path / "copy") / name
    if name.startswith(("bag/", "motion/")):  # a short one is damaged in the same ways, sooner
        for large in [*path.parent.glob("*.mcap"), *path.parent.glob("*.csv")]:
            data = large.read_bytes()
            large.write_bytes(
                data[: data.rindex(b"\n", 0, 30_000 if "csv" in name else 90_000) + 1]
            )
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
