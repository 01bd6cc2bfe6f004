"""The library's errors as ``Status`` messages, and back."""

from __future__ import annotations

import traceback

from kin_ros_interfaces.msg import Status
from rclpy.node import Node

from kin_ros.errors import (
    ExecutionError,
    InvalidInputError,
    JointLimitError,
    KinRosError,
    PathCause,
    PathError,
    UnreachableError,
)


class UnknownFrameError(InvalidInputError):
    """A frame is neither the model's nor known to TF."""


_NAMES = {getattr(Status, name): name for name in dir(type(Status)) if name.isupper() and name[0] != "_"}
_ERRORS: dict[int, type[KinRosError]] = {
    Status.UNKNOWN_FRAME: UnknownFrameError,
    Status.INVALID_INPUT: InvalidInputError,
    Status.UNREACHABLE: UnreachableError,
    Status.JOINT_LIMIT: JointLimitError,
}
_PATH_CODES: dict[PathCause, int] = {
    "unreachable": Status.UNREACHABLE,
    "joint_limit": Status.JOINT_LIMIT,
    "singularity": Status.SINGULARITY,
    "collision": Status.COLLISION,
    "geometry": Status.PATH_FAILED,
}


def status_of(error: Exception, node: Node) -> Status:
    """Return the status that reports ``error``. One that no input should cause is also logged."""
    if isinstance(error, PathError):
        code = _PATH_CODES.get(error.cause, Status.PATH_FAILED)
    elif isinstance(error, ExecutionError):
        code = getattr(Status, error.status or "CONTROLLER_FAILED")
    else:
        code = next((code for code, kind in _ERRORS.items() if isinstance(error, kind)), None)
    if code is None:
        node.get_logger().error("".join(traceback.format_exception(error)))
        return Status(code=Status.INTERNAL_ERROR, message=f"{type(error).__name__}: {error}")
    return Status(code=code, message=str(error))


def raise_unless_ok(status: Status, fraction: float = -1.0, waypoint: int = 0) -> None:
    """Raise the error that ``status`` reports, at a result's ``failed_fraction`` and waypoint."""
    if status.code == Status.OK:
        return
    cause = next((cause for cause, code in _PATH_CODES.items() if code == status.code), None)
    if cause and (fraction >= 0.0 or waypoint or status.code not in _ERRORS):
        place = fraction if fraction >= 0.0 else None
        raise PathError(status.message, cause=cause, fraction=place, waypoint=waypoint or None)
    if status.code in _ERRORS:
        raise _ERRORS[status.code](status.message)
    raise ExecutionError(status.message or "the node gave no status", status=_NAMES.get(status.code))
