"""Reading a ``FollowJointTrajectory`` goal for the simulated controller, and writing its feedback."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from builtin_interfaces.msg import Duration, Time
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from trajectory_msgs.msg import JointTrajectory

from kin_ros.arrays import Array
from kin_ros.control.simulation.controller import GOAL_TOLERANCE, PATH_TOLERANCE, Report, Tolerances
from kin_ros.control.simulation.playback import Point
from kin_ros.ros.common.messages import floats, seconds, time_message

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


def feedback_message(joints: Sequence[str], report: Report) -> FollowJointTrajectory.Feedback:
    """Return the controller's report as it sends it."""
    feedback = FollowJointTrajectory.Feedback(joint_names=list(joints))
    feedback.header.stamp = time_message(Time, round(report.stamp * 1e9))
    feedback.desired.time_from_start = time_message(Duration, round(report.desired.time * 1e9))
    feedback.actual.time_from_start = time_message(Duration, round(report.elapsed * 1e9))
    desired = np.array([report.desired.positions, report.desired.velocities])
    actual = np.array([report.actual.positions, report.actual.velocities])
    for point, state in (
        (feedback.desired, desired),
        (feedback.actual, actual),
        (feedback.error, desired - actual),
    ):
        point.positions, point.velocities = map(floats, state)
    return feedback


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
