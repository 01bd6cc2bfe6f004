"""The units in which people read and type joint values."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from kin_ros.robot import Robot


class Units:
    """Radians or degrees for angles. Lengths, those of sliding joints included, are always in metres.

    Attributes:
        degrees: Whether angles are in degrees.
        angle: ``"deg"`` or ``"rad"``.
        angle_scale: What an angle in rad is multiplied by for display.
        joint_units: The unit of each joint.
        joint_scale: (n,) what joint values in rad and m are multiplied by for display.
    """

    def __init__(self, robot: Robot, *, degrees: bool) -> None:
        self.degrees = degrees
        self.angle = "deg" if degrees else "rad"
        self.angle_scale = math.degrees(1.0) if degrees else 1.0
        self.joint_units = ["m" if slides else self.angle for slides in robot.prismatic]
        self.joint_scale = np.where(robot.prismatic, 1.0, self.angle_scale)
