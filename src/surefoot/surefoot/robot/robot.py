"""A robot: a URDF and a robot.yaml, checked against each other."""

import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from surefoot.core.arrays import Array, frozen
from surefoot.core.errors import FileError, InputError, RobotWarning, StanceError, suggest
from surefoot.files.settings import changed
from surefoot.files.text import user_path
from surefoot.geometry.rotations import matrix_from_rpy, transform
from surefoot.robot.calibration_config import FORMAT, Calibration
from surefoot.robot.calibration_file import body_hash, read_calibration
from surefoot.robot.chain import Chain, Hinge, locate_bodies
from surefoot.robot.config import LegConfig, RobotConfig
from surefoot.robot.legs import Leg, Stance
from surefoot.robot.robot_file import find_robot, has_bundled_urdf, read_robot_file
from surefoot.robot.servos import ServoModel, bundled_servo_models
from surefoot.robot.tree import Frame, Tree
from surefoot.robot.twin import fitted_servo, fitted_tree
from surefoot.robot.urdf import Urdf, read_urdf
from surefoot.robot.visuals import missing_meshes
from surefoot.robot.waypoints import check_crawl

_FASTEST = 12.0  # [rad/s], for a joint whose URDF gives no speed


def load_robot(robot: str | os.PathLike[str] = "sigmaban") -> "Robot":
    """Load a robot by its bundled name, or from the path of its robot.yaml or of its folder."""
    path = find_robot(robot)
    loaded = Robot(read_robot_file(path), path.resolve())
    # Users cannot mend the URDF that a bundled robot takes from its maker.
    faults = loaded.urdf.warnings
    faults = [] if faults and has_bundled_urdf(loaded.config) else faults
    for fault in faults + missing_meshes(loaded.urdf, loaded.urdf_path.parent):
        warnings.warn(f"{loaded.urdf_path.name}: {fault}", RobotWarning, stacklevel=2)
    return loaded


def require_robot(robot: "Robot") -> "Robot":
    """Return a caller's argument, if it is a Robot."""
    if not isinstance(robot, Robot):
        raise InputError(f"robot must be a Robot, but is {robot!r}. Get one from load_robot.")
    return robot


def require_biped(robot: "Robot", remedy: str = "Give a humanoid.") -> "Robot":
    """Return a caller's argument, if it is a Robot that stands on two soles."""
    if require_robot(robot).has_point_feet:
        raise InputError(f"'{robot.name}' is a quadruped, and this is for bipeds. {remedy}")
    return robot


