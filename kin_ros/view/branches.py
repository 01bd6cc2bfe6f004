"""The IK branches of a target as people want them listed: the usable ones, then those past a limit."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.errors import JointLimitError, KinRosError, UnreachableError
from kin_ros.kinematics.checks import LIMIT_ROUNDING
from kin_ros.kinematics.forward import pack_chain
from kin_ros.kinematics.turns import fit_joint

if TYPE_CHECKING:
    from kin_ros import IkSolution, Robot
    from kin_ros.arrays import Array

SAME_BRANCH = 1e-5


def find_branches(
    robot: Robot, target: Array, seed: Array, configuration: str = ""
) -> tuple[list[IkSolution], KinRosError | None]:
    """Return every branch, those within the limits first, and the reason if none is within them."""
    refusal = None
    try:
        usable = robot.ik_solutions(target, seed=seed, configuration=configuration)
    except UnreachableError as error:
        return [], error
    except JointLimitError as error:
        usable, refusal = [], error
    # Asking with the limits first matters at a singular pose, where they decide the free joint.
    others = [
        replace(branch, positions=_turned_into_limits(robot, branch.positions))
        for branch in robot.ik_solutions(target, seed=seed, configuration=configuration, limits=False)
        if not branch.within_limits and not any(_same_branch(robot, branch, other) for other in usable)
    ]
    return [*usable, *others], refusal


def joints_outside_limits(robot: Robot, q: Array) -> list[str]:
    """Return the names of the joints whose values (rad, m) are past a limit."""
    outside = (q < robot.limits[:, 0] - LIMIT_ROUNDING) | (q > robot.limits[:, 1] + LIMIT_ROUNDING)
    return [name for name, is_outside in zip(robot.joint_names, outside, strict=True) if is_outside]


def notes_on(robot: Robot, branch: IkSolution) -> list[str]:
    """Return what a user should know about a branch before choosing it."""
    notes = []
    if not branch.within_limits:
        notes.append(f"past the limit of {', '.join(joints_outside_limits(robot, branch.positions))}")
    if branch.singular:
        notes.append("singular")
    if branch.approximate:
        notes.append("approximate")
    return notes


def _turned_into_limits(robot: Robot, q: Array) -> Array:
    """Return ``q`` with each joint within its limits, or nearest to them, so that none is wrongly blamed."""
    chain = pack_chain(robot.model)
    return np.array([fit_joint(chain, joint, value, value, True)[0] for joint, value in enumerate(q)])


def _same_branch(robot: Robot, one: IkSolution, other: IkSolution) -> bool:
    if one.singular and other.singular and one.configuration == other.configuration:
        return True
    difference = one.positions - other.positions
    apart = np.where(robot.prismatic, difference, (difference + np.pi) % (2 * np.pi) - np.pi)
    return bool(np.abs(apart).max() < SAME_BRANCH)
