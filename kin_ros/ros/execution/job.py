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
from kin_ros.control.move import Move
from kin_ros.errors import KinRosError
from kin_ros.interruption import interrupted_when
from kin_ros.motion import Trajectory
from kin_ros.motion.trajectory import cubic_of
from kin_ros.ros.common.deferred_action import OpenGoal
from kin_ros.ros.common.messages import floats, pose_message, trajectory_message
from kin_ros.ros.common.status import status_of
from kin_ros.ros.execution.goals import Planner
from kin_ros.ros.execution.ros_arm import RosArm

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
        submit: Calls a function on another thread.

    Attributes:
        goal: The goal.
        move: The move.
        done: Whether its result has been sent.
    """

    def __init__(
        self,
        node: Node,
        arm: RosArm,
        action_type: Any,
        goal: OpenGoal,
        planner: Planner,
        start: Array | None,
        submit: Callable[[Callable[[], Trajectory]], Future[Trajectory]],
    ) -> None:
        def plan(start: Array) -> Future[Trajectory]:
            return submit(partial(self._plan, planner, start, arm.simulated()))

        self.goal = goal
        self.move = Move(arm, plan, goal.request.options.plan_only, start)
        self.done = False
        self._plan_message: Any = None
        self._node = node
        self._arm = arm
        self._type = action_type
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

    def _plan(self, planner: Planner, start: Array, simulated: bool) -> Trajectory:
        """Plan, and do here whatever else takes longer for a longer move: it would hold up a stop."""
        with interrupted_when(lambda: self.move.done):
            plan = planner(start, simulated)
            for note in plan.notes:
                self._node.get_logger().warning(note)
            self._plan_message = trajectory_message(plan)
        if not self.move.plan_only and len(plan.times_ns) > 1:
            cubic_of(plan)
            self._arm.controller.prepare(plan, self._plan_message)
        return plan

    def _send_feedback(self) -> None:
        self._told_at = self._arm.wall_time()
        supervisor, robot = self.move.supervisor, self._arm.robot
        feedback = self._type.Feedback(progress=0.0 if supervisor is None else supervisor.running.fraction)
        with suppress(KinRosError):  # The joints stay empty: none are made up.
            q = self._arm.measure().positions
            feedback.pose = pose_message(
                robot.fk(q), robot.model.base_frame, self._node.get_clock().now().to_msg()
            )
            feedback.positions = floats(q)
        self.goal.publish_feedback(feedback)

    def _send_result(self) -> None:
        move, result = self.move, self._type.Result()
        if move.trajectory is not None:
            result.trajectory = self._plan_message
            result.slowed = bool(move.trajectory.slowed)
            result.status.message = "\n".join(move.trajectory.notes)
        if move.error is not None and move.supervisor is not None:
            result.failed_fraction = move.supervisor.running.fraction
        _end(self._node, self.goal, result, move.error)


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
