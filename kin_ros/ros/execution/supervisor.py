"""Watching one trajectory from the moment it is sent until the arm is at rest again."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from kin_ros.errors import ExecutionError
from kin_ros.motion import Trajectory
from kin_ros.ros.common.joint_tracker import JointSample
from kin_ros.ros.execution.arm import Arm, Points, per_joint, worst_joint
from kin_ros.ros.execution.progress import Progress
from kin_ros.ros.execution.stopping import stopping_points

_ANSWER_TIME_A_POINT = 2e-4
_FEEDBACK_SILENCE = 0.3
_BRAKE_ANSWER_TIME = 0.5
_BRAKE_STALL_TIME = 1.0
_CANCEL_ANSWER_TIME = 1.0


class Supervisor:
    """A state machine that `step` drives; each state is a method. Nothing in it blocks.

    ::

        starting -> moving -> settling -> arrived
                      `-> braking -> halting -> failed or cancelled

    A fault in any state leads to halting, which cancels at the controller so that nothing resumes by itself.

    Attributes:
        progress: How far the controller has come.
        done: Whether it is over.
        error: Why the arm did not arrive, once that is known.
        doubt: Why it cannot be said to have stopped; empty if it can.
    """

    def __init__(self, arm: Arm, trajectory: Trajectory) -> None:
        self._arm = arm
        self.progress = Progress(trajectory, arm.now())
        self.done = False
        self.error: ExecutionError | None = None
        self.doubt = ""
        self._goals = [
            arm.controller.send(Points(trajectory.times_ns, trajectory.positions, trajectory.velocities))
        ]
        self._last_moved = (arm.now(), trajectory.positions[0])
        self._brake_clock = (0.0, 0.0)
        self._enter(self._starting)

    def step(self) -> None:
        """Look at the arm and the controller, and act on what has changed."""
        if self.done:
            return
        if self._state == self._halting:
            self._halting()
            return
        try:
            self._arm.require_safe()
            self._arm.require_same_controller()
            self._sample, self._age = self._measure()
            self._state()
        except ExecutionError as error:
            self.halt(error)

    def stop(self, reason: str) -> None:
        """Brake along the path, and end as cancelled for ``reason``, from the next `step` on."""
        if self.error is None and not self.done:
            self.error = ExecutionError(reason, status="CANCELED")

    def halt(self, error: ExecutionError) -> None:
        """Have the controller hold the arm at once, and end with ``error``."""
        self.error = error
        for goal in self._goals:
            self._arm.controller.cancel(goal)
        self._enter(self._halting)

    def _enter(self, state: Callable[[], None]) -> None:
        self._state = state
        self._since, self._since_wall = self._arm.now(), self._arm.wall_time()

    def _waited(self) -> float:
        return self._arm.wall_time() - self._since_wall

    def _starting(self) -> None:
        accepted = self._goals[0].accepted
        limit = self._arm.settings.wait_timeout + _ANSWER_TIME_A_POINT * len(
            self.progress.trajectory.times_ns
        )
        if accepted:
            self.progress.advanced_at = self._arm.now()
            self._enter(self._moving)
            self._moving()
        elif self.error is not None:
            raise self.error
        elif accepted is False:
            raise self._failure(
                "rejected the trajectory. Is it active and for these joints? "
                "On a UR, is External Control running?"
            )
        elif self._waited() > limit:
            raise self._failure(f"did not answer within {round(limit, 1):g} s")

    def _moving(self) -> None:
        goal, now = self._goals[0], self._arm.now()
        self.progress.update(now, goal.report, self._sample.positions)
        if self.error is not None:
            self._begin_braking(self.error)
        elif goal.succeeded:
            self.progress.time = self.progress.trajectory.duration
            self._enter(self._settling)
            self._settling()
        elif goal.succeeded is False:
            raise self._failure(f"gave up the trajectory: {goal.explanation}")
        else:
            self._require_advance(now)
            self._require_following(now)

    def _settling(self) -> None:
        if self.error is not None:
            raise self.error
        robot, settings = self._arm.robot, self._arm.settings
        error = self._sample.positions - self.progress.trajectory.positions[-1]
        short, moving = worst_joint(robot, error, settings.goal_tolerance), self._fastest(self._sample)
        if not short and not moving:
            self.done = True
        elif self._arm.now() - self._since > settings.settle_time:
            problem = (
                "{} is still {} from its target; goal_tolerance is {}"
                if short
                else "{} still moves at {}; rest_velocity is {}"
            )
            detail = problem.format(*(short or moving or ()))
            raise self._failure(f"reported success, but after {settings.settle_time:g} s {detail}")

    def _begin_braking(self, reason: ExecutionError) -> None:
        arm = self._arm
        points = None
        if not self._goals[0].over:
            points = stopping_points(arm.robot, self.progress, self._sample.positions, self._age)
        if points is None:
            raise reason
        if len(points.times_ns):
            self._goals.append(arm.controller.send(points))
            self._brake_time = self._brake_end = points.times_ns[-1] / 1e9
        else:
            self._brake_end = self.progress.trajectory.duration
            self._brake_time = self._brake_end - self.progress.time
        self._enter(self._braking)

    def _braking(self) -> None:
        """Wait for the stop to play out, and fall back on the controller's cancel if it does not."""
        goal, waited = self._goals[-1], self._waited()
        clock = min(goal.report.clock, self._brake_end) if goal.report else 0.0
        if clock > self._brake_clock[0]:
            self._brake_clock = (clock, waited)
        expected = self._brake_time / max(self.progress.rate, 0.02) if clock == 0.0 else self._brake_clock[1]
        unanswered = goal.accepted is None and waited > _BRAKE_ANSWER_TIME
        if self.error is not None and (goal.over or unanswered or waited > expected + _BRAKE_STALL_TIME):
            self.halt(self.error)
            self._halting()

    def _halting(self) -> None:
        try:
            self._arm.require_safe()
        except ExecutionError as error:
            # News of a safety stop may come after its effects.
            if (
                error.status == "SAFETY_STOP"
                or self.error is None
                or self.error.status == "CONTROLLER_FAILED"
            ):
                self.error = error
        try:
            moving = self._fastest(self._arm.measure()[0])
        except ExecutionError:
            moving = None
        if not self._released():
            if self._waited() < max(_CANCEL_ANSWER_TIME, self._arm.settings.settle_time):
                return
            self.doubt = f"{self._arm.controller.name} has not confirmed the cancel"
        elif moving:
            if self._waited() < self._arm.settings.settle_time:
                return
            self.doubt = "{} still moves at {}".format(*moving)
        if self.doubt and self.error is not None:
            status = "CONTROLLER_FAILED" if self.error.status == "CANCELED" else self.error.status
            self.error = ExecutionError(
                f"{self.error}. The arm may not have stopped: {self.doubt}", status=status
            )
        self.done = True

    def _released(self) -> bool:
        """Whether the controller follows none of our goals. Accepting one ends the one before it."""
        last = self._goals[-1]
        return last.over and (bool(last.accepted) or self._goals[0].over)

    def _measure(self) -> tuple[JointSample, float]:
        try:
            return self._arm.measure()
        except ExecutionError as error:
            if self._state == self._moving and self._silent():
                raise self._failure(f"has gone silent, and {error}") from None
            raise

    def _silent(self) -> bool:
        """Whether the controller used to send feedback and has stopped."""
        self.progress.update(self._arm.now(), self._goals[0].report, self._last_moved[1])
        heard_at = self.progress.heard_at
        return heard_at is not None and self._arm.now() - heard_at > _FEEDBACK_SILENCE

    def _require_advance(self, now: float) -> None:
        limit = self._arm.settings.stall_timeout
        if now - self.progress.advanced_at <= limit:
            return
        if self._silent():
            raise self._failure(f"has gone silent, and the move has not advanced for {limit:g} s")
        scaling = self._arm.speed_scaling()
        hint = (
            "is the speed slider at 0, or the program paused?"
            if scaling is None
            else f"speed scaling is {scaling:g}%"
        )
        raise ExecutionError(f"the move has not advanced for {limit:g} s; {hint}", status="STALLED")

    def _require_following(self, now: float) -> None:
        """Catch an arm that stands while the controller, with no path tolerance, runs on."""
        robot, settings, q = self._arm.robot, self._arm.settings, self._sample.positions
        since, place = self._last_moved
        if (np.abs(q - place) > per_joint(robot, settings.goal_tolerance)).any():
            self._last_moved = (now, q)
        elif now - since > settings.stall_timeout:
            lag = self.progress.trajectory.sample(self.progress.time)[0] - q
            if behind := worst_joint(robot, lag, 3.0 * settings.goal_tolerance):
                message = (
                    f"the arm has stood for {settings.stall_timeout:g} s, with {behind[0]} {behind[1]} behind"
                )
                raise ExecutionError(message, status="STALLED")
            self._last_moved = (now, q)

    def _fastest(self, sample: JointSample) -> tuple[str, str, str] | None:
        return worst_joint(self._arm.robot, sample.speeds, self._arm.settings.rest_velocity, "/s")

    def _failure(self, what_it_did: str) -> ExecutionError:
        return ExecutionError(
            f"the controller at {self._arm.controller.name} {what_it_did}", status="CONTROLLER_FAILED"
        )
