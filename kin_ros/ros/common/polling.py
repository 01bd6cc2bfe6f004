"""Reading a topic or replies when they are needed, instead of waking an executor for each message.

An rclpy executor spends far longer on a message than taking it does, and a driver sends 500 a second.
"""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message


class Unscheduled(ReentrantCallbackGroup):
    """A callback group whose members no executor ever waits for."""

    def can_execute(self, entity: Any) -> Any:
        return False


class Taken(NamedTuple):
    """A message that is still serialised.

    Attributes:
        data: Its bytes.
        received: When it arrived, in s of system time.
        sequence: Its publisher's count of messages, where the middleware tells.
    """

    data: bytes
    received: float
    sequence: int | None


def arrival_time(delivery: Mapping[str, Any], last_take: float, this_take: float) -> float:
    """Return when a message arrived (s), from its delivery record and the times that the topic was looked at.

    Some middleware records no arrival, and Cyclone DDS gives the moment of taking. The message then came
    between the two looks, and its sender's clock is believed within that range.
    """
    received = float(delivery["received_timestamp"] * 1e-9)
    if 0.0 < received < this_take:
        return received
    return min(max(float(delivery["source_timestamp"] * 1e-9), last_take), this_take)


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
        self._last_take = time.time()
        self._subscription = node.create_subscription(
            message_type, topic, lambda message: None, profile, callback_group=Unscheduled(), raw=True
        )
        self.name: str = self._subscription.topic_name

    def take(self) -> list[Taken]:
        """Return the waiting messages, oldest first."""
        handle = self._subscription.handle
        last_take, self._last_take = self._last_take, time.time()
        waiting: list[Taken] = []
        with handle:
            while len(waiting) < 2 * self._depth and (taken := handle.take_message(self._type, True)):
                data, delivery = taken
                received = arrival_time(delivery, last_take, self._last_take)
                waiting.append(Taken(data, received, delivery.get("publication_sequence_number") or None))
        return waiting

    def read(self, data: bytes) -> Any:
        """Return the message that `take` gave as ``data``."""
        return deserialize_message(data, self._type)

    def close(self) -> None:
        """Unsubscribe."""
        self._node.destroy_subscription(self._subscription)
