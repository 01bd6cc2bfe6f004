"""Having the controller hold the arm where it is, with no ramp, and finding out whether it does."""

from __future__ import annotations

from collections.abc import Sequence

from kin_ros.arrays import Array
from kin_ros.control.arm import Arm, CancelAll, ControllerGoal, fastest_joint
from kin_ros.errors import ExecutionError
from kin_ros.motion.trajectory import standing

_WAIT_FOR_CANCEL = 1.0
_HOLD_DURATION = 5.0

_WATCH_FOR_AT_LEAST = 0.12
"""Seconds: enough joint states to see motion in their positions, whatever their velocities say."""

_WAIT_BEFORE_OVERRULING = 0.3
"""Seconds. An arm that still moves so long after every goal was cancelled follows the controller's topic."""


class Halt:
    """A state machine that `step` drives. It cancels the goals, so that nothing resumes by itself.

    Args:
        arm: The arm.
        goals: Ours that the controller may have, oldest first.

    Attributes:
        done: Whether it is over.
        uncertainty: Why the arm cannot be said to have stopped; empty once it has been measured at rest.
        others_cancelled: Whether a goal or a motion that was not ours has been ended.
    """

    def __init__(self, arm: Arm, goals: Sequence[ControllerGoal]) -> None:
        self.done = False
        self.uncertainty = ""
        self.others_cancelled = False
        self._arm = arm
        self._goals = list(goals)
        self._cancel_all: CancelAll | None = None
        self._has_sent_hold = False
        self._began = self._asked_at = arm.wall_time()
        for goal in goals:
            if not goal.over:
                arm.controller.cancel(goal)

    def include_others(self) -> None:
        """End whatever else the controller follows, too."""
        if self._cancel_all is None and self._arm.may_command():
            self._cancel_all = self._arm.controller.cancel_all()
            self._asked_at = self._arm.wall_time()

    def step(self) -> None:
        """Look at the controller and the arm."""
        arm = self._arm
        positions = None
        try:
            sample = arm.measure()
        except ExecutionError as error:
            unrest = f"it cannot be measured, as {error}" if not self._goals else "it cannot be measured"
        else:
            positions = sample.positions
            moving = fastest_joint(arm, sample)
            unrest = f"{moving.joint} still moves at {moving.value}" if moving else ""
        waited = arm.wall_time() - self._asked_at
        if self._is_released():
            self._hold_if_needed(positions, moves=bool(unrest) and waited > _WAIT_BEFORE_OVERRULING)
        waited = arm.wall_time() - self._asked_at
        if not self._is_released():
            if waited > max(_WAIT_FOR_CANCEL, arm.settings.settle_time):
                self._end(
                    f"{arm.controller.name} has not confirmed the cancel" + (unrest and f", and {unrest}")
                )
        elif positions is None and self._goals:  # They were lost during a move; waiting would not help.
            self._end(unrest)
        elif unrest:
            if waited > arm.settings.settle_time:
                self._end(unrest)
        elif self._goals or arm.wall_time() - self._began >= _WATCH_FOR_AT_LEAST:
            self._end("")

    def _end(self, uncertainty: str) -> None:
        self.done = True
        self.uncertainty = uncertainty
        if self._cancel_all is not None and self._cancel_all.count and not self._goals:
            self.others_cancelled = True

    def _current_goal(self) -> ControllerGoal | None:
        """Return our last goal that was not rejected. Accepting one ends the one before it."""
        return next((goal for goal in reversed(self._goals) if goal.accepted is not False), None)

    def _is_released(self) -> bool:
        """Whether the controller is known to follow none of the goals in question."""
        if self._cancel_all is not None and not self._cancel_all.granted:
            return False
        goal = self._current_goal()
        return goal is None or goal.over

    def _hold_if_needed(self, measured: Array | None, moves: bool) -> None:
        """Send a goal that stands, and cancel it: that makes the controller hold what it measures.

        A cancel does nothing where no goal runs. After a success the command stays at the target, and a
        blocked arm would go there once it is freed.
        """
        goal = self._current_goal()
        if self._has_sent_hold or not self._arm.may_command():
            return
        if goal is not None and goal.succeeded:
            positions = goal.trajectory.positions[-1] if measured is None else measured
        elif self._cancel_all is not None and moves and measured is not None:
            positions = measured
            self.others_cancelled = True
        else:
            return
        robot, controller = self._arm.robot, self._arm.controller
        hold = controller.send(
            standing(robot.joint_names, positions, robot.acceleration_limits, _HOLD_DURATION)
        )
        controller.cancel(hold)
        self._goals.append(hold)
        self._has_sent_hold = True
        self._asked_at = self._arm.wall_time()
