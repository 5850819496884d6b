"""Runs CROC's original C++ on the transitions in a file, in an environment of its own.

Usage: croc_peer.py IN.npz OUT.npz
"""

import sys
import time

import ndcurves  # noqa: F401  # registers the type of the result
import numpy as np
from hpp_bezier_com_traj import ConstraintFlag, ContactData, ProblemData, computeCOMTraj
from hpp_centroidal_dynamics import Equilibrium, EquilibriumAlgorithm

_CONTINUOUS = -1.0  # as the time step
_STATES = ("INIT_POS", "INIT_VEL", "INIT_ACC", "END_POS", "END_VEL", "END_ACC")


def main() -> None:
    """Write whether each transition was found, and the time [s] that it took."""
    data, found, seconds = dict(np.load(sys.argv[1])), [], []
    flags = ConstraintFlag(sum(int(getattr(ConstraintFlag, name)) for name in _STATES))
    for states, points, frames, planes in zip(
        *(data[name] for name in ("states", "points", "frames", "planes")), strict=True
    ):
        phases = [
            (np.vstack(points[feet]), np.repeat(frames[feet, :, 2], 4, 0), np.vstack(planes[feet]))
            for feet in ([0, 1], [0], [0, 2])
        ]
        began, problem, cones = time.process_time(), ProblemData(), []
        problem.c0_, problem.dc0_, problem.ddc0_ = states[0]
        problem.c1_, problem.dc1_, problem.ddc1_ = states[1]
        problem.constraints_.flag_ = flags
        for corners, normals, own in phases:
            cones.append(Equilibrium("phase", 90.0, 4))
            method = EquilibriumAlgorithm.EQUILIBRIUM_ALGORITHM_PP
            cones[-1].setNewContacts(corners, normals, float(data["friction"]), method)
            contact = ContactData(cones[-1])
            contact.setKinematicConstraints(own[:, :3].copy(), own[:, 3].copy())
            problem.addContact(contact)
        found.append(computeCOMTraj(problem, data["durations"], _CONTINUOUS).success)
        seconds.append(time.process_time() - began)
    np.savez(sys.argv[2], found=found, seconds=seconds)


if __name__ == "__main__":
    main()
