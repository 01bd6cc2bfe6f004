"""The ``robot_description`` that a driver publishes, as a witness of which arm is there."""

from __future__ import annotations

import time
from collections import deque
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from kin_ros.control.same_arm import difference_from_urdf
from kin_ros.errors import ExecutionError, ModelError
from kin_ros.model import RobotModel
from kin_ros.ros.common.runtime import publisher_ids

_TOPIC = "robot_description"
_LATCHED = QoSProfile(depth=8, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_TIME_TO_ARRIVE = 1.0
"""Seconds. A publisher that has been killed, or is not latched, never sends us anything."""


class Description:
    """Compares the model with what is published.

    A message does not name its publisher. So whenever the publishers change, the subscription is made anew,
    and those that are there send their latched messages again.
    """

    def __init__(self, node: Node, model: RobotModel) -> None:
        self._node = node
        self._model = model
        self._publishers: frozenset[bytes] | None = frozenset()
        self._subscription: Any = None
        self._subscribed_at = 0.0
        self._texts: deque[str] = deque()
        self._differences: dict[str, str | None] = {}

    def require_same_arm(self) -> None:
        """Raise ExecutionError if a live publisher describes another arm, or may be about to."""
        publishers = publisher_ids(self._node, _TOPIC)
        if publishers != self._publishers:
            self._subscribe(publishers)
        topic = self._node.resolve_topic_name(_TOPIC)
        self._differences = {text: self._difference(text) for text in self._texts}
        for difference in filter(None, self._differences.values()):
            raise ExecutionError(
                f"{topic} is another arm's: {difference}. Give the right robot or ur_type; "
                "if the description is the one at fault, set check_robot_description to false",
                status="NOT_READY",
            )
        if len(self._texts) < len(publishers) and time.monotonic() - self._subscribed_at < _TIME_TO_ARRIVE:
            raise ExecutionError(f"the description on {topic} has not come yet", status="NOT_READY")

    def _subscribe(self, publishers: frozenset[bytes]) -> None:
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
        self._texts = deque(maxlen=len(publishers))
        self._publishers = publishers
        self._subscribed_at = time.monotonic()
        self._subscription = self._node.create_subscription(String, _TOPIC, self._store, _LATCHED)

    def _store(self, message: String) -> None:
        self._texts.append(message.data)
        is_late = time.monotonic() - self._subscribed_at > _TIME_TO_ARRIVE
        if is_late or publisher_ids(self._node, _TOPIC) != self._publishers:
            self._publishers = None  # Its publisher may be gone again by the next look.

    def _difference(self, text: str) -> str | None:
        if text in self._differences:
            return self._differences[text]
        try:
            return difference_from_urdf(self._model, text)
        except ModelError as error:
            self._node.get_logger().warning(f"{_TOPIC} cannot be compared with the model: {error}")
            return None
