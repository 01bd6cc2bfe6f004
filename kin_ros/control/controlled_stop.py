"""Braking a running move along its path, until its command stands."""

from __future__ import annotations

import numpy as np

from kin_ros.control.arm import Arm, ControllerGoal
from kin_ros.control.command_clock import CommandClock, Forecast
from kin_ros.control.replacement import PREPARATION, Replacement
from kin_ros.control.splice import Delivery, Splice, SpliceError
from kin_ros.control.stop_profile import SLOWEST_RATE, stop_splice

_FEEDBACK_PERIOD = 0.05
"""A move that has only just begun is stopped after its first feedback, which takes up to this long (s)."""

_PAUSED_AFTER = 0.3
"""Seconds. A command that has not changed for this long is held by the speed scaling."""

_SILENT_AFTER = 1.0


class ControlledStop:
    """A state machine that `step` drives.

    Attributes:
        replacement: Takes the stop to the controller.
        is_paused: Whether the speed scaling holds the command short of its end, from where it could go on.
    """

    def __init__(self, arm: Arm, running: CommandClock) -> None:
        self._arm = arm
        self._running = running
        self.replacement = Replacement(arm, running)
        self.is_paused = False
        self._asked_at = arm.now()
        self._waited_for_feedback = 0.0

    @property
    def goal(self) -> ControllerGoal:
        """The goal that the controller follows, as far as is known."""
        return self.replacement.accepted or self._running.goal

    def step(self) -> bool:
        """Go on, and return whether the controller is done with the goal, or its command with moving.

        Raises:
            SpliceError: The arm cannot be braked this way.
        """
        # The running goal ends when it is replaced, and that news may come first.
        if self.goal.over and not self.replacement.is_on_its_way:
            return True
        self.replacement.step(self._stop_splice)
        goal = self.replacement.accepted
        if goal is None:
            return False
        if self._arm.now() - (goal.heard_at or goal.sent_at) > _SILENT_AFTER:
            raise SpliceError("the controller has gone silent")
        if not goal.feedback or (newest := goal.feedback[-1]).positions is None:
            return False
        self.is_paused = any(
            newest.stamp - older.stamp >= _PAUSED_AFTER and np.array_equal(older.positions, newest.positions)  # type: ignore[arg-type]
            for older in goal.feedback
        )
        # Under a low speed scaling the controller may go on standing at the end for seconds.
        return bool(np.abs(newest.positions - goal.trajectory.positions[-1]).max() < 1e-9)

    def _stop_splice(self, forecast: Forecast, delivery: Delivery) -> Splice | None:
        self.is_paused = forecast.rate < SLOWEST_RATE
        if self.is_paused:
            return None
        arm = self._arm
        if delivery.attempt == 0:
            self._waited_for_feedback = min(arm.now() - self._asked_at, _FEEDBACK_PERIOD)
        # The latency of one goal is not ours to make up, but that of each further one is.
        waited = self._waited_for_feedback + delivery.attempt * (delivery.expected / 2.0 + PREPARATION)
        return stop_splice(arm.robot, arm.settings.stop_acceleration_scale, waited, forecast, delivery)
