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

    Attributes:
        result: The result, once it has come.
    """

    def __init__(self, connection: Connection, action_type: Any, name: str) -> None:
        self.result: Any = None
        self._connection, self._client, self._name = connection, connection.ready(name), name
        self._result_service = action_type.Impl.GetResultService
        self._id = UUID(uuid=list(uuid.uuid4().bytes))
        self._newest: deque[Any] = deque(maxlen=1)  # So that a slow reader does not fall behind the arm.
        self._changed = threading.Event()
        self._heard_at = time.monotonic()
        self._handle: Any = None
        self._sent = self._unwanted = False

    def __enter__(self) -> SentGoal:
        self._connection.cancellers.add(self.cancel)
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
            connection.cancellers.discard(self.cancel)

    def send(self, request: Any) -> None:
        """Send the goal, unless it has been cancelled already."""
        self._connection.run(self._send, request)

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
        self._unwanted = True
        self._connection.run(self._cancel)

    def _require_hope(self, now: float) -> None:
        self._connection.require_open()
        if self._handle is not None and not self._handle.accepted:
            raise ExecutionError(f"{self._name} rejected the goal")
        if now - self._heard_at > self._connection.timeout:
            raise self._connection.silence(self._name)

    def _send(self, request: Any) -> None:
        if self._unwanted:
            raise ExecutionError("the client was closed; nothing moved", status="CANCELED")
        self._sent, self._heard_at = True, time.monotonic()
        self._client.send_goal_async(request, self._hear, self._id).add_done_callback(self._answered)

    def _hear(self, message: Any) -> None:
        self._heard_at = time.monotonic()
        self._newest.append(message.feedback)
        self._changed.set()

    def _answered(self, answer: Any) -> None:
        self._handle = answer.result()
        if self._unwanted:
            self._cancel()
        if self._handle.accepted:
            self._handle.get_result_async().add_done_callback(self._ended)

    def _cancel(self) -> None:
        if self._handle is not None and self._handle.accepted and self.result is None:
            self._handle.cancel_goal_async()

    def _ended(self, answer: Any) -> None:
        self.result = answer.result().result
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
