"""The last commit, as a wheel and from git, in new environments outside the checkout.

Each is in a path with spaces, is made read-only, and runs as somebody who is not root.
SUREFOOT_PYTHONS names two interpreters that such a user may run, with a comma between.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bench.figures import Figure, at_most

_ROOT = Path(__file__).parents[1]
_COMMANDS = (
    ("doctor",),
    ("walk", "--seconds", "5", "-o", "a bag"),
    ("plan", "--terrain", "gap", "-o", "a plan"),
    ("calibrate", "collect", "--walks", "6", "--seconds", "6", "--wear", "3", "-o", "my walks"),
    ("calibrate", "odometry", "--ends", "my walks/ends.csv", "-o", "my calibration.yaml"),
)
_NOBODY = 65534


def measure() -> Iterator[Figure]:
    """Yield how many of the commands fail in each."""
    pythons = os.environ.get("SUREFOOT_PYTHONS", "/usr/bin/python3").split(",")
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor() as pool:
        (folder := Path(name)).chmod(0o755)
        subprocess.run(["git", "clone", "-q", _ROOT, folder / "clone"], check=True)
        build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
        subprocess.run(build, cwd=folder / "clone", check=True, capture_output=True)
        shutil.rmtree(folder / "clone")
        sources = {"A wheel": str(next(folder.glob("*.whl"))), "From git": f"git+{_ROOT.as_uri()}"}
        jobs = {
            f"{label}, on {Path(python).name}": pool.submit(_try, python, source, folder / label)
            for (label, source), python in zip(sources.items(), pythons * 2, strict=False)
        }
        for label, job in jobs.items():
            yield Figure(f"{label}: commands that fail", job.result(), floor=at_most(0))


def _try(python: str, source: str, folder: Path) -> int:
    venv, home, is_root = folder / "its env", folder / "its home", os.getuid() == 0
    ours = ("PYTHON", "AMENT", "ROS", "_ROS", "LD_", "SUREFOOT", "XDG", "VIRTUAL_ENV")
    clean = {key: value for key, value in os.environ.items() if not key.startswith(ours)}
    subprocess.run([python, "-m", "venv", venv], check=True, env=clean)
    subprocess.run(
        [venv / "bin/python", "-m", "pip", "-q", "install", source], check=True, env=clean
    )
    subprocess.run(["chmod", "-R", "a-w", venv], check=True)
    home.mkdir()
    if is_root:
        os.chown(home, _NOBODY, _NOBODY)
    failures = 0
    for words in _COMMANDS:
        done = subprocess.run(
            [venv / "bin/surefoot", *words],
            cwd=home,
            env={"HOME": str(home), "PATH": "/usr/bin:/bin"},
            user=_NOBODY if is_root else None,
            group=_NOBODY if is_root else None,
            stdout=subprocess.DEVNULL,
        )
        failures += done.returncode != 0
    subprocess.run(["chmod", "-R", "u+w", venv], check=True)
    return failures
