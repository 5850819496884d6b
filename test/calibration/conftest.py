import numpy as np
import pytest

from support.command import surefoot
from support.walks import made_up_walks


@pytest.fixture(scope="session")
def collected(tmp_path_factory):
    """A folder with the guided walks of a worn robot, and its calibration.yaml."""
    folder = tmp_path_factory.mktemp("tape") / "my walks"
    options = "--wear", 3, "--gait", "ikwalk", "--seconds", 10, "--floor", 2.5, 2, "-o", folder
    for walks in (3, 12):  # the second goes on from the first
        assert surefoot("calibrate", "collect", *options, "--walks", walks).returncode == 0
    done = surefoot(
        "calibrate", "odometry", "--ends", "ends.csv", "-o", "calibration.yaml", cwd=folder
    )
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def made_up():
    return made_up_walks(20, np.random.default_rng(0))