class Robot:
    """Everything known about one robot. Get one from `load_robot`.

    Attributes:
        name: The name in robot.yaml.
        joint_names: The order of every joint array.
        stand_positions: The standing posture, in [rad].
        stepping_positions: The same, with the arms and head as a plan carries them.
        straight_positions: The posture in which every limb hangs straight down.
        lower_limits, upper_limits: The joints' ranges, in [rad].
        mass: In [kg].
        leg_length: From the hip to the ground, with a straight knee, in [m].
        urdf_path, yaml_path: The two files.
    """

    def __init__(self, config: RobotConfig, yaml_path: Path, urdf: Urdf | None = None) -> None:
        if "gait" not in config.walk.model_fields_set and any(g.ball_radius for g in config.legs):
            config = changed(config, {"walk": {"gait": "crawl"}})
        self.config = config
        self.name = config.name
        self.yaml_path = yaml_path
        self.urdf_path = Path(config.urdf).resolve()
        if urdf is None and not os.path.isfile(self.urdf_path):
            raise self._error(
                "urdf", f"{self.urdf_path} does not exist. Give its path from this file's folder."
            )
        self.urdf = urdf or read_urdf(self.urdf_path)
        self.tree = self.urdf.tree
        self.tree = self._fitted_tree()
        self.trunk_frame = self.tree.bodies[0].name
        self.mass = self.tree.mass
        self.joint_names = [joint.name for joint in self.tree.joints]
        self._check_joint_names()
        self.max_speeds = frozen([min(joint.max_speed, _FASTEST) for joint in self.tree.joints])
        self.servo_models = bundled_servo_models() | config.servo_models
        self.servos = self._servos()
        self.lower_limits, self.upper_limits = frozen(self._limits()).T
        self.straight_positions = frozen([config.joints[j].straight for j in self.joint_names])
        self.legs = self._legs()
        self.arms = tuple(self._limb(f"arms.{arm.name}.hand", arm.hand) for arm in config.arms)
        self.head = self._limb("head", config.head) if config.head else None
        in_arms = [joint for arm in self.arms for joint in arm.indices]  # such as a waist
        self.head_joints = (
            [int(j) for j in self.head.indices if j not in in_arms] if self.head else []
        )
        if config.camera is not None:
            self._limb("camera.frame", config.camera.frame)
        self.leg_joints = np.concatenate([leg.chain.indices for leg in self.legs])
        first = self.legs[0]
        self.has_point_feet = first.ball_radius > 0.0
        self.leg_length = first.ball_radius + float(
            first.pivots[0, 2] - first.T_trunk_straight_sole[2, 3]
        )
        self.gauge_shape = (len(self.legs), len(self.legs[0].cleats))
        self.T_trunk_imu = self._imu_mounting()
        self.force_sensors = {name: self._force_sensor(name) for name in config.force_sensors}
        self.stance = Stance(self.legs, config.stance)
        self.stand_positions = frozen(self._stand_positions())
        self.stepping_positions = frozen(self._stepping_positions())
        self._check_gait()
        if config.calibration is not None:
            self._check_owner(config.calibration, f"{yaml_path}: calibration")

    def __repr__(self) -> str:
        return f"<Robot '{self.name}': {len(self.joint_names)} joints, {self.mass:.2f} kg>"

    def changed(self, changes: dict[str, Any]) -> "Robot":
        """Return this robot with some of robot.yaml's keys set otherwise."""
        return Robot(changed(self.config, changes), self.yaml_path, self.urdf)

    def with_gait(self, gait: str) -> "Robot":
        """Return this robot with another gait, or as it is for ""."""
        return self.changed({"walk": {"gait": gait}}) if gait else self

    def with_calibration(self, calibration: Calibration | str | os.PathLike[str] | None) -> "Robot":
        """Return this robot with the calibration in a file; for "none", without; else as it is."""
        if not calibration:
            return self
        found = calibration if isinstance(calibration, Calibration) else None
        if not isinstance(calibration, Calibration) and str(calibration) != "none":
            found = read_calibration(user_path(calibration))
            self._check_owner(found, str(calibration))
        config = self.config.model_copy(update={"calibration": found})
        return Robot(config, self.yaml_path, self.urdf)

    @property
    def calibration(self) -> Calibration:
        """The one in use, or else an empty one."""
        empty = Calibration(format=FORMAT, robot=self.name, body_hash=body_hash(self.tree))
        return self.config.calibration or empty

    @property
    def end_bodies(self) -> list[int]:
        """The bodies that carry the feet."""
        return [self.tree.frames[leg.sole].body for leg in self.legs]

    def own_joints(self, limb: Chain) -> list[int]:
        """Return the joints of an arm or the head, without those of a waist."""
        others = [other for other in (*self.arms, self.head) if other and other is not limb]
        return [j for j in limb.indices.tolist() if not any(j in other.indices for other in others)]

    def own_hinges(self, limb: Chain) -> list[Hinge]:
        """Return those of them that pitch."""
        own = self.own_joints(limb)
        return [hinge for hinge in limb.hinges(self.straight_positions) if hinge.joint in own]

    def centre_of_mass(self, positions: Array) -> Array:
        """Return it in the trunk's frame, in [m]."""
        placed = zip(self.tree.bodies, locate_bodies(self.tree, positions), strict=True)
        moment = sum(body.inertia.mass * body.inertia.moved(T).centre for body, T in placed)
        return np.asarray(moment / self.mass)

    def _error(self, key: str, problem: str) -> FileError:
        return FileError(f"{self.yaml_path}: {key}: {problem}")

    def _stance_error(self, cause: str, remedy: str) -> StanceError:
        error = StanceError(f"{self.yaml_path}: stance: {cause}. {remedy}")
        error.cause = cause
        return error

    def _check_gait(self) -> None:
        walk, feet = self.config.walk, self.config.feet
        if (walk.gait == "crawl") != self.has_point_feet:
            choices = "crawl" if self.has_point_feet else "quintic or ikwalk"
            problem = f"{walk.gait} is not for {len(self.legs)} legs. Give {choices}."
            raise self._error("walk.gait", problem)
        if self.has_point_feet:
            if feet.sole or feet.ankle:
                raise self._error("feet", "point feet have no sole and no ankle. Remove this.")
            try:
                check_crawl(self, walk.crawl)
            except InputError as error:
                raise FileError(f"{self.yaml_path}: walk.{error}") from None

    def _check_owner(self, calibration: Calibration, place: str) -> None:
        if calibration.robot != self.name:
            whose = f"the robot '{calibration.robot}', not '{self.name}'"
        elif calibration.body_hash != body_hash(self.tree):
            whose = f"a '{self.name}' with other joints or links"
        else:
            return
        raise FileError(f"{place} is for {whose}. Calibrate this robot, or name that one.")

    def _frame(self, key: str, link: str) -> Frame:
        if link not in self.tree.frames:
            hint = suggest(link, self.tree.frames)
            raise self._error(key, f"{self.urdf_path.name} has no link '{link}'. {hint}")
        return self.tree.frames[link]

    def _fitted_tree(self) -> Tree:
        for link in self.config.twin.links:
            self._frame("twin.links", link)
        for number, payload in enumerate(self.config.payloads):
            self._frame(f"payloads.{number}.link", payload.link)
        return fitted_tree(self.tree, self.config)

    def _check_joint_names(self) -> None:
        config = self.config
        sections: dict[str, Iterable[str]] = {
            "joints": config.joints,
            "twin.joints": config.twin.joints,
            "lifting.posture": config.lifting.posture,
        }
        for key, names in sections.items():
            for name in names:
                if name not in self.joint_names:
                    hint = suggest(name, self.joint_names)
                    raise self._error(key, f"the URDF has no moving joint '{name}'. {hint}")

    def _servos(self) -> tuple[ServoModel, ...]:
        models, servos = self.servo_models, []
        for name in self.joint_names:
            joint = self.config.joints.get(name)
            if joint is None:
                raise self._error("joints", f"'{name}' is missing. Add it, with its servo.")
            if joint.servo not in models:
                raise self._error(
                    f"joints.{name}.servo",
                    f"'{joint.servo}' is not a known servo. {suggest(joint.servo, models)} "
                    "Others can be described under servo_models.",
                )
            model, twin = models[joint.servo], self.config.twin.joints.get(name)
            model = model if twin is None else fitted_servo(model, twin)
            servos.append(model.model_copy(update={"p_gain": joint.p_gain or model.p_gain}))
        return tuple(servos)

    def _limits(self) -> list[tuple[float, float]]:
        limits = []
        for joint in self.tree.joints:
            lower, upper = self.config.joints[joint.name].limits or (joint.lower, joint.upper)
            if not joint.lower <= lower <= upper <= joint.upper:
                raise self._error(
                    f"joints.{joint.name}.limits",
                    f"give [lower, upper] within the URDF's {joint.lower:g} to {joint.upper:g}.",
                )
            limits.append((lower, upper))
        return limits

    def _legs(self) -> tuple[Leg, ...]:
        radii = {config.ball_radius for config in self.config.legs}
        if len(self.config.legs) != (4 if any(radii) else 2):
            raise self._error(
                "legs", "list two legs: the left, then the right; or four with a `ball_radius`."
            )
        legs = tuple(self._leg(config) for config in self.config.legs)
        if len(radii) > 1:
            raise self._error("legs", "give all feet the same `ball_radius`.")
        if any(radii):
            x, y = np.array([leg.T_trunk_straight_sole[:2, 3] for leg in legs]).T
            if not (x[0] > x[2] and x[1] > x[3] and y[0] > y[1] and y[2] > y[3]):
                raise self._error("legs", "list left front, right front, left hind, right hind.")
            return legs
        left, right = legs
        if left.T_trunk_straight_sole[1, 3] <= right.T_trunk_straight_sole[1, 3]:
            raise self._error("legs", f"'{left.sole}' is not the left sole. List the left first.")
        if len(left.cleats) != len(right.cleats):
            raise self._error("legs", "give both feet the same number of cleats.")
        return legs

    def _leg(self, config: LegConfig) -> Leg:
        key = f"legs.{config.name}"
        self._frame(f"{key}.sole", config.sole)
        try:
            return Leg(self.tree, config, self.straight_positions)
        except InputError as error:
            raise self._error(key, f"cannot solve the leg to '{config.sole}': {error}.") from None

    def _limb(self, key: str, link: str) -> Chain:
        self._frame(key, link)
        chain = Chain(self.tree, link)
        if np.isin(chain.indices, [i for leg in self.legs for i in leg.chain.indices]).any():
            raise self._error(key, f"'{link}' is on a leg. Name another link.")
        return chain

    def _force_sensor(self, name: str) -> Chain:
        sensor, key = self.config.force_sensors[name], f"force_sensors.{name}"
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise self._error(key, "this names a topic. Use letters, digits and _.")
        if self._frame(f"{key}.frame", sensor.frame).body == 0:
            raise self._error(f"{key}.frame", "it is on the trunk. Name a link beyond a joint.")
        if sensor.admittance is not None:
            return self._limb(f"{key}.frame", sensor.frame)
        return Chain(self.tree, sensor.frame)

    def _imu_mounting(self) -> Array:
        imu = self.config.imu
        body, T_trunk_frame = self._frame("imu.frame", imu.frame)
        if body != 0:
            raise self._error("imu.frame", f"name a link that is fixed to '{self.trunk_frame}'.")
        return frozen(T_trunk_frame @ transform(matrix_from_rpy(*imu.mounting_rpy), (0, 0, 0)))

    def _stand_positions(self) -> Array:
        stands = [self.config.joints[name].stand for name in self.joint_names]
        given = np.array(stands, dtype=np.float64)
        positions = np.where(np.isnan(given), self.straight_positions, given)
        for foot, (leg, sole) in enumerate(zip(self.legs, self.stance.soles, strict=True)):
            for index in leg.chain.indices:
                if stands[index] is not None:
                    key = f"joints.{self.joint_names[index]}.stand"
                    raise self._error(key, "`stance` places the legs. Remove this key.")
            if self.stance.place(positions, foot, sole) < 0.0:
                raise self._stance_error(f"'{leg.sole}' is out of reach", "Adjust `crouch`.")
        ranges = zip(self.joint_names, positions, self.lower_limits, self.upper_limits, strict=True)
        for name, position, lower, upper in ranges:
            if not lower <= position <= upper:
                raise self._stance_error(
                    f"'{name}' would stand at {position:.2f} rad, outside its limits of "
                    f"{lower:.2f} to {upper:.2f}",
                    "Change the stance or its `stand`.",
                )
        return positions

    def _stepping_positions(self) -> Array:
        positions = self.stand_positions.copy()
        free = {name: j for j, name in enumerate(self.joint_names) if j not in self.leg_joints}
        for name, angle in self.config.planning.posture.items():
            key = f"planning.posture.{name}"
            if name not in free:
                raise self._error(key, f"it is no joint outside the legs. {suggest(name, free)}")
            lower, upper = self.lower_limits[free[name]], self.upper_limits[free[name]]
            if not lower <= angle <= upper:
                raise self._error(key, f"give an angle from {lower:g} to {upper:g}.")
            positions[free[name]] = angle
        return positions
