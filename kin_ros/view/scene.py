"""The 3D part of the browser view: the arm, its ghosts, the target and the paths."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from viser.transforms import SO3

from kin_ros import spatial
from kin_ros.view.figure import Figure, Rgb, bounds_at_home, place
from kin_ros.view.sticks import stick_figure

if TYPE_CHECKING:
    from collections.abc import Sequence

    import viser

    from kin_ros import Robot, Trajectory
    from kin_ros.arrays import Array
    from kin_ros.view.arms import Kind

PATH_COLORS: dict[Kind, Rgb] = {"moveJ": (28, 111, 184), "moveL": (24, 128, 56)}
RED: Rgb = (217, 48, 37)
ORANGE: Rgb = (255, 146, 30)
BRANCH_COLORS: dict[str, Rgb] = {"usable": (125, 175, 230), "refused": (245, 150, 140)}


class Scene:
    """Everything in the 3D view. Poses are in the robot's base frame."""

    def __init__(self, server: viser.ViserServer, robot: Robot) -> None:
        self._scene, self._robot = server.scene, robot
        self._lines: dict[str, viser.LineSegmentsHandle] = {}
        low, high = bounds_at_home(robot)
        size = float(np.linalg.norm(high - low))
        self._add_surroundings(low[2] if robot.model.floor is None else robot.model.floor, size)
        # On the first axis, so that the arm stays in view as it swings round.
        centre = np.array([*robot.model.T_base_root[:2, 3], (low[2] + high[2]) / 2])
        x, y, _ = robot.fk(robot.home)[:3, 3] - centre
        _add_lights_and_camera(server, centre, size, np.arctan2(y, x) + np.radians(65))

        self.arm = Figure(self._scene, "/arm", robot)
        self.goal = Figure(self._scene, "/goal", robot, ghost=ORANGE)
        dots: dict[str, Any] = {"point_size": 0.012 * size, "point_shape": "circle", "precision": "float32"}
        self._knuckles = {
            role: self._scene.add_point_cloud(f"/{role}_joints", np.empty((0, 3)), color, **dots)
            for role, color in BRANCH_COLORS.items()
        }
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

    def show_branches(self, role: str, joint_values: Sequence[Array]) -> None:
        """Show the "usable" or "refused" branches as stick figures, which stay legible when many."""
        figures = [stick_figure(self._robot, q) for q in joint_values]
        self._draw(role, figures, BRANCH_COLORS[role], 2.5)
        self._knuckles[role].points = np.reshape(figures, (-1, 3)).astype(np.float32)

    def show_path(self, kind: Kind, move: Trajectory | None) -> None:
        """Draw the tool's path for this kind of move, or remove it."""
        paths = []
        if move is not None and move.duration > 0:
            paths.append(self._robot.fk(move.sample(np.linspace(0, move.duration, 120))[0])[:, :3, 3])
        self._draw(kind, paths, PATH_COLORS[kind], 4)

    def _draw(self, name: str, lines: Sequence[Array], color: Rgb, pixels: float) -> None:
        """Replace what has this name with lines, each through its (N, 3) points."""
        if lines:
            segments = np.concatenate([np.stack([points[:-1], points[1:]], axis=1) for points in lines])
            self._lines[name] = self._scene.add_line_segments(
                f"/{name}", segments, color, thickness=pixels, thickness_units="screen"
            )
        elif name in self._lines:
            self._lines.pop(name).remove()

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
