"""The browser's 3D view: the robot on a grid, with its overlays."""

import contextlib
import io
import os
import socket
import webbrowser
from typing import Any

import numpy as np
import viser

from surefoot.core.arrays import Array
from surefoot.core.errors import FileError, InputError
from surefoot.geometry.rotations import xyzw_from_matrix
from surefoot.robot.meshes import load_mesh
from surefoot.robot.visuals import Visual, read_visuals
from surefoot.viewer.scene import COLOURS, Scene, outlines, segments

_ABOVE_GRID = (0.0, 0.0, 0.002)  # [m]
_FOLLOWING = 0.15  # of the distance to the robot, in each frame


def serve(host: str, port: int) -> viser.ViserServer:
    """Start a server on this port, or on the next that is free."""
    try:
        socket.create_server(
            (host, 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ).close()
    except OSError as error:
        raise InputError(f"Cannot serve on '{host}'. Give an address of this computer.") from error
    with contextlib.redirect_stdout(io.StringIO()):
        server = viser.ViserServer(host, port, label="Surefoot", verbose=False)
    server.gui.configure_theme(
        control_layout="fixed", show_logo=False, show_share_button=False, brand_color=(232, 101, 15)
    )
    return server


def announce(server: viser.ViserServer, opens: bool) -> str:
    """Return a line with the address. Open it too, if asked to and there is a screen."""
    host = server.get_host()
    url = f"http://{f'[{host}]' if ':' in host else host}:{server.get_port()}"
    if opens and (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        webbrowser.open(url)
    return f"The view is at {url}"


def stop(server: viser.ViserServer) -> None:
    """End the server without a word."""
    with contextlib.redirect_stdout(io.StringIO()):
        server.stop()


class Stage:
    """Draws a Scene. To follow the robot it moves the world, so each camera stays its owner's.

    Attributes:
        trouble: Words about the meshes that could not be loaded, or "".
    """

    def __init__(self, server: viser.ViserServer, scene: Scene) -> None:
        self._server, self._scene = server, scene
        self._size = size = scene.robot.stance.height
        server.initial_camera.position = (2.7 * size, -2.5 * size, 2.2 * size)
        server.initial_camera.look_at = (-0.3 * size, 0.0, 0.7 * size)
        server.initial_camera.fov = 0.8
        self._world = server.scene.add_frame("/odom", show_axes=False)
        server.scene.add_grid(
            "/odom/grid",
            width=60.0,
            height=60.0,
            cell_size=0.1,
            cell_color=(225, 228, 232),
            section_color=(175, 181, 190),
            fade_distance=30 * size,
            shadow_opacity=0.2,
        )
        self._bodies = [
            server.scene.add_frame(f"/odom/body{index}", show_axes=False)
            for index in range(len(scene.robot.tree.bodies))
        ]
        drawn, causes = self._add_all(read_visuals(scene.robot.urdf, scene.robot.urdf_path.parent))
        self.trouble = f"{len(causes)} mesh(es) are not shown: {causes[0]}." if causes else ""
        bones = [(body.parent, index) for index, body in enumerate(scene.robot.tree.bodies)][1:]
        self._bones = [bone for bone in bones if bone[0] not in drawn and (causes or not drawn)]
        self._pressure = server.scene.add_icosphere(
            "/odom/pressure", 0.035 * size, COLOURS["pressure"], visible=False
        )
        self._lines: dict[str, tuple[Any, Array]] = {}

    def draw(self, follow: bool = True) -> None:
        """Send what has changed."""
        scene, poses, contacts = self._scene, self._scene.body_poses(), self._scene.contacts()
        with self._server.atomic():
            if follow:
                away = -scene.T_odom_trunk[:3, 3] * (1, 1, 0) - self._world.position
                near = np.abs(away).max() < self._size
                self._world.position = self._world.position + (_FOLLOWING if near else 1.0) * away
            for frame, T_odom_body in zip(self._bodies, poses, strict=True):
                frame.wxyz, frame.position = _wxyz(T_odom_body), T_odom_body[:3, 3]
            for name, path in scene.paths.items():
                self._line(name, segments(np.array(path)), 0.022)
            self._line("footsteps", outlines(scene.footsteps), 0.005)
            self._line("forces", contacts.arrows, 0.025)
            self._line("support", segments(contacts.polygon, closed=True), 0.02)
            self._pressure.visible = len(contacts.pressure) > 0
            if len(contacts.pressure):
                self._pressure.position = contacts.pressure[0]
            if self._bones:
                self._line("skeleton", np.array(poses)[:, :3, 3][self._bones], 0.06)

    def _line(self, name: str, points: Array, thickness: float) -> None:
        if name not in self._lines:
            handle = self._server.scene.add_line_segments(
                f"/odom/{name}",
                np.zeros((1, 2, 3)),
                COLOURS.get(name, COLOURS["footsteps"]),
                thickness=thickness * self._size,
                position=_ABOVE_GRID,
            )
            self._lines[name] = handle, np.empty(0)
        handle, shown = self._lines[name]
        handle.visible = len(points) > 0
        if len(points) and not np.array_equal(points, shown):
            handle.points = points.astype(np.float32)
            self._lines[name] = handle, points

    def _add_all(self, visuals: list[Visual]) -> tuple[set[int], list[str]]:
        """Return the bodies that have been given a shape, and why other shapes are missing."""
        drawn, causes = set(), []
        for index, visual in enumerate(visuals):
            try:
                self._add(index, visual)
                drawn.add(visual.body)
            except FileError as error:
                causes.append(str(error))
        return drawn, causes

    def _add(self, index: int, visual: Visual) -> None:
        api, size = self._server.scene, visual.size
        common: dict[str, Any] = {
            "name": f"/odom/body{visual.body}/shape{index}",
            "color": tuple(round(255 * min(max(share, 0), 1)) for share in visual.colour),
            "wxyz": _wxyz(visual.T_body_shape),
            "position": visual.T_body_shape[:3, 3],
        }
        if visual.kind == "box":
            api.add_box(dimensions=np.array(size), **common)
        elif visual.kind == "sphere":
            api.add_icosphere(radius=size[0], **common)
        elif visual.kind == "cylinder":
            api.add_cylinder(radius=size[0], height=size[1], **common)
        else:
            vertices, faces = load_mesh(visual)
            api.add_mesh_simple(vertices=vertices, faces=faces, **common)


def _wxyz(T: Array) -> Array:
    x, y, z, w = xyzw_from_matrix(T[:3, :3])
    return np.array([w, x, y, z])
