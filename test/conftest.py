import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a worker of its own

import lzma
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from surefoot import load_robot

pytest_plugins = ["plugins.sampling", "plugins.scheduling", "plugins.skips"]

# Seeded, and blind to the clock. `make bench ARGS=studies` draws many more examples.
settings.register_profile(
    "surefoot",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
    max_examples=int(os.environ.get("SUREFOOT_EXAMPLES", 40)),
)
settings.load_profile("surefoot")


@pytest.fixture(scope="session")
def robot():
    return load_robot("sigmaban")


@pytest.fixture(scope="session")
def crawler():
    return load_robot("quadruped")


@pytest.fixture(scope="session")
def ikwalker(robot):
    return robot.with_gait("ikwalk")


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """The stored files of format 1, with the large ones unpacked."""
    folder = tmp_path_factory.mktemp("samples") / "1"
    shutil.copytree(Path(__file__).parent / "promises/samples/1", folder)
    for packed in folder.rglob("*.xz"):
        packed.with_suffix("").write_bytes(lzma.decompress(packed.read_bytes()))
        packed.unlink()
    return folder
