"""A description and its flaws, made into the bodies and servos that an engine moves."""

import math
from dataclasses import replace

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.layout import Records
from surefoot.geometry.rotations import transform
from surefoot.robot.robot import Robot
from surefoot.robot.tree import Inertia, Shape, Tree
from surefoot.sim.kernels import layout
from surefoot.sim.wear import Flaws


class Specimen:
    """One physical robot. Both engines are built from this, so they cannot disagree on it.

    Attributes:
        tree: Its bodies, with their true masses.
        servos: A SERVO record for each joint.
        armatures, half_backlash: For each joint, in [kg m^2] and [rad].
    """

    def __init__(self, robot: Robot, flaws: Flaws) -> None:
        self.robot, self.flaws = robot, flaws
        self.tree = _standing_on_cleats(robot)
        mass, centre, tensor = self.tree.bodies[0].inertia
        gain = flaws.trunk_mass_gain
        self.tree.bodies[0].inertia = Inertia(
            gain * mass, centre + flaws.trunk_centre_shift, gain * tensor
        )
        self.armatures = self._constant("armature") * flaws.has("armature")
        self.half_backlash = 0.5 * flaws.backlash * flaws.has("backlash")
        self.servos = self._servos()

    def tune(self, servos: Records, p_gains: Array) -> None:
        """Give a copy of `servos` these gains. Without torque, a winding does not even brake."""
        servos["gain"] = self._constant("duty_per_radian") * p_gains
        servos["conductance"] = self.servos["conductance"] * (p_gains > 0.0)

    def _constant(self, name: str) -> Array:
        return np.array([getattr(servo, name) for servo in self.robot.servos])

    def _servos(self) -> Records:
        flaws, constant = self.flaws, self._constant
        servos = np.zeros(len(self.robot.servos), layout.SERVO)
        servos["body"] = 1 + np.arange(len(servos))
        # Power follows the limbs. Every cable is like those of the legs.
        servos["upstream"] = [body.parent - 1 for body in self.tree.bodies[1:]]
        cables = len(self.robot.legs[0].chain.joints)
        servos["wire_resistance"] = flaws.leg_wiring / cables * flaws.has("voltage_sag")
        servos["zero_offset"] = flaws.zero_offsets
        servos["encoder_step"] = math.tau / constant("steps_per_turn") * flaws.has("encoder_steps")
        servos["gain"] = constant("duty_per_radian") * constant("p_gain")
        servos["max_duty"] = constant("max_duty") if flaws.has("saturation") else math.inf
        servos["torque_constant"] = constant("torque_constant") * flaws.torque_constant_gains
        servos["back_emf"] = servos["torque_constant"] * flaws.has("back_emf")
        servos["conductance"] = 1.0 / (constant("resistance") * flaws.resistance_gains)
        servos["stribeck_speed"] = constant("stribeck_speed")
        for name in ("dry_friction", "viscous_friction", "stribeck_friction", "load_friction"):
            servos[name] = constant(name) * flaws.friction_gains * flaws.has(name)
        return servos


def _standing_on_cleats(robot: Robot) -> Tree:
    """Return a copy of the robot's tree whose feet have one point at each cleat, and no more.

    All of a foot's load then passes through its gauges.
    """
    bodies = [replace(body) for body in robot.tree.bodies]
    for leg in robot.legs:
        foot, T_body_sole = robot.tree.frames[leg.sole]
        bodies[foot].shapes = [
            Shape("sphere", (0.0,), T_body_sole @ transform(np.eye(3), cleat))
            for cleat in leg.cleats
        ]
    return Tree(bodies, robot.tree.frames)
