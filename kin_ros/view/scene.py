"""The 3D part of the browser view: the arm, its ghosts, the target and the paths."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from viser.transforms import SO3

from kin_ros import spatial
from kin_ros.model import link_visuals

if TYPE_CHECKING:
    from collections.abc import Sequence

    import viser

    from kin_ros import Robot, Trajectory
    from kin_ros.arrays import Array
    from kin_ros.model.parts import Visual
    from kin_ros.view.arms import Kind

Rgb = tuple[int, int, int]
PATH_COLORS: dict[Kind, Rgb] = {"moveJ": (28, 111, 184), "moveL": (24, 128, 56)}
RED: Rgb = (217, 48, 37)
GHOSTS = {"goal": ((255, 146, 30), 0.55), "other": ((95, 135, 185), 0.14), "refused": (RED, 0.08)}
"""Colour and opacity of the chosen branch, of the other usable ones, and of the rest."""


class Figure:
    """One drawing of the arm, in its own colours or as a ghost.

    Nodes are named by number, since a link's name could hold the ``/`` that nests them.
    """

    def __init__(self, scene: viser.SceneApi, name: str, robot: Robot, ghost: str | None = None) -> None:
        self._robot = robot
        self._root = scene.add_frame(name, show_axes=False, visible=False)
        self.links = [scene.add_frame(f"{name}/{k}", show_axes=False) for k in range(robot.dof + 1)]
        for index, (k, visual) in enumerate(_placed_visuals(robot)):
            if ghost is None:
                red, green, blue, alpha = visual.color
                color, opacity = (round(255 * red), round(255 * green), round(255 * blue)), alpha
            elif k == 0:
                continue
            else:
                color, opacity = GHOSTS[ghost]
            _add_shape(scene, f"{name}/{k}/{index}", visual, color, opacity)

    def show(self, q: Array | None) -> None:
        """Draw it at the joint values ``q``, or hide it."""
        if q is not None:
            for link, T_base_link in zip(self.links[1:], self._robot.link_poses(q), strict=True):
                _place(link, T_base_link)
        self._root.visible = q is not None


class Scene:
    """Everything in the 3D view. Poses are in the robot's base frame."""

    def __init__(self, server: viser.ViserServer, robot: Robot) -> None:
        self._scene, self._robot = server.scene, robot
        self._ghosts: dict[str, list[Figure]] = {role: [] for role in GHOSTS}
        self._paths: dict[Kind, viser.LineSegmentsHandle] = {}
        home = np.vstack([robot.link_poses(robot.home)[:, :3, 3], robot.fk(robot.home)[:3, 3]])
        ground = _ground_height(robot)
        outline = np.vstack([home, (*robot.model.T_base_root[:2, 3], ground)])
        size = max(float(np.linalg.norm(np.ptp(outline, axis=0))), 0.1)
        self._add_surroundings(ground, size)
        _aim_camera(server, outline, size)

        self.arm = Figure(self._scene, "/arm", robot)
        axes: dict[str, Any] = {"axes_length": 0.09 * size, "axes_radius": 0.003 * size, "origin_radius": 0}
        self._scene.add_frame("/base", **axes)
        k, T_link_tool = robot.model.locate(robot.model.tool_frame)
        _place(self._scene.add_frame(f"/arm/{k}/tool", **axes), T_link_tool)
        self.gizmo = self._scene.add_transform_controls("/target", scale=0.2 * size, depth_test=False)

    @property
    def target(self) -> Array:
        """The (4, 4) pose of the draggable handle."""
        R = SO3(np.array(self.gizmo.wxyz, dtype=float)).normalize().as_matrix()
        return spatial.pose_from_xyz_rotation(self.gizmo.position, R)

    @target.setter
    def target(self, T_base_target: Array) -> None:
        _place(self.gizmo, T_base_target)

    def show_ghosts(self, role: str, joint_values: Sequence[Array]) -> None:
        """Show one ghost of this role at each of ``joint_values``, and no others."""
        figures = self._ghosts[role]
        while len(figures) < len(joint_values):
            figures.append(Figure(self._scene, f"/{role}{len(figures)}", self._robot, ghost=role))
        for index, figure in enumerate(figures):
            figure.show(joint_values[index] if index < len(joint_values) else None)

    def show_path(self, kind: Kind, move: Trajectory | None) -> None:
        """Draw the tool's path for this kind of move, or remove it."""
        if kind in self._paths:
            self._paths.pop(kind).remove()
        if move is not None and move.duration > 0:
            points = self._robot.fk(move.sample(np.linspace(0, move.duration, 120))[0])[:, :3, 3]
            segments = np.stack([points[:-1], points[1:]], axis=1)
            self._paths[kind] = self._scene.add_line_segments(
                f"/{kind}", segments, PATH_COLORS[kind], thickness=4, thickness_units="screen"
            )

    def _add_surroundings(self, ground: float, size: float) -> None:
        self._scene.set_up_direction("+z")
        self._scene.add_grid(
            "/ground",
            width=2 * np.ceil(2 * size),
            height=2 * np.ceil(2 * size),
            cell_size=0.1,
            cell_color=(222, 225, 229),
            section_size=0.5,
            section_color=(190, 195, 201),
            fade_distance=2.5 * size,
            fade_from="origin",
            position=(0, 0, ground),
        )
        for index, box in enumerate(self._robot.model.boxes):
            shape = self._scene.add_box(f"/box{index}", RED, box.size, opacity=0.25, cast_shadow=False)
            _place(shape, box.T_base_box)


