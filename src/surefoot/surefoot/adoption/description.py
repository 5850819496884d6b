"""From a maker's URDF to the part of robot.yaml that says what the robot is."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from surefoot.adoption.anatomy import Anatomy, Limb
from surefoot.adoption.bearings import Bearings, axis_name, find_bearings
from surefoot.adoption.document import Document
from surefoot.adoption.straightening import hang_arm
from surefoot.adoption.surfaces import Sole, Surfaces
from surefoot.core.arrays import Array
from surefoot.core.errors import InputError
from surefoot.geometry.rotations import transform
from surefoot.robot.chain import Chain
from surefoot.robot.servos import ServoModel, bundled_servo_models
from surefoot.robot.visuals import missing_meshes

_SIDES = ("left", "right")
_CLOCKWISE = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) / 2
_RATED = 0.9  # of a servo's speed without load
_ARM_OUT, _SHOULDER, _ELBOW = 0.2, 0.3, -1.4  # [rad], in the stance
_MOST_BOXES_NAMED = 4
_OPTIONS = {
    "size": "--sole LENGTH WIDTH",
    "height": "--ankle-height",
    "size and height": "--sole LENGTH WIDTH and --ankle-height",
}


class Hints(NamedTuple):
    """What the user knows. Lengths are in [m]."""

    servo: str
    upper_servo: str
    voltage: float
    forward: str = ""
    sole: tuple[float, float] | None = None
    ankle_height: float | None = None


class Description:
    """Changes `document` as it goes. A robot that cannot walk raises an InputError.

    Attributes:
        settings: Of robot.yaml, but for the stance and the walk.
        guesses: What the user should check.
        warnings: Of the URDF's faults.
    """

    def __init__(self, document: Document, folder: Path, hints: Hints) -> None:
        self._document, self._hints = document, hints
        self.guesses: list[str] = []
        self.warnings = document.warnings + missing_meshes(document.urdf, folder)
        document.settle_meshes()
        self._settle_mimics()
        _, legs, straight, _ = self._take_bearings()
        self._tree = tree = document.tree
        self._check_rolls(legs[0], straight)
        arms, bodies = Anatomy(tree).arms(legs), tree.bodies
        head = Anatomy(tree).head((*legs, *arms))
        for arm in arms:
            hang_arm(tree, arm, straight)
        self.settings: dict[str, Any] = {
            "name": re.sub(r"\W+", "_", document.name),
            "supply_voltage": hints.voltage,
            "joints": self._joints(legs, arms, straight),
            "legs": self._legs(Surfaces(document, folder, straight), legs, straight),
            "arms": [
                {"name": s, "hand": bodies[a[-1]].name} for s, a in zip(_SIDES, arms, strict=False)
            ],
            "head": head and bodies[head].name,
            "imu": {"frame": self._imu()},
        }

    def _settle_mimics(self) -> None:
        """A joint that only follows another has no servo."""
        tree, mimics = self._document.tree, self._document.mimics
        legs = [{tree.joints[body - 1].name for body in leg} for leg in Anatomy(tree).legs()]
        for joint, leader in mimics.items():
            own, other = legs if joint in legs[0] else legs[::-1]
            if joint not in own:
                self._document.freeze(joint)
                self._guess("Joints that only mimic others are made fixed.")
            elif leader in other:
                self.warnings.append(
                    f"'{joint}' mimics '{leader}', but the walk moves each on its own. That works "
                    "only in simulation, unless each has a servo."
                )
            else:
                raise InputError(
                    f"'{joint}' of a leg mimics '{leader}'. Surefoot walks on legs with a servo "
                    "in every joint, and not on parallel linkages"
                )

    def _check_rolls(self, leg: Limb, straight: Array) -> None:
        anatomy = Anatomy(self._tree, straight)
        knee = anatomy.knee(leg)
        for place, bodies in (("hip", leg[:knee]), ("ankle", leg[knee:])):
            if not any(abs(anatomy.axis(body)[0]) > 0.5 for body in bodies):
                raise InputError(
                    f"its legs have no {place} roll. Surefoot needs a roll joint at hip and ankle, "
                    "to shift the weight"
                )

    def _take_bearings(self) -> Bearings:
        """Root the URDF between the hips, with x forward and z up, unless it is about so."""
        document = self._document
        pelvis = document.tree.bodies[Anatomy(document.tree).legs()[0][0]].parent
        R_given_root = Anatomy(document.tree).poses[pelvis, :3, :3]
        if pelvis:
            link = document.tree.bodies[pelvis].name
            document.hang_from(link)
            document.add_root("base_link", transform(R_given_root.T, (0, 0, 0)))
            self.guesses.append(
                f"The legs hang from '{link}', so that is the trunk. The waist is held still."
            )
        anatomy = Anatomy(document.tree)
        R, legs, _, evidence = bearings = find_bearings(
            anatomy, anatomy.legs(), self._hints.forward
        )
        if not self._hints.forward:
            self.guesses.append(
                f"Forward is {axis_name(R[0])} and up is {axis_name(R[2])} in the URDF's root, "
                f"going by {evidence}. If that is backward, give --forward {axis_name(-R[0])}."
            )
        hips = anatomy.origins[[leg[0] for leg in legs]].mean(axis=0)
        if not np.allclose(R, np.eye(3)) or np.linalg.norm(hips) > 0.5 * anatomy.length(legs[0]):
            document.add_root("base_link", transform(R.T, hips))
        return bearings

    def _joints(
        self, legs: tuple[Limb, Limb], arms: tuple[Limb, ...], straight: Array
    ) -> dict[str, dict[str, Any]]:
        tree, hints, joints = self._tree, self._hints, {}
        stand = straight + sum(self._arm_stance(arm, straight) for arm in arms)
        for index, joint in enumerate(tree.joints):
            on_leg = any(index + 1 in leg for leg in legs)
            servo = hints.servo if on_leg else hints.upper_servo
            lower, upper = self._settle_limits(
                index, straight[index], bundled_servo_models()[servo]
            )
            settings = {"servo": servo, "straight": round(float(straight[index]), 5)}
            standing = float(np.clip(stand[index], lower + 0.05, upper - 0.05))
            if not on_leg and abs(standing - straight[index]) > 1e-3:
                settings["stand"] = round(standing, 3)
            joints[joint.name] = {key: value for key, value in settings.items() if value}
        return joints

    def _settle_limits(self, index: int, straight: float, servo: ServoModel) -> tuple[float, float]:
        joint = self._tree.joints[index]
        lower, upper, speed = joint.lower, joint.upper, joint.max_speed
        if not 0.0 < upper - lower < math.inf:
            lower, upper = round(float(straight) - 2.6, 3), round(float(straight) + 2.6, 3)
            self._guess("Joints without limits may turn 150 degrees each way. Give them `limits`.")
        rated = _RATED * self._hints.voltage / servo.torque_constant
        if speed < rated / 2:
            self._guess("The URDF's top speeds are far under the servos', so those are used.")
        self._document.set_limits(
            joint.name, lower, upper, speed if rated / 2 <= speed < rated else rated
        )
        return lower, upper

    def _arm_stance(self, arm: Limb, straight: Array) -> Array:
        """Return how an arm is held: clear of the hips, with a bent elbow."""
        chain = Chain(self._tree, self._tree.bodies[arm[-1]].name)
        offsets, (points, axes) = np.zeros_like(straight), chain.axes(straight)
        hinges = [hinge for hinge in chain.hinges(straight) if hinge.joint + 1 in arm]
        if len(hinges) > 1:
            for (joint, sign, _), angle in zip(hinges, (_SHOULDER, _ELBOW), strict=False):
                offsets[joint] = sign * angle
        rows = zip(chain.indices, points, axes, strict=True)
        for joint, point, axis in rows:
            if joint + 1 in arm and abs(axis[0]) > 0.9:
                offsets[joint] = _ARM_OUT * np.sign(axis[0] * point[1])
                break
        return offsets

    def _legs(
        self, surfaces: Surfaces, legs: tuple[Limb, Limb], straight: Array
    ) -> list[dict[str, Any]]:
        soles = {
            leg[-1]: surfaces.sole(leg, self._hints.sole, self._hints.ankle_height) for leg in legs
        }
        sole = soles[legs[0][-1]]
        if sole.guessed:
            self.guesses.append(
                f"The feet have no usable shape, so usual proportions give the soles' "
                f"{sole.guessed}. They are {sole.size[0]:.3f} by {sole.size[1]:.3f} m. Measure the "
                f"robot, and give {_OPTIONS[sole.guessed]}."
            )
        elif not self._hints.sole:
            self.guesses.append(
                f"The soles are {sole.size[0]:.3f} by {sole.size[1]:.3f} m, going by the feet's "
                f"shapes. If not, give {_OPTIONS['size']}."
            )
        self._guess("A foot's four gauges are taken to be at the corners of its sole.")
        self.warnings += dict.fromkeys(surfaces.warnings)
        if boxed := surfaces.add_boxes(soles):
            names = ", ".join(boxed) if len(boxed) <= _MOST_BOXES_NAMED else f"{len(boxed)} links"
            self.guesses.append(f"Boxes stand for {names} when the simulated robot falls.")
        pairs = zip(_SIDES, soles.items(), strict=True)
        return [self._leg(side, foot, sole, straight) for side, (foot, sole) in pairs]

    def _leg(self, side: str, foot: int, sole: Sole, straight: Array) -> dict[str, Any]:
        T_trunk_foot = Anatomy(self._tree, straight).poses[foot]
        T_foot_sole = np.linalg.solve(T_trunk_foot, transform(np.eye(3), sole.centre))
        link = self._document.add_link(f"{side[0]}_sole", self._tree.bodies[foot].name, T_foot_sole)
        return {"name": side, "sole": link, "cleats": (_CLOCKWISE * sole.size).round(4).tolist()}

    def _imu(self) -> str:
        tree = self._tree
        named = [
            link for link in tree.frames if re.search(r"(?<![a-z])imu|gyro", link, re.IGNORECASE)
        ]
        found = [link for link in named + self._document.imu_links() if link in tree.frames]
        if not found:
            self._guess("No link is an IMU's, so the chip's axes are taken to be the trunk's.")
            return tree.bodies[0].name
        link = min(found, key=lambda name: tree.frames[name].body)
        self._guess(f"The IMU's axes are those of '{link}'.")
        if tree.frames[link].body == 0:
            return link
        T_trunk_imu = Chain(tree, link).locate(np.zeros(len(tree.joints)))
        return self._document.add_link("imu_link", tree.bodies[0].name, T_trunk_imu)

    def _guess(self, text: str) -> None:
        if text not in self.guesses:
            self.guesses.append(text)
