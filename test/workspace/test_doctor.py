import os
import re
import subprocess
import sys

import numba
import pytest

from support.command import surefoot, surefoot_process
from support.robots import ROOT
from surefoot.core.requirements import REQUIRED
from surefoot.reports.installation import examine


def run_without(module, *words):
    code = f"import sys; sys.modules[{module!r}] = None; import surefoot.__main__"
    return subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True)


def test_this_installation_is_whole():
    done = surefoot("doctor")
    assert done.returncode == 0
    for part in ("packages", "compiler", "cache", "mujoco", "ROS 2", "the nodes"):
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


@pytest.mark.slow
def test_ros_is_optional():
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


# Each stands for a release of numba, and is run at the start of the doctor's processes.
NUMBAS = {
    "a class has moved": (
        "import numba.core.codegen as codegen; del codegen.JITCodeLibrary",
        "ImportError: cannot import name 'JITCodeLibrary'",
    ),
    "wrong code": (
        "import numba.core.cgutils as cgutils; cgutils.raw_memcpy = lambda *_: None",
        "Compiled code computes 0 in place of 56",
    ),
    "a crash": (
        "import os, numba.core.compiler as compiler\n"
        "compiler.Compiler.compile_extra = lambda *_: os.kill(os.getpid(), 9)",
        "Python crashes (Killed)",
    ),
}


@pytest.mark.parametrize("fault", NUMBAS)
@pytest.mark.slow
def test_a_numba_that_cannot_run_our_kernels_is_named(fault, tmp_path, monkeypatch):
    code, cause = NUMBAS[fault]
    (tmp_path / "sitecustomize.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")  # which is innocent
    [compiler] = [finding for finding in examine() if finding.subject == "compiler"]
    assert compiler.state == "broken"
    assert compiler.detail.startswith(f"numba {numba.__version__} and llvmlite")
    assert cause in compiler.detail
    assert "`pip install .` in a new environment" in compiler.detail


@pytest.mark.slow
def test_a_setting_that_breaks_the_compiler_is_named(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    done = surefoot_process("doctor")
    assert done.returncode == 1
    assert "Unset them: NUMBA_DISABLE_JIT." in " ".join(done.stdout.split())
    assert "until you mend this: compiler" in done.stderr


def test_it_knows_the_packages_of_pyproject():
    listed = re.search(r"\ndependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.S)
    assert set(re.findall(r'"([\w.-]+)', listed[1])) == set(REQUIRED)


def test_help_loads_nothing_heavy():
    done = run_without("numpy", "--help")
    assert (done.returncode, "doctor" in done.stdout) == (0, True)
