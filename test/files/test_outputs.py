"""Results are whole or absent, and a user's file is never written over."""

import errno
import os
import shlex
import signal
import subprocess
import sys

import pytest

from support.command import surefoot
from support.surface import commands
from surefoot import SurefootError
from surefoot.files.outputs import new_folder, replace_text, write_text, writing

KILLED = """
import os, pathlib
from surefoot.files.outputs import new_folder, write_text, writing
with new_folder(pathlib.Path("folder")) as draft, writing(pathlib.Path("file")) as file:
    write_text(draft / "first", "whole")
    print("half", file=file, flush=True)
    os.kill(os.getpid(), 9)
"""
# What each command needs besides its output. It must refuse before it does any work.
NEEDS = {
    "init": "x.urdf --servo MX-64",
    "simulate": "stack",
    "plan": "--terrain gap",
    "lift": "--load 1",
    "bus pendulum": "--port none --id 1 --mass 0.1 --length 0.1",
    "bus gauges": "--weight 1",
    "calibrate odometry": "--ends x.csv",
    "calibrate camera": "x --points x.csv",
    "calibrate wrench": "x.csv --sensor x",
    "report": "x.mcap",
} | dict.fromkeys(
    ["correct", "play", "replay", "export", "imu", "identify servo", "identify robot"], "x"
)
WRITERS = [name for name, it in commands().items() if any(p.name == "output" for p in it.params)]


@pytest.mark.parametrize("exists", [False, True])
def test_kill_9_leaves_no_half_and_nothing_in_the_way(tmp_path, exists):
    if exists:
        (tmp_path / "folder").mkdir()
    assert (
        subprocess.run([sys.executable, "-c", KILLED], cwd=tmp_path).returncode == -signal.SIGKILL
    )
    assert not (tmp_path / "file").exists()
    assert not (tmp_path / "folder/first").exists()
    with new_folder(tmp_path / "folder") as draft:
        write_text(draft / "first", "again")
    assert (tmp_path / "folder/first").read_text() == "again"


def test_a_full_disk_leaves_nothing_and_names_the_file(tmp_path):
    with (
        pytest.raises(SurefootError, match=r"out/second: No space\. Make room"),
        new_folder(tmp_path / "out") as draft,
        writing(draft / "second"),
    ):
        raise OSError(errno.ENOSPC, "No space")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_turns_up_meanwhile_is_kept(tmp_path, monkeypatch, has_links):
    def refuse(*_):
        raise OSError(errno.EPERM, "This is FAT")

    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(SurefootError, match="already exists"), writing(tmp_path / "taken"):
        (tmp_path / "taken").write_text("mine")
    write_text(tmp_path / "free", "ours")
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"taken": "mine", "free": "ours"}


def test_a_changed_file_keeps_its_mode_and_its_links(tmp_path):
    (tmp_path / "real").touch(0o640)
    (tmp_path / "link").symlink_to("real")
    replace_text(tmp_path / "link", "new")
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("command", WRITERS)
def test_no_command_writes_over_what_is_there(tmp_path, command):
    (tmp_path / "folder").mkdir()
    mine = [tmp_path / "x.mcap", tmp_path / "file", tmp_path / "folder/robot.yaml"]
    for path in mine:
        path.write_text("mine")
    for output in ("file", "folder"):
        words = shlex.split(f"{command} {NEEDS.get(command, '')}")
        done = surefoot(*words, "-o", output, cwd=tmp_path)
        assert (done.returncode, f"{output} already exists" in done.stderr) == (1, True)
    assert {p: p.read_text() for p in tmp_path.rglob("*") if p.is_file()} == dict.fromkeys(
        mine, "mine"
    )
