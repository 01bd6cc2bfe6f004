"""How many live nodes serve an action."""

from __future__ import annotations

import time
import uuid
from collections import Counter
from typing import Any

from rclpy.node import Node

from kin_ros.ros.common.polling import Unscheduled
from kin_ros.ros.common.runtime import full_name

_LISTENING = 0.3
_ASK_EVERY = 0.1
_VALID_FOR = 2.0


class Census:
    """Counts an action's servers by their answers.

    The graph lists a killed node for some 20 s more, so it cannot tell a restart from a second server.
    Asking for the result of a goal that does not exist changes nothing, and every live server answers.

    Attributes:
        action: The action's full name.
    """

    def __init__(self, node: Node, action_type: Any, action: str) -> None:
        self.action = full_name(node, action)
        self._node = node
        self._service = action_type.Impl.GetResultService
        self._client: Any = node.create_client(
            self._service, f"{self.action}/_action/get_result", callback_group=Unscheduled()
        )
        self._answers: Counter[int] = Counter()
        self._began = self._asked = -float("inf")
        self._listed_then = 0

    def listed(self) -> int:
        """Return the number of servers in the graph, dead ones included."""
        return int(self._node.count_publishers(f"{self.action}/_action/status"))

    def alive(self) -> int | None:
        """Return the number of servers that answer, or None while they still may: then call again."""
        now, listed = time.monotonic(), self.listed()
        self._collect()
        if now - self._began > _VALID_FOR or listed != self._listed_then:
            self._answers.clear()
            self._began, self._listed_then = now, listed
        if now - self._began > _LISTENING:
            return max(self._answers.values(), default=0)
        if now - self._asked > _ASK_EVERY:
            self._ask()
            self._asked = now
        return None

    def count(self) -> int | None:
        """Return the same, but take the graph's word where it lists no more than one."""
        listed = self.listed()
        return self.alive() if listed > 1 else listed

    def close(self) -> None:
        """Release the service client."""
        self._node.destroy_client(self._client)

    def _ask(self) -> None:
        request = self._service.Request()
        request.goal_id.uuid = list(uuid.uuid4().bytes)
        with self._client.handle:
            self._answers[self._client.handle.send_request(request)] = 0

    def _collect(self) -> None:
        with self._client.handle:
            while (header := self._client.handle.take_response(self._service.Response)[0]) is not None:
                if header.request_id.sequence_number in self._answers:
                    self._answers[header.request_id.sequence_number] += 1
