"""A URDF's mesh files."""

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.errors import FileError
from surefoot.robot.visuals import Visual


def load_mesh(visual: Visual) -> tuple[Array, Array]:
    """Return the vertices, scaled, and the faces. A FileError says why there are none."""
    import trimesh

    if visual.mesh is None:
        raise FileError(f"{visual.filename} is not found")
    try:
        mesh = trimesh.load_mesh(visual.mesh)
    except Exception as error:  # a missing loader, or anything in the file
        raise FileError(f"{visual.mesh} cannot be read ({error!s:.80})") from error
    if not len(mesh.faces):
        raise FileError(f"{visual.mesh} has no faces; it may be a Git LFS pointer")
    mirrored = np.prod(visual.size) < 0
    return mesh.vertices * visual.size, mesh.faces[:, ::-1] if mirrored else mesh.faces
