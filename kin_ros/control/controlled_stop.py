"""Braking a running move along its path, until its command stands."""

from __future__ import annotations

import math

import numpy as np

from kin_ros.arrays import Array
from kin_ros.control.arm import Arm, ControllerGoal
from kin_ros.control.command_clock import FEEDBACK_PERIOD, CommandClock, Forecast
from kin_ros.control.replacement import PREPARATION, Replacement
from kin_ros.control.splice import Delivery, Splice
from kin_ros.control.stop_profile import SLOWEST_RATE, stop_splice

_WORTH_A_NEW_STOP = 0.4
"""Seconds. If the slider is halved during a stop, and the rest would take this long, the stop is replaced."""


class ControlledStop:
    """A state machine that `step` drives.

    Attributes:
        splice: The first that took over; None until one has. Its clocks are those of the move.
        is_paused: Whether the speed scaling holds the command short of its end, from where it could go on.
    """

    def __init__(self, arm: Arm, running: CommandClock) -> None:
        self.splice: Splice | None = None
        self.is_paused = False
        self._arm = arm
        self._running = running
        self._replacement = Replacement(arm, running)
        self._earlier_goals: list[ControllerGoal] = []
        self._asked_at = arm.now()
        self._waited_for_feedback = 0.0
        self._rate_of_last_sent = self._rate_of_running_stop = math.inf

    @property
    def goals(self) -> list[ControllerGoal]:
        """The replacements that have been sent, oldest first."""
        return [*self._earlier_goals, *self._replacement.goals]

    @property
    def running(self) -> CommandClock:
        """What the controller follows, as far as is known: the move, or the stop that has taken over."""
        return self._running

    def step(self, measured: Array) -> bool:
        """Go on, and return whether the controller is done with its goal, or the command with moving.

        Raises:
            SpliceError: The arm cannot be braked this way.
        """
        if (accepted := self._replacement.accepted) is not None:
            self._follow(accepted)
        self._running.update(measured)
        # A goal ends when it is replaced, and that news may come before the answer to the replacement.
        if not self._replacement.is_on_its_way and (self._running.goal.over or self._command_stands()):
            return True
        # A stop that runs is good without another, so a gap in its feedback is no reason to give up.
        if self.splice is None or self._replacement.goals or self._running.forecast(self._arm.now()):
            self._replacement.step(self._stop_splice)
        # The last microradian of a slow stop hardly differs from a pause, and is not worth a cancel.
        return self.is_paused and not self._replacement.is_on_its_way and self._command_stands(1e-6)

    def _follow(self, stop: ControllerGoal) -> None:
        self.splice = self.splice or self._replacement.splice
        self._earlier_goals = self.goals
        self._rate_of_running_stop = self._rate_of_last_sent
        self._running = CommandClock(self._arm, stop, from_its_beginning=False)
        self._replacement = Replacement(self._arm, self._running)

    def _command_stands(self, tolerance: float = 1e-9) -> bool:
        """Under a low speed scaling the controller may go on standing at the end of a stop for seconds."""
        goal = self._running.goal
        if self.splice is None or not goal.feedback or (commanded := goal.feedback[-1].positions) is None:
            return False
        return bool(np.abs(commanded - goal.trajectory.positions[-1]).max() < tolerance)

    def _stop_splice(self, forecast: Forecast, delivery: Delivery) -> Splice | None:
        self.is_paused = forecast.rate < SLOWEST_RATE
        if self.is_paused or not self._calls_for_a_stop(forecast):
            return None
        arm = self._arm
        if delivery.attempt == 0:
            # A move that has only just begun is stopped after its first feedback.
            self._waited_for_feedback = min(arm.now() - self._asked_at, FEEDBACK_PERIOD)
        # The latency of one goal is not ours to make up, but that of each further one is.
        waited = self._waited_for_feedback + delivery.attempt * (delivery.expected / 2.0 + PREPARATION)
        self._rate_of_last_sent = forecast.rate
        return stop_splice(arm.robot, arm.settings.stop_acceleration_scale, waited, forecast, delivery)

    def _calls_for_a_stop(self, forecast: Forecast) -> bool:
        if self.splice is None:
            return True
        trajectory = self._running.goal.trajectory
        moving = np.flatnonzero(trajectory.velocities.any(axis=1))
        comes_to_rest = forecast.path.knots[moving[-1] + 1] if len(moving) else 0.0
        time_left = (comes_to_rest - forecast.clock) / forecast.rate
        return bool(forecast.rate <= self._rate_of_running_stop / 2.0 and time_left > _WORTH_A_NEW_STOP)
