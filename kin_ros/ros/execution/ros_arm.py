"""The arm behind a trajectory server, as the ROS graph shows it."""

from __future__ import annotations

import time
from collections.abc import Callable

from control_msgs.action import FollowJointTrajectory
from kin_ros_interfaces.action import MoveJ

from kin_ros.control.joint_tracker import JointSample, lost
from kin_ros.control.slider import Slider
from kin_ros.errors import ExecutionError
from kin_ros.robot import Robot
from kin_ros.ros.common.census import Census
from kin_ros.ros.common.joint_states import JointStates
from kin_ros.ros.common.node import ArmNode
from kin_ros.ros.common.robot_status import RobotStatus
from kin_ros.ros.common.runtime import seconds_now, wall_timer
from kin_ros.ros.execution.controller import ActionController
from kin_ros.ros.execution.description import Description
from kin_ros.ros.settings import TrajectorySettings

_WATCH_PERIOD = 0.05
_TIME_TO_TELL_SOURCES_APART = 0.4


class RosArm:
    """An `Arm` for the node's thread. ``on_change`` is called on news from the controller or the robot."""

    def __init__(
        self, node: ArmNode[TrajectorySettings], robot: Robot, on_change: Callable[[], None]
    ) -> None:
        self._node = node
        self.robot = robot
        action = node.settings.controller_action
        self.controller = ActionController(node, action, robot.joint_names, on_change)
        self.states = JointStates(node, robot.model)
        self._status = RobotStatus(node, on_change)
        self._description = Description(node, robot.model)
        self._controllers = Census(node, FollowJointTrajectory, action)
        self._servers = Census(node, MoveJ, "kin_ros/move_j")
        self._controllers_vetted = 0
        self._shared_since: float | None = None
        self._watcher = wall_timer(node, _WATCH_PERIOD, self.states.poll, running=False)

    @property
    def settings(self) -> TrajectorySettings:
        return self._node.settings

    def now(self) -> float:
        return seconds_now(self._node)

    def wall_time(self) -> float:
        return time.monotonic()

    def measure(self) -> JointSample:
        return self.states.fresh(self.settings.joint_state_timeout)

    def control_period(self) -> float:
        return self.states.tracker.period

    def slider(self) -> Slider:
        return self._status.slider()

    def may_command(self) -> bool:
        return self.controller.is_ready() and (not self.settings.simulator_only or self.simulated())

    def simulated(self) -> bool:
        """Whether the controller's action has a server, and every one of them is our simulator."""
        if self.settings.hardware:
            return False
        servers = self._publishers(f"{self.controller.name}/_action/status")
        return bool(servers) and servers == self._publishers(self.settings.simulator_topic)

    def require_safe(self) -> None:
        self._status.require_ready()
        if self._topic_is_shared() and self.states.tracker.contested(time.time()):
            raise ExecutionError(
                f"two nodes publish the arm's joints on {self.states.topic}; stop one",
                status="NOT_READY",
            )

    def require_connected(self) -> None:
        self._controllers_vetted = self._controllers.listed()
        self.controller.notice_restart()
        self.require_controller()
        counts = {census.action: census.count() for census in (self._controllers, self._servers)}
        for action, count in counts.items():
            if count == 0:
                raise ExecutionError(f"no node answers at {action}", status="CONTROLLER_FAILED")
            if count != 1:
                raise ExecutionError(f"two nodes serve {action}; stop one", status="NOT_READY")
        if (
            self._shared_since is not None
            and time.monotonic() - self._shared_since < _TIME_TO_TELL_SOURCES_APART
        ):
            raise lost(f"a second node has only just begun to publish on {self.states.topic}")

    def require_same_controller(self) -> None:
        listed = self._controllers.listed()
        if not listed:
            raise ExecutionError(
                f"the controller at {self.controller.name} has gone", status="CONTROLLER_FAILED"
            )
        if listed > self._controllers_vetted:
            raise ExecutionError(
                f"another node began to serve {self.controller.name} during the move",
                status="CONTROLLER_FAILED",
            )
        self._controllers_vetted = listed

    def require_controller(self) -> None:
        """Raise ExecutionError unless there is a controller that we may command, with our model's arm."""
        if not self.controller.is_ready():
            raise ExecutionError(
                f"no controller serves {self.controller.name}; is the driver or simulator running, "
                "and the controller parameter right?",
                status="CONTROLLER_FAILED",
            )
        self._status.require_program_heard_of()
        if self.settings.check_robot_description:
            self._description.require_same_arm()
        if self.simulated():
            return
        if self.settings.simulator_only:
            raise ExecutionError(
                f"{self.controller.name} is not kin_ros's simulator, and simulator_only is set",
                status="NOT_READY",
            )
        if problems := self.robot.model.ambiguous_limits:
            raise ExecutionError(
                f"hardware is not moved by limits that read two ways: {problems[0]}", status="NOT_READY"
            )
        if not self.robot.model.states_motion_limits:
            raise ExecutionError(
                f"to move hardware, the robot file of {self.robot.name} must itself give max_velocity and "
                "max_acceleration for every joint",
                status="NOT_READY",
            )

    def _publishers(self, topic: str) -> list[tuple[str, str]]:
        found = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(topic))
        return sorted((publisher.node_namespace, publisher.node_name) for publisher in found)

    def _topic_is_shared(self) -> bool:
        """Whether joint states have several publishers. One may be a gripper: then read all, to tell."""
        shared = bool(self._node.count_publishers(self.states.topic) > 1)
        if shared != self.states.read_all:
            self.states.read_all = shared
            self._shared_since = time.monotonic() if shared else None
            (self._watcher.reset if shared else self._watcher.cancel)()
        return shared
