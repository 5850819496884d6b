"""Scenes from dictionaries."""

import tempfile
from pathlib import Path

import numpy as np
import yaml

from surefoot import Simulation

G = 9.81


def scene_file(folder, **keys):
    path = Path(tempfile.mkdtemp(dir=folder), "scene.yaml")
    path.write_text(yaml.safe_dump({"format": 1, **keys}, sort_keys=False))
    return path


def simulate(folder, **keys):
    return Simulation(scene_file(folder, **keys))


def run(simulation, seconds, watch=lambda: None):
    """Return what `watch` says after each tick."""
    seen = []
    for _ in range(round(100 * seconds)):
        simulation.step()
        seen.append(watch())
    return np.array(seen)


def cube(name="cube", side=0.1, **keys):
    return {"name": name, "box": [side] * 3, "mass": 1.0, "position": [0, 0, side / 2], **keys}


def ball(name="ball", **keys):
    return {"name": name, "sphere": 0.05, "mass": 0.2, "position": [0, 0, 0.05], **keys}


def mesh_file(folder, triangles, name="mesh.stl"):
    """Write loose triangles, as exporters do."""
    import trimesh

    points = np.reshape(triangles, (-1, 3))
    trimesh.Trimesh(points, np.arange(len(points)).reshape(-1, 3), process=False).export(
        folder / name
    )
    return str(folder / name)
