"""The ``robot_description`` that a driver publishes, as a witness of which arm is there."""

from __future__ import annotations

import time
from collections import deque

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from kin_ros.control.same_arm import difference_from_urdf
from kin_ros.errors import ExecutionError, ModelError
from kin_ros.model import RobotModel

_MOST_PUBLISHERS = 4

_TIME_TO_ARRIVE = 1.0
"""Seconds from seeing a publisher. One that is not latched never sends us anything."""


class Description:
    """Compares the model with what is published."""

    def __init__(self, node: Node, model: RobotModel) -> None:
        self._node = node
        self._model = model
        self._texts: deque[str] = deque(maxlen=_MOST_PUBLISHERS)
        self._differences: dict[str, str | None] = {}
        self._awaited_since: float | None = None
        latched = QoSProfile(depth=_MOST_PUBLISHERS, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        subscription = node.create_subscription(String, "robot_description", self._store, latched)
        self._topic = subscription.topic_name

    def require_same_arm(self) -> None:
        """Raise ExecutionError if a live publisher describes another arm, or is about to describe one."""
        publishers = self._node.count_publishers(self._topic)
        if publishers and not self._texts:
            self._awaited_since = self._awaited_since or time.monotonic()
            if time.monotonic() - self._awaited_since < _TIME_TO_ARRIVE:
                raise ExecutionError(f"nothing has come on {self._topic} yet", status="NOT_READY")
        # A message does not name its publisher, so the newest stand for those that are there.
        texts = list(self._texts)[-publishers:] if publishers else []
        self._differences = {text: self._difference(text) for text in texts}
        for difference in filter(None, self._differences.values()):
            raise ExecutionError(
                f"{self._topic} is another arm's: {difference}. Give the right robot or ur_type; "
                "if the description is the one at fault, set check_robot_description to false",
                status="NOT_READY",
            )

    def _store(self, message: String) -> None:
        self._texts.append(message.data)

    def _difference(self, text: str) -> str | None:
        if text in self._differences:
            return self._differences[text]
        try:
            return difference_from_urdf(self._model, text)
        except ModelError as error:
            self._node.get_logger().warning(f"{self._topic} cannot be compared with the model: {error}")
            return None
