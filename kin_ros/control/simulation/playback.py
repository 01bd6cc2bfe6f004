"""A trajectory as ros2_control's joint_trajectory_controller checks and interpolates it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array

_LARGEST_END_VELOCITY = float(np.finfo(np.float32).eps)


class Point(NamedTuple):
    """A trajectory point. All but the positions may be empty."""

    time: float
    positions: Sequence[float] | Array
    velocities: Sequence[float] | Array = ()
    accelerations: Sequence[float] | Array = ()
    efforts: Sequence[float] | Array = ()


def objection(
    joints: Sequence[str],
    names: Sequence[str],
    points: Sequence[Point],
    elapsed: float,
    allows_end_velocity: bool = False,
) -> str | None:
    """Return why the controller rejects a trajectory, if it does.

    Unlike the real one, it also rejects values that are not finite.

    Args:
        joints: The controller's joints.
        names: The trajectory's joints.
        points: Its points.
        elapsed: Seconds since its stamp; 0 if it has none.
        allows_end_velocity: Whether it may end in motion.
    """
    if sorted(names) != sorted(joints):
        return f"it names the joints {list(names)}, and the controller's are {list(joints)}"
    if not points:
        return "it has no points"
    for number, point in enumerate(points):
        rates = (len(point.velocities), len(point.accelerations))
        if len(point.positions) != len(joints) or not set(rates) <= {0, len(joints)}:
            return f"point {number} does not have one value for each joint"
        if len(point.efforts):
            return f"point {number} has efforts, and this is a position controller"
        if not np.isfinite([*point.positions, *point.velocities, *point.accelerations]).all():
            return f"point {number} is not finite"
    if any(later.time <= earlier.time for earlier, later in pairwise(points)):
        return "its times do not rise strictly"
    if not allows_end_velocity and max(map(abs, points[-1].velocities), default=0.0) > _LARGEST_END_VELOCITY:
        return "its last point is not at rest"
    if elapsed > points[-1].time:
        return f"it ended {elapsed - points[-1].time:.3g} s ago"
    return None


class Playback:
    """Interpolates points: linear, cubic or quintic, by what both ends of a piece carry.

    Attributes:
        points: The trajectory's own points.
        end: The time of the last point.
    """

    def __init__(self, state: Point, points: Sequence[Point]) -> None:
        """Lead in from the arm's ``state`` if that is earlier than the first point; else jump."""
        self.points = points
        self._points = [state, *points] if state.time < points[0].time else list(points)
        self._times = [point.time for point in self._points]
        self._piece, self._coefficients = -1, np.empty(0)
        self.end = self._times[-1]

    def time_of_next_point(self, time: float) -> float:
        """Return the time of the first point after ``time``; 0 in the lead-in, the last at the end."""
        if time < self.points[0].time:
            return 0.0
        return self._times[min(bisect_right(self._times, time), len(self._times) - 1)]

    def sample(self, time: float) -> tuple[Array, Array]:
        """Return the (n,) positions and velocities at ``time``, which is not before the state's."""
        if time >= self.end:
            positions = np.array(self._points[-1].positions)
            return positions, np.zeros_like(positions)
        piece = bisect_right(self._times, time) - 1
        if piece != self._piece:
            self._piece, self._coefficients = piece, _polynomial(*self._points[piece : piece + 2])
        width = self._times[piece + 1] - self._times[piece]
        u = (time - self._times[piece]) / width
        powers = [[1.0, u, u**2, u**3, u**4, u**5], [0.0, 1.0, 2 * u, 3 * u**2, 4 * u**3, 5 * u**4]]
        positions, slopes = np.array(powers) @ self._coefficients
        return positions, slopes / width


def _polynomial(first: Point, last: Point) -> Array:
    """Return a piece's (6, n) coefficients, by rising power of the fraction of its time."""
    width = last.time - first.time
    start = np.array(first.positions)
    change, zero = last.positions - start, np.zeros_like(start)
    if not (len(first.velocities) and len(last.velocities)):
        return np.array([start, change, zero, zero, zero, zero])
    v0, v1 = width * np.array([first.velocities, last.velocities])
    if not (len(first.accelerations) and len(last.accelerations)):
        return np.array([start, v0, 3 * change - 2 * v0 - v1, v0 + v1 - 2 * change, zero, zero])
    a0, a1 = width**2 / 2 * np.array([first.accelerations, last.accelerations])
    third = 10 * change - 6 * v0 - 4 * v1 - 3 * a0 + a1
    fourth = -15 * change + 8 * v0 + 7 * v1 + 3 * a0 - 2 * a1
    return np.array([start, v0, a0, third, fourth, 6 * change - 3 * (v0 + v1) - a0 + a1])
