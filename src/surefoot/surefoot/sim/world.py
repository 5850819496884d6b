"""A world of floating trees on a plane, laid out as the records that the kernels step."""

from collections.abc import Sequence

import numpy as np

from surefoot.core.layout import NOTHING, Record, Records
from surefoot.core.records import GRAVITY
from surefoot.robot.hull import probes_of
from surefoot.robot.tree import Body, Tree
from surefoot.sim.kernels import layout
from surefoot.sim.kernels.step import run_steps

PHYSICS_STEP = 0.001  # [s]


class World:
    """The state and the working memory of a simulation. Every tree starts at the origin.

    Attributes:
        settings: One WORLD record: the step, gravity and the ground.
        bases: A BASE record for each tree.
        bodies, gears: A BODY and a GEAR record for each body, tree after tree.
        probes: A PROBE record for each place that can touch the ground.
    """

    def __init__(self, trees: Sequence[Tree], ground_friction: float = 1.0) -> None:
        self.settings: Records = np.zeros(1, layout.WORLD)
        self.settings["dt"] = PHYSICS_STEP
        self.settings["gravity"] = (0.0, 0.0, -GRAVITY)
        self.settings["ground_normal"] = (0.0, 0.0, 1.0)
        self.settings["ground_friction"] = ground_friction

        sizes = [len(tree.bodies) for tree in trees]
        self.bases: Records = np.zeros(len(trees), layout.BASE)
        self.bases["end_body"] = np.cumsum(sizes)
        self.bases["first_body"] = self.bases["end_body"] - sizes
        self.bases["xyzw"] = (0.0, 0.0, 0.0, 1.0)

        bodies = [body for tree in trees for body in tree.bodies]
        self.bodies: Records = np.zeros(len(bodies), layout.BODY)
        self.gears: Records = np.zeros(len(bodies), layout.GEAR)
        self.bodies["base"] = np.repeat(np.arange(len(trees)), sizes)
        for body, record, gear in zip(bodies, self.bodies, self.gears, strict=True):
            _describe(body, self.bases["first_body"][record["base"]], record, gear)
        self.probes = self._lay_out_probes(bodies)

        per_tree = (len(bodies), max(sizes), 6)
        self.arrays = (
            self.bases,
            self.bodies,
            self.gears,
            self.probes,
            np.zeros(len(self.probes), layout.CONTACT),
            np.zeros(len(bodies), layout.SLOT),
            np.zeros(per_tree),
            np.zeros((*per_tree, 6)),
        )

    def _lay_out_probes(self, bodies: list[Body]) -> Records:
        spheres = [probes_of(body.shapes) for body in bodies]
        counts = [len(own) for own in spheres]
        self.bodies["end_probe"] = np.cumsum(counts)
        self.bodies["first_probe"] = self.bodies["end_probe"] - counts
        self.bodies["reach"] = [
            (np.linalg.norm(own[:, :3], axis=1) + own[:, 3]).max(initial=0.0) for own in spheres
        ]
        probes = np.zeros(sum(counts), layout.PROBE)
        probes["centre"], probes["radius"] = np.vstack(spheres)[:, :3], np.vstack(spheres)[:, 3]
        return probes

    def advance(self, steps: int) -> None:
        """Take this many steps, with the torques that the gears hold."""
        run_steps(self.settings, self.arrays, steps)


def _describe(body: Body, first_of_tree: int, record: Record, gear: Record) -> None:
    record["mass"], record["centre"], record["tensor"] = body.inertia
    record["parent"] = NOTHING
    if body.joint is None:
        return
    record["parent"] = first_of_tree + body.parent
    record["slides"] = body.joint.slides
    record["axis"] = body.joint.axis
    record["R_parent_joint"] = body.joint.T_parent_joint[:3, :3]
    record["joint_in_parent"] = body.joint.T_parent_joint[:3, 3]
    gear["lower"], gear["upper"] = body.joint.lower, body.joint.upper
    gear["flank"] = gear["slip"] = 1  # in mesh and turning: right for a joint with no servo
