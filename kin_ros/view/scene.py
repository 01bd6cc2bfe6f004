"""The 3D part of the browser view: the arm, its ghosts, the target and the paths."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from viser.transforms import SO3

from kin_ros import spatial
from kin_ros.view.figure import Figure, Ghost, Rgb, bounds_at_home, place

if TYPE_CHECKING:
    from collections.abc import Sequence

    import viser

    from kin_ros import Robot, Trajectory
    from kin_ros.arrays import Array
    from kin_ros.view.arms import Kind

PATH_COLORS: dict[Kind, Rgb] = {"moveJ": (28, 111, 184), "moveL": (24, 128, 56)}
RED: Rgb = (217, 48, 37)


GHOSTS = {
    "goal": Ghost((255, 146, 30), 0.6, slim=False),
    "other": Ghost((80, 150, 220), 0.45, slim=True),
    "refused": Ghost((235, 90, 80), 0.25, slim=True),
}


class Scene:
    """Everything in the 3D view. Poses are in the robot's base frame."""

    def __init__(self, server: viser.ViserServer, robot: Robot) -> None:
        self._scene, self._robot = server.scene, robot
        self._ghosts: dict[str, list[Figure]] = {role: [] for role in GHOSTS}
        self._paths: dict[Kind, viser.LineSegmentsHandle] = {}
        low, high = bounds_at_home(robot)
        size = float(np.linalg.norm(high - low))
        self._add_surroundings(low[2] if robot.model.floor is None else robot.model.floor, size)
        x, y, _ = robot.fk(robot.home)[:3, 3] - robot.model.T_base_root[:3, 3]
        _add_lights_and_camera(server, (low + high) / 2, size, np.arctan2(y, x) + np.radians(65))

        self.arm = Figure(self._scene, "/arm", robot)
        axes: dict[str, Any] = {"axes_length": 0.075 * size, "axes_radius": 0.0025 * size, "origin_radius": 0}
        self._scene.add_frame("/base", **axes)
        k, T_link_tool = robot.model.locate(robot.model.tool_frame)
        place(self._scene.add_frame(f"/arm/{k}/tool", **axes), T_link_tool)
        self.gizmo = self._scene.add_transform_controls("/target", scale=0.17 * size, depth_test=False)

    @property
    def target(self) -> Array:
        """The (4, 4) pose of the draggable handle."""
        R = SO3(np.array(self.gizmo.wxyz, dtype=float)).normalize().as_matrix()
        return spatial.pose_from_xyz_rotation(self.gizmo.position, R)

    @target.setter
    def target(self, T_base_target: Array) -> None:
        place(self.gizmo, T_base_target)

    def show_ghosts(self, role: str, joint_values: Sequence[Array]) -> None:
        """Show one ghost of this role at each of ``joint_values``, and no others."""
        figures = self._ghosts[role]
        while len(figures) < len(joint_values):
            figures.append(Figure(self._scene, f"/{role}{len(figures)}", self._robot, GHOSTS[role]))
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
            shadow_opacity=0,
            position=(0, 0, ground),
        )
        for index, box in enumerate(self._robot.model.boxes):
            shape = self._scene.add_box(f"/box{index}", RED, box.size, opacity=0.25)
            place(shape, box.T_base_box)


def _add_lights_and_camera(server: viser.ViserServer, centre: Array, size: float, heading: float) -> None:
    """Look at ``centre`` from the direction ``heading`` (rad about z), with the light over one shoulder."""
    camera = server.initial_camera
    camera.look_at = centre
    camera.position = centre + 2.2 * size * np.array([np.cos(heading), np.sin(heading), 0.42])
    camera.fov = np.radians(35)
    # viser's own shadows and reflections leave a computer with no graphics card a frame a second.
    server.scene.configure_default_lights(enabled=False, cast_shadow=False)
    server.scene.configure_environment_map(None)
    server.scene.add_light_ambient("/ambient", intensity=1.1)
    for name, turn, height, intensity in (("/key", -0.6, 1.2, 2.6), ("/fill", 2.2, 0.3, 1.0)):
        direction = (float(np.cos(heading + turn)), float(np.sin(heading + turn)), height)
        server.scene.add_light_directional(name, intensity=intensity, position=direction)
