"""`surefoot imu` beside VQF itself, on the BROAD trials (Laidig et al.) in $SUREFOOT_BROAD."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.spatial.transform import Rotation
from vqf import VQF

from bench.figures import Figure, at_most
from surefoot.core.arrays import Array


def measure() -> Iterator[Figure]:
    """Yield the RMS tilt error of each trial while it moves. Without the data, nothing."""
    folder = os.environ.get("SUREFOOT_BROAD")
    if not folder:
        print("  Skipped: set SUREFOOT_BROAD to a folder of the trials' .mat files.")
    for path in sorted(Path(folder).glob("*.mat")) if folder else ():
        trial = loadmat(path, squeeze_me=True)
        gyro, accel = (np.ascontiguousarray(trial[key], float) for key in ("imu_gyr", "imu_acc"))
        period = 1 / float(trial["sampling_rate"])
        theirs = _tilt_error(np.roll(VQF(period).updateBatch(gyro, accel)["quat6D"], -1, 1), trial)
        ours = _tilt_error(_filtered(period, gyro, accel), trial)
        yield Figure(f"{path.stem}: VQF", theirs, "deg")
        yield Figure("    Surefoot", ours, "deg", floor=at_most(theirs + 0.05))


def _filtered(period: float, gyro: Array, accel: Array) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        log, output = Path(folder, "log.csv"), Path(folder, "out.csv")
        rows = np.column_stack([period * np.arange(len(gyro)), gyro, accel])
        np.savetxt(log, rows, "%.6f", ",", header="t,gx,gy,gz,ax,ay,az", comments="")
        command = [sys.executable, "-m", "surefoot", "imu", log, "-o", output]
        subprocess.run(command, check=True, capture_output=True)
        return np.loadtxt(output, delimiter=",", skiprows=1)[:, 1:]


def _tilt_error(xyzw: Array, trial: dict[str, Array]) -> float:
    truth = np.roll(trial["opt_quat"], -1, 1)
    scored = trial["movement"].astype(bool) & np.isfinite(truth).all(axis=1)
    ups = [Rotation.from_quat(q[scored]).inv().apply((0, 0, 1)) for q in (xyzw, truth)]
    angles = np.arccos(np.clip((ups[0] * ups[1]).sum(axis=1), -1, 1))
    return float(np.degrees(np.sqrt(np.mean(angles**2))))
