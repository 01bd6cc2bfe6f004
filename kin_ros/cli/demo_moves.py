"""Moves for the demo that suit whatever arm it was given, found by planning them."""

from __future__ import annotations

from contextlib import suppress
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros.errors import JointLimitError, PathError, UnreachableError
from kin_ros.motion import Waypoint, move_j, move_path

if TYPE_CHECKING:
    from collections.abc import Iterator

    from kin_ros import Robot
    from kin_ros.arrays import Array

REFUSALS = (JointLimitError, PathError, UnreachableError)
STEPS = (45, 15, -25, 30, 20, 50)
"""How far each joint leaves home where there is room: in degrees, or for a slider in units of 4 mm."""

SQUARE = ((0.5, 0), (0.5, 1), (-0.5, 1), (-0.5, 0), (0, 0))
"""It starts and ends in the middle of a side, so that all four corners can be blended."""

SIDES = (0.2, 0.1, 0.04)
BLEND_SHARE = 0.2


def joints_away_from_home(robot: Robot) -> Array:
    """Return joint values that a moveJ from home reaches, with every joint moved."""
    step = np.resize(STEPS, robot.dof) * np.where(robot.prismatic, 0.004, np.radians(1))
    below, above = (robot.limits - robot.home[:, None]).T
    cramped = np.where(step > 0, above, -below) < np.minimum(np.abs(step), np.where(step > 0, -below, above))
    step = np.clip(np.where(cramped, -step, step), 0.8 * below, 0.8 * above)
    for share in (1.0, -1.0, 0.3, -0.3):
        away: Array = robot.home + share * step
        try:
            move_j(robot, robot.home, away, check_collisions=True)
        except REFUSALS as error:
            refusal = error
        else:
            return away
    raise refusal


class Square(NamedTuple):
    """A square of edge ``side`` (m). With ``position_only`` the arm cannot keep its tool's orientation."""

    side: float
    waypoints: list[Waypoint]
    position_only: bool


def square_at_home(robot: Robot) -> Square | None:
    """Return the largest square that the tool can draw from home, if there is room for one."""
    for position_only, (side, corners) in product((False, True), _squares(robot)):
        radii = [BLEND_SHARE * side] * 4 + [0.0]
        waypoints = [Waypoint(T, blend_radius=radius) for T, radius in zip(corners, radii)]
        with suppress(*REFUSALS):
            move_path(robot, robot.home, waypoints, position_only=position_only, check_collisions=True)
            return Square(side, waypoints, position_only)
    return None


def _squares(robot: Robot) -> Iterator[tuple[float, list[Array]]]:
    """Yield the side and the corner poses of squares in the base's planes, large and level ones first."""
    T_home = robot.fk(robot.home)
    for side, (along, across), sign in product(SIDES, ((1, 0), (0, 1), (1, 2), (0, 2)), (1, -1)):
        corners = [T_home.copy() for _ in SQUARE]
        for T, (u, v) in zip(corners, SQUARE):
            T[along, 3] += side * u
            T[across, 3] += side * v * sign
        yield side, corners
