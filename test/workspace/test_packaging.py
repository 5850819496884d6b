import ast
import os
import subprocess
import sys
import zipfile
from importlib import import_module
from xml.etree import ElementTree

import pytest

from support.command import printed_end
from support.robots import ROOT


@pytest.mark.slow
def test_the_wheel_walks_and_records_without_the_checkout_or_ros(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    code = (
        "import sys; sys.modules['rclpy'] = None\n"
        "import surefoot.cli.main; print(surefoot.load_robot().urdf_path); surefoot.cli.main.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "walk", "--seconds", "4", "-o", "bag"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.startswith(str(tmp_path / "site"))
    assert printed_end(done.stdout, "True")[0] > 0.25


def test_a_workspace_is_activated_though_its_python_has_a_space_in_its_path(tmp_path, monkeypatch):
    (install := tmp_path / "a place").mkdir()
    for name in ("lib", "share", "_local_setup_util_sh.py"):
        (install / name).symlink_to(ROOT / "install" / name)
    (install / "python3").symlink_to(sys.executable)
    script = (ROOT / "install/local_setup.sh").read_text()
    assert str(ROOT / ".venv/bin/python3") in script
    script = script.replace(str(ROOT / ".venv/bin/python3"), str(install / "python3"))
    (install / "local_setup.sh").write_text(script)
    monkeypatch.syspath_prepend(ROOT / "scripts")
    text = import_module("workspace").activation(install) + 'echo "$PYTHONPATH"'
    assert str(install / "lib") in subprocess.check_output(["sh", "-c", text], text=True)


def test_a_missing_tool_is_named_with_its_remedy(tmp_path):
    command = [sys.executable, ROOT / "scripts/workspace.py"]
    done = subprocess.run(
        command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "cmake is missing. Install it: sudo apt install cmake" in done.stderr


@pytest.mark.parametrize("package", ["surefoot_nodes", "surefoot_bringup", "surefoot_standalone"])
def test_package_xml_declares_the_ros_packages_that_are_imported(package):
    folder = ROOT / "src" / package
    declared = {
        e.text for e in ElementTree.parse(folder / "package.xml").iter() if "depend" in e.tag
    }
    imported = {
        node.module.partition(".")[0]
        for path in folder.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom)
    }
    assert "surefoot" in imported
    assert imported - set(sys.stdlib_module_names) - {package} <= declared
