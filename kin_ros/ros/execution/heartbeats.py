"""What each `Client` says of the moves that it is waiting for, beside their goals.

ROS does not tell an action's server that its client has died, and a long goal is on its way for a good
part of a second. So a client names the goal's id on ``kin_ros/heartbeat`` from the moment that the move is
called until it ends. A client counts as dead when it has fallen silent and the middleware has lost a
publisher since. The goals of other programs have no heartbeat, and are left alone.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.node import Node

from kin_ros.ros.common.heartbeat_topic import HEARTBEAT, REQUESTED

try:
    from rclpy.event_handler import SubscriptionEventCallbacks, UnsupportedEventTypeError
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks, UnsupportedEventTypeError  # type: ignore[no-redef]

_FORGOTTEN_AFTER = 60.0

_MOST_SILENCE_A_LOOK = 0.1
"""Seconds. While this node is itself held up, heartbeats wait unread, and that is no silence of theirs."""


@dataclass
class _Caller:
    heard_at: float
    looked_at: float | None = None
    silence: float = 0.0
    stopped_because: str | None = None


class Heartbeats:
    """Listens on the node's thread. ``on_cancel`` is called when a client gives up a move."""

    def __init__(self, node: Node, on_cancel: Callable[[], None]) -> None:
        self._callers: dict[bytes, _Caller] = {}
        self._on_cancel = on_cancel
        self._client_lost_at = -math.inf
        events = SubscriptionEventCallbacks(liveliness=self._liveliness_changed)
        try:
            node.create_subscription(GoalStatus, HEARTBEAT, self._hear, REQUESTED, event_callbacks=events)
        except UnsupportedEventTypeError:  # With such middleware, silence alone has to do.
            node.create_subscription(GoalStatus, HEARTBEAT, self._hear, REQUESTED)
            self._client_lost_at = math.inf

    def stop_all(self, reason: str) -> None:
        """Mark every move that has been called so far, whether or not its goal has come."""
        for caller in self._callers.values():
            caller.stopped_because = caller.stopped_because or reason

    def reason_to_stop(self, goal_id: bytes, timeout: float) -> str | None:
        """Return why a goal must end, if it must. Call it at each step. A ``timeout`` (s) of 0 is none."""
        caller = self._callers.get(goal_id)
        if caller is None:
            return None
        now = time.monotonic()
        caller.silence += min(now - (caller.looked_at or now), _MOST_SILENCE_A_LOOK)
        caller.looked_at = now
        # Its last heartbeats may have been read after the news of its end.
        is_lost = self._client_lost_at > caller.heard_at - _MOST_SILENCE_A_LOOK
        if caller.stopped_because is None and is_lost and 0.0 < timeout < caller.silence:
            caller.stopped_because = (
                f"the move was stopped, as its client gave no sign of life for client_timeout, {timeout:g} s"
            )
        return caller.stopped_because

    def _liveliness_changed(self, event: Any) -> None:
        if event.alive_count_change < 0 or event.not_alive_count_change > 0:
            self._client_lost_at = time.monotonic()

    def _hear(self, message: GoalStatus) -> None:
        now, goal_id = time.monotonic(), bytes(message.goal_info.goal_id.uuid)
        if goal_id not in self._callers:
            self._callers = {
                known: caller
                for known, caller in self._callers.items()
                if now - max(caller.heard_at, caller.looked_at or 0.0) < _FORGOTTEN_AFTER
            }
        caller = self._callers.setdefault(goal_id, _Caller(now))
        caller.heard_at = now
        caller.silence = 0.0
        if message.status == GoalStatus.STATUS_CANCELING and caller.stopped_because is None:
            caller.stopped_because = "the goal was cancelled"
            self._on_cancel()
