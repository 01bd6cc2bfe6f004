"""Having the controller hold the arm where it is, with no ramp, and finding out whether it does."""

from __future__ import annotations

from collections.abc import Sequence

from kin_ros.arrays import Array
from kin_ros.control.arm import Arm, CancelAll, ControllerGoal, fastest_joint
from kin_ros.control.tolerances import worst_joint
from kin_ros.errors import ExecutionError
from kin_ros.motion.trajectory import standing

_WAIT_FOR_CANCEL = 1.0
_HOLD_DURATION = 5.0
_MORE_THAN_NOISE = 2e-4

_WATCH_FOR_AT_LEAST = 0.12
"""Seconds: enough joint states to see motion in their positions, whatever their velocities say."""


class Halt:
    """A state machine that `step` drives. It cancels the goals, so that nothing resumes by itself.

    Args:
        arm: The arm.
        goals: Those of the move that is halted, oldest first; none if no move of ours is running.

    Attributes:
        done: Whether it is over.
        uncertainty: Why the arm cannot be said to have stopped; empty once it has been measured at rest.
        ended_other_motion: Whether a goal that was not ours has been cancelled, or its motion seen.
    """

    def __init__(self, arm: Arm, goals: Sequence[ControllerGoal]) -> None:
        self.done = False
        self.uncertainty = ""
        self.ended_other_motion = False
        self._arm = arm
        self._goals = list(goals)
        self._has_been_watched = bool(goals)  # Then the joint states are known to be recent, or lost.
        self._cancel_all: CancelAll | None = None
        self._has_sent_hold = self._has_seen_speed = False
        self._first_positions: Array | None = None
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
        measured, unrest = self._measure()
        if self._is_released() and (positions := self._positions_to_hold(measured)) is not None:
            self._hold(positions)
        waited = arm.wall_time() - self._asked_at
        if not self._is_released():
            if waited > max(_WAIT_FOR_CANCEL, arm.settings.settle_time):
                problem = f"{arm.controller.name} has not confirmed the cancel"
                self._end(f"{problem}, and {unrest}" if unrest else problem)
        elif unrest:
            joint_states_are_lost = measured is None and self._has_been_watched
            if joint_states_are_lost or waited > arm.settings.settle_time:
                self._end(unrest)
        elif self._has_been_watched or arm.wall_time() - self._began >= _WATCH_FOR_AT_LEAST:
            self._end("")

    def _measure(self) -> tuple[Array | None, str]:
        """Return the joints if they are known, and why the arm cannot be called at rest; "" if it can."""
        try:
            sample = self._arm.measure()
        except ExecutionError as error:
            return None, "it cannot be measured" + ("" if self._has_been_watched else f", as {error}")
        if self._first_positions is None:
            self._first_positions = sample.positions
        has_moved = worst_joint(self._arm.robot, sample.positions - self._first_positions, _MORE_THAN_NOISE)
        moving = fastest_joint(self._arm, sample)
        if not self._has_been_watched:
            self.ended_other_motion |= bool(has_moved)
            self._has_seen_speed |= bool(moving)
        return sample.positions, f"{moving.joint} still moves at {moving.value}" if moving else ""

    def _end(self, uncertainty: str) -> None:
        self.done = True
        self.uncertainty = uncertainty
        # A goal of ours that an earlier stop failed to end counts too, if it was still moving the arm.
        if (cancel := self._cancel_all) and (cancel.others or (cancel.own and self._has_seen_speed)):
            self.ended_other_motion = True

    def _current_goal(self) -> ControllerGoal | None:
        """Return our last goal that was not rejected. Accepting one ends the one before it."""
        return next((goal for goal in reversed(self._goals) if goal.accepted is not False), None)

    def _is_released(self) -> bool:
        """Whether the controller is known to follow none of the goals in question."""
        if self._cancel_all is not None and not self._cancel_all.granted:
            return False
        goal = self._current_goal()
        return goal is None or goal.over

    def _positions_to_hold(self, measured: Array | None) -> Array | None:
        """Return where to hold the arm if no cancel has done that, since a cancel needs a goal that runs."""
        if self._has_sent_hold or not self._arm.may_command():
            return None
        goal = self._current_goal()
        if goal is not None and goal.succeeded:
            # The command stays at the target, and a blocked arm would go there once it is freed.
            return goal.trajectory.positions[-1] if measured is None else measured
        if self._cancel_all is not None and not self._cancel_all.others:
            # A trajectory may have come on the controller's topic, and be paused or creeping just now.
            return measured
        return None

    def _hold(self, positions: Array) -> None:
        """Send a goal that stands, and cancel it: that makes the controller hold what it measures."""
        robot, controller = self._arm.robot, self._arm.controller
        hold = controller.send(
            standing(robot.joint_names, positions, robot.acceleration_limits, _HOLD_DURATION)
        )
        controller.cancel(hold)
        self._goals.append(hold)
        self._has_sent_hold = True
        self._asked_at = self._arm.wall_time()
