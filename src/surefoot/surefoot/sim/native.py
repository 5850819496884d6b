"""Surefoot's own engine."""

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.layout import Records
from surefoot.core.records import Motion
from surefoot.geometry.rotations import matrix_from_xyzw, xyzw_from_matrix
from surefoot.sim.engine import Sensed
from surefoot.sim.kernels import layout
from surefoot.sim.kernels.step import run_tick
from surefoot.sim.specimen import Specimen
from surefoot.sim.world import World


class NativeEngine:
    """The compiled step, with hard contacts and hard gears."""

    def __init__(self, specimen: Specimen) -> None:
        robot = specimen.robot
        self.world = world = World([specimen.tree], specimen.flaws.floor_friction)
        world.settings["supply"] = specimen.flaws.supply
        world.gears["armature"][1:] = specimen.armatures
        world.gears["half_backlash"][1:] = specimen.half_backlash
        self._untouched = [array.copy() for array in world.arrays]

        servos, sensors = specimen.servos.copy(), np.zeros(1, layout.SENSORS)
        self.servos = servos
        sensors["imu_in_trunk"] = robot.T_trunk_imu[:3, 3]
        gauges = self._gauges(specimen)
        twisting = np.array([_twisting_patterns(leg.cleats) for leg in robot.legs])
        self._rig = (servos, sensors, gauges, twisting)
        self._wrench = world.bases["external_wrench"][0]
        self._sensed = Sensed(
            servos["encoder"],
            sensors["gyro"][0],
            sensors["accel"][0],
            gauges.reshape(robot.gauge_shape)["force"],
            servos["voltage"],
        )

    def _gauges(self, specimen: Specimen) -> Records:
        gauges = np.zeros(specimen.robot.gauge_shape, layout.GAUGE)
        for leg, row in zip(specimen.robot.legs, gauges, strict=True):
            foot, T_body_sole = specimen.tree.frames[leg.sole]
            row["body"], row["axis"] = foot, T_body_sole[:3, 2]
            row["probe"] = self.world.bodies["first_probe"][foot] + np.arange(len(row))
        return gauges.ravel()

    def place(self, position: Array, R_world_trunk: Array, angles: Array) -> None:
        """See `Engine.place`."""
        for array, untouched in zip(self.world.arrays, self._untouched, strict=True):
            array[...] = untouched
        self.world.bases["position"] = position
        self.world.bases["xyzw"] = xyzw_from_matrix(R_world_trunk)
        self.world.bodies["position"][1:] = angles

    def tick(self, goals: Array, wrench: Array) -> Sensed:
        """See `Engine.tick`."""
        self._wrench[:] = wrench
        run_tick(self.world.settings, self.world.arrays, self._rig, goals)
        return self._sensed

    def trunk(self) -> Motion:
        """See `Engine.trunk`."""
        base = self.world.bases[0]
        R = matrix_from_xyzw(base["xyzw"])
        return Motion(
            base["position"].copy(), R, base["linear_velocity"] @ R, base["angular_velocity"] @ R
        )


def _twisting_patterns(cleats: Array) -> Array:
    """Return the projector on the cleat forces that have no sum and no moment."""
    resultant = np.vstack([np.ones(len(cleats)), cleats[:, :2].T])
    projector: Array = np.eye(len(cleats)) - np.linalg.pinv(resultant) @ resultant
    return projector
