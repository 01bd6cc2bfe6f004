"""The library's arguments as the fields of requests and goals."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING, Any

from geometry_msgs.msg import PoseStamped
from kin_ros_interfaces import msg

from kin_ros.errors import InvalidInputError
from kin_ros.kinematics.checks import as_joints, as_numbers
from kin_ros.model import RobotModel
from kin_ros.model.parts import ToolLimits
from kin_ros.motion import Waypoint
from kin_ros.motion.options import number, positive
from kin_ros.motion.waypoint import MAX_WAYPOINTS
from kin_ros.ros.client.move_checks import MoveChecks
from kin_ros.ros.common.messages import floats, pose_message
from kin_ros.spatial import as_pose, pose_from_xyz_rpy

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Requests:
    """Builds messages for one arm. Its methods raise InvalidInputError."""

    def __init__(self, model: RobotModel, tf_prefix: str) -> None:
        self._model = model
        self._prefix = tf_prefix

    def frame(self, name: str) -> str:
        """Return a frame's full name: the base frame for none, and the arm's own with their prefix."""
        if not text(name, "frame"):
            return self._model.base_frame
        return self._prefix + name if self._prefix + name in self._model.frame_names else name

    def joints(self, q: ArrayLike | None, what: str) -> Any:
        """Return (n,) joints, or nothing for None."""
        return [] if q is None else floats(as_joints(self._model, q, what))

    def pose(self, target: ArrayLike, frame: str, what: str = "the target") -> PoseStamped:
        """Return a (4, 4) pose, or a (3,) position."""
        values = as_numbers(target, what)
        T = pose_from_xyz_rpy(values) if values.shape == (3,) else as_pose(values, what)
        return pose_message(T, self.frame(frame))

    def target(self, target: ArrayLike, frame: str) -> dict[str, Any]:
        """Return the field for a target that is (n,) joints or a (4, 4) pose."""
        if as_numbers(target, "the target").ndim == 1:
            return {"positions": self.joints(target, "the target")}
        return {"pose": self.pose(target, frame)}

    def options(
        self,
        profile: str,
        velocity_scale: float | None,
        acceleration_scale: float | None,
        duration: float | None,
        plan_only: bool,
        start: ArrayLike | None,
    ) -> msg.MoveOptions:
        """Return a move's options."""
        return msg.MoveOptions(
            profile=text(profile, "profile"),
            velocity_scale=_or_default(velocity_scale, "velocity_scale"),
            acceleration_scale=_or_default(acceleration_scale, "acceleration_scale"),
            duration=_or_default(duration, "duration"),
            plan_only=bool(plan_only),
            start=self.joints(start, "start"),
        )

    def waypoints(
        self, waypoints: Iterable[Waypoint | ArrayLike], frame: str, checks: MoveChecks
    ) -> list[msg.Waypoint]:
        """Return waypoints; a bare target stands for a line to it."""
        if not isinstance(waypoints, Iterable):
            raise InvalidInputError(f"waypoints must be a list, got {waypoints!r:.80}")
        messages: list[msg.Waypoint] = []
        for waypoint in islice(waypoints, MAX_WAYPOINTS + 1):
            try:
                given = waypoint if isinstance(waypoint, Waypoint) else Waypoint(waypoint)
                message = self._waypoint(given, frame)
                checks.check(given.target, ToolLimits(*(getattr(given, name) for name in ToolLimits._fields)))
                messages.append(message)
            except InvalidInputError as error:
                raise InvalidInputError(f"waypoint {len(messages) + 1}: {error}") from None
        return messages

    def _waypoint(self, waypoint: Waypoint, frame: str) -> msg.Waypoint:
        message = msg.Waypoint(
            kind=text(waypoint.kind, "kind"),
            configuration=text(waypoint.configuration, "configuration"),
            blend_radius=number(waypoint.blend_radius, "blend_radius"),
            tool_limits=tool_limits(ToolLimits(*(getattr(waypoint, name) for name in ToolLimits._fields))),
            **self.target(waypoint.target, frame),
        )
        if waypoint.via is not None:
            stamped = self.pose(waypoint.via, frame, "via")
            message.via.header, message.via.point = stamped.header, stamped.pose.position
        return message


def tool_limits(limits: ToolLimits) -> msg.ToolLimits:
    """Return tool limits, of which any may be None."""
    return msg.ToolLimits(**{name: _or_default(value, name) for name, value in limits._asdict().items()})


def text(value: str, what: str) -> str:
    """Return ``value`` if it is text."""
    if not isinstance(value, str):
        raise InvalidInputError(f"{what} must be text, got {value!r:.80}")
    return value


def _or_default(value: float | None, what: str) -> float:
    """In a message 0 asks for the default, so a caller's 0 must not get that far: it would move the arm."""
    return 0.0 if value is None else positive(value, what)
