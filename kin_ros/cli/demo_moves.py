"""Moves for the demo that suit whatever arm it was given, found by asking the server to plan them."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.errors import JointLimitError, PathError, UnreachableError
from kin_ros.motion import Waypoint

if TYPE_CHECKING:
    from collections.abc import Iterator

    from kin_ros import Robot
    from kin_ros.arrays import Array
    from kin_ros.ros import Client

REFUSALS = (JointLimitError, PathError, UnreachableError)
TURNS = (0.7, 0.25, -0.4, 0.5, 0.35, 0.9)
"""How far (rad) each joint leaves home, where there is room. A slider goes a fifth as far, in m."""

SQUARE = ((0.5, 0), (0.5, 1), (-0.5, 1), (-0.5, 0), (0, 0))
"""It starts and ends in the middle of a side, so that all four corners can be blended."""

SIDES = (0.2, 0.1, 0.04)
BLEND_SHARE = 0.2


def joints_away_from_home(arm: Client) -> Array:
    """Return joint values that a moveJ from home reaches, with every joint moved."""
    robot = arm.robot
    step = np.resize(TURNS, robot.dof) * np.where(robot.prismatic, 0.2, 1.0)
    below, above = (robot.limits - robot.home[:, None]).T
    cramped = np.where(step > 0, above, -below) < np.minimum(np.abs(step), np.where(step > 0, -below, above))
    step = np.clip(np.where(cramped, -step, step), 0.8 * below, 0.8 * above)
    for share in (1.0, -1.0, 0.3, -0.3):
        away: Array = robot.home + share * step
        try:
            arm.move_j(away, plan_only=True)
        except REFUSALS as error:
            refusal = error
        else:
            return away
    raise refusal


def square_at_home(arm: Client) -> tuple[list[Waypoint], str]:
    """Return the waypoints of the largest square that the tool can draw from home, and a description."""
    robot = arm.robot
    for kind in ("linear", "joint"):
        for side, corners in _squares(robot):
            try:
                targets = corners if kind == "linear" else [robot.ik(T[:3, 3]) for T in corners]
                radii = [BLEND_SHARE * side] * 4 + [0.0]
                waypoints = [Waypoint(T, kind, blend_radius=radius) for T, radius in zip(targets, radii)]
                arm.move_path(waypoints, plan_only=True)
            except REFUSALS:
                continue
            size = f"{100 * side:g} cm square, blended over {100 * BLEND_SHARE * side:g} cm at each corner"
            if kind == "linear":
                return waypoints, f"A {size}"
            return waypoints, f"This arm cannot keep its tool straight, so: joint moves round a {size}"
    return [], "There is no room for a square at this arm's home"


def _squares(robot: Robot) -> Iterator[tuple[float, list[Array]]]:
    """Yield the side and the corner poses of squares in the base's planes, large and level ones first."""
    T_home = robot.fk(robot.home)
    for side, (along, across), sign in product(SIDES, ((1, 0), (0, 1), (1, 2), (0, 2)), (1, -1)):
        corners = [T_home.copy() for _ in SQUARE]
        for T, (u, v) in zip(corners, SQUARE):
            T[along, 3] += side * u
            T[across, 3] += side * v * sign
        yield side, corners
