import csv

import pytest

from support.command import surefoot
from support.scenes import G, cube, scene_file


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_it_prints_the_ends_and_writes_poses_and_contacts(tmp_path):
    scene = scene_file(tmp_path, seconds=1, objects=[cube("=cube", position=[1, 2, 0.3])])
    done = surefoot("simulate", scene, "-o", tmp_path / "out")
    assert done.stdout.splitlines()[-1].split() == ["=cube", "1.0", "2.0", "0.05", "0.0", "0.0"]
    poses, contacts = (rows_of(tmp_path / "out" / name) for name in ("poses.csv", "contacts.csv"))
    assert (len(poses), poses[0]["body"]) == (100, "'=cube")
    assert sum(float(row["fz"]) for row in contacts if row["t"] == "1.0") == pytest.approx(G, 1e-3)
    assert "already exists" in surefoot("simulate", scene, "-o", tmp_path / "out").stderr


def test_a_runaway_keeps_its_log_up_to_there(tmp_path):
    scene = scene_file(tmp_path, ground=False, gravity=[0, 0, -1000], objects=[cube()])
    done = surefoot("simulate", scene, "-o", tmp_path / "out")
    assert done.returncode == 1
    assert "'cube' is faster" in done.stderr
    assert 199 <= len([float(row["z"]) for row in rows_of(tmp_path / "out/poses.csv")]) <= 200


def test_a_misspelt_example_is_answered():
    assert "Did you mean 'stairs'" in surefoot("simulate", "stair").stderr


@pytest.mark.study
def test_the_sole_study_has_its_plots(tmp_path):
    done = surefoot("soles", "-o", tmp_path / "soles.html")
    assert "padded sole" in done.stdout
    assert (tmp_path / "soles.html").read_text().count("<img") == 4
