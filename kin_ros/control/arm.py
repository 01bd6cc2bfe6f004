"""What a move needs to know and do, as interfaces: the logic built on them has no ROS in it."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from kin_ros.arrays import Array
from kin_ros.control.joint_tracker import JointSample
from kin_ros.control.link import Link
from kin_ros.control.settings import ControlSettings
from kin_ros.control.slider import Slider
from kin_ros.control.tolerances import Violation, worst_joint
from kin_ros.errors import ExecutionError
from kin_ros.motion import Trajectory
from kin_ros.robot import Robot

_FEEDBACK_KEPT = 8


class Feedback(NamedTuple):
    """One feedback message. Each time is in s, and 0 from a controller that does not say.

    Attributes:
        stamp: When it was made, on the controller's clock.
        elapsed: Unscaled time since the trajectory's start: ``actual.time_from_start``.
        clock: What the controller gives as its time along the trajectory: ``desired.time_from_start``.
        positions: (n,) the commanded positions, or None.
        velocities: (n,) the trajectory's velocities there, unscaled, or None.
    """

    stamp: float
    elapsed: float
    clock: float
    positions: Array | None
    velocities: Array | None


@dataclass(eq=False)
class ControllerGoal:
    """What is known so far about a trajectory sent to the controller. A `Controller` fills it in.

    Attributes:
        trajectory: What was sent.
        link: Learns from the answers.
        sent_at: When it left, by `Arm.now`.
        accepted: None until the controller has answered.
        succeeded: None until it has ended the goal.
        explanation: Its code and words for that ending.
        feedback: Its newest feedback, oldest first.
        heard_at: When the last of that came, by `Arm.now`; None if none has.
    """

    trajectory: Trajectory
    link: Link
    sent_at: float
    accepted: bool | None = None
    succeeded: bool | None = None
    explanation: str = ""
    feedback: deque[Feedback] = field(default_factory=lambda: deque(maxlen=_FEEDBACK_KEPT))
    heard_at: float | None = None

    @property
    def over(self) -> bool:
        """Whether the controller is known to be done with it."""
        return self.accepted is False or self.succeeded is not None

    def note_answer(self, accepted: bool, now: float) -> None:
        """Take in the controller's answer to the goal."""
        self.accepted = accepted
        self.link.note_round_trip(now - self.sent_at, len(self.trajectory.times_ns))

    def note_feedback(self, feedback: Feedback, now: float) -> None:
        """Take in a feedback message."""
        self.feedback.append(feedback)
        self.heard_at = now
        if feedback.stamp:
            self.link.note_feedback(feedback.stamp, now)


@dataclass(eq=False)
class CancelAll:
    """A request to cancel every goal at the controller, whoever sent it.

    Attributes:
        granted: None until the controller has answered; False if it has refused.
        others: How many goals that were not ours it has cancelled.
        own: How many of ours.
    """

    granted: bool | None = None
    others: int = 0
    own: int = 0


class Controller(Protocol):
    """A trajectory controller. No call waits for it."""

    @property
    def name(self) -> str:
        """Its action's full name."""

    @property
    def link(self) -> Link:
        """What has been learnt about it; a new one when it may have changed."""

    def send(self, trajectory: Trajectory, stamp: float = 0.0, not_before: float = 0.0) -> ControllerGoal:
        """Send a trajectory, which replaces any that it is following.

        Args:
            trajectory: The points.
            stamp: Their start on the controller's clock, in s; 0 for "on arrival".
            not_before: The time, by `Arm.now`, that the goal was worked out for; a few ms ahead at most.
        """

    def cancel(self, goal: ControllerGoal) -> None:
        """Cancel ``goal``, now or as soon as it is accepted. The controller holds the measured position."""

    def cancel_all(self) -> CancelAll:
        """Cancel every goal."""


class Arm(Protocol):
    """An arm as a move sees it. The methods that raise, raise ExecutionError."""

    @property
    def robot(self) -> Robot: ...

    @property
    def settings(self) -> ControlSettings: ...

    @property
    def controller(self) -> Controller: ...

    def now(self) -> float:
        """Return the time (s) by which the arm moves, which a simulation may slow or pause."""

    def wall_time(self) -> float:
        """Return a time (s) that never pauses, by which others are waited for."""

    def measure(self) -> JointSample:
        """Return the joints; raise if they are not fit to move by."""

    def control_period(self) -> float:
        """Return the time (s) between the controller's cycles."""

    def slider(self) -> Slider:
        """Return the robot's speed scaling, as published up to now."""

    def require_safe(self) -> None:
        """Raise if the robot must not move: waiting will not help."""

    def require_connected(self) -> None:
        """Raise unless exactly one controller is known to be there, with the arm that we have a model of."""

    def require_same_controller(self) -> None:
        """Raise if that controller has gone since, or another has come, which would get what we send."""

    def may_command(self) -> bool:
        """Whether there is a controller, and the settings let us send it anything."""


def fastest_joint(arm: Arm, sample: JointSample) -> Violation | None:
    """Return the joint that is furthest from rest; None if the arm is at rest."""
    return worst_joint(arm.robot, sample.speeds, arm.settings.rest_velocity, "/s")


def controller_failure(arm: Arm, what_it_did: str) -> ExecutionError:
    """Return the error that blames the controller."""
    return ExecutionError(
        f"the controller at {arm.controller.name} {what_it_did}", status="CONTROLLER_FAILED"
    )


def is_accepted(arm: Arm, goal: ControllerGoal, waited: float) -> bool:
    """Whether the controller has accepted a goal; raise if it has rejected it, or ``waited`` s is long."""
    if goal.accepted is False:
        raise controller_failure(
            arm,
            "rejected the trajectory. Is it active and for these joints? "
            "On a UR, is External Control running?",
        )
    time_to_read_it = 2e-4 * len(goal.trajectory.times_ns)
    limit = arm.settings.wait_timeout + time_to_read_it
    if goal.accepted is None and waited > limit:
        raise controller_failure(arm, f"did not answer within {round(limit, 1):g} s")
    return bool(goal.accepted)
