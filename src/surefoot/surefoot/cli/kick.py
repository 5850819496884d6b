"""`surefoot kick`, `surefoot pose` and `surefoot correct`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from surefoot.cli.options import (
    MotionFolderOption,
    RobotOption,
    SchedulerOption,
    SeedOption,
    WorkersOption,
    check_range,
)
from surefoot.cli.progress import progress
from surefoot.cli.tables import print_table
from surefoot.core.errors import SynthesisError

if TYPE_CHECKING:
    from surefoot.robot.robot import Robot
    from surefoot.synthesis.motions.correction import Corrections
    from surefoot.synthesis.motions.kicking import Kick, Workshop
    from surefoot.synthesis.motions.kinetics import Movement


class _Foot(str, Enum):
    LEFT = "left"
    RIGHT = "right"


class _Support(str, Enum):
    DOUBLE = "double"
    SINGLE = "single"


_FootOption = Annotated[_Foot, Option(case_sensitive=False, help="The one that leaves the floor.")]
_GenerationsOption = Annotated[int, Option(min=0, help="Of refining on worn robots.")]


def kick(
    output: MotionFolderOption,
    speed: Annotated[float, Option(help="Of the sole, forward, in m/s.")] = 1.6,
    hold: Annotated[float, Option(help="For how many seconds it keeps that speed.")] = 0.04,
    foot: _FootOption = _Foot.RIGHT,
    support: Annotated[
        _Support, Option(help="single rests on one leg before and after the strike.")
    ] = _Support.DOUBLE,
    robot: RobotOption = "sigmaban",
    generations: _GenerationsOption = 30,
    workers: WorkersOption = 0,
    scheduler: SchedulerOption = "",
    seed: SeedOption = 0,
) -> None:
    """Make a kick from two feet back to two feet, and prove it on worn robots."""
    from surefoot.synthesis.motions.templates import Strike

    strike = Strike(
        check_range("--speed", speed, 0.2, 10.0, "m/s"), check_range("--hold", hold, 0.01, 0.5, "s")
    )
    with _workshop(output, robot, foot, generations, (workers, scheduler), seed) as workshop:
        made = workshop.kick(strike, single_support=support is _Support.SINGLE)
    print(f"The sole peaks at {made.nominal.peak_speed:.2f} m/s on the nominal robot.")
    _conclude(workshop.robot, made, output)


def pose(
    output: MotionFolderOption,
    hold: Annotated[float, Option(help="For how many seconds it stays on one leg.")] = 1.0,
    foot: _FootOption = _Foot.RIGHT,
    robot: RobotOption = "sigmaban",
    generations: _GenerationsOption = 10,
    workers: WorkersOption = 0,
    scheduler: SchedulerOption = "",
    seed: SeedOption = 0,
) -> None:
    """Make a leg lift into the one-leg pose with the least torque, and the way back."""
    check_range("--hold", hold, 0.05, 10.0, "s")
    with _workshop(output, robot, foot, generations, (workers, scheduler), seed) as workshop:
        made = workshop.pose(hold)
    _conclude(workshop.robot, made, output)


def correct(
    motion: Annotated[Path, Argument(metavar="motion.csv")],
    output: MotionFolderOption,
    robot: RobotOption = "sigmaban",
) -> None:
    """Find the goals under which a robot, such as an identified twin, follows a motion."""
    from surefoot.files.outputs import check_output_folder
    from surefoot.motion.motion_files import MOTION, read_notes
    from surefoot.robot.robot import load_robot
    from surefoot.synthesis.motions import correction
    from surefoot.synthesis.motions.kicking import JURY
    from surefoot.synthesis.motions.kinetics import Kinetics
    from surefoot.synthesis.motions.retracing import retrace

    check_output_folder(output)
    kinetics = Kinetics(loaded := load_robot(robot))
    movement = retrace(kinetics, path := motion / MOTION if motion.is_dir() else motion)
    corrections = correction.correct(kinetics.drives, loaded, movement)
    nominal, *worn = (
        correction.stands(
            movement, correction.rehearse(loaded, movement, corrections.goals, wear, rest=1.0)
        )
        for wear in (0, *JURY)
    )
    if not nominal:
        raise SynthesisError(
            "Balance is the limit: the robot falls with this motion, even with corrected goals. "
            "Keep its ZMP inside the feet, or move more slowly."
        )
    print(f"{sum(worn)} of {len(worn)} worn robots stand with these goals.")
    save(output, loaded, movement, corrections, read_notes(path))


def save(
    folder: Path, robot: "Robot", movement: "Movement", corrections: "Corrections", notes: list[str]
) -> None:
    """Show how well the goals are followed, and write them with their motion."""
    from surefoot.motion.motion_files import GOALS, MOTION, write_motion

    rows = [
        (name, *(round(one, 2) for one in errors)) for name, errors in corrections.errors.items()
    ]
    print_table(["goals", "mean leg error [deg]", "peak [deg]"], rows)
    write_motion(folder, robot, (movement.roots, movement.positions), corrections.goals, notes)
    print(f"Wrote {folder / MOTION} and {folder / GOALS}")


@contextmanager
def _workshop(
    output: Path, robot: str, foot: _Foot, generations: int, pool: tuple[int, str], seed: int
) -> Iterator["Workshop"]:
    from surefoot.files.outputs import check_output_folder
    from surefoot.robot.robot import load_robot, require_biped
    from surefoot.search.workers import Workers
    from surefoot.synthesis.motions.kicking import Workshop
    from surefoot.synthesis.trials import installed_engines

    check_output_folder(output)
    loaded = require_biped(load_robot(robot))
    if len(engines := installed_engines(loaded)) < 2:
        print("Warning: only one engine checks this.", file=sys.stderr)
    with Workers(*pool) as workers, progress("Searching", 1.0) as goes_on:
        print(f"Searching on {workers.count} workers ...", flush=True)
        yield Workshop(
            loaded, list(_Foot).index(foot), engines, workers, generations, seed, goes_on
        )


def _conclude(robot: "Robot", made: "Kick", folder: Path) -> None:
    notes = [", ".join(f"{name} {time:.2f} s" for name, time in made.phases.items())]
    print(f"Phases: {notes[0]}")
    before, after = made.teetering
    if after < before:
        print(f"Refining on worn robots has cut their teetering by {1 - after / before:.0%}.")
    rows = []
    for condition, standing, peaks, balls in made.verdicts:
        speeds = [f"{v.min():.2f} to {v.max():.2f}" if v.any() else None for v in (peaks, balls)]
        rows.append([condition, f"{standing} of {len(peaks)}", *(speeds if made.ball else [])])
    columns = ["unseen worn robots", "stand", "sole's peak [m/s]", "ball rolls at [m/s]"]
    print_table(columns[: len(rows[0])], rows)
    if made.ball:
        notes.append("ball at x {:.3f} m, y {:.3f} m, with a radius of {:.3f} m".format(*made.ball))
        print(f"From the standing trunk: {notes[-1]}")
    save(folder, robot, made.movement, made.corrections, notes)
