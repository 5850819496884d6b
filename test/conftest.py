import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a worker of its own

import lzma
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from surefoot import load_robot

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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Leave all cases of a `sampled` test to the studies, but for a few that are evenly spread."""
    cases = {}
    for item in items:
        if mark := item.get_closest_marker("sampled"):
            way = item.callspec.params.get("start")  # of a graph; one may be missing here
            cases.setdefault((item.path, item.originalname, way, mark.args[0]), []).append(item)
    for (*_, count), group in cases.items():
        # The second term shifts each pick, so that a grid of parameters is crossed on the slant.
        step = len(group) / count
        kept = {int(k * step + k % step) for k in range(count)}
        for index in set(range(len(group))) - kept:
            group[index].add_marker(pytest.mark.study)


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
