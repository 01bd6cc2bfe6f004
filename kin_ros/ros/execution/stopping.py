"""The points that take a running move to rest along its own path."""

from __future__ import annotations

import math

import numpy as np

from kin_ros.arrays import Array
from kin_ros.motion import Trajectory, brake
from kin_ros.motion.hermite import Pieces
from kin_ros.robot import Robot
from kin_ros.ros.execution.arm import Points, per_joint
from kin_ros.ros.execution.progress import Progress, time_nearest

_DELIVERY_TIME, _DELIVERY_DOUBT = 0.008, 0.01
"""From here until the controller has the new points, and how far off that may be, in s."""

_SHORTEST_STOP = 0.15
_LARGEST_LAG = 0.3
_LEAD_IN_TOLERANCE = 1e-4
_SHORTEST_LEAD_IN = 0.08


def stopping_points(robot: Robot, progress: Progress, measured: Array, age: float) -> Points | None:
    """Return points to replace the running ones with, or None if the arm may as well stand at once.

    There are no points where the move itself ends as soon as a stop would.

    The controller starts new points from the arm's measured state, at a moment that we cannot know. A
    first point at time 0 would make it jump, and a stamp in the past is not honoured by every release.
    So the first point lies well into the stop, and the controller's own cubic leads in to it.

    Args:
        robot: The arm.
        progress: The running move.
        measured: (n,) the joints.
        age: How old they are, in s.
    """
    move = progress.trajectory
    time = time_nearest(move, measured, progress.time - _LARGEST_LAG, progress.time + _LARGEST_LAG)
    time += progress.rate * (age + _DELIVERY_TIME)
    _, velocity, _ = move.sample(time)
    quickest = float(np.abs(velocity / robot.acceleration_limits).max())
    if quickest == 0.0 or progress.rate == 0.0:
        return None
    # A slow arm could stand within the timing error, and would then be pulled back: brake it more gently.
    most = _usable_share(quickest)
    share = min(most, max(quickest / _SHORTEST_STOP, 1e-3))
    if move.duration - time <= quickest / share:
        return Points(move.times_ns[:0], move.positions[:0], move.velocities[:0])
    stop = brake(move, time, acceleration_limits=share * robot.acceleration_limits)
    if stop.duration > 4.0 * _SHORTEST_STOP and share < most:  # The path's bends ate that share.
        stop = brake(move, time, acceleration_limits=most * robot.acceleration_limits)
    if len(stop.times_ns) == 1:
        return None
    first = _end_of_lead_in(stop, per_joint(robot, _LEAD_IN_TOLERANCE))
    return Points(stop.times_ns[first:], stop.positions[first:], stop.velocities[first:])


def _usable_share(quickest: float) -> float:
    """Return the share of the acceleration limits that leaves room to make up for a timing error e.

    A cubic of duration T needs 6·v·e/T² for that. With T = quickest/share, this share and that add up to 1.
    """
    return 2.0 / (1.0 + math.sqrt(1.0 + 24.0 * _DELIVERY_DOUBT / quickest))


def _end_of_lead_in(stop: Trajectory, tolerances: Array) -> int:
    """Return a late point that one cubic from the start reaches without leaving the path."""
    times = stop.times
    earliest = min(int(np.searchsorted(times, _SHORTEST_LEAD_IN)), len(times) - 1)
    fractions = np.array([[0.25], [0.5], [0.75]])
    index = len(times) - 1
    while index > earliest:
        ends = [0, index]
        cubic = Pieces.through(times[[index]], stop.positions[ends], stop.velocities[ends])
        error = cubic.at(fractions)[0] - stop.sample(fractions[:, 0] * times[index])[0]
        if (np.abs(error) <= tolerances).all():
            return index
        index = min(index - 1, int(np.searchsorted(times, 0.7 * times[index])))
    return earliest
