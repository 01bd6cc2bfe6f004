"""A `Move` with the action goal that asked for it: its feedback and its result."""

from __future__ import annotations

import math
from typing import Any

from kin_ros_interfaces.msg import Status
from rclpy.node import Node

from kin_ros.errors import ExecutionError
from kin_ros.ros.common.deferred_action import OpenGoal
from kin_ros.ros.common.messages import floats, pose_message, trajectory_message
from kin_ros.ros.common.status import status_of
from kin_ros.ros.execution.arm import Arm
from kin_ros.ros.execution.move import Move

_FEEDBACK_PERIOD = 0.035
_SIGN_OF_LIFE_PERIOD = 0.5


def refuse(node: Node, action_type: Any, goal: OpenGoal, error: Exception) -> None:
    """End a goal that never became a move."""
    _end(node, goal, action_type.Result(), error)


class Job:
    """Reports a move to its client.

    Attributes:
        move: The move.
    """

    def __init__(self, node: Node, arm: Arm, action_type: Any, goal: OpenGoal, move: Move) -> None:
        self.move = move
        self._node, self._arm, self._type, self._goal = node, arm, action_type, goal
        self._told_at = arm.wall_time()

    def step(self) -> None:
        """Step the move, and send feedback or the result if it is time to."""
        move = self.move
        move.step()
        period = _SIGN_OF_LIFE_PERIOD if move.supervisor is None else _FEEDBACK_PERIOD
        if move.done:
            if move.supervisor is not None:
                self._send_feedback()
            self._send_result()
        elif self._arm.wall_time() - self._told_at > period:
            self._send_feedback()

    def _send_feedback(self) -> None:
        self._told_at = self._arm.wall_time()
        supervisor, robot = self.move.supervisor, self._arm.robot
        feedback = self._type.Feedback(progress=0.0 if supervisor is None else supervisor.progress.fraction)
        try:
            q = self._arm.measure()[0].positions
            feedback.positions = floats(q)
            feedback.pose = pose_message(
                robot.fk(q), robot.model.base_frame, self._node.get_clock().now().to_msg()
            )
        except ExecutionError:
            pass  # The joints stay empty: none are made up.
        self._goal.publish_feedback(feedback)

    def _send_result(self) -> None:
        move, result = self.move, self._type.Result()
        if (plan := move.trajectory) is not None:
            result.trajectory = trajectory_message(
                plan.joint_names, plan.times_ns, plan.positions, plan.velocities
            )
            result.slowed = bool(plan.slowed)
        if move.error is not None and move.supervisor is not None:
            result.failed_fraction = move.supervisor.progress.fraction
        _end(self._node, self._goal, result, move.error)


def _end(node: Node, goal: OpenGoal, result: Any, error: Exception | None) -> None:
    if error is None:
        result.status.code = Status.OK
        goal.end("succeeded", result)
        return
    result.status = status_of(error, node)
    if (fraction := getattr(error, "fraction", None)) is not None and math.isfinite(fraction):
        result.failed_fraction = float(fraction)
    if hasattr(result, "failed_waypoint"):
        result.failed_waypoint = int(getattr(error, "waypoint", None) or 0)
    if result.status.code == Status.CANCELED:
        goal.end("canceled", result)
    else:
        node.get_logger().warning(result.status.message)
        goal.end("aborted", result)
