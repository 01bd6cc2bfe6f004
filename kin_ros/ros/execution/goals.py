"""Goal messages as calls of the planners.

Reading a goal finds what is wrong with it whatever the arm is doing. It gives a function of the start
joints, which runs later on a planning thread and finds the rest.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from geometry_msgs.msg import PointStamped, PoseStamped
from kin_ros_interfaces import msg
from kin_ros_interfaces.action import MoveJ, MoveL, MovePath
from kin_ros_interfaces.srv import DescribeSpeeds
from std_msgs.msg import Header

from kin_ros import motion
from kin_ros.arrays import Array
from kin_ros.control.ceilings import Ceilings
from kin_ros.errors import InvalidInputError, KinRosWarning
from kin_ros.interruption import checkpoint
from kin_ros.model.parts import ToolLimits
from kin_ros.motion.options import checked_options, positive, resolve_tool_limits
from kin_ros.motion.waypoint import MAX_WAYPOINTS
from kin_ros.robot import Robot
from kin_ros.ros.common.frames import Frames
from kin_ros.ros.common.messages import (
    doubt_about_quaternion,
    joints_from_message,
    point_from_message,
    pose_from_message,
)
from kin_ros.ros.settings import TrajectorySettings

HARDWARE_SCALE = 0.25

# The planner's warnings come with its plan, as notes, and reach the log and the goal's result from there.
warnings.filterwarnings("ignore", category=KinRosWarning, module=__name__)

Target: TypeAlias = Callable[[Array], Array]
"""Gives a pose in the base frame, from the start joints."""

Planner: TypeAlias = Callable[[Array, bool], motion.Trajectory]
"""Plans from the start joints, for the simulator (true) or for hardware."""


class _Request(NamedTuple):
    """A goal of any kind.

    Attributes:
        plan: Plans from the start joints, with the keywords that every planner takes, and with the ceilings
            to lower the tool's speeds to.
        tool_speed: The highest that it asks for, in m/s; 0 for a joint move. Working it out may take long.
    """

    plan: Callable[[Array, dict[str, Any], Ceilings], motion.Trajectory]
    tool_speed: Callable[[], float]


_NO_POSE, _NO_POINT = PoseStamped(), PointStamped()


class GoalReader:
    """Reads the goals of one arm. Its methods raise InvalidInputError."""

    def __init__(self, robot: Robot, frames: Frames) -> None:
        self._robot = robot
        self._frames = frames

    def planner(self, goal: Any, settings: TrajectorySettings) -> Planner:
        """Return what plans a goal of any of the three actions."""
        checked_options(self._robot, **_timing_keywords(goal.options, settings, simulated=False))
        if isinstance(goal, MoveJ.Goal):
            request = self._move_j(goal)
        else:
            limits = self._tool_limits(settings)._replace(**_given(goal.tool_limits))
            request = (self._move_l if isinstance(goal, MoveL.Goal) else self._move_path)(goal, limits)

        def plan(start: Array, simulated: bool) -> motion.Trajectory:
            keywords = _timing_keywords(goal.options, settings, simulated)
            ceilings = Ceilings(settings.max_velocity_scale, settings.max_tool_speed)
            asked = Ceilings(keywords["velocity_scale"], request.tool_speed())
            # Lower limits could make a given duration too short, and a ceiling refuses nothing.
            lower_to = Ceilings() if keywords["duration"] else ceilings
            keywords["velocity_scale"] = lower_to.lowered_scale(asked.velocity_scale)
            keywords["check_collisions"] = settings.check_collisions
            move = request.plan(start, keywords, lower_to)
            move.notes = (*_quaternion_notes(goal), *move.notes)
            return ceilings.enforce(self._robot, move, asked)

        return plan

    def speeds(self, settings: TrajectorySettings, simulated: bool) -> DescribeSpeeds.Response:
        """Return what a goal gets that gives no speeds of its own."""
        keywords = _timing_keywords(msg.MoveOptions(), settings, simulated)
        ceilings = Ceilings(settings.max_velocity_scale, settings.max_tool_speed)
        return DescribeSpeeds.Response(
            status=msg.Status(code=msg.Status.OK),
            velocity_scale=ceilings.lowered_scale(keywords["velocity_scale"]),
            acceleration_scale=keywords["acceleration_scale"],
            tool_limits=msg.ToolLimits(**_lowered(self._tool_limits(settings)._asdict(), ceilings)),
            max_velocity_scale=ceilings.velocity_scale,
            max_tool_speed=ceilings.tool_speed,
        )

    def start(self, goal: Any) -> Array | None:
        """Return the start joints that a goal gives, if it does."""
        if not goal.options.start:
            return None
        if not goal.options.plan_only:
            raise InvalidInputError("options.start is for plan_only: a real move starts where the arm is")
        names = getattr(goal, "joint_names", ())
        return joints_from_message(self._robot.model, goal.options.start, names, "options.start")

    def _tool_limits(self, settings: TrajectorySettings) -> ToolLimits:
        own = ToolLimits(*(getattr(settings, f"tool_{name}") or None for name in ToolLimits._fields))
        return resolve_tool_limits(self._robot, own)

    def _move_j(self, goal: MoveJ.Goal) -> _Request:
        choices = {"configuration": goal.configuration, "position_only": goal.position_only}
        target = self._target(goal, goal.position_only, **choices)

        def plan(start: Array, common: dict[str, Any], ceilings: Ceilings) -> motion.Trajectory:
            return motion.move_j(self._robot, start, target(start), **choices, **common)

        return _Request(plan, lambda: 0.0)

    def _move_l(self, goal: MoveL.Goal, limits: ToolLimits) -> _Request:
        target = self._target(goal, goal.position_only, relative=goal.relative)
        choices = {"relative": "base" if goal.relative else None, "position_only": goal.position_only}

        def plan(start: Array, common: dict[str, Any], ceilings: Ceilings) -> motion.Trajectory:
            keywords = {**_lowered(limits._asdict(), ceilings), **choices, **common}
            return motion.move_l(self._robot, start, target(start), **keywords)

        return _Request(plan, lambda: limits.speed or 0.0)

    def _move_path(self, goal: MovePath.Goal, limits: ToolLimits) -> _Request:
        if not 0 < len(goal.waypoints) <= MAX_WAYPOINTS:
            raise InvalidInputError(f"a path needs 1 to {MAX_WAYPOINTS} waypoints, got {len(goal.waypoints)}")

        def plan(start: Array, common: dict[str, Any], ceilings: Ceilings) -> motion.Trajectory:
            waypoints = []
            for number, waypoint in enumerate(goal.waypoints, 1):
                checkpoint()
                try:
                    waypoints.append(self._waypoint(waypoint, start, goal.position_only, ceilings))
                except InvalidInputError as error:
                    raise type(error)(f"waypoint {number}: {error}") from None
            keywords = {**_lowered(limits._asdict(), ceilings), "position_only": goal.position_only, **common}
            return motion.move_path(self._robot, start, waypoints, **keywords)

        def tool_speed() -> float:
            return max(waypoint.tool_limits.speed or limits.speed or 0.0 for waypoint in goal.waypoints)

        return _Request(plan, tool_speed)

    def _waypoint(
        self, waypoint: msg.Waypoint, start: Array, position_only: bool, ceilings: Ceilings
    ) -> motion.Waypoint:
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
            **_lowered(_given(waypoint.tool_limits), ceilings),
        )

    def _target(self, goal: Any, any_orientation: bool, **pose_options: Any) -> Callable[[Array], Any]:
        """Read positions or a pose. ``pose_options`` are fields that mean nothing without a pose."""
        has_pose = bool(goal.pose.header.frame_id) or goal.pose.pose != _NO_POSE.pose
        if goal.positions:
            needless = ["a pose"] if has_pose else [name for name, value in pose_options.items() if value]
            if needless:
                raise InvalidInputError(
                    f"the target has both positions and {needless[0]}; give one or the other"
                )
            q = joints_from_message(self._robot.model, goal.positions, goal.joint_names, "positions")
            return lambda start: motion.Joints(q)
        if not has_pose:
            raise InvalidInputError("there is no target: give positions, or a pose with its header.frame_id")
        frame = self._frame(goal.pose.header, "pose")
        pose = pose_from_message(goal.pose.pose, position_only=any_orientation)
        if not any_orientation:
            doubt_about_quaternion(goal.pose.pose.orientation)
        if pose_options.get("relative"):
            return lambda start: _along_base_axes(frame(start), pose)
        return lambda start: frame(start) @ pose

    def _frame(self, header: Header, what: str) -> Target:
        if not header.frame_id:
            base = self._robot.model.base_frame
            raise InvalidInputError(f"{what}.header.frame_id is empty; name the frame, such as {base!r}")
        self._frames.require_possible(header)
        return lambda start: self._frames.pose_in_base(header, lambda: start)


def _timing_keywords(
    options: msg.MoveOptions, settings: TrajectorySettings, simulated: bool
) -> dict[str, Any]:
    """Return a goal's options as a planner's keywords, with the node's defaults in place of zeros."""
    scale = 1.0 if simulated else HARDWARE_SCALE
    return {
        "profile": options.profile or "lspb",
        "velocity_scale": options.velocity_scale or settings.velocity_scale or scale,
        "acceleration_scale": options.acceleration_scale or settings.acceleration_scale or scale,
        "duration": options.duration or None,
    }


def _quaternion_notes(goal: Any) -> list[str]:
    """Return the warning about the first of a goal's poses whose quaternion had to be scaled."""
    targets = [] if goal.position_only else getattr(goal, "waypoints", [goal])
    notes = (doubt_about_quaternion(target.pose.pose.orientation) for target in targets)
    return list(islice(filter(None, notes), 1))


def _lowered(limits: dict[str, Any], ceilings: Ceilings) -> dict[str, Any]:
    """Return tool limits, by name, with any speed among them lowered to its ceiling."""
    return {
        name: ceilings.lowered_speed(value) if name == "speed" else value for name, value in limits.items()
    }


def _given(limits: msg.ToolLimits) -> dict[str, Any]:
    return {name: positive(value, name) for name in ToolLimits._fields if (value := getattr(limits, name))}


def _along_base_axes(T_base_frame: Array, offset: Array) -> Array:
    """Return an offset along a frame's axes as the same offset along the base's."""
    turn = np.eye(4)
    turn[:3, :3] = T_base_frame[:3, :3]
    return turn @ offset @ turn.T
