"""``kin_ros/preview_goal``: showing the moveJ to a pose, and moving nothing."""

from __future__ import annotations

import time
from concurrent.futures import Executor, Future

from geometry_msgs.msg import PoseStamped
from kin_ros_interfaces.action import MoveJ
from kin_ros_interfaces.msg import MoveOptions
from rclpy.node import Node

from kin_ros.arrays import Array
from kin_ros.errors import KinRosError
from kin_ros.interruption import interrupted_when
from kin_ros.ros.execution.goals import GoalReader, Planner
from kin_ros.ros.execution.path_display import PathDisplay
from kin_ros.ros.execution.ros_arm import RosArm


class Previews:
    """Plans on ``planning``. Of poses that come faster than they are planned, the newest wins."""

    def __init__(
        self, node: Node, arm: RosArm, reader: GoalReader, display: PathDisplay, planning: Executor
    ) -> None:
        self._node = node
        self._arm = arm
        self._reader = reader
        self._display = display
        self._planning = planning
        self._newest: Future[None] | None = None
        self._is_closed = False
        node.create_subscription(PoseStamped, "kin_ros/preview_goal", self._begin, 1)

    def close(self) -> None:
        """Plan no more."""
        self._is_closed = True

    def _begin(self, pose: PoseStamped) -> None:
        if self._is_closed:
            return
        goal = MoveJ.Goal(pose=pose, options=MoveOptions(plan_only=True))
        try:
            planner = self._reader.planner(goal, self._arm.settings)
            start = self._arm.measure().positions
        except KinRosError as error:
            self._show_none(error)
            return
        if self._newest is not None:
            self._newest.cancel()
        self._newest = self._planning.submit(self._show, planner, start)

    def _show(self, planner: Planner, start: Array) -> None:
        deadline = time.monotonic() + self._arm.settings.planning_timeout
        try:
            with interrupted_when(lambda: self._is_closed or time.monotonic() > deadline):
                self._display.show(planner(start, True))
        except KinRosError as error:
            self._show_none(error)

    def _show_none(self, error: KinRosError) -> None:
        self._node.get_logger().warning(f"no preview: {error}")
        self._display.show(None)
