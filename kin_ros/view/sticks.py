"""The arm as a stick figure, for plots and for showing many IK branches at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from kin_ros import Robot
    from kin_ros.arrays import Array


def stick_figure(robot: Robot, q: Array) -> Array:
    """Return the (2n + 2, 3) corners, in the base frame, of a line from the arm's root to its tool.

    As in a DH table, it runs along each common normal and then along the next axis. It stays in one piece
    when a slide is past its limit, which the drawn links do not.
    """
    corners = [robot.model.T_base_root[:3, 3]]
    for T_base_link in robot.link_poses(q):
        origin, axis = T_base_link[:3, 3], T_base_link[:3, 2]
        corners += [origin - ((origin - corners[-1]) @ axis) * axis, origin]
    return np.array([*corners, robot.fk(q)[:3, 3]])
