"""robot.launch.py and servo_bus, on the virtual bus in real time."""

import signal
import time

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState
from std_srvs.srv import SetBool, Trigger

from support.bags import read_bag
from support.graph import node_command
from support.rig import wired
from support.robots import ROOT
from support.served import served
from surefoot.recording.decoder import stamp_of
from surefoot_msgs.msg import RobotState, ServoFitness
from surefoot_msgs.srv import Lift, SetFaults

GRAPH = "robot"
BOTH_PROTOCOLS = ["sigmaban", "sigmaban_protocol2"]


@pytest.mark.parametrize("name", BOTH_PROTOCOLS)
@pytest.mark.slow
def test_cmd_vel_walks_the_virtual_robot(start, network, tmp_path, name):
    process = start("port:=virtual", f"robot:={name}", f"bag:={tmp_path}")
    truth, odom = network.listen(Odometry, "ground_truth"), network.listen(Odometry, "odom")
    command = network.publisher(Twist, "cmd_vel")
    network.until(
        lambda: truth and truth[-1].pose.pose.position.x > 0.4,
        lambda: command(Twist(linear=Vector3(x=0.1))),
    )
    assert odom[-1].pose.pose.position.x == pytest.approx(0.4, abs=0.15)
    assert stamp_of(odom[-1]) * 1e-9 == pytest.approx(time.time(), abs=60)
    process.ctrl_c()
    assert process.wait() == 0
    assert {"/joint_states", "/imu/data_raw", "/feet/raw", "/servo_fitness"} <= set(
        read_bag(tmp_path)
    )


@pytest.mark.parametrize("name", BOTH_PROTOCOLS)
@pytest.mark.slow
def test_faults_show_and_the_services_mend_them(network, name):
    network.start(["make", "robot", "PORT=virtual", f"ROBOT={name}", "ARGS=demo:=false"], cwd=ROOT)
    state = network.listen(RobotState, "robot_state", latched=True)
    fitness = network.listen(ServoFitness, "servo_fitness", latched=True)
    reports = network.listen(DiagnosticArray, "/diagnostics")

    def expect(mode, words=""):
        network.until(lambda: state and state[-1].mode == mode and words in fitness[-1].reason)

    def report_of(name):
        reports.clear()
        network.until(lambda: any(s.name == name for r in reports for s in r.status))
        return next(s for r in reports for s in r.status if s.name == name)

    expect(RobotState.ACTIVE)
    network.call(Lift, "lift", height=0.05)
    assert not network.call(SetFaults, "faults", faults="silent:nobody").success
    network.call(SetFaults, "faults", faults="silent:left_knee,temperature:head_yaw=51")
    expect(RobotState.WAITING, "'left_knee' (id 6) does not answer")
    joints = network.listen(JointState, "joint_states")
    network.until(lambda: joints and len(joints[-1].name) == 19)
    assert all("left_knee" not in message.name for message in joints)
    assert report_of("servo_bus: left_knee").level == DiagnosticStatus.ERROR
    network.until(lambda: "51" in [v.value for v in report_of("servo_bus: head_yaw").values])

    network.call(SetFaults, "faults", faults="silent=0,unplugged")
    expect(RobotState.WAITING, "is gone")
    network.call(SetFaults, "faults", faults="unplugged=0,overload:left_knee")
    expect(RobotState.WAITING, "reports an overload")
    assert network.call(Trigger, "reboot").message == "Rebooting left_knee."
    expect(RobotState.ACTIVE)
    network.call(SetBool, "torque", data=False)
    expect(RobotState.WAITING, "Torque is not on")
    network.call(SetBool, "torque", data=True)
    expect(RobotState.ACTIVE)


