"""An action goal that does not outlive the wait for it."""

from __future__ import annotations

import threading
import time
import uuid
from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any

from action_msgs.msg import GoalInfo
from action_msgs.srv import CancelGoal
from unique_identifier_msgs.msg import UUID

from kin_ros.errors import ExecutionError
from kin_ros.ros.client.connection import Connection

_LOOK_UP_EVERY = 0.1


class SentGoal:
    """A goal, for the thread that waits for it. If it outlasts its ``with`` block, it is cancelled.

    It counts as called from the start of that block, before its message is made. If it ``moves`` the arm, it
    has a heartbeat from then on.

    Attributes:
        result: The result, once it has come.
    """

    def __init__(self, connection: Connection, action_type: Any, name: str, moves: bool) -> None:
        self.result: Any = None
        self._connection = connection
        self._name = name
        self._moves = moves
        self._result_service = action_type.Impl.GetResultService
        self._id = UUID(uuid=list(uuid.uuid4().bytes))
        self._newest: deque[Any] = deque(maxlen=1)  # So that a slow reader does not fall behind the arm.
        self._changed = threading.Event()
        self._over = threading.Event()
        self._heard_at = time.monotonic()
        self._handle: Any = None
        self._sent = self._is_cancelled = False
        self._unwanted_because = ""

    def __enter__(self) -> SentGoal:
        self._connection.require_open()
        self._connection.cancellers.add(self.cancel)
        if self._moves:
            self._connection.heartbeat.begin(self._id)
        return self

    def __exit__(self, *exception: object) -> None:
        connection = self._connection
        try:
            if self.result is None:
                with suppress(ExecutionError):
                    self.cancel()
                    deque(self.feedback(time.monotonic() + connection.timeout), maxlen=0)
            if self._sent and self.result is None and connection.shut_down:
                with suppress(ExecutionError):
                    self._cancel_from_a_new_context()
        finally:
            self._over.set()
            connection.heartbeat.end(self._id)
            connection.cancellers.discard(self.cancel)

    def send(self, request: Any) -> None:
        """Send the goal, unless it has been cancelled already."""
        self._connection.run(self._send, self._connection.ready(self._name), request)

    def feedback(self, deadline: float) -> Iterator[Any]:
        """Yield the newest feedback until the result is in, or until ``deadline`` on the monotonic clock.

        Raises:
            ExecutionError: The server rejects the goal, or says nothing for the connection's timeout.
        """
        while self._sent:
            self._changed.clear()
            finished = self.result is not None
            if self._newest:
                yield self._newest.pop()
            now = time.monotonic()
            if finished or now >= deadline:
                return
            if self.result is None:
                self._require_hope(now)
                self._changed.wait(min(deadline - now, _LOOK_UP_EVERY))

    def cancel(self) -> None:
        """Cancel the goal, now or as soon as it is accepted."""
        self.hold_back("the client was closed")
        self._connection.run(self._cancel)

    def cancel_and_wait(self) -> None:
        """From another thread, cancel the goal if it is open, and give it a moment to end."""
        if self._sent and not self._over.wait(_LOOK_UP_EVERY):
            self.cancel()
            self._over.wait(1.0)  # No longer, since the server that has it may be dead.

    def hold_back(self, reason: str) -> None:
        """See to it that the goal is not sent, if it has not been yet."""
        self._connection.run(self._hold_back, reason)

    def _hold_back(self, reason: str) -> None:
        self._unwanted_because = self._unwanted_because or reason

    def _require_hope(self, now: float) -> None:
        self._connection.require_open()
        if self._handle is not None and not self._handle.accepted:
            raise ExecutionError(f"{self._name} rejected the goal")
        if now - self._heard_at > self._connection.timeout:
            raise self._connection.silence(self._name)

    def _send(self, client: Any, request: Any) -> None:
        if self._unwanted_because:
            raise ExecutionError(f"{self._unwanted_because}; nothing moved", status="CANCELED")
        self._sent, self._heard_at = True, time.monotonic()
        client.send_goal_async(request, self._hear, self._id).add_done_callback(self._answered)

    def _hear(self, message: Any) -> None:
        self._heard_at = time.monotonic()
        self._newest.append(message.feedback)
        self._changed.set()

    def _answered(self, answer: Any) -> None:
        self._handle = answer.result()
        if self._is_cancelled:
            self._cancel()
        if self._handle.accepted:
            self._handle.get_result_async().add_done_callback(self._ended)

    def _cancel(self) -> None:
        self._is_cancelled = True
        if self._handle is not None and self._handle.accepted and self.result is None:
            self._handle.cancel_goal_async()
        self._connection.heartbeat.cancel(self._id)

    def _ended(self, answer: Any) -> None:
        self.result = answer.result().result
        self._over.set()
        self._changed.set()

    def _cancel_from_a_new_context(self) -> None:
        """Ctrl-C in a program that has called ``rclpy.init`` ends our context before the cancel can leave."""
        requests = {
            "cancel_goal": (CancelGoal, CancelGoal.Request(goal_info=GoalInfo(goal_id=self._id))),
            "get_result": (self._result_service, self._result_service.Request(goal_id=self._id)),
        }
        with closing(Connection(self._connection.namespace, self._connection.timeout)) as rescue:
            for service, (kind, request) in requests.items():
                rescue.add(kind, f"{self._name}/_action/{service}")
                rescue.call(f"{self._name}/_action/{service}", request)
