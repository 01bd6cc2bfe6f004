"""The straight lines that an arm's links follow, for drawing it and for guarding it without capsules."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array, frozen
from kin_ros.model.chain import Joint, RobotModel

SHORT = 1e-6
"""Metres. Points closer than this are one."""

ORIGIN = frozen([0.0, 0.0, 0.0])
Z_AXIS = frozen([0.0, 0.0, 1.0])

_UNLIMITED_TRAVEL = 0.5  # m to either side, for a slide without limits.


class Line(NamedTuple):
    """A piece of a link from ``start`` to ``end``, (3,) in its frame; ``guide`` if a joint slides on it."""

    start: Array
    end: Array
    guide: bool = False


def link_lines(model: RobotModel, index: int) -> list[Line]:
    """Return the lines of ``model.links[index]``, which connect it to its neighbours at any joint values.

    As in a DH table, they run along the common normal to the next axis, and then along that axis.
    """
    last = index == len(model.joints)
    T_link_next = model.T_link_tool0 if last else model.joints[index].T_parent_joint
    end, axis = T_link_next[:3, 3], T_link_next[:3, 2]
    corner = end - (end @ axis) * axis
    lines = [Line(ORIGIN, corner), Line(corner, end)]
    if not last and model.joints[index].prismatic:
        lower, upper = travel(model.joints[index])
        furthest = 0.0 if is_ram(model, index) else max(upper, 0.0)
        lines.append(Line(end + min(lower, 0.0) * axis, end + furthest * axis, guide=True))
    if index > 0 and is_ram(model, index - 1):
        lower, upper = travel(model.joints[index - 1])
        lines.append(Line((min(lower, 0.0) - upper) * Z_AXIS, ORIGIN, guide=True))
    return [line for line in lines if np.linalg.norm(line.end - line.start) > SHORT]


def is_ram(model: RobotModel, index: int) -> bool:
    """Whether joint ``index`` is a rod in a sleeve, like a SCARA's, rather than a carriage on a rail."""
    joint = model.joints[index]
    if index == 0 or not joint.prismatic or any(later.prismatic for later in model.joints[index + 1 :]):
        return False
    return bool(np.abs(joint.T_parent_joint[:2, 2:]).max() > SHORT)  # A column on a turntable is a rail.


def travel(joint: Joint) -> tuple[float, float]:
    """Return the range (m) that a slide is given room for."""
    if math.isfinite(joint.lower):
        return joint.lower, joint.upper
    return -_UNLIMITED_TRAVEL, _UNLIMITED_TRAVEL
