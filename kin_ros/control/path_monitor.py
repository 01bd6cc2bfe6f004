"""Noticing an arm that does not follow its command: one that leaves the path, or stands while it runs on.

A real arm lags, so its following error says little. What counts is its distance from the stretch of path that
has been commanded lately, taken as a polyline in joint space.

A lagging arm also cuts corners: it is a weighted mean of past commands, which lies inside a bend by about
a·σ²/2, with a the joint's acceleration and σ the spread of the lag. That much is added to the tolerance.
"""

from __future__ import annotations

import numpy as np

from kin_ros.arrays import Array
from kin_ros.control.arm import Arm
from kin_ros.control.command_clock import CommandClock
from kin_ros.control.joint_tracker import JointSample
from kin_ros.control.tolerances import per_joint, worst_joint
from kin_ros.errors import ExecutionError

_LONGEST_LAG = 1.0
"""Seconds along the path. An arm that is further behind does not lag but is stuck."""

_LAG_SPREAD = 0.1
"""σ in s, for a first-order lag of 100 ms."""

_AHEAD_OF_FEEDBACK = 1.0
"""Seconds. The joint states may be this much newer than the feedback of a controller that is held up."""

_SEGMENTS = 64


class PathMonitor:
    """Watches the measured joints during one move, and during the stop that ends it."""

    def __init__(self, arm: Arm, running: CommandClock) -> None:
        self._arm = arm
        self._running = running
        self._checked_sample: float | None = None
        self._moved_at = arm.now()
        self._place = running.goal.trajectory.positions[0]

    def require_on_path(self, sample: JointSample, until: float | None = None) -> None:
        """Raise ExecutionError if the joints are off the path. A stop ends at the clock ``until``."""
        robot, tolerance = self._arm.robot, self._arm.settings.path_tolerance
        running, measured = self._running, sample.positions
        if sample.received == self._checked_sample:  # The command runs on while a joint state grows old.
            return
        self._checked_sample = sample.received
        if until is None:
            # Without feedback the clock is itself found from the measured joints.
            now, goal = self._arm.now(), running.goal
            unseen = 0.0 if goal.heard_at is None else now - goal.heard_at
            until = min(running.clock + unseen + _AHEAD_OF_FEEDBACK, now - goal.sent_at + _LAG_SPREAD)
        clocks = np.linspace(running.clock - _LONGEST_LAG, until, _SEGMENTS + 1)
        corners, velocities = running.path.states(clocks)
        offset, segment = _offset_from_polyline(corners, measured, per_joint(robot, 1.0))
        accelerations = np.abs(np.diff(velocities, axis=0)).max(axis=0) / (clocks[1] - clocks[0])
        corner_cutting = accelerations * _LAG_SPREAD**2 / 2.0
        if (np.abs(offset) <= per_joint(robot, tolerance) + corner_cutting).all():
            return
        off = worst_joint(robot, offset, tolerance)
        if off is None:
            return
        # The joint at fault is the one that is furthest from its command, not always from the path.
        following_error = running.path.state(running.clock)[0] - measured
        laggard = robot.joint_names[int(np.abs(following_error / per_joint(robot, 1.0)).argmax())]
        if segment == 0 and clocks[0] > 0.0:
            message = f"{laggard} has fallen over {_LONGEST_LAG:g} s behind its command; is the arm blocked?"
            raise ExecutionError(message, status="STALLED")
        raise ExecutionError(
            f"the arm is {off.value} off its path, and path_tolerance is {off.limit}; is {laggard} blocked, "
            "or does another node command the controller?",
            status="CONTROLLER_FAILED",
        )

    def require_moving(self, measured: Array) -> None:
        """Raise ExecutionError if the arm stands while the command, however slowly, runs on."""
        robot, settings, now = self._arm.robot, self._arm.settings, self._arm.now()
        if now - self._moved_at > settings.stall_timeout:
            following_error = self._running.path.state(self._running.clock)[0] - measured
            if behind := worst_joint(robot, following_error, 3.0 * settings.goal_tolerance):
                raise ExecutionError(
                    f"the arm has stood for {settings.stall_timeout:g} s, with {behind.joint} "
                    f"{behind.value} behind",
                    status="STALLED",
                )
        elif not worst_joint(robot, measured - self._place, settings.goal_tolerance):
            return
        self._moved_at = now
        self._place = measured


def _offset_from_polyline(corners: Array, point: Array, units: Array) -> tuple[Array, int]:
    """Return a point's (n,) offset from the segment that is nearest in (n,) ``units``, and its number."""
    edges = np.diff(corners, axis=0) / units
    offsets = (point - corners[:-1]) / units
    along = np.sum(offsets * edges, axis=1) / (np.sum(edges * edges, axis=1) + 1e-30)
    offsets -= np.clip(along, 0.0, 1.0)[:, None] * edges
    nearest = int(np.sum(offsets * offsets, axis=1).argmin())
    return offsets[nearest] * units, nearest
