"""Goal messages as calls of the planners.

Reading a goal finds what is wrong with it whatever the arm is doing. It gives a function of the start
joints, which runs later on a planning thread and finds the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from geometry_msgs.msg import PointStamped, PoseStamped
from kin_ros_interfaces import msg
from kin_ros_interfaces.action import MoveJ, MoveL, MovePath
from std_msgs.msg import Header

from kin_ros import motion
from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.model.parts import ToolLimits
from kin_ros.motion.options import checked_options, positive
from kin_ros.motion.waypoint import MAX_WAYPOINTS
from kin_ros.robot import Robot
from kin_ros.ros.common.frames import Frames
from kin_ros.ros.common.messages import joints_from_message, point_from_message, pose_from_message
from kin_ros.ros.settings import TrajectorySettings

HARDWARE_SCALE = 0.25

Target: TypeAlias = Callable[[Array], Array]
"""Gives joints, a pose or a point in the base frame, from the start joints."""

Planner: TypeAlias = Callable[[Array, dict[str, Any]], motion.Trajectory]
"""Plans from the start joints, with the keywords that `GoalReader.common_keywords` gives."""

_NO_POSE, _NO_POINT = PoseStamped(), PointStamped()


class GoalReader:
    """Reads the goals of one arm. Its methods raise InvalidInputError."""

    def __init__(self, robot: Robot, frames: Frames) -> None:
        self._robot = robot
        self._frames = frames

    def planner(self, goal: Any, settings: TrajectorySettings) -> Planner:
        """Return what plans a goal of any of the three actions."""
        options = self.common_keywords(goal.options, settings, simulated=False)
        del options["check_collisions"]
        checked_options(self._robot, **options)
        if isinstance(goal, MoveJ.Goal):
            return self._move_j(goal)
        keywords = {name: getattr(settings, f"tool_{name}") or None for name in ToolLimits._fields}
        keywords.update(_given(goal.tool_limits), position_only=goal.position_only)
        return (
            self._move_l(goal, keywords) if isinstance(goal, MoveL.Goal) else self._move_path(goal, keywords)
        )

    def start(self, goal: Any) -> Array | None:
        """Return the start joints that a goal gives, if it does."""
        if not goal.options.start:
            return None
        if not goal.options.plan_only:
            raise InvalidInputError("options.start is for plan_only: a real move starts where the arm is")
        names = getattr(goal, "joint_names", ())
        return joints_from_message(self._robot.model, goal.options.start, names, "options.start")

    @staticmethod
    def common_keywords(
        options: msg.MoveOptions, settings: TrajectorySettings, simulated: bool
    ) -> dict[str, Any]:
        """Return the keywords that every planner takes, with the node's defaults in place of zeros."""
        scale = 1.0 if simulated else HARDWARE_SCALE
        return {
            "profile": options.profile or "lspb",
            "velocity_scale": options.velocity_scale or settings.velocity_scale or scale,
            "acceleration_scale": options.acceleration_scale or settings.acceleration_scale or scale,
            "duration": options.duration or None,
            "check_collisions": settings.check_collisions,
        }

    def _move_j(self, goal: MoveJ.Goal) -> Planner:
        choices = {"configuration": goal.configuration, "position_only": goal.position_only}
        target = self._target(goal, goal.position_only, **choices)
        return lambda start, common: motion.move_j(self._robot, start, target(start), **choices, **common)

    def _move_l(self, goal: MoveL.Goal, keywords: dict[str, Any]) -> Planner:
        target = self._target(goal, goal.position_only, relative=goal.relative)
        keywords["relative"] = "base" if goal.relative else None
        return lambda start, common: motion.move_l(self._robot, start, target(start), **keywords, **common)

    def _move_path(self, goal: MovePath.Goal, keywords: dict[str, Any]) -> Planner:
        if not 0 < len(goal.waypoints) <= MAX_WAYPOINTS:
            raise InvalidInputError(f"a path needs 1 to {MAX_WAYPOINTS} waypoints, got {len(goal.waypoints)}")

        def plan(start: Array, common: dict[str, Any]) -> motion.Trajectory:
            waypoints = []
            for number, waypoint in enumerate(goal.waypoints, 1):
                try:
                    waypoints.append(self._waypoint(waypoint, start, goal.position_only))
                except InvalidInputError as error:
                    raise type(error)(f"waypoint {number}: {error}") from None
            return motion.move_path(self._robot, start, waypoints, **keywords, **common)

        return plan

    def _waypoint(self, waypoint: msg.Waypoint, start: Array, position_only: bool) -> motion.Waypoint:
        via = None
        if waypoint.via.header.frame_id or waypoint.via.point != _NO_POINT.point:
            T_base_frame = self._frame(waypoint.via.header, "via")(start)
            via = T_base_frame[:3, :3] @ point_from_message(waypoint.via.point) + T_base_frame[:3, 3]
        return motion.Waypoint(
            self._target(waypoint, position_only, configuration=waypoint.configuration)(start),
            waypoint.kind or "linear",
            via=via,
            blend_radius=waypoint.blend_radius,
            configuration=waypoint.configuration,
            **_given(waypoint.tool_limits),
        )

    def _target(self, goal: Any, any_orientation: bool, **pose_options: Any) -> Target:
        """Read positions or a pose. ``pose_options`` are fields that mean nothing without a pose."""
        has_pose = bool(goal.pose.header.frame_id) or goal.pose.pose != _NO_POSE.pose
        if goal.positions:
            needless = ["a pose"] if has_pose else [name for name, value in pose_options.items() if value]
            if needless:
                raise InvalidInputError(
                    f"the target has both positions and {needless[0]}; give one or the other"
                )
            q = joints_from_message(self._robot.model, goal.positions, goal.joint_names, "positions")
            return lambda start: q
        if not has_pose:
            raise InvalidInputError("there is no target: give positions, or a pose with its header.frame_id")
        frame = self._frame(goal.pose.header, "pose")
        pose = pose_from_message(goal.pose.pose, position_only=any_orientation)
        if pose_options.get("relative"):
            return lambda start: _along_base_axes(frame(start), pose)
        return lambda start: frame(start) @ pose

    def _frame(self, header: Header, what: str) -> Target:
        if not header.frame_id:
            base = self._robot.model.base_frame
            raise InvalidInputError(f"{what}.header.frame_id is empty; name the frame, such as {base!r}")
        self._frames.require_possible(header)
        return lambda start: self._frames.pose_in_base(header, lambda: start)


def _given(limits: msg.ToolLimits) -> dict[str, Any]:
    return {name: positive(value, name) for name in ToolLimits._fields if (value := getattr(limits, name))}


def _along_base_axes(T_base_frame: Array, offset: Array) -> Array:
    """Return an offset along a frame's axes as the same offset along the base's."""
    turn = np.eye(4)
    turn[:3, :3] = T_base_frame[:3, :3]
    return turn @ offset @ turn.T
