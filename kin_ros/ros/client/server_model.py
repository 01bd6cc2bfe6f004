"""The server's model of the arm, which may be another after the server has been restarted."""

from __future__ import annotations

import threading
from typing import NamedTuple

from kin_ros_interfaces.srv import DescribeArm

from kin_ros.errors import ExecutionError
from kin_ros.robot import Robot
from kin_ros.ros.client.connection import Connection
from kin_ros.ros.client.requests import Requests
from kin_ros.ros.common.joint_states import JointStates
from kin_ros.ros.common.model_text import model_from_text
from kin_ros.ros.common.runtime import publisher_ids
from kin_ros.ros.common.status import raise_unless_ok


class Described(NamedTuple):
    """All that a client builds from the server's description."""

    robot: Robot
    requests: Requests
    states: JointStates


class ServerModel:
    """Follows ``kin_ros/describe``. Any thread may use it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._lock = threading.Lock()
        self._servers = self._servers_in_graph()
        answer = self._describe()
        self._identity = self._identity_of_last_move = _identity(answer)
        self._described = self._build(answer)

    @property
    def last_known(self) -> Described:
        """The newest description, without a look at the server."""
        return self._described

    def current(self) -> Described:
        """Return the description. The server is asked again only if the graph shows a new one."""
        if not self._servers_in_graph() <= self._servers:
            self.ask()
        return self._described

    def ask(self) -> DescribeArm.Response:
        """Return the server's answer, and follow it."""
        servers = self._servers_in_graph()
        answer = self._describe()
        with self._lock:
            self._servers = servers
            if _identity(answer) != self._identity:
                old, self._described = self._described, self._build(answer)
                self._identity = _identity(answer)
                self._connection.run(old.states.close)
        return answer

    def require_unchanged(self) -> None:
        """Ask the server, and raise ExecutionError once if its model is another than at the last move."""
        self.ask()
        with self._lock:
            before, self._identity_of_last_move = self._identity_of_last_move, self._identity
        if before != self._identity:
            raise ExecutionError(
                "the server now has another model of the arm (robot, tool or calibration), and targets "
                "worked out before may mean other places; nothing moved. This client has followed it: "
                "check the target, and call the move again",
                status="NOT_READY",
            )

    def _describe(self) -> DescribeArm.Response:
        answer = self._connection.call("kin_ros/describe", DescribeArm.Request())
        raise_unless_ok(answer.status)
        return answer

    def _servers_in_graph(self) -> frozenset[bytes]:
        connection = self._connection
        return connection.run(publisher_ids, connection.node, "kin_ros/move_j/_action/status")

    def _build(self, answer: DescribeArm.Response) -> Described:
        connection, robot = self._connection, Robot(model_from_text(answer.model))
        states = connection.run(JointStates, connection.node, robot.model, answer.joint_states_topic)
        return Described(robot, Requests(robot.model, answer.tf_prefix), states)


def _identity(answer: DescribeArm.Response) -> tuple[str, str, str]:
    return answer.model, answer.tf_prefix, answer.joint_states_topic
