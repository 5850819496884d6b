"""One physics step of the walking Sigmaban, beside MuJoCo's.

Both replay the goals of one IKWalk, which needs no feedback, ten steps a call.
MuJoCo gets its fastest fair
model: plain position actuators, dry friction and its default cone, with no backlash, sag or
sensors. Ours has every effect on, on a worn robot too.
"""

import time
from collections.abc import Iterator
from xml.etree import ElementTree

import mujoco
import numpy as np

from bench.figures import Figure
from surefoot import Pilot, Robot, Simulator, load_robot
from surefoot.core.arrays import Array
from surefoot.core.records import Command
from surefoot.geometry.rotations import xyzw_from_matrix
from surefoot.runs.scripts import Script, exploration
from surefoot.sim.mjcf import write_mjcf
from surefoot.sim.specimen import Specimen
from surefoot.sim.wear import draw_flaws

_TICKS, _REPEATS = 1000, 7
_WALKED = 0.8  # [m]; a replay that gets less far is not walking, and its time means nothing


def measure() -> Iterator[Figure]:
    """Yield the medians of interleaved runs, and their ratios."""
    robot = load_robot()
    goals, _ = _record_walk(robot.with_gait("ikwalk"), lambda _: Command(0.15), _TICKS)
    model = _plain_mujoco(robot)
    runs = [
        (_ours(robot, 0, goals), _ours(robot, 1, goals), _theirs(robot, model, goals))
        for _ in range(_REPEATS)
    ]
    nominal, worn, theirs = np.median(runs, axis=0) * 1e6 / (10 * _TICKS)
    yield Figure(f"MuJoCo {mujoco.__version__}", theirs, "us")
    yield Figure("Surefoot, nominal robot, through Simulator.step", nominal, "us")
    yield Figure("Surefoot, worn robot", worn, "us")
    yield Figure("Ratio, the slower of ours to MuJoCo", max(nominal, worn) / theirs, at_most=1.5)
    _, times = _record_walk(robot, exploration(robot.config.walk.limits, 1), 6 * _TICKS)
    yield Figure("Pilot.tick, mean", 1e3 * np.mean(times), "ms", at_most=0.2)
    yield Figure("Pilot.tick, 99th percentile", 1e3 * np.percentile(times, 99), "ms", at_most=1)


def _record_walk(robot: Robot, script: Script, ticks: int) -> tuple[list[Array], list[float]]:
    sim, pilot, goals, spent = Simulator(robot), Pilot(robot), [robot.stand_positions], []
    for _ in range(ticks):
        readings, command = sim.step(goals[-1]), script(sim.time)
        start = time.perf_counter()
        goals.append(pilot.tick(readings, command))
        spent.append(time.perf_counter() - start)
    return goals[:ticks], spent


def _ours(robot: Robot, wear: int, goals: list[Array]) -> float:
    sim = Simulator(robot, wear=wear)
    start = time.perf_counter()
    for row in goals:
        sim.step(row)
    elapsed = time.perf_counter() - start
    if sim.fallen or sim.pose.x < _WALKED:
        raise RuntimeError(f"Surefoot's replay did not walk: it ended at {sim.pose}.")
    return elapsed


def _plain_mujoco(robot: Robot) -> mujoco.MjModel:
    root = ElementTree.fromstring(write_mjcf(Specimen(robot, draw_flaws(robot, 0, ["backlash"]))))
    root.remove(root.find("sensor"))
    del root.find("option").attrib["cone"]
    actuators = ElementTree.SubElement(root, "actuator")
    for joint, servo in zip(root.iter("joint"), robot.servos, strict=True):
        per_volt = servo.torque_constant / servo.resistance
        stall = per_volt * robot.config.supply_voltage
        joint.set("damping", str(per_volt * servo.torque_constant + servo.viscous_friction))
        joint.set("frictionloss", str(servo.dry_friction))
        ElementTree.SubElement(
            actuators,
            "position",
            joint=joint.get("name"),
            kp=str(stall * servo.duty_per_radian * servo.p_gain),
            forcerange=f"{-stall * servo.max_duty} {stall * servo.max_duty}",
        )
    return mujoco.MjModel.from_xml_string(ElementTree.tostring(root, encoding="unicode"))


def _theirs(robot: Robot, model: mujoco.MjModel, goals: list[Array]) -> float:
    data = mujoco.MjData(model)
    x, y, z, w = xyzw_from_matrix(robot.stance.R_level_trunk)
    data.qpos[:] = (0.0, 0.0, robot.stance.height, w, x, y, z, *robot.stand_positions)
    start = time.perf_counter()
    for row in goals:
        data.ctrl[:] = row
        mujoco.mj_step(model, data, nstep=10)
    elapsed = time.perf_counter() - start
    if data.qpos[2] < 0.8 * robot.stance.height or data.qpos[0] < _WALKED:
        raise RuntimeError(f"MuJoCo's replay did not walk: it ended at {data.qpos[:3]}.")
    return elapsed
