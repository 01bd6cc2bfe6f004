"""Getting a replacement to the controller in time. Every change to a running trajectory goes this way."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from kin_ros.control.arm import Arm, ControllerGoal
from kin_ros.control.command_clock import CommandClock, Forecast
from kin_ros.control.link import ControllerKind
from kin_ros.control.splice import Delivery, Splice, SpliceError

MakeSplice: TypeAlias = "Callable[[Forecast, Delivery], Splice | None]"
"""Returns the replacement for a command, or None if none is called for now."""

PREPARATION = 0.004
"""Seconds set aside for working out a replacement and its message. It leaves only then, to be on time."""

_MOST_ATTEMPTS = 4
"""Three rejections teach `Link` a latency that has risen for good."""

_WAIT_FOR_ANSWER = 0.5


class Replacement:
    """Sends a replacement for the goal that ``running`` follows, and a new one if it is rejected as late.

    Attributes:
        goals: What has been sent.
        splice: The newest replacement.
    """

    def __init__(self, arm: Arm, running: CommandClock) -> None:
        self._arm = arm
        self._running = running
        self._preparation = PREPARATION
        self._command_known_at = self._sent_at = arm.wall_time()
        self.goals: list[ControllerGoal] = []
        self.splice: Splice | None = None

    @property
    def is_on_its_way(self) -> bool:
        """Whether the controller has yet to answer."""
        return bool(self.goals) and self.goals[-1].accepted is None

    @property
    def accepted(self) -> ControllerGoal | None:
        """The goal that has taken over, if one has."""
        return self.goals[-1] if self.goals and self.goals[-1].accepted else None

    def step(self, make: MakeSplice) -> None:
        """Send what ``make`` gives, unless a replacement is on its way or accepted.

        Raises:
            SpliceError: The running trajectory cannot be replaced.
        """
        arm, link = self._arm, self._running.goal.link
        patience = _WAIT_FOR_ANSWER + 2.0 * link.round_trip
        if self.is_on_its_way and arm.wall_time() - self._sent_at > patience:
            raise SpliceError(f"the controller has not answered for {patience:.1f} s")
        if self.is_on_its_way or self.accepted:
            return
        if link.kind is None or link.kind is ControllerKind.CANCEL_ONLY:
            raise SpliceError("this controller does not let a running trajectory be replaced")
        if len(self.goals) == _MOST_ATTEMPTS:
            raise SpliceError(f"the controller has rejected {_MOST_ATTEMPTS} replacements")
        began = arm.now()
        leaves_at = began + self._preparation
        forecast = self._running.forecast(leaves_at)
        if forecast is None:
            if arm.wall_time() - self._command_known_at > patience:
                raise SpliceError("the controller's feedback does not show where on the path its command is")
            return
        self._command_known_at = arm.wall_time()
        # Feedback is half a cycle old on average when it leaves, and a goal waits as long for the next.
        delivery = Delivery(link.kind, link.round_trip + forecast.period, len(self.goals))
        if (replacement := make(forecast, delivery)) is not None:
            self.splice = replacement
            self.goals.append(arm.controller.send(replacement.trajectory, replacement.stamp, leaves_at))
            self._sent_at = arm.wall_time()
            self._preparation = max(self._preparation, self.goals[-1].sent_at - began)
