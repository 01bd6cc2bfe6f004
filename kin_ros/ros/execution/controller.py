"""A ``FollowJointTrajectory`` action as a `Controller`."""

from __future__ import annotations

import time
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from builtin_interfaces.msg import Time
from control_msgs.action import FollowJointTrajectory
from rcl_interfaces.msg import ParameterEvent
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory
from unique_identifier_msgs.msg import UUID

from kin_ros.arrays import Array
from kin_ros.control.arm import CancelAll, ControllerGoal, Feedback
from kin_ros.control.link import ControllerKind, Link
from kin_ros.motion import Trajectory
from kin_ros.ros.common.action_client import TidyActionClient
from kin_ros.ros.common.messages import seconds, time_message, trajectory_message
from kin_ros.ros.common.runtime import full_name, publisher_ids, seconds_now

_CODES = {-1: "invalid or replaced goal", -4: "path tolerance violated", -5: "goal tolerance violated"}

_CHANGES_THE_KIND = "allow_trajectory_replacement"
"""A parameter of Rolling's controller, which can be set while it runs."""

_TAKEN_OVER = "another node cancelled or replaced it"

_LONGEST_WAIT_TO_SEND = 0.1


class ActionController:
    """Sends trajectories with no tolerances, so that the controller's own apply.

    Attributes:
        name: The action's full name.
        link: What has been learnt about its server.
        is_passthrough: Whether it is UR's controller that hands whole trajectories to the robot.
    """

    def __init__(
        self, node: Node, action: str, joint_names: list[str], on_change: Callable[[], None]
    ) -> None:
        self.name = full_name(node, action)
        self.is_passthrough = "passthrough_trajectory_controller" in self.name
        self.link = self._new_link()
        self._node = node
        self._joint_names = joint_names
        self._on_change = on_change
        self._client: Any = TidyActionClient(node, FollowJointTrajectory, action)
        self._client.on_status = self._statuses_changed
        self._own_ids: deque[bytes] = deque(maxlen=32)
        self._canceller: Any = node.create_client(CancelGoal, f"{self.name}/_action/cancel_goal")
        self._cancelling: Any = None
        self._handles: WeakKeyDictionary[ControllerGoal, Any] = WeakKeyDictionary()
        self._unwanted: WeakSet[ControllerGoal] = WeakSet()
        self._servers: frozenset[bytes] = frozenset()
        self._prepared: tuple[Trajectory, JointTrajectory] | None = None
        node.create_subscription(ParameterEvent, "/parameter_events", self._parameters_changed, 100)

    def is_ready(self) -> bool:
        """Whether a server is connected."""
        return bool(self._client.server_is_ready())

    def notice_restart(self) -> None:
        """Forget what has been learnt if the action has another server since the last call."""
        servers = publisher_ids(self._node, f"{self.name}/_action/status")
        if servers != self._servers:
            self._servers = servers
            self.link = self._new_link()

    def prepare(self, trajectory: Trajectory, message: JointTrajectory) -> None:
        """Take the message for the next move from the planning thread, since making one takes long."""
        self._prepared = (trajectory, message)

    def send(self, trajectory: Trajectory, stamp: float = 0.0, not_before: float = 0.0) -> ControllerGoal:
        prepared = self._prepared
        if prepared is not None and prepared[0] is trajectory:
            message, self._prepared = prepared[1], None
        else:
            message = trajectory_message(trajectory)
            message.header.stamp = time_message(Time, round(stamp * 1e9))
        request = FollowJointTrajectory.Goal(trajectory=message)
        deadline = time.monotonic() + _LONGEST_WAIT_TO_SEND  # Simulated time may be slow, or stand.
        while (wait := min(not_before - seconds_now(self._node), deadline - time.monotonic())) > 0.0:
            time.sleep(wait)
        goal = ControllerGoal(trajectory, self.link, seconds_now(self._node))
        self._own_ids.append(uuid.uuid4().bytes)
        goal_id = UUID(uuid=list(self._own_ids[-1]))
        answer = self._client.send_goal_async(request, partial(self._feedback, goal), goal_id)
        answer.add_done_callback(partial(self._answered, goal))
        return goal

    def cancel(self, goal: ControllerGoal) -> None:
        self._unwanted.add(goal)
        if (handle := self._handles.pop(goal, None)) is not None:
            handle.cancel_goal_async()

    def cancel_all(self) -> CancelAll:
        if self._cancelling is not None and not self._cancelling.done():
            self._canceller.remove_pending_request(self._cancelling)
        request = CancelAll()
        self._cancelling = self._canceller.call_async(CancelGoal.Request())  # No id and no stamp mean all.
        self._cancelling.add_done_callback(partial(self._all_cancelled, request))
        return request

    def close(self) -> None:
        """Release the action client."""
        self._client.destroy()

    def _new_link(self) -> Link:
        link = Link()
        if self.is_passthrough:
            link.kind = ControllerKind.CANCEL_ONLY
        return link

    def _parameters_changed(self, event: ParameterEvent) -> None:
        if any(parameter.name == _CHANGES_THE_KIND for parameter in event.changed_parameters):
            self.link.kind = self._new_link().kind

    def _answered(self, goal: ControllerGoal, answer: Any) -> None:
        handle = answer.result()
        goal.note_answer(bool(handle.accepted), seconds_now(self._node))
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
            goal.explanation = _TAKEN_OVER
        else:
            meaning = f" ({_CODES[result.error_code]})" if result.error_code in _CODES else ""
            goal.explanation = (
                f"{result.error_string or 'no reason given'}, code {result.error_code}{meaning}"
            )
        self._on_change()

    def _statuses_changed(self, statuses: Sequence[GoalStatus]) -> None:
        """End a goal at once that another node has cancelled or replaced.

        Its result comes up to 50 ms later, and on Humble only when the other goal ends. A stop that was sent
        meanwhile would make the command jump back onto our trajectory.
        """
        active = {
            bytes(status.goal_info.goal_id.uuid): status
            for status in statuses
            if status.status
            in (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
        }
        others = [
            seconds(status.goal_info.stamp) for id_, status in active.items() if id_ not in self._own_ids
        ]
        for goal, handle in list(self._handles.items()):
            own = active.get(bytes(handle.goal_id.uuid))
            if own is None or goal.over:
                continue
            if own.status == GoalStatus.STATUS_CANCELING or max(others, default=0.0) > seconds(
                own.goal_info.stamp
            ):
                goal.succeeded = False
                goal.explanation = _TAKEN_OVER
                self._on_change()

    def _all_cancelled(self, request: CancelAll, answer: Any) -> None:
        response = answer.result()
        request.granted = response.return_code != CancelGoal.Response.ERROR_REJECTED
        request.others = sum(
            bytes(info.goal_id.uuid) not in self._own_ids for info in response.goals_canceling
        )
        request.own = len(response.goals_canceling) - request.others
        self._on_change()

    def _feedback(self, goal: ControllerGoal, message: Any) -> None:
        now, feedback = seconds_now(self._node), message.feedback
        news = Feedback(
            stamp=seconds(feedback.header.stamp),
            elapsed=seconds(feedback.actual.time_from_start),
            clock=seconds(feedback.desired.time_from_start),
            positions=self._in_our_order(feedback.joint_names, feedback.desired.positions),
            velocities=self._in_our_order(feedback.joint_names, feedback.desired.velocities),
        )
        goal.note_feedback(news, now)
        if len(goal.feedback) <= 2:  # A probe or an early stop is waiting for these.
            self._on_change()

    def _in_our_order(self, names: Sequence[str], values: Sequence[float]) -> Array | None:
        by_name = dict(zip(names, values))
        ordered = np.array([by_name.get(name, np.nan) for name in self._joint_names])
        return ordered if np.isfinite(ordered).all() else None
