"""Drawing an arm from its primitives, solid or as a ghost."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from viser.transforms import SO3

from kin_ros.model import link_visuals

if TYPE_CHECKING:
    import viser

    from kin_ros import Robot
    from kin_ros.arrays import Array
    from kin_ros.model import RobotModel
    from kin_ros.model.parts import Visual

Rgb = tuple[int, int, int]

GHOST_OPACITY = 0.6


class Figure:
    """One drawing of the arm, in its own colours or as a ghost of one colour.

    Nodes are named by number, since a link's name could hold the ``/`` that nests them.
    """

    def __init__(self, scene: viser.SceneApi, name: str, robot: Robot, ghost: Rgb | None = None) -> None:
        self._robot = robot
        self._root = scene.add_frame(name, show_axes=False, visible=False)
        self._links = [scene.add_frame(f"{name}/{k}", show_axes=False) for k in range(robot.dof + 1)]
        for index, (k, visual) in enumerate(_placed_visuals(robot.model)):
            if ghost is None:
                red, green, blue = (round(255 * share) for share in visual.color[:3])
                _add_shape(scene, f"{name}/{k}/{index}", visual, (red, green, blue), visual.color[3])
            elif k > 0:
                # A little smaller, or it would flicker wherever it shares a link's place with the arm.
                smaller = visual._replace(size=tuple(0.97 * length for length in visual.size))
                _add_shape(scene, f"{name}/{k}/{index}", smaller, ghost, GHOST_OPACITY)

    def show(self, q: Array | None) -> None:
        """Draw it at the joint values ``q``, or hide it."""
        if q is not None:
            for link, T_base_link in zip(self._links[1:], self._robot.link_poses(q), strict=True):
                place(link, T_base_link)
        self._root.visible = q is not None


def bounds_at_home(robot: Robot) -> tuple[Array, Array]:
    """Return the lowest and highest corner, in the base frame, of the box around the drawn arm."""
    poses, corners = [np.eye(4), *robot.link_poses(robot.home)], []
    for k, visual in _placed_visuals(robot.model):
        T_base_visual, size = poses[k] @ visual.T_link_visual, np.array(visual.size)
        R = np.abs(T_base_visual[:3, :3])
        if visual.shape == "cylinder":
            half = R[:, 2] * size[1] / 2 + np.hypot(R[:, 0], R[:, 1]) * size[0]
        else:
            half = R @ size / 2 if visual.shape == "box" else size
        corners += [T_base_visual[:3, 3] - half, T_base_visual[:3, 3] + half]
    return np.min(corners, axis=0), np.max(corners, axis=0)


def place(node: viser.SceneNodeHandle, T: Array) -> None:
    """Give a node the (4, 4) pose ``T`` in its parent."""
    node.position, node.wxyz = T[:3, 3], SO3.from_matrix(T[:3, :3]).wxyz


def _placed_visuals(model: RobotModel) -> list[tuple[int, Visual]]:
    """Return each primitive with the number of joints that move it, posed on the last one's link."""
    placed = []
    for frame, visuals in link_visuals(model).items():
        k, T_link_frame = model.locate(frame)
        placed += [(k, v._replace(T_link_visual=T_link_frame @ v.T_link_visual)) for v in visuals]
    return placed


def _add_shape(scene: viser.SceneApi, name: str, visual: Visual, color: Rgb, opacity: float) -> None:
    looks: dict[str, Any] = {"color": color, "opacity": opacity if opacity < 1 else None}
    node: viser.SceneNodeHandle
    if visual.shape == "cylinder":
        node = scene.add_cylinder(name, radius=visual.size[0], height=visual.size[1], **looks)
    elif visual.shape == "box":
        node = scene.add_box(name, dimensions=np.array(visual.size), **looks)
    else:
        node = scene.add_icosphere(name, radius=visual.size[0], subdivisions=2, **looks)
    place(node, visual.T_link_visual)
