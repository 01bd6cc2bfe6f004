"""Reading a topic or replies when they are needed, instead of waking an executor for each message.

An rclpy executor spends far longer on a message than taking it does, and a driver sends 500 a second.
"""

from __future__ import annotations

from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message


class Unscheduled(ReentrantCallbackGroup):
    """A callback group whose members no executor ever waits for."""

    def can_execute(self, entity: Any) -> Any:
        return False


class PolledTopic:
    """A subscription whose newest ``depth`` messages wait in the middleware until they are taken.

    Attributes:
        name: The topic's full name.
    """

    def __init__(self, node: Node, message_type: Any, topic: str, depth: int) -> None:
        # Best effort matches every publisher, and never holds one up.
        profile = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._node = node
        self._type = message_type
        self._depth = depth
        self._subscription = node.create_subscription(
            message_type, topic, lambda message: None, profile, callback_group=Unscheduled(), raw=True
        )
        self.name: str = self._subscription.topic_name

    def take(self) -> list[tuple[bytes, dict[str, Any]]]:
        """Return the waiting messages, oldest first and still serialised, each with its delivery record."""
        handle = self._subscription.handle
        waiting: list[Any] = []
        with handle:
            while len(waiting) < 2 * self._depth and (taken := handle.take_message(self._type, True)):
                waiting.append(taken)
        return waiting

    def read(self, data: bytes) -> Any:
        """Return the message that `take` gave as ``data``."""
        return deserialize_message(data, self._type)

    def close(self) -> None:
        """Unsubscribe."""
        self._node.destroy_subscription(self._subscription)
