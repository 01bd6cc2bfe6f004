"""An action server whose goals are ended from other callbacks, so that none of them holds a thread."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from typing import Any, Literal

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future

Ending = Literal["succeeded", "aborted", "canceled"]

# Humble's default keeps every result, trajectory included, for 15 minutes.
# It counts from a goal's start, so there the result of a longer move must be asked for before it ends.
_RESULT_KEPT_FOR = 10
_TIME_TO_SEND = 0.1

# With a warning each time. The distributions are named in alphabetical order.
_DISCARDS_FEEDBACK_WHILE_CANCELLING = os.environ.get("ROS_DISTRO", "") >= "lyrical"


class OpenGoal:
    """An accepted goal.

    Attributes:
        handle: rclpy's handle.
        id: The goal's id.
        arrived_at: When the server began to read it, in s of the monotonic clock.
        request: The goal message.
        on_cancel: Called when its client cancels it.
        ending: Gets the ending and the result.
    """

    def __init__(self, handle: ServerGoalHandle, arrived_at: float) -> None:
        self.handle = handle
        self.id = _key(handle)
        self.arrived_at = arrived_at
        self.request: Any = handle.request
        self.on_cancel: Callable[[], None] = lambda: None
        self.ending: Any = Future()

    def publish_feedback(self, feedback: Any) -> None:
        """Send ``feedback`` to its client."""
        if not (_DISCARDS_FEEDBACK_WHILE_CANCELLING and self.handle.is_cancel_requested):
            self.handle.publish_feedback(feedback)

    def end(self, ending: Ending, result: Any) -> None:
        """End it. Only a goal that its client cancelled can end as cancelled; another is aborted."""
        self.ending.set_result((ending, result))


class _TimedActionServer(ActionServer):
    """Notes when it begins to read a request."""

    began_reading_at = 0.0

    def take_data(self) -> Any:
        self.began_reading_at = time.monotonic()
        return super().take_data()


class DeferredActionServer:
    """Hands each accepted goal to ``begin``, on the node's thread."""

    def __init__(
        self,
        node: Node,
        action_type: Any,
        name: str,
        begin: Callable[[OpenGoal], None],
        accepts: Callable[[Any], bool] = lambda request: True,
        accepts_cancel: Callable[[OpenGoal], bool] = lambda goal: True,
    ) -> None:
        self._begin = begin
        self._accepts_cancel = accepts_cancel
        self._goals: dict[bytes, OpenGoal] = {}
        self._ended_at = -math.inf
        self._server = _TimedActionServer(
            node,
            action_type,
            name,
            self._execute,
            goal_callback=lambda request: GoalResponse.ACCEPT if accepts(request) else GoalResponse.REJECT,
            handle_accepted_callback=self._accepted,
            cancel_callback=self._cancel,
            result_timeout=_RESULT_KEPT_FOR,
        )

    def wait_until_answered(self) -> None:
        """From another thread, give the results of ended goals a moment to leave."""
        deadline = time.monotonic() + 1.0
        while time.monotonic() < deadline and (
            self._goals or time.monotonic() < self._ended_at + _TIME_TO_SEND
        ):
            time.sleep(0.01)

    def close(self) -> None:
        """Withdraw the action, which destroying its node does not do."""
        self._server.destroy()

    def _accepted(self, handle: ServerGoalHandle) -> None:
        goal = self._goals[_key(handle)] = OpenGoal(handle, self._server.began_reading_at)
        handle.execute()
        self._begin(goal)

    def _cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        goal = self._goals.get(_key(handle))
        if goal is None or goal.ending.done() or not self._accepts_cancel(goal):
            return CancelResponse.REJECT
        goal.on_cancel()
        return CancelResponse.ACCEPT

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        ending, result = await self._goals[_key(handle)].ending
        self._ended_at = time.monotonic()
        del self._goals[_key(handle)]
        if ending == "succeeded":
            handle.succeed()
        elif ending == "canceled" and handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return result


def _key(handle: ServerGoalHandle) -> bytes:
    return bytes(handle.goal_id.uuid)
