import pytest

from surefoot import load_robot


@pytest.fixture(scope="session")
def robot():
    return load_robot("sigmaban")


@pytest.fixture(scope="session")
def crawler():
    return load_robot("quadruped")


@pytest.fixture(scope="session")
def ikwalker(robot):
    return robot.with_gait("ikwalk")
