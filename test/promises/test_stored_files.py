"""What users stored with a release opens whole in every later one.

samples/1 is as Surefoot 0.1 wrote it. Never change it: a new format gets a folder of its own.
"""

import json
from collections import Counter

import numpy as np
import pytest
import yaml

from support.command import surefoot
from support.readers import READERS, decode_bag
from surefoot import Pilot, Planner, Simulation, load_robot, load_scene
from surefoot.motion.plan_files import open_plan


def read(samples, name):
    return READERS[name].read(samples / name)


def rows_of(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return np.loadtxt(lines[1:], delimiter=",")


def assert_holds(stored, loaded, place=""):
    """Every value in the file is in what was loaded."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(value, loaded[key], f"{place}.{key}")
    elif isinstance(stored, list):
        for index, pair in enumerate(zip(stored, loaded, strict=True)):
            assert_holds(*pair, f"{place}.{index}")
    else:
        assert stored == loaded, place


@pytest.mark.parametrize("name", ["init", "crawl", "twin", "whole"])
def test_a_robot_keeps_every_value(samples, name):
    stored, robot = (
        yaml.safe_load((samples / name / "robot.yaml").read_text()),
        load_robot(samples / name),
    )
    for key in ("extends", "urdf", "calibration", "servo_models"):  # these name other files
        stored.pop(key, None)
    assert_holds(stored, robot.config.model_dump(mode="json"))


def test_a_calibration_and_a_servo_keep_every_value_and_still_fit_their_robot(samples):
    robot = load_robot(samples / "twin")
    stored = yaml.safe_load((samples / "calibration.yaml").read_text())
    assert_holds(stored, robot.calibration.model_dump(mode="json"))
    assert Pilot(robot).covariance.shape == (3, 3)
    stored = yaml.safe_load((samples / "twin/servo.yaml").read_text())
    assert_holds(stored["constants"], robot.servo_models["MX-64"].model_dump())


def test_a_scene_keeps_every_value_and_runs(samples):
    scene = load_scene(samples / "scene.yaml")
    assert_holds(
        yaml.safe_load((samples / "scene.yaml").read_text()), scene.config.model_dump(mode="json")
    )
    assert Simulation(scene).body("ball").position == pytest.approx((0.5, 0, 0.3))


@pytest.mark.parametrize("name", ["plan", "dynamic_plan"])
def test_a_plan_keeps_every_row_and_is_still_valid(samples, name):
    robot, plan = open_plan(folder := samples / name, None)
    columns = {
        "motion.csv": (plan.roots, plan.positions),
        "goals.csv": (plan.goals,),
        "balance.csv": (plan.centres, plan.shares),
    } | ({"loads.csv": (plan.loads.reshape(len(plan.times), -1),)} if plan.dynamic else {})
    assert {path.name for path in folder.glob("*.csv")} == set(columns)
    for file, arrays in columns.items():
        assert np.column_stack([plan.times, *arrays]) == pytest.approx(rows_of(folder / file))
    assert len(plan.contacts) == len(yaml.safe_load((folder / "plan.yaml").read_text())["contacts"])
    assert Planner(robot, folder / "terrain.stl", friction=plan.friction).faults(plan) == []


def test_a_motion_keeps_every_row_and_plays(samples):
    wanted = np.hstack(read(samples, "motion/motion.csv"))
    assert np.abs(wanted - rows_of(samples / "motion/motion.csv")[:, 1:]).max() < 1e-9
    assert surefoot("play", samples / "motion/goals.csv").returncode == 0


def test_a_bag_keeps_every_message_and_replays_with_its_own_robot(samples, tmp_path):
    metadata = yaml.safe_load((samples / "bag/metadata.yaml").read_text())
    topics = metadata["rosbag2_bagfile_information"]["topics_with_message_count"]
    counts = {topic["topic_metadata"]["name"]: topic["message_count"] for topic in topics}
    assert Counter(topic for topic, message in decode_bag(samples / "bag") if message) == counts
    assert surefoot("replay", samples / "bag", "-o", tmp_path).returncode == 0
    before, after = (
        dict(decode_bag(bag))["/odom"].pose.pose.position for bag in (samples / "bag", tmp_path)
    )
    assert before.x > 0.02
    assert (after.x, after.y) == pytest.approx((before.x, before.y), abs=0.005)


def test_a_policy_keeps_its_trees(samples):
    stored, policy = json.loads((samples / "policy.json").read_text()), read(samples, "policy.json")
    trees = [{k: v.ravel().tolist() for k, v in tree._asdict().items()} for tree in policy.trees]
    parts = {"task": policy.task.model_dump(mode="json"), "gains": policy.gains.model_dump()}
    assert_holds(stored, parts | {"format": 1, "iterations": policy.iterations, "trees": trees})


def test_the_logs_keep_every_row(samples):
    bags, ends = read(samples, "ends.csv")
    assert (len(bags), bags[0].name) == (6, "walk_01")
    x, y, _ = map(float, (samples / "ends.csv").read_text().splitlines()[1].split(",")[1:])
    assert ends[0].pose[:2] == (x, y)
    entries = json.loads((samples / "pendulum.json").read_text())["entries"]
    log = read(samples, "pendulum.json")
    assert log.positions.tolist() == [entry["position"] for entry in entries]
    assert log.facts["p_gain"] == 16
    assert [one.outcomes.tolist() for one in read(samples, "journal.jsonl")] == [[[1.0], [2.0]]] * 2
