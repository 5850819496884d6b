"""The pressure_sensors node, fed with a walk whose feet are swapped."""

from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import JointState

from support.graph import node_command
from support.loop import FORWARD, Loop
from surefoot.recording.decoder import read_feet
from surefoot.recording.encoder import Encoder
from surefoot_msgs.msg import FeetRaw, FeetState
from surefoot_nodes.support.node import message_class
from surefoot_nodes.support.robot_node import sequence


def test_swapped_feet_are_named_in_diagnostics_and_the_log(network, robot):
    process, walk = network.start(node_command("pressure_sensors")), []
    Loop(robot, wear=1).run(3, FORWARD, walk.append)
    encode = Encoder(robot, message_class, sequence)
    reports = network.listen(DiagnosticArray, "/diagnostics")
    states = network.listen(FeetState, "feet/state")
    publish_joints = network.publisher(JointState, "joint_states")
    publish_feet = network.publisher(FeetRaw, "feet/raw")
    network.until(lambda: reports)
    for readings in walk:
        stamp, answered = round(readings.time * 1e9), len(states)
        publish_joints(encode.joints(stamp, readings.positions))
        raw = encode.raw_feet(stamp, readings.foot_forces[::-1])
        network.until(lambda n=answered: len(states) > n, lambda raw=raw: publish_feet(raw))
    network.until(lambda: "seem swapped" in reports[-1].status[0].message)
    assert process.output.count("`surefoot bus body`") == 1
    assert read_feet(states[0], robot) is not None
    assert read_feet(states[-1], robot) is None
