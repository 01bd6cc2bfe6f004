"""The errors that kin_ros raises: one for each cause that a caller treats differently."""

from __future__ import annotations

from typing import Literal

PathCause = Literal["unreachable", "joint_limit", "singularity", "configuration", "collision", "geometry"]


class KinRosError(Exception):
    """Base of every kin_ros error."""


class KinRosWarning(UserWarning):
    """Input was read as documented, but may have been meant otherwise."""


class ModelError(KinRosError):
    """A robot or calibration file is missing, wrong or ambiguous."""


class InvalidInputError(KinRosError, ValueError):
    """An argument has the wrong shape, is not finite, or lies outside its range."""


class UnreachableError(KinRosError):
    """No joint values reach the target, whatever the limits."""


class JointLimitError(KinRosError):
    """Only joint values outside the limits would do.

    Attributes:
        joint: Name of the joint at fault, if known.
        value: The value it would need (rad or m), if known.
        limits: Its lower and upper limit, if known.
    """

    def __init__(
        self,
        message: str,
        *,
        joint: str | None = None,
        value: float | None = None,
        limits: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(message)
        self.joint = joint
        self.value = value
        self.limits = limits


class PathError(KinRosError):
    """A path cannot be followed whole, so none of it was planned.

    Attributes:
        cause: Why, as a keyword for programs.
        fraction: Where along the path, from 0 to 1, if it has a place.
        waypoint: Number of the waypoint at fault, counted from 1, in a path of waypoints.
    """

    def __init__(
        self,
        message: str,
        *,
        cause: PathCause = "geometry",
        fraction: float | None = None,
        waypoint: int | None = None,
    ) -> None:
        super().__init__(message)
        self.cause = cause
        self.fraction = fraction
        self.waypoint = waypoint


class ExecutionError(KinRosError):
    """A move or request failed in ROS: at a node, the controller or the arm.

    Attributes:
        status: Name of the `kin_ros_interfaces/Status` code, such as ``"STALLED"``, if there is one.
    """

    def __init__(self, message: str, *, status: str | None = None) -> None:
        super().__init__(message)
        self.status = status
