"""From a maker's URDF or xacro to a folder with a robot that walks."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from surefoot.adoption import first_crawl, first_gait
from surefoot.adoption.anatomy import Anatomy
from surefoot.adoption.biped import Biped
from surefoot.adoption.description import Description, Hints
from surefoot.adoption.document import Document
from surefoot.adoption.quadruped import Quadruped
from surefoot.adoption.robot_text import robot_text
from surefoot.adoption.xacro_files import read_description
from surefoot.core.errors import FileError, InputError, StanceError
from surefoot.core.records import Command
from surefoot.files.outputs import new_folder, write_text
from surefoot.files.settings import changed
from surefoot.robot.config import FORMAT, ImuConfig, RobotConfig
from surefoot.robot.robot import Robot
from surefoot.runs.course import Course, Outcome, Stretch
from surefoot.sim.simulator import Simulator
from surefoot.synthesis.gait_exam import speed_error, speed_stretches

URDF_NAME = "robot.urdf"
_TRIAL = Stretch(8.0, Command(vx=0.1), measured=4.0)
_TRIAL_WEARS = (900_001, 900_002, 900_003)
_HEAVIEST_LOAD = 0.6


class Adoption(NamedTuple):
    """A robot that has not been saved yet."""

    robot: Robot
    guesses: list[str]
    warnings: list[str]

    def save(self, folder: Path) -> Path:
        """Write the URDF and robot.yaml, and return the path of the second."""
        with new_folder(folder) as draft:
            write_text(draft / URDF_NAME, self.robot.urdf.text)
            write_text(draft / "robot.yaml", robot_text(self.robot.config, self.guesses))
        return folder / "robot.yaml"


def adopt(path: Path, hints: Hints, arguments: Mapping[str, str]) -> Adoption:
    """Describe the robot in a URDF, or in a xacro file with these arguments."""
    document = Document(read_description(path, arguments), path)
    try:
        kind = Quadruped if Anatomy(document.tree).four_legs() else Biped
        description = kind(document, path.resolve().parent, hints)
        config = _config(description, hints)
        if isinstance(description, Quadruped):
            robot = first_crawl.stand_on_four(config, path, document.urdf, description.stances)
            robot = first_crawl.stiffened(robot)
        else:
            straight = Robot(config, path, document.urdf)
            robot = first_gait.stiffened(first_gait.stand_up_straight(straight))
    except InputError as error:
        raise FileError(f"{path}: {str(error).rstrip('.')}.") from None
    except StanceError as error:
        raise FileError(
            f"{path}: with its knees bent{' forward' * (kind is Biped)}, {error.cause}. Check the "
            "legs' axes and limits in the URDF, or give --forward."
        ) from None
    guesses, warnings = description.guesses, description.warnings
    if gain := robot.config.joints[robot.joint_names[robot.leg_joints[0]]].p_gain:
        guesses.append(f"The legs get a P gain of {gain}, since the default is too soft.")
    load = (first_crawl.joint_load if robot.has_point_feet else first_gait.knee_load)(robot)
    if load > _HEAVIEST_LOAD:
        warnings.append(
            f"At {robot.mass:.1f} kg, a {'joint' if robot.has_point_feet else 'knee'} needs "
            f"{load:.0%} of the {hints.servo}'s stall torque. "
            "Check --servo, --voltage and the masses."
        )
    return Adoption(robot, guesses, warnings)


def choose_gait(robot: Robot) -> tuple[Robot, list[Outcome]]:
    """Return the robot with the best of a few gaits, and how worn ones walked forward."""
    candidates = [robot.changed({"walk": walk}) for walk in first_gait.likely_gaits(robot)]
    stretches = [_TRIAL, *speed_stretches(first_gait.GENTLE, 1.0, 0.5)[1:]]
    trials = [
        [Course(Simulator(candidate, wear=wear)).run(stretches) for wear in _TRIAL_WEARS]
        for candidate in candidates
    ]
    costs = [sum(map(_cost, trial)) for trial in trials]
    best = costs.index(min(costs))
    return candidates[best], [outcomes[0] for outcomes in trials[best]]


def _cost(outcomes: list[Outcome]) -> float:
    miss = 1.0 if outcomes[0].fell else speed_error(_TRIAL, outcomes[0])
    return miss + sum(outcome.wobble - outcome.lasted for outcome in outcomes)


def _config(description: Description, hints: Hints) -> RobotConfig:
    blank = RobotConfig(
        format=FORMAT, name="", urdf=URDF_NAME, joints={}, legs=[], imu=ImuConfig(frame="")
    )
    protocol = 1 if hints.servo.startswith(("MX", "AX")) and "2.0" not in hints.servo else 2
    return changed(
        blank, description.settings | {"bus": {"ports": {"main": {"protocol": protocol}}}}
    )
