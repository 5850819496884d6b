"""Each servo's direction, from turning its joint one way and then the other."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from surefoot.bus.body_check.findings import Ask, Finding, InconclusiveError, with_retries
from surefoot.bus.driver import ServoBus
from surefoot.bus.sampling import sample
from surefoot.bus.servo import Servo
from surefoot.core.arrays import Array
from surefoot.geometry.planar import wrap
from surefoot.robot.chain import locate_bodies
from surefoot.robot.robot import Robot

_CYCLES = 20
_CLEAR_TURN = 0.25  # [rad]
_CLEAR_SWING = 0.7  # of a limb's speed, along one of the trunk's axes
# For each of the trunk's axes: its positive end, and the ways toward that end and away from it.
_VIEWPOINTS = ("the front", "the robot's left", "above")
_WAYS = (("forward", "backward"), ("to the robot's left", "to the robot's right"), ("up", "down"))


def check_directions(bus: ServoBus, joints: Sequence[str], ask: Ask) -> Iterator[Finding]:
    """Yield a finding for each of these joints. They must be free of torque."""
    for servo in (servo for servo in bus.servos if servo.name in joints):
        try:
            turn = with_retries(ask, partial(_turned, bus, servo))
        except InconclusiveError as error:
            yield Finding(servo.name, str(error), None)
            continue
        if turn > 0.0:
            yield Finding(servo.name, "It turns as robot.yaml says.", {})
        else:
            direction = -servo.config.direction
            text = f"It was reversed: its direction is {direction}. Run `surefoot bus zero` next."
            yield Finding(servo.name, text, {"joints": {servo.name: {"direction": direction}}})


def describe_turn(robot: Robot, joint: int, sign: float) -> str:
    """Return in words how a joint turns as its angle grows (`sign` 1) or falls (-1).

    The words hold with the robot upright and its limbs hanging straight down.
    """
    T_trunk_bodies = locate_bodies(robot.tree, robot.straight_positions)
    T_trunk_joint = T_trunk_bodies[joint + 1]
    axis = T_trunk_joint[:3, :3] @ robot.tree.joints[joint].axis
    nearest = int(np.abs(axis).argmax())
    sense = "anticlockwise" if sign * axis[nearest] > 0.0 else "clockwise"
    words = f"{sense}, as seen from {_VIEWPOINTS[nearest]}"

    beyond = [body for body in range(len(T_trunk_bodies)) if joint in robot.tree.joints_to(body)]
    inertias = [robot.tree.bodies[body].inertia.moved(T_trunk_bodies[body]) for body in beyond]
    lever = sum((i.mass * (i.centre - T_trunk_joint[:3, 3]) for i in inertias), np.zeros(3))
    swing = sign * np.cross(axis, lever)
    along = int(np.abs(swing).argmax())
    if abs(swing[along]) <= _CLEAR_SWING * np.linalg.norm(lever):
        return words  # the limb turns about itself, or swings on a slant
    return f"{words}, so that the part beyond it swings {_WAYS[along][int(swing[along] < 0.0)]}"


def _turned(bus: ServoBus, servo: Servo, ask: Ask) -> float:
    """Return the change of angle [rad] that the servo reads for a turn in the positive sense."""
    ask(f"Turn {servo.name} {describe_turn(bus.robot, servo.index, -1.0)}, and hold it.")
    before = _positions(bus)
    ask("Now turn it the other way, by 30 deg or more, and hold it.")
    turns = np.array([wrap(turn) for turn in np.nan_to_num(_positions(bus) - before)])
    if servo.lost:
        raise InconclusiveError(servo.trouble)
    if abs(turns[servo.index]) >= _CLEAR_TURN:
        return float(turns[servo.index])
    other = bus.servos[int(np.abs(turns).argmax())]
    if abs(turns[other.index]) >= _CLEAR_TURN:
        raise InconclusiveError(
            f"{servo} has not turned, but {other} has. If you turned the right joint, "
            f"its id is {other.id}: correct that in robot.yaml."
        )
    raise InconclusiveError(f"{servo} has hardly turned.")


def _positions(bus: ServoBus) -> Array:
    """Return each joint's last good angle [rad], once a lost servo has had time to return."""
    for _ in sample(bus, _CYCLES):
        pass
    return np.array([servo.position for servo in bus.servos])