def _place(node: viser.SceneNodeHandle, T: Array) -> None:
    node.position, node.wxyz = T[:3, 3], SO3.from_matrix(T[:3, :3]).wxyz


def _placed_visuals(robot: Robot) -> list[tuple[int, Visual]]:
    """Return each primitive with the number of joints that move it, posed on the last one's link."""
    placed = []
    for frame, visuals in link_visuals(robot.model).items():
        k, T_link_frame = robot.model.locate(frame)
        placed += [(k, v._replace(T_link_visual=T_link_frame @ v.T_link_visual)) for v in visuals]
    return placed


def _add_shape(scene: viser.SceneApi, name: str, visual: Visual, color: Rgb, opacity: float) -> None:
    solid = opacity >= 1
    looks: dict[str, Any] = {
        "color": color,
        "opacity": None if solid else opacity,
        "cast_shadow": solid,
        "receive_shadow": False,
    }
    node: viser.SceneNodeHandle
    if visual.shape == "cylinder":
        node = scene.add_cylinder(name, radius=visual.size[0], height=visual.size[1], **looks)
    elif visual.shape == "box":
        node = scene.add_box(name, dimensions=np.array(visual.size), **looks)
    else:
        node = scene.add_icosphere(name, radius=visual.size[0], **looks)
    _place(node, visual.T_link_visual)


def _ground_height(robot: Robot) -> float:
    """Return the file's floor, or else the bottom of the parts that never move."""
    if robot.model.floor is not None:
        return robot.model.floor
    bottoms = [0.0]
    for k, visual in _placed_visuals(robot):
        if k == 0:
            up, size = np.abs(visual.T_link_visual[2, :3]), visual.size
            if visual.shape == "cylinder":
                half_height = up[2] * size[1] / 2 + np.hypot(up[0], up[1]) * size[0]
            else:
                half_height = up @ size / 2 if visual.shape == "box" else size[0]
            bottoms.append(visual.T_link_visual[2, 3] - half_height)
    return float(min(bottoms))


def _aim_camera(server: viser.ViserServer, outline: Array, size: float) -> None:
    """Look at the arm from in front of its tool and to one side."""
    centre = (outline.min(axis=0) + outline.max(axis=0)) / 2
    heading = np.arctan2(*(outline[-2] - outline[-1])[1::-1]) + np.radians(55)
    camera = server.initial_camera
    camera.look_at = centre
    camera.position = centre + 2.7 * size * np.array([np.cos(heading), np.sin(heading), 0.42])
    camera.fov = np.radians(35)
