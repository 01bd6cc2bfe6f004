"""Where a move starts and ends: checking what the caller gave, and choosing joints for a pose."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.kinematics.checks import LARGEST_VALUE, as_joints, as_numbers, require_within_limits
from kin_ros.motion.branch_choice import Branches, End
from kin_ros.spatial import as_pose

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from kin_ros.robot import Robot


def checked_start(robot: Robot, start: ArrayLike) -> Array:
    """Return (n,) joints, which may be past a limit by sensor noise."""
    if _plainly_joints(robot, start):
        return np.array(start)
    q = as_joints(robot.model, start, "start")
    require_within_limits(robot.model, q, "the start", slack=True)
    return q


def checked_target(robot: Robot, target: ArrayLike) -> Array:
    """Return (n,) joints within their limits, or a (4, 4) pose."""
    if _plainly_joints(robot, target):
        return np.array(target)
    values = as_numbers(target, "target")
    if values.shape == (4, 4):
        return as_pose(values, "the target")
    if values.shape != (robot.dof,):
        got = f"{len(values)} values" if values.ndim == 1 else f"shape {values.shape}"
        raise InvalidInputError(
            f"target must be {robot.dof} values, one per joint of {robot.name}, or a 4x4 pose; got {got}"
            + (
                "; kin_ros.spatial.pose_from_ur makes one from a position and a rotation vector"
                * (got == "6 values")
            )
        )
    require_within_limits(robot.model, values, "the target")
    return values


def _plainly_joints(robot: Robot, values: Any) -> bool:
    """Whether these are floats within the limits: the usual case, which needs none of the slower checks."""
    if type(values) is np.ndarray and values.shape == (robot.dof,) and values.dtype == float:
        values = values.tolist()
    if type(values) is not list or len(values) != robot.dof:
        return False
    for joint, value in zip(robot.model.joints, values):
        if not (type(value) is float and joint.lower <= value <= joint.upper and abs(value) < LARGEST_VALUE):
            return False
    return True


def joints_for(
    robot: Robot, start: Array, target: Array, configuration: str, position_only: bool, check_collisions: bool
) -> End:
    """Return the end of a joint move to a checked ``target``; `branch_choice` has the rule for a pose.

    Raises:
        PathError: No way is clear, or a short move would become a swing.
    """
    if target.ndim == 2:
        return Branches(robot, start, target, configuration, position_only).choose(check_collisions)
    if configuration:
        raise InvalidInputError("configuration chooses among the joints for a pose; this target is joints")
    if check_collisions:
        from kin_ros.motion.guard import nearest_clear

        nearest_clear(robot, start, [target])
    return End(target)
