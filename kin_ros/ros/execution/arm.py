"""What a move needs to know and do, as an interface: the logic built on it has no ROS in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from kin_ros.arrays import Array
from kin_ros.robot import Robot
from kin_ros.ros.common.joint_tracker import JointSample
from kin_ros.ros.settings import TrajectorySettings


class Points(NamedTuple):
    """Points for the controller. It leads in from the arm's state to a first point that is not at time 0."""

    times_ns: Any
    positions: Array
    velocities: Array


class Report(NamedTuple):
    """One feedback message of the controller.

    Attributes:
        stamp: When it was made, in s.
        clock: Seconds along the trajectory; 0 from a controller that does not say.
        desired: (n,) commanded positions, or None from one that does not say.
    """

    stamp: float
    clock: float
    desired: Array | None


@dataclass(eq=False)
class ControllerGoal:
    """What is known so far about points sent to the controller.

    Attributes:
        accepted: None until it has answered.
        succeeded: None until it has ended the goal.
        explanation: Its code and words for that ending.
        report: Its newest feedback.
    """

    accepted: bool | None = None
    succeeded: bool | None = None
    explanation: str = ""
    report: Report | None = None

    @property
    def over(self) -> bool:
        """Whether the controller is known to be done with it."""
        return self.accepted is False or self.succeeded is not None


class Controller(Protocol):
    """A trajectory controller. No call blocks."""

    @property
    def name(self) -> str:
        """Its action's full name."""

    def send(self, points: Points) -> ControllerGoal:
        """Send points, which replace any that it is following."""

    def cancel(self, goal: ControllerGoal) -> None:
        """Cancel ``goal``, now or as soon as it is accepted."""


class Arm(Protocol):
    """An arm as a move sees it. The methods that raise, raise ExecutionError."""

    @property
    def robot(self) -> Robot: ...

    @property
    def settings(self) -> TrajectorySettings: ...

    @property
    def controller(self) -> Controller: ...

    def now(self) -> float:
        """Return the time (s) by which the arm moves, which a simulation may slow or pause."""

    def wall_time(self) -> float:
        """Return a time (s) that never pauses, by which others are waited for."""

    def measure(self) -> tuple[JointSample, float]:
        """Return the joints and how old they are, in s of `now`; raise if they are not fit to move by."""

    def require_safe(self) -> None:
        """Raise if the robot must not move: waiting will not help."""

    def require_connected(self) -> None:
        """Raise unless exactly one controller is known to be there."""

    def require_same_controller(self) -> None:
        """Raise if that controller has gone since, or another has come, which would get what we send."""

    def speed_scaling(self) -> float | None:
        """Return the robot's speed scaling in percent, if it is known."""


def per_joint(robot: Robot, radians: float) -> Array:
    """Return a bound for each joint, (n,): ``radians``, and a tenth as many metres for a slider."""
    return np.where(robot.prismatic, radians / 10.0, radians)


def worst_joint(robot: Robot, values: Array, radians: float, per: str = "") -> tuple[str, str, str] | None:
    """Return the name, value and bound, as text, of the joint furthest over `per_joint`, if any is over."""
    bounds = per_joint(robot, radians)
    index = int(np.argmax(np.abs(values) / bounds))
    if abs(values[index]) <= bounds[index]:
        return None
    unit = ("m" if robot.prismatic[index] else "rad") + per
    return robot.joint_names[index], f"{abs(values[index]):.3g} {unit}", f"{bounds[index]:g} {unit}"
