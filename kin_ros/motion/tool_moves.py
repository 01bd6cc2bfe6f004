"""moveL and paths of waypoints: followed whole and within every limit, or refused before anything moves."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import PathError
from kin_ros.model.parts import ToolLimits
from kin_ros.motion.ambiguity import Ambiguities
from kin_ros.motion.assembly import assemble
from kin_ros.motion.options import checked_options, choice, resolve_tool_limits
from kin_ros.motion.route import Route
from kin_ros.motion.start_noise import meets_singularity, round_joints_within_noise
from kin_ros.motion.targets import checked_start, checked_target
from kin_ros.motion.trajectory import Trajectory
from kin_ros.motion.waypoint import Leg, Waypoint, checked_legs
from kin_ros.spatial import as_pose
from kin_ros.spatial.transforms import pose_distance

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from kin_ros.robot import Robot

_CAUSES_AT_SINGULARITIES = ("singularity", "unreachable", "configuration", "joint_limit")


def move_l(
    robot: Robot,
    start: ArrayLike,
    target: ArrayLike,
    *,
    speed: float | None = None,
    acceleration: float | None = None,
    angular_speed: float | None = None,
    angular_acceleration: float | None = None,
    relative: str | None = None,
    profile: str = "lspb",
    velocity_scale: float = 1.0,
    acceleration_scale: float = 1.0,
    duration: float | None = None,
    position_only: bool = False,
    check_collisions: bool = False,
) -> Trajectory:
    """Plan a move of the tool along a straight line, while it turns about one axis.

    Where a joint would be too fast the move slows down, around that place only, and ``slowed`` is set.
    A tool limit that is not given is the robot file's, or else the default.

    Args:
        robot: The arm.
        start: (n,) joints, at rest.
        target: A (4, 4) tool pose in the base frame, or (n,) joints that the line must arrive at.
        speed: Of the tool point, in m/s; 0.25 by default.
        acceleration: In m/s²; 1.2 by default.
        angular_speed: Of the tool's turn, in rad/s; 1 by default.
        angular_acceleration: In rad/s²; 4 by default.
        relative: ``"base"`` or ``"tool"`` makes the target an offset from the start pose, along that frame's
            axes. Either way it turns the tool about the tool point.
        profile: The time law: ``"lspb"``, ``"cubic"`` or ``"quintic"``.
        velocity_scale: Share of each joint's speed limit to use, above 0 and at most 1.
        acceleration_scale: The same for the acceleration limits.
        duration: Seconds; by default the shortest that the limits allow.
        position_only: Leave the orientation, and its two limits, free; for arms with few joints.
        check_collisions: Refuse a move through the arm itself, the floor or a keep-out box.

    Raises:
        InvalidInputError: An argument is malformed, or the duration is too short.
        JointLimitError: The start, or a joint target, is outside the joint limits.
        PathError: The line cannot be followed; it gives the cause and the fraction.
    """
    options = checked_options(robot, profile, velocity_scale, acceleration_scale, duration)
    limits = resolve_tool_limits(robot, ToolLimits(speed, acceleration, angular_speed, angular_acceleration))
    first = checked_start(robot, start)
    ambiguities = Ambiguities(robot, position_only)
    ambiguities.check_limits(limits)
    if relative is None:
        ambiguities.check_target(target, lambda: robot.fk(first), is_joint_move=False)
    with ambiguities.hinting():

        def legs_from(q: Array) -> list[Leg]:
            goal = checked_target(robot, target) if relative is None else _offset(robot, q, target, relative)
            return [Leg(None, "linear", goal, None, 0.0, limits, "")]

        route = _lay_out(
            lambda: Route(robot, first, options, position_only, check_collisions), legs_from, limits
        )
        return _with_notes(route, ambiguities)


def move_path(
    robot: Robot,
    start: ArrayLike,
    waypoints: Iterable[Waypoint | ArrayLike],
    *,
    speed: float | None = None,
    acceleration: float | None = None,
    angular_speed: float | None = None,
    angular_acceleration: float | None = None,
    profile: str = "lspb",
    velocity_scale: float = 1.0,
    acceleration_scale: float = 1.0,
    duration: float | None = None,
    position_only: bool = False,
    check_collisions: bool = False,
) -> Trajectory:
    """Plan a move through waypoints, joined by lines, arcs and joint moves, with rounded corners.

    The options are those of `move_l`. The tool limits apply to each line and arc whose waypoint gives none,
    and the time law spans each stretch between two stops.

    Args:
        robot: The arm.
        start: (n,) joints, at rest.
        waypoints: Up to 10,000. A bare pose or joint vector stands for a line that stops there.

    Raises:
        InvalidInputError: An argument is malformed, or the duration is too short.
        JointLimitError: The start is outside the joint limits.
        PathError: The path cannot be followed; it gives the cause, the waypoint (counted from 1) and the
            fraction of the way to that waypoint.
    """
    options = checked_options(robot, profile, velocity_scale, acceleration_scale, duration)
    limits = resolve_tool_limits(robot, ToolLimits(speed, acceleration, angular_speed, angular_acceleration))
    first = checked_start(robot, start)
    ambiguities = Ambiguities(robot, position_only)
    with ambiguities.hinting():
        legs = checked_legs(robot, first, waypoints, limits, ambiguities)
        route = _lay_out(
            lambda: Route(robot, first, options, position_only, check_collisions), lambda _: legs, limits
        )
        return _with_notes(route, ambiguities)


def _lay_out(
    new_route: Callable[[], Route], legs_from: Callable[[Array], list[Leg]], limits: ToolLimits
) -> Route:
    """Return the route along the legs, which are given for the (n,) joints that they start from.

    Lines from round joint values often run exactly through a singularity, where noise would choose the way
    on, or whether there is one. Such a move first steps to those round values, and is planned from them.
    """
    route = new_route()
    rounded = round_joints_within_noise(route.robot, route.joints)
    if rounded is not None and _is_built_on(route.robot, route.joints, legs_from(rounded)[0].target):
        rounded = None  # The target has the same noise, and only the measured joints fit it.
    try:
        for leg in legs_from(route.joints):
            route.add(leg)
        if rounded is None or not _follows_a_singular_curve(route):
            return route
    except PathError as error:
        if rounded is None or error.cause not in _CAUSES_AT_SINGULARITIES:
            raise
    route, legs = new_route(), legs_from(rounded)
    route.correct_start(rounded, legs[0].number, limits)
    for leg in legs:
        route.add(leg)
    return route


def _is_built_on(robot: Robot, q: Array, target: Array) -> bool:
    """Whether a target is a pose with the very orientation that the tool has at the (n,) joints ``q``."""
    return target.ndim == 2 and pose_distance(robot.fk(q), target)[1] < 1e-8


def _follows_a_singular_curve(route: Route) -> bool:
    postures = [section.spline.joints for section in route.sections if section.curve is not None]
    return bool(postures) and meets_singularity(route.robot, np.concatenate(postures), route.position_only)


def _with_notes(route: Route, ambiguities: Ambiguities) -> Trajectory:
    move = assemble(route)
    move.notes = (*ambiguities.notes, *route.notes)
    return move


def _offset(robot: Robot, start: Array, target: ArrayLike, relative: str) -> Array:
    """Return the start pose moved by the offset ``target``."""
    choice(relative, ("base", "tool"), "relative frame")
    offset, T_base_tool = as_pose(target, "a relative target"), robot.fk(start)
    if relative == "tool":
        return T_base_tool @ offset
    offset[:3, :3] = offset[:3, :3] @ T_base_tool[:3, :3]
    offset[:3, 3] += T_base_tool[:3, 3]
    return offset
