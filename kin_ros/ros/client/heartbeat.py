"""Telling the server which moves this client is waiting for, so that it brakes them if the client dies."""

from __future__ import annotations

from action_msgs.msg import GoalInfo, GoalStatus
from rclpy.node import Node
from unique_identifier_msgs.msg import UUID

from kin_ros.ros.common.heartbeat_topic import HEARTBEAT, OFFERED
from kin_ros.ros.common.runtime import Ticker

_RATE = 10.0


class Heartbeat:
    """Publishes from a thread of its own, since the node's may be busy with a long message."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(GoalStatus, HEARTBEAT, OFFERED)
        self._messages: dict[bytes, GoalStatus] = {}
        self._ticker = Ticker(node, _RATE, self._publish_all)

    def begin(self, goal_id: UUID) -> None:
        """Name a goal from now on."""
        self._say(goal_id, GoalStatus.STATUS_EXECUTING)

    def cancel(self, goal_id: UUID) -> None:
        """Say that a goal is no longer wanted. That is heard even while the server reads a long one."""
        if bytes(goal_id.uuid) in self._messages:
            self._say(goal_id, GoalStatus.STATUS_CANCELING)

    def end(self, goal_id: UUID) -> None:
        """Name a goal no more."""
        self._messages.pop(bytes(goal_id.uuid), None)

    def close(self) -> None:
        """End the thread."""
        self._ticker.close()

    def _say(self, goal_id: UUID, status: int) -> None:
        message = GoalStatus(goal_info=GoalInfo(goal_id=goal_id), status=status)
        self._messages[bytes(goal_id.uuid)] = message
        self._publisher.publish(message)

    def _publish_all(self) -> None:
        for message in list(self._messages.values()):
            self._publisher.publish(message)
