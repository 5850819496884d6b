"""`surefoot plan`, and what takes its folder."""

import shutil

import numpy as np
import pytest

from support.command import surefoot
from support.scenes import mesh_file
from support.terrains import floor
from surefoot import Planner, SurefootError, load_robot
from surefoot.motion.plan_files import read_plan

WAY = "--start", -0.1, 0, 0, 0, "--goal", 0.2, 0, 0, -0.3


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("plan")
    mesh = mesh_file(home, 1000 * floor(), "floor in mm.obj")
    refused = surefoot("plan", "--terrain", mesh, *WAY, "-o", home / "out")
    assert "millimetres" in refused.stderr
    assert not (home / "out").exists()
    done = surefoot("plan", "--terrain", mesh, "--scale", 0.001, *WAY, "-o", home / "out")
    assert "end at x +0.200 m, y +0.000 m" in done.stdout
    return home / "out"


def test_the_folder_is_valid_and_can_be_moved_and_played(folder, tmp_path):
    moved = shutil.copytree(folder, tmp_path / "moved")
    assert "is valid" in surefoot("validate", moved).stdout
    slippery = surefoot("validate", moved, "--friction", 0.05)
    assert slippery.returncode == 1
    assert "slips or tips" in slippery.stderr
    played = surefoot("play", moved, "--wear", 2, "-o", tmp_path / "bag")
    assert played.returncode == 0
    assert float(played.stdout.split("ended ")[1].split()[0]) < 2
    assert (tmp_path / "bag/metadata.yaml").exists()
    assert "Give the folder instead" in surefoot("play", moved / "goals.csv").stderr
    assert "already exists" in surefoot("plan", "--terrain", "gap", "-o", moved).stderr


def test_a_plan_reads_back_as_it_was_written(robot, tmp_path):
    planner = Planner(robot, floor())
    plan = planner.plan((0, 0, 0, 0), (0.1, 0, 0, 0.2), time_limit=600)
    planner.save(plan, tmp_path / "plan")
    again = read_plan(tmp_path / "plan", robot)
    for name in ("roots", "positions", "goals", "centres", "shares"):
        assert getattr(again, name) == pytest.approx(getattr(plan, name), abs=1e-9)
    assert again.soles_at(9) == pytest.approx(plan.soles_at(9), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("plan.yaml", lambda text: text.replace("format: 1", "format: 2"), "Upgrade"),
        (
            "plan.yaml",
            lambda text: text.replace("body_hash: ", "body_hash: x").replace("'", ""),
            "another robot",
        ),
        ("plan.yaml", lambda text: text.replace("limb: left", "limb: lft"), "Did you mean 'left'"),
        ("goals.csv", lambda text: text.rsplit("\n", 50)[0], "not the whole plan"),
        ("motion.csv", lambda text: text.replace("\n0.5,", "\n0.52,"), "steps of 0.01"),
        (
            "goals.csv",
            lambda text: (
                text.replace("left_knee", "x")
                .replace("head_yaw", "left_knee")
                .replace(",x,", ",head_yaw,")
            ),
            "far from its joint",
        ),
    ],
)
def test_a_damaged_plan_is_refused(robot, folder, tmp_path, name, spoil, words):
    path = shutil.copytree(folder, tmp_path / "copy") / name
    path.write_text(spoil(path.read_text()))
    with pytest.raises(SurefootError, match=words):
        read_plan(path.parent, robot)


def test_bad_meshes_and_options_get_a_line(tmp_path):
    (tmp_path / "empty.stl").touch()
    (tmp_path / "text.stl").write_text("solid nothing\nendsolid\n")
    with (tmp_path / "huge.stl").open("wb") as file:
        file.truncate(10**8)
    cases = {
        "is empty": ("empty.stl", *WAY),
        "has no faces": ("text.stl", *WAY),
        "over the limit of 60 MB": ("huge.stl", *WAY),
        "There is no terrain": ("stars", *WAY),
        "needs both --start": ("text.stl",),
        "Did you mean 'groovy'": ("gap", "--style", "grovy"),
    }
    for words, given in cases.items():
        done = surefoot("plan", "--terrain", *given, "-o", "out", cwd=tmp_path)
        assert (done.returncode, done.stderr.count("\n")) == (1, 1)
        assert words in done.stderr


def test_talos_climbs_a_step_or_says_what_to_install():
    try:
        talos = load_robot("talos")
    except SurefootError as error:
        assert "pip install example-robot-data" in str(error)  # noqa: PT017
        pytest.skip("needs example-robot-data")
    terrain = floor(((0.4, -0.6, 0), (1.2, 0.6, 0.15)), width=1.2)
    plan = Planner(talos, terrain).plan((0, 0, 0, 0), (0.8, 0, 0.15, 0), time_limit=600)
    assert np.ptp(plan.roots[[0, -1], 2]) == pytest.approx(0.15, abs=1e-3)
