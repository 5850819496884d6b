import os
import re
import subprocess
import sys

import pytest

from support.command import surefoot
from support.robots import ROOT
from surefoot.core.requirements import REQUIRED
from surefoot.reports.installation import examine


def run_without(module, *words):
    code = f"import sys; sys.modules[{module!r}] = None; import surefoot.__main__"
    return subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True)


def test_this_installation_is_whole():
    done = surefoot("doctor")
    assert done.returncode == 0
    for part in ("packages", "cache", "mujoco", "ROS 2", "the nodes"):
        assert re.search(f"^{part} +ok", done.stdout, re.MULTILINE)


@pytest.mark.parametrize(
    ("module", "command"), [("numba", "doctor"), ("typer", "doctor"), ("rosbags", "walk")]
)
def test_a_missing_package_is_named_with_its_remedy(module, command):
    done = run_without(module, command)
    assert done.returncode == 1
    assert (
        f"missing: {module}. In Surefoot's folder, run `pip install .`" in done.stdout + done.stderr
    )
    assert "Traceback" not in done.stderr


def test_ros_and_the_extras_are_optional():
    done = run_without("rclpy", "doctor")
    assert done.returncode == 0
    assert re.search("ROS 2 +absent +Only the nodes need it", done.stdout)


def test_a_broken_package_and_a_forbidden_port_are_told(tmp_path, monkeypatch):
    (tmp_path / "cma.py").write_text("raise ImportError('It was built for another NumPy')")
    (tmp_path / "ttyUSB0").touch()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(os, "access", lambda path, _: "ttyUSB" not in str(path))
    found = {subject: rest for subject, *rest in examine(devices=tmp_path)}
    assert found["packages"][0] == "broken"
    assert "another NumPy" in found["packages"][1]
    assert "dialout" in found[str(tmp_path / "ttyUSB0")][1]


def test_it_knows_the_packages_of_pyproject():
    listed = re.search(r"\ndependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.S)
    assert set(re.findall(r'"([\w.-]+)', listed[1])) == set(REQUIRED)


def test_help_loads_nothing_heavy():
    done = run_without("numpy", "--help")
    assert (done.returncode, "doctor" in done.stdout) == (0, True)