@pytest.mark.study
def test_another_drivers_imu_and_no_feet(start, network, tmp_path):
    robot = wired("sync", tmp_path, {"bus.imu": None, "bus.feet": None})
    start("port:=virtual", f"robot:={robot.yaml_path}", "imu_topic:=/other/imu")
    odom = network.listen(Odometry, "odom")
    publish = network.publisher(Imu, "/other/imu", best_effort=True)
    turning = Imu(angular_velocity=Vector3(z=1.0), linear_acceleration=Vector3(z=9.81))
    network.until(
        lambda: odom and odom[-1].pose.pose.orientation.z > 0.15, lambda: publish(turning)
    )
    assert "pressure_sensors" not in network.node.get_node_names()


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["port:=/nowhere/tty"], "There is no port /nowhere/tty"),
        (["port:=/nowhere/tty", "demo:=true"], "only for port:=virtual"),
        (["port:=virtual", "faults:=lazy"], "no fault 'lazy'"),
    ],
)
@pytest.mark.sampled(1)
def test_a_wrong_start_gets_one_message(start, words, complaint):
    process = start(*words)
    assert process.wait() == 1
    assert process.output.count(complaint) == 1


def powered(terminals):
    with terminals.robot() as virtual:
        return {servo.gain > 0 for servo in virtual.servos}


@pytest.mark.parametrize("policy", ["hold", "release"])
@pytest.mark.parametrize("signals", [[signal.SIGINT] * 2, [signal.SIGTERM]], ids=["INT", "TERM"])
@pytest.mark.sampled(2)
def test_a_signal_applies_the_policy(network, tmp_path, policy, signals):
    robot = wired("sync", tmp_path, {"bus.on_exit": policy})
    with served(robot.yaml_path, tmp_path) as (terminals, described):
        process = network.start(node_command("servo_bus", robot=described.yaml_path))
        network.until(lambda: powered(terminals) == {True})
        for number in signals:
            process.popen.send_signal(number)
            time.sleep(0.005)
        assert process.wait() == 0
        assert powered(terminals) == {policy == "hold"}


@pytest.mark.parametrize("name", BOTH_PROTOCOLS)
@pytest.mark.slow
def test_old_goals_and_goals_during_an_emergency_stop_move_nothing(network, tmp_path, name):
    with served(name, tmp_path) as (terminals, described):
        network.start(node_command("servo_bus", robot=described.yaml_path))
        network.until(lambda: powered(terminals) == {True})
        publish = network.publisher(JointState, "joint_goals")
        joints = network.listen(JointState, "joint_states")
        goal = JointState(name=["head_yaw"], position=[1.9])

        def head():
            with terminals.robot() as virtual:
                return virtual.servos[0].goal

        start, goal.header.stamp.sec = head(), 5
        network.elapse(joints, 1, lambda: publish(goal))
        assert head() == start
        goal.header.stamp.sec = 0
        network.until(lambda: head() > 0.1, lambda: publish(goal))
        network.publisher(RobotState, "robot_state", latched=True)(
            RobotState(mode=RobotState.STOPPED)
        )
        network.elapse(joints, 1)
        frozen = head()
        network.elapse(joints, 1, lambda: publish(goal))
        assert head() == frozen


@pytest.mark.slow
def test_a_second_publisher_of_goals_and_a_torque_cap_are_named(start, network):
    process = start("port:=virtual", "faults:=torque_cap:head_yaw=0.5")
    reports = network.listen(DiagnosticArray, "/diagnostics")

    def said(node):
        return [s.message for report in reports for s in report.status if s.name == node]

    network.until(lambda: said("supervisor") and said("servo_bus"))
    assert not any("publish on" in message for message in said("servo_bus") + said("supervisor"))
    network.publisher(JointState, "joint_goals")
    for node in ("servo_bus", "supervisor"):
        network.until(lambda node=node: "2 nodes publish on /joint_goals" in said(node)[-1])
    assert network.node.get_name() in said("servo_bus")[-1]
    assert "'head_yaw' (id 1) is capped at 50 %" in said("servo_bus")[-1]
    process.ctrl_c()
    process.wait()
    assert process.output.count("is capped at") == 1
