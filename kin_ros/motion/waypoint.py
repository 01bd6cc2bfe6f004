"""One step of a path: where to, by which kind of segment, and how to pass on to the next."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError, JointLimitError, PathError
from kin_ros.kinematics.checks import as_numbers
from kin_ros.model.parts import ToolLimits
from kin_ros.motion.ambiguity import Ambiguities
from kin_ros.motion.options import choice, number, resolve_tool_limits
from kin_ros.motion.section import Origin
from kin_ros.motion.targets import checked_target

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from kin_ros.robot import Robot

MAX_WAYPOINTS = 10_000


@dataclass(frozen=True, eq=False)
class Waypoint:
    """A target of `move_path`, with the segment that leads to it.

    Attributes:
        target: (n,) joints, or a (4, 4) tool pose in the base frame.
        kind: ``"linear"``, ``"joint"`` or ``"circular"``.
        via: For a circular segment, a point on the arc: (3,) in m, or a pose whose position counts.
        blend_radius: How far (m) before the target the tool may leave for the next segment; 0 stops there.
        speed: The tool's speed limit (m/s) on this segment; by default the path's.
        acceleration: The same in m/s².
        angular_speed: The same in rad/s.
        angular_acceleration: The same in rad/s². A joint segment takes none of these four.
        configuration: For a joint segment to a pose, words that its IK branch must have.
    """

    target: ArrayLike
    kind: str = "linear"
    _: KW_ONLY
    via: ArrayLike | None = None
    blend_radius: float = 0.0
    speed: float | None = None
    acceleration: float | None = None
    angular_speed: float | None = None
    angular_acceleration: float | None = None
    configuration: str = ""


class Leg(NamedTuple):
    """A checked waypoint, with its ``number`` (None for a move's only target) and all four tool limits."""

    number: int | None
    kind: str
    target: Array
    via: Array | None
    radius: float
    tool_limits: ToolLimits
    configuration: str


def checked_legs(
    robot: Robot,
    start: Array,
    waypoints: Iterable[Waypoint | ArrayLike],
    limits: ToolLimits,
    ambiguities: Ambiguities,
) -> list[Leg]:
    """Return a caller's waypoints checked, with the path's tool ``limits`` filled in."""
    if isinstance(waypoints, str) or not np.iterable(waypoints):
        raise InvalidInputError(f"waypoints must be a list of Waypoint, got a {type(waypoints).__name__}")
    given = list(islice(waypoints, MAX_WAYPOINTS + 1))
    if not given:
        raise InvalidInputError("a path needs at least one waypoint")
    if len(given) > MAX_WAYPOINTS:
        raise InvalidInputError(f"a path may have at most {MAX_WAYPOINTS} waypoints; split this one")
    legs: list[Leg] = []

    def pose_before() -> Array:
        target = legs[-1].target if legs else start
        return target if target.ndim == 2 else robot.fk(target)

    for count, item in enumerate(given, start=1):
        waypoint = item if isinstance(item, Waypoint) else Waypoint(item)
        try:
            ambiguities.check_target(waypoint.target, pose_before, is_joint_move=False)
            legs.append(_checked(robot, count, waypoint, limits))
            ambiguities.check_limits(legs[-1].tool_limits)
        except InvalidInputError as error:
            raise InvalidInputError(f"waypoint {count}: {error}") from None
        except JointLimitError as error:
            raise Origin(count).locate(PathError(str(error), cause="joint_limit", fraction=1.0)) from None
    legs[-1] = legs[-1]._replace(radius=0.0)
    return legs


def _checked(robot: Robot, count: int, waypoint: Waypoint, limits: ToolLimits) -> Leg:
    kind = choice(waypoint.kind, ("linear", "joint", "circular"), "kind")
    target = checked_target(robot, waypoint.target)
    radius = number(waypoint.blend_radius, "blend_radius")
    if radius < 0.0:
        raise InvalidInputError(f"blend_radius must be 0 or more, got {radius:g}")
    own = ToolLimits(*(getattr(waypoint, name) for name in ToolLimits._fields))
    if kind == "joint" and any(limit is not None for limit in own):
        raise InvalidInputError(
            "a joint segment takes no tool limits; slow it with the path's velocity_scale"
        )
    if waypoint.configuration and (kind != "joint" or target.ndim == 1):
        raise InvalidInputError("only a joint segment to a pose can choose its configuration")
    if (kind == "circular") != (waypoint.via is not None):
        raise InvalidInputError("a circular segment needs a via point, and no other kind takes one")
    via = None if waypoint.via is None else as_numbers(waypoint.via, "via")
    if via is not None and via.shape != (3,):
        if via.shape != (4, 4):
            raise InvalidInputError(f"via must be a position (3,) or a 4x4 pose, got shape {via.shape}")
        via = via[:3, 3]
    return Leg(
        count, kind, target, via, radius, resolve_tool_limits(robot, own, limits), waypoint.configuration
    )
