"""A URDF's mesh files."""

import codecs
import io

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.errors import FileError
from surefoot.files.text import read_text
from surefoot.robot.visuals import Visual

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_MOST_TEXT = 200_000_000  # bytes


def load_mesh(visual: Visual) -> tuple[Array, Array]:
    """Return the vertices, scaled, and the faces. A FileError says why there are none."""
    import trimesh

    if visual.mesh is None:
        raise FileError(f"{visual.filename} is not found")
    try:
        with visual.mesh.open("rb") as file:
            marked = file.read(3).startswith(_MARKS)  # trimesh would lose the first line
        source = io.BytesIO(read_text(visual.mesh, _MOST_TEXT).encode()) if marked else visual.mesh
        mesh = trimesh.load_mesh(source, visual.mesh.suffix[1:].lower(), process=False)
    except ImportError as error:
        raise FileError(f"{visual.mesh} cannot be read (no loader for this format)") from error
    except Exception as error:  # anything in the file
        raise FileError(f"{visual.mesh} cannot be read ({error!s:.80})") from error
    if not len(mesh.faces):
        raise FileError(f"{visual.mesh} has no faces; it may be a Git LFS pointer")
    if not np.isfinite(mesh.vertices).all():
        raise FileError(f"{visual.mesh} has a vertex that is not a number")
    mirrored = np.prod(visual.size) < 0
    return mesh.vertices * visual.size, mesh.faces[:, ::-1] if mirrored else mesh.faces
