"""The library's checks for ambiguous input, made before a goal is sent.

In a goal, joints and poses have fields of their own, so the server cannot see that one was a bare vector.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from kin_ros.arrays import Array
from kin_ros.model.parts import ToolLimits
from kin_ros.motion.ambiguity import Ambiguities
from kin_ros.robot import Robot


class MoveChecks:
    """Checks the targets of one move in turn.

    Args:
        robot: The arm.
        position_only: The move's option.
        start: Returns the (n,) joints that the move starts from. It is called only for a suspect target.

    Attributes:
        ambiguities: What has been found.
    """

    def __init__(self, robot: Robot, position_only: bool, start: Callable[[], Any]) -> None:
        self.ambiguities = Ambiguities(robot, position_only)
        self._robot = robot
        self._start = start
        self._last_target: Any = None

    def check(self, target: Any, limits: ToolLimits, is_joint_move: bool = False) -> None:
        """Check the next target, known to be (n,) joints or a pose, and the limits of the way to it."""
        self.ambiguities.check_limits(limits)
        self.ambiguities.check_target(target, self._pose_before, is_joint_move)
        self._last_target = target

    def _pose_before(self) -> Array:
        before = np.asarray(self._start() if self._last_target is None else self._last_target, dtype=float)
        return before if before.ndim == 2 else self._robot.fk(before)
