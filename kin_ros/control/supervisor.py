"""Watching one trajectory from the moment it is sent until the arm is measured at rest again."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto

from kin_ros.control.arm import Arm, ControllerGoal, controller_failure, fastest_joint, is_accepted
from kin_ros.control.command_clock import CommandClock
from kin_ros.control.controlled_stop import ControlledStop
from kin_ros.control.halt import Halt
from kin_ros.control.joint_tracker import JointSample
from kin_ros.control.path_monitor import PathMonitor
from kin_ros.control.splice import SpliceError
from kin_ros.control.tolerances import worst_joint
from kin_ros.errors import ExecutionError
from kin_ros.motion import Trajectory

_FEEDBACK_SILENCE = 0.3


class State(Enum):
    """Where a supervised move is.

    ::

        STARTING -> MOVING -> SETTLING -> DONE
            `---------`-> BRAKING -^

    A fault in any state leads to HALTING, and from there to DONE.
    """

    STARTING = auto()
    MOVING = auto()
    BRAKING = auto()
    SETTLING = auto()
    HALTING = auto()
    DONE = auto()


class Supervisor:
    """Sends a trajectory, and is from then on a state machine that `step` drives. Nothing in it blocks.

    Args:
        arm: The arm, at rest at the trajectory's start.
        trajectory: The move.
        earlier_goals: Ours that the controller may still have, which the move replaces.

    Attributes:
        state: Where it is.
        running: How far the controller has come with the move.
        error: Why the arm did not arrive. It is final once the state is DONE.
        uncertainty: Why the arm cannot be said to have stopped; empty if it can.
        cancelled_because: Why a stop fell back on the controller's cancel; empty if it did not.
    """

    def __init__(
        self, arm: Arm, trajectory: Trajectory, earlier_goals: Sequence[ControllerGoal] = ()
    ) -> None:
        self._arm = arm
        self._earlier_goals = list(earlier_goals)
        self.running = CommandClock(arm, arm.controller.send(trajectory))
        self.error: ExecutionError | None = None
        self.uncertainty = ""
        self.cancelled_because = ""
        self._monitor = PathMonitor(arm, self.running)
        self._stop_reason: str | None = None
        self._stops_others = False
        self._stop: ControlledStop | None = None
        self._halt: Halt | None = None
        self.state = State.STARTING
        self._entered_at = arm.now()
        self._sent_at = arm.wall_time()

    def stop(self, reason: str, others_too: bool = False) -> None:
        """Brake along the path from the next `step` on, and end as cancelled for ``reason``.

        With ``others_too``, a goal that has taken the controller from us is ended as well.
        """
        self._stop_reason = self._stop_reason or reason
        self._stops_others = self._stops_others or others_too

    def cut_short(self, why: str) -> None:
        """Finish a stop at once, by the controller's cancel."""
        if self.state not in (State.HALTING, State.DONE):
            self.cancelled_because = why
            self.halt(self._cancellation())

    def halt(self, error: ExecutionError) -> None:
        """Have the controller hold the arm at once, and end with ``error``."""
        if self.state in (State.HALTING, State.DONE):
            return
        self.error = error
        replacements = [] if self._stop is None else self._stop.goals
        # An accepted move has ended the earlier goals, though Humble may not say so.
        earlier = [] if self.running.goal.accepted else self._earlier_goals
        self._halt = Halt(self._arm, [*earlier, self.running.goal, *replacements])
        self._enter(State.HALTING)

    def step(self) -> None:
        """Look at the arm and the controller, and act on what has changed."""
        try:
            if self.state not in (State.HALTING, State.DONE):
                self._supervise()
        except ExecutionError as error:
            self.halt(error)
        if self.state is State.HALTING and self._halt is not None:
            self._await_halt(self._halt)

    def _enter(self, state: State) -> None:
        self.state = state
        self._entered_at = self._arm.now()

    def _supervise(self) -> None:
        """Run the present state, and at once any that it leads to."""
        self._arm.require_safe()
        self._arm.require_same_controller()
        sample = self._measure()
        self.running.update(sample.positions)
        if self.state is State.STARTING:
            self._await_acceptance()
        if self.state in (State.STARTING, State.MOVING) and self._stop_reason is not None:
            self._stop = ControlledStop(self._arm, self.running)
            self._enter(State.BRAKING)
        if self.state is State.MOVING:
            self._watch_move(sample)
        if self.state is State.BRAKING and self._stop is not None:
            self._watch_stop(self._stop, sample)
        if self.state is State.SETTLING:
            self._await_rest(sample)

    def _await_acceptance(self) -> None:
        if is_accepted(self._arm, self.running.goal, self._arm.wall_time() - self._sent_at):
            self.running.advanced_at = self._arm.now()
            self._enter(State.MOVING)

    def _watch_move(self, sample: JointSample) -> None:
        goal = self.running.goal
        if goal.succeeded:
            self._enter(State.SETTLING)
        elif goal.over:
            raise controller_failure(self._arm, f"gave up the trajectory: {goal.explanation}")
        else:
            self._require_advance(self.running)
            self._monitor.require_on_path(sample)
            self._monitor.require_moving(sample.positions)

    def _watch_stop(self, stop: ControlledStop, sample: JointSample) -> None:
        try:
            command_stands = stop.step(sample.positions)
        except SpliceError as error:
            self.cancelled_because = str(error)
            raise self._cancellation() from None
        goal = stop.running.goal
        if command_stands and goal.over and not goal.succeeded:
            if goal.accepted:
                self.cancelled_because = f"the controller gave up the trajectory: {goal.explanation}"
            raise self._cancellation()
        if command_stands:
            self._enter(State.SETTLING)
            return
        if stop.is_paused and not fastest_joint(self._arm, sample):
            raise self._cancellation()  # At rest the cancel costs nothing, and nothing resumes.
        until = None if stop.splice is None else float(stop.splice.clocks[-1])
        self._monitor.require_on_path(sample, until)
        self._require_advance(stop.running)

    def _await_rest(self, sample: JointSample) -> None:
        settings = self._arm.settings
        goal = self.running.goal if self._stop is None else self._stop.running.goal
        error = sample.positions - goal.trajectory.positions[-1]
        off_target = worst_joint(self._arm.robot, error, settings.goal_tolerance)
        moving = fastest_joint(self._arm, sample)
        if off_target:
            problem = (
                f"{off_target.joint} is still {off_target.value} from its target; "
                f"goal_tolerance is {off_target.limit}"
            )
        elif moving:
            problem = f"{moving.joint} still moves at {moving.value}; rest_velocity is {moving.limit}"
        else:
            self.error = None if self._stop_reason is None else self._cancellation()
            self._enter(State.DONE)
            return
        # After a stop, an arm that stands short need not be waited for: it is held where it is.
        is_late = self._arm.now() - self._entered_at > settings.settle_time
        if self._stop_reason is not None and (is_late or not moving):
            raise self._cancellation()
        if is_late:
            raise controller_failure(
                self._arm, f"reported success, but after {settings.settle_time:g} s {problem}"
            )

    def _await_halt(self, halt: Halt) -> None:
        if self._stops_others:
            halt.include_others()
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
        halt.step()
        if not halt.done:
            return
        self.uncertainty = halt.uncertainty
        if self.uncertainty and self.error is not None:
            status = "CONTROLLER_FAILED" if self.error.status == "CANCELED" else self.error.status
            message = f"{self.error}. The arm may not have stopped: {self.uncertainty}"
            self.error = ExecutionError(message, status=status)
        self._enter(State.DONE)

    def _cancellation(self) -> ExecutionError:
        message = str(self._stop_reason)
        if self.cancelled_because:
            message += f"; the controller's own cancel was used, with no ramp, as {self.cancelled_because}"
        return ExecutionError(message, status="CANCELED")

    def _measure(self) -> JointSample:
        try:
            return self._arm.measure()
        except ExecutionError as error:
            if self.state is State.MOVING and self._has_gone_silent(self.running.goal):
                raise controller_failure(self._arm, f"has gone silent, and {error}") from None
            raise

    def _has_gone_silent(self, goal: ControllerGoal) -> bool:
        """Whether the controller used to send feedback and has stopped."""
        heard_at = goal.heard_at
        return heard_at is not None and self._arm.now() - heard_at > _FEEDBACK_SILENCE

    def _require_advance(self, running: CommandClock) -> None:
        limit = self._arm.settings.stall_timeout
        if self._arm.now() - running.advanced_at <= limit:
            return
        if self._has_gone_silent(running.goal):
            raise controller_failure(
                self._arm, f"has gone silent, and the move has not advanced for {limit:g} s"
            )
        scaling = self._arm.slider().newest
        if scaling is None:
            hint = "is the speed slider at 0, or the program paused?"
        else:
            hint = f"speed scaling is {100.0 * scaling:g}%"
        raise ExecutionError(f"the move has not advanced for {limit:g} s; {hint}", status="STALLED")
