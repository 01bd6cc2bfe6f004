"""A ``FollowJointTrajectory`` action as a `Controller`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from rclpy.node import Node

from kin_ros.ros.common.action_client import TidyActionClient
from kin_ros.ros.common.messages import seconds, trajectory_message
from kin_ros.ros.common.runtime import full_name
from kin_ros.ros.execution.arm import ControllerGoal, Points, Report

_CODES = {-1: "invalid or replaced goal", -4: "path tolerance violated", -5: "goal tolerance violated"}


class ActionController:
    """Sends points with no stamp and no tolerances, so they start at once under the controller's own.

    Attributes:
        name: The action's full name.
    """

    def __init__(
        self, node: Node, action: str, joint_names: list[str], on_change: Callable[[], None]
    ) -> None:
        self.name = full_name(node, action)
        self._joint_names = joint_names
        self._on_change = on_change
        self._client: Any = TidyActionClient(node, FollowJointTrajectory, action)
        self._handles: WeakKeyDictionary[ControllerGoal, Any] = WeakKeyDictionary()
        self._unwanted: WeakSet[ControllerGoal] = WeakSet()

    def is_ready(self) -> bool:
        """Whether a server is connected."""
        return bool(self._client.server_is_ready())

    def send(self, points: Points) -> ControllerGoal:
        goal = ControllerGoal()
        request = FollowJointTrajectory.Goal(trajectory=trajectory_message(self._joint_names, *points))
        answer = self._client.send_goal_async(request, feedback_callback=partial(self._feedback, goal))
        answer.add_done_callback(partial(self._answered, goal))
        return goal

    def cancel(self, goal: ControllerGoal) -> None:
        self._unwanted.add(goal)
        if (handle := self._handles.pop(goal, None)) is not None:
            handle.cancel_goal_async()

    def close(self) -> None:
        """Release the action client."""
        self._client.destroy()

    def _answered(self, goal: ControllerGoal, answer: Any) -> None:
        handle = answer.result()
        goal.accepted = bool(handle.accepted)
        if goal.accepted:
            self._handles[goal] = handle
            if goal in self._unwanted:
                self.cancel(goal)
            handle.get_result_async().add_done_callback(partial(self._ended, goal))
        self._on_change()

    def _ended(self, goal: ControllerGoal, answer: Any) -> None:
        status, result = answer.result().status, answer.result().result
        self._handles.pop(goal, None)
        goal.succeeded = status == GoalStatus.STATUS_SUCCEEDED and result.error_code == 0
        if status == GoalStatus.STATUS_CANCELED and result.error_code == 0:
            goal.explanation = "another node cancelled it"
        else:
            meaning = f" ({_CODES[result.error_code]})" if result.error_code in _CODES else ""
            goal.explanation = (
                f"{result.error_string or 'no reason given'}, code {result.error_code}{meaning}"
            )
        self._on_change()

    def _feedback(self, goal: ControllerGoal, message: Any) -> None:
        feedback = message.feedback
        by_name = dict(zip(feedback.joint_names, feedback.desired.positions))
        desired = np.array([by_name.get(name, np.nan) for name in self._joint_names])
        clock = seconds(feedback.desired.time_from_start)
        goal.report = Report(
            seconds(feedback.header.stamp), clock, desired if np.isfinite(desired).all() else None
        )
