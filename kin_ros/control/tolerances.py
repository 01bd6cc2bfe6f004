"""Comparing joint values with a tolerance that is stated once, in radians, for joints of both kinds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.robot import Robot


class Violation(NamedTuple):
    """The joint that is furthest outside a tolerance. The value and the limit carry their unit."""

    joint: str
    value: str
    limit: str


def per_joint(robot: Robot, radians: float) -> Array:
    """Return a bound for each joint, (n,): ``radians``, and a tenth as many metres for a prismatic one."""
    return np.where(robot.prismatic, radians / 10.0, radians)


def worst_joint(robot: Robot, values: Array, radians: float, per: str = "") -> Violation | None:
    """Return the joint whose entry in (n,) ``values`` is furthest over `per_joint`, if any is over."""
    bounds = per_joint(robot, radians)
    index = int((np.abs(values) / bounds).argmax())
    if abs(values[index]) <= bounds[index]:
        return None
    unit = ("m" if robot.prismatic[index] else "rad") + per
    return Violation(
        robot.joint_names[index], f"{abs(values[index]):.3g} {unit}", f"{bounds[index]:g} {unit}"
    )
