"""Reading a ``FollowJointTrajectory`` goal for the simulated arm."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from trajectory_msgs.msg import JointTrajectory

from kin_ros.arrays import Array
from kin_ros.ros.common.messages import seconds
from kin_ros.ros.simulated.arm import GOAL_TOLERANCE, PATH_TOLERANCE, Tolerances
from kin_ros.ros.simulated.playback import Point

_NO_CHECK = -1.0


def points_of(trajectory: JointTrajectory) -> list[Point]:
    """Return the points as they are."""
    return [
        Point(seconds(p.time_from_start), p.positions, p.velocities, p.accelerations, p.effort)
        for p in trajectory.points
    ]


def ordered_points(trajectory: JointTrajectory, joints: Sequence[str]) -> list[Point]:
    """Return the points of an accepted trajectory, in the order of ``joints``."""
    order = [trajectory.joint_names.index(name) for name in joints]
    return [
        Point(time, *([values[index] for index in order] if len(values) else () for values in vectors))
        for time, *vectors in points_of(trajectory)
    ]


def elapsed_since_stamp(trajectory: JointTrajectory, now: float) -> float:
    """Return how many seconds ago the trajectory starts; one with no stamp starts ``now``."""
    stamp = seconds(trajectory.header.stamp)
    return now - stamp if stamp else 0.0


def tolerances_of(goal: FollowJointTrajectory.Goal, joints: Sequence[str]) -> Tolerances:
    """Return the defaults with the goal's overrides. As upstream, one bad entry restores every default."""
    goal_time = seconds(goal.goal_time_tolerance)
    entries = [*goal.path_tolerance, *goal.goal_tolerance]
    values = [goal_time, *(v for e in entries for v in (e.position, e.velocity, e.acceleration))]
    if any(e.name not in joints for e in entries) or any(v < 0.0 and v != _NO_CHECK for v in values):
        return Tolerances()
    return Tolerances(
        _overridden(PATH_TOLERANCE, goal.path_tolerance, joints),
        _overridden(GOAL_TOLERANCE, goal.goal_tolerance, joints),
        max(goal_time, 0.0),
    )


def _overridden(default: float, entries: Sequence[JointTolerance], joints: Sequence[str]) -> Array:
    given = {entry.name: math.inf if entry.position == _NO_CHECK else entry.position for entry in entries}
    return np.array([given.get(name) or default for name in joints])
