"""A `Move` with the action goal that asked for it: its feedback and its result."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from kin_ros_interfaces.msg import Status
from rclpy.node import Node

from kin_ros.arrays import Array
from kin_ros.errors import KinRosError
from kin_ros.motion import Trajectory
from kin_ros.ros.common.deferred_action import OpenGoal
from kin_ros.ros.common.messages import floats, pose_message, trajectory_message
from kin_ros.ros.common.status import status_of
from kin_ros.ros.execution.arm import Arm
from kin_ros.ros.execution.goals import Planner
from kin_ros.ros.execution.move import Move

_FEEDBACK_PERIOD = 0.035
_SIGN_OF_LIFE_PERIOD = 0.5
_LONG_PLAN = 2000
"""ROS holds up the whole node while it sends a result, noticeably so from this many points on."""


def refuse(node: Node, action_type: Any, goal: OpenGoal, error: Exception) -> None:
    """End a goal that never became a move."""
    _end(node, goal, action_type.Result(), error)


class Job:
    """Reports a move to its client.

    Args:
        node: The server.
        arm: The arm.
        action_type: The goal's action.
        goal: The goal.
        planner: Plans it.
        start: With ``plan_only``, joints to use in place of the measured ones.
        submit: Starts a planner from given joints, on another thread.

    Attributes:
        move: The move.
        done: Whether its result has been sent.
    """

    def __init__(
        self,
        node: Node,
        arm: Arm,
        action_type: Any,
        goal: OpenGoal,
        planner: Planner,
        start: Array | None,
        submit: Callable[[Planner, Array], Future[Trajectory]],
    ) -> None:
        plan = partial(submit, partial(self._plan, planner))
        self.move = Move(arm, plan, goal.request.options.plan_only, start)
        self.done = False
        self._plan_message: Any = None
        self._node, self._arm, self._type, self._goal = node, arm, action_type, goal
        self._told_at = arm.wall_time()

    def step(self, arm_is_moving: bool) -> None:
        """Step the move, and send feedback or the result if it is time to. A long plan waits for the arm."""
        move = self.move
        move.step()
        period = _SIGN_OF_LIFE_PERIOD if move.supervisor is None else _FEEDBACK_PERIOD
        long = move.plan_only and move.trajectory is not None and len(move.trajectory.times_ns) > _LONG_PLAN
        if move.done and not (long and arm_is_moving):
            self.done = True
            if move.supervisor is not None:
                self._send_feedback()
            self._send_result()
        elif self._arm.wall_time() - self._told_at > period:
            self._send_feedback()

    def _plan(self, planner: Planner, start: Array, keywords: dict[str, Any]) -> Trajectory:
        """Make the message here too: a long one would hold up the thread that watches a running move."""
        plan = planner(start, keywords)
        self._plan_message = trajectory_message(
            plan.joint_names, plan.times_ns, plan.positions, plan.velocities
        )
        return plan

    def _send_feedback(self) -> None:
        self._told_at = self._arm.wall_time()
        supervisor, robot = self.move.supervisor, self._arm.robot
        feedback = self._type.Feedback(progress=0.0 if supervisor is None else supervisor.progress.fraction)
        with suppress(KinRosError):  # The joints stay empty: none are made up.
            q = self._arm.measure()[0].positions
            feedback.pose = pose_message(
                robot.fk(q), robot.model.base_frame, self._node.get_clock().now().to_msg()
            )
            feedback.positions = floats(q)
        self._goal.publish_feedback(feedback)

    def _send_result(self) -> None:
        move, result = self.move, self._type.Result()
        if move.trajectory is not None:
            result.trajectory, result.slowed = self._plan_message, bool(move.trajectory.slowed)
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
        # Errors about the input carry the number in their words alone.
        named = re.match(r"waypoint (\d+):", str(error))
        result.failed_waypoint = int(getattr(error, "waypoint", None) or (named[1] if named else 0))
    if result.status.code == Status.CANCELED:
        goal.end("canceled", result)
    else:
        node.get_logger().warning(result.status.message)
        goal.end("aborted", result)
