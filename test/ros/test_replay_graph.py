"""replay.launch.py, and recording."""

import pytest
from nav_msgs.msg import Odometry

from support.bags import assert_same_track, read_bag, track
from support.command import surefoot
from support.graph import Network, runner
from surefoot.recording.decoder import stamp_of

GRAPH = "replay"


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    bag = tmp_path_factory.mktemp("live")
    words = "demo:=true", "wear:=3", "duration:=60", "real_time_factor:=1.5", "namespace:=one"
    with Network() as network:
        assert network.start(runner("sim", *words, f"bag:={bag}")).wait() == 0
    return bag


@pytest.mark.slow
def test_live_offline_and_node_replay_agree_to_a_millimetre_over_a_minute(start, live, tmp_path):
    assert surefoot("replay", live, "-o", tmp_path / "offline").returncode == 0
    words = f"input:={live}", "rate:=3", "recorder:=surefoot", f"bag:={tmp_path / 'nodes'}"
    assert start(*words).wait() == 0
    original = read_bag(live)["/one/odom"]
    assert len(original) == 6000
    assert_same_track(original, read_bag(tmp_path / "offline")["/one/odom"])
    assert_same_track(original, read_bag(tmp_path / "nodes")["/odom"])


@pytest.mark.study
def test_a_looping_bag_gives_the_same_path_on_every_lap(network, tmp_path):
    surefoot("walk", "--cmd", 0.1, 0, 0.3, "--seconds", 4, "--wear", 2, "-o", tmp_path)
    odom = network.listen(Odometry, "odom")
    network.start(runner("replay", f"input:={tmp_path}", "loop:=true", "rate:=2"))

    def ends():
        return [message for message in odom if stamp_of(message) == 4 * 10**9]

    network.until(lambda: len(ends()) == 3)
    recorded = track(read_bag(tmp_path)["/odom"])[1][-1]
    assert recorded[0] > 0.15
    for position in track(ends())[1]:
        assert position == pytest.approx(recorded, abs=1e-3)


@pytest.mark.slow
def test_a_killed_recorder_leaves_all_but_a_second_and_the_robot_goes_on(network, tmp_path):
    words = "demo:=true", "record:=true", "recorder:=surefoot"
    process = network.start(runner("sim", *words), cwd=tmp_path)
    odom = network.listen(Odometry, "odom")
    network.elapse(odom, 3)
    process.node("recorder").kill()
    killed_at = stamp_of(odom[-1])
    network.elapse(odom, 1)
    assert "recorder has ended" in process.output
    [bag] = tmp_path.glob("surefoot_*")
    messages = read_bag(bag)
    assert stamp_of(messages["/odom"][-1]) > killed_at - 10**9
    assert "name: sigmaban" in messages["/robot_config"][0].data


@pytest.mark.parametrize(("words", "complaint"), [([], "input:=BAG"), (["input:=gone"], "no bag")])
def test_a_wrong_start_gets_one_message(start, words, complaint):
    process = start(*words)
    assert process.wait() == 1
    assert complaint in process.output
