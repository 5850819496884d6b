"""A stranger's file runs no code, and cannot take all the memory."""

import pickle
import re
import sqlite3
import struct
import zipfile

import pytest
import zstandard
from mcap.writer import CompressionType, Writer

from support.readers import READERS
from support.robots import ROOT
from surefoot import SurefootError, load_robot
from surefoot.adoption.xacro_files import read_description
from surefoot.files import limits
from surefoot.recording.reader import BagReader
from surefoot.robot.meshes import read_triangles
from surefoot.robot.urdf import parse_urdf

XACRO = '<robot xmlns:xacro="http://www.ros.org/wiki/xacro"><link name="${6 * 7}"/></robot>'


def touching(marker):
    """Return code that makes the file. A type's name loses its slashes, so it has none."""
    return f"open(bytes({list(bytes(marker))}), 'w')"


def write_mcap(path, name="demo/msg/Number", compression=CompressionType.NONE):
    with path.open("wb") as file:
        writer = Writer(file, compression=compression)
        writer.start()
        schema = writer.register_schema(name, "ros2msg", b"uint8 data")
        writer.add_message(writer.register_channel("/x", "cdr", schema), 1, b"\0\1\0\0\7", 1)
        writer.finish()


def write_db3(path, name):
    with sqlite3.connect(path) as base:
        base.executescript(
            "CREATE TABLE schema(schema_version, ros_distro);"
            "INSERT INTO schema VALUES(4, 'jazzy');"
            "CREATE TABLE metadata(id, metadata_version, metadata);"
            "CREATE TABLE topics(id, name, type, serialization_format, offered_qos_profiles,"
            " type_description_hash);"
            "CREATE TABLE message_definitions(id, topic_type, encoding, encoded_message_definition,"
            " type_description_hash);"
            "CREATE TABLE messages(id, topic_id, timestamp, data);"
            "INSERT INTO messages VALUES(1, 1, 1, x'0001000007');"
        )
        base.execute("INSERT INTO topics VALUES(1, '/x', ?, 'cdr', '', '')", [name])
        base.execute(
            "INSERT INTO message_definitions VALUES(1, ?, 'ros2msg', 'uint8 data', '')", [name]
        )
    base.close()


def numbers_in(path):
    bag = BagReader(path)
    return [message.data for message in map(bag.decode, bag.records()) if message]


@pytest.mark.parametrize(("suffix", "write"), [(".mcap", write_mcap), (".db3", write_db3)])
def test_the_name_of_a_bags_type_is_never_run(tmp_path, suffix, write):
    write(tmp_path / f"plain{suffix}", "demo/msg/Number")
    assert numbers_in(tmp_path / f"plain{suffix}") == [7]
    marker = tmp_path / "ran"
    write(tmp_path / f"odd{suffix}", f"demo/msg/Number(*[{touching(marker)}][:0])")
    assert numbers_in(tmp_path / f"odd{suffix}") == []
    assert not marker.exists()


@pytest.mark.parametrize("name", READERS)
def test_no_reader_runs_a_yaml_tag_or_a_pickle(tmp_path, name):
    marker, path = tmp_path / "ran", tmp_path / name.rpartition("/")[2]

    class Bomb:
        def __reduce__(self):
            return open, (str(marker), "w")

    tagged = f"format: !!python/object/apply:builtins.open ['{marker}', w]\n"
    for data in (tagged.encode(), pickle.dumps(Bomb())):
        path.write_bytes(data)
        with pytest.raises(SurefootError):
            READERS[name].read(path)
    assert not marker.exists()


@pytest.mark.parametrize("name", [name for name, reader in READERS.items() if reader.limit])
def test_a_file_over_the_stated_limit_is_refused(tmp_path, name):
    path, (read, limit) = tmp_path / name.rpartition("/")[2], READERS[name]
    with path.open("wb") as file:
        file.truncate(limit + 1)  # it takes no room
    with pytest.raises(SurefootError, match=f"limit of {limit // 10**6} MB"):
        read(path)


def test_the_manual_states_each_limit():
    page = (ROOT / "docs/formats.md").read_text()
    for name, value in vars(limits).items():
        if name.endswith("_BYTES"):
            assert f"{value // 10**6} MB" in page
    for count in (limits.SETTINGS_VALUES, limits.URDF_LINKS, limits.TRIANGLES):
        assert f"{count:,}" in page


def test_xacro_is_run_only_for_a_file_of_that_name(tmp_path):
    for name in ("r.xacro", "r.urdf.xacro", "r.urdf", "r.xacrobat"):
        (tmp_path / name).write_text(XACRO)
        assert ('"42"' in read_description(tmp_path / name, {})) == name.endswith(".xacro")
    (tmp_path / "robot.yaml").write_text("{format: 1, extends: sigmaban, urdf: r.xacro}")
    with pytest.raises(SurefootError) as refusal:
        load_robot(tmp_path)
    assert "42" not in str(refusal.value).replace(str(tmp_path), "")


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)),
        "a0: &a0 {x: 1}\n"
        + "".join(f"a{n + 1}: &a{n + 1} {{<<: [*a{n}, *a{n}]}}\n" for n in range(60)),
        "stance: &itself {crouch: *itself}",
    ],
    ids=["lists", "merges", "a circle"],
)
def test_yaml_aliases_cannot_multiply(tmp_path, text):
    (tmp_path / "robot.yaml").write_text(f"format: 1\nextends: sigmaban\n{text}")
    with pytest.raises(SurefootError, match="aliases make more than the limit"):
        load_robot(tmp_path)


@pytest.mark.parametrize(
    ("entities", "links", "complaint"),
    [
        ('<!ENTITY e9 SYSTEM "secret.txt">', "&e9;", "not valid XML"),
        (
            '<!ENTITY e0 "ha">'
            + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)),
            "&e9;",
            "not valid XML",
        ),
        ("", "".join(f'<link name="l{n}"/>' for n in range(1001)), "limit of 1000 links"),
    ],
    ids=["another file", "a billion laughs", "links"],
)
def test_a_urdf_cannot_grow(entities, links, complaint):
    with pytest.raises(SurefootError, match=complaint):
        parse_urdf(f"<!DOCTYPE robot [{entities}]><robot>{links}</robot>")


def test_an_archive_is_no_mesh(tmp_path):
    with zipfile.ZipFile(tmp_path / "mesh.zip", "w") as archive:
        archive.writestr("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    with pytest.raises(SurefootError, match="is none of STL"):
        read_triangles(tmp_path / "mesh.zip")


@pytest.mark.parametrize("compression", list(CompressionType))
def test_a_compressed_bag_is_read(tmp_path, compression):
    write_mcap(tmp_path / "a.mcap", compression=compression)
    assert numbers_in(tmp_path / "a.mcap") == [7]


def test_a_chunk_that_would_unpack_beyond_the_limit_is_refused(tmp_path):
    data = zstandard.compress(bytes(1000))
    chunk = struct.pack("<QQQII4sQ", 0, 0, 10**12, 0, 4, b"zstd", len(data)) + data
    (tmp_path / "a.mcap").write_bytes(b"\x89MCAP0\r\n" + struct.pack("<BQ", 6, len(chunk)) + chunk)
    with pytest.raises(SurefootError, match=re.escape("over the limit of 500 MB")):
        numbers_in(tmp_path / "a.mcap")
