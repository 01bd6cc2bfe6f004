"""One goal from its arrival to its end: waiting for the arm, planning, and then supervised motion."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from kin_ros.arrays import Array
from kin_ros.control.arm import Arm, fastest_joint
from kin_ros.control.link import ControllerKind
from kin_ros.control.probe import Probe
from kin_ros.control.supervisor import State, Supervisor
from kin_ros.control.tolerances import worst_joint
from kin_ros.errors import ExecutionError, PathError
from kin_ros.motion import Trajectory

_LARGEST_DRIFT = 3e-3
"""The controller jumps to the first point, so the arm must still be this close (rad) to it."""


class Move:
    """A state machine that `step` drives: waiting, planning, a `Probe` if needed, then a `Supervisor`.

    Args:
        arm: The arm.
        plan: Starts planning from given joints, or raises. Planning should give up once `done` is set.
        plan_only: End with the plan.
        start: With ``plan_only``, joints to use in place of the measured ones.

    Attributes:
        trajectory: The plan, once there is one.
        supervisor: Watches it, once it has been sent.
        done: Whether the goal is over.
        error: Why it failed, if it did.
    """

    def __init__(
        self,
        arm: Arm,
        plan: Callable[[Array], Future[Trajectory]],
        plan_only: bool = False,
        start: Array | None = None,
    ) -> None:
        self.plan_only = plan_only
        self.start = start
        self.trajectory: Trajectory | None = None
        self.supervisor: Supervisor | None = None
        self.done = False
        self.error: Exception | None = None
        self._arm = arm
        self._plan = plan
        self._planning: Future[Trajectory] | None = None
        self._probe: Probe | None = None
        self._has_probed = False
        self._own_fault: Exception | None = None
        self._waiting_since = arm.wall_time()

    def step(self) -> None:
        """Go on as far as possible without waiting."""
        if self.done:
            return
        try:
            if self.supervisor is None:
                self._prepare()
            else:
                self.supervisor.step()
                if self.supervisor.state is State.DONE:
                    fault = None if self.supervisor.uncertainty else self._own_fault
                    self._end(fault or self.supervisor.error)
        except Exception as error:
            self._fail(error)

    def stop(self, reason: str, others_too: bool = False) -> None:
        """End as cancelled for ``reason``, by `Supervisor.stop` if it is under way. Call `step` next."""
        if self.supervisor is not None:
            self.supervisor.stop(reason, others_too)
        elif not self.done:
            self._end(ExecutionError(f"{reason}; nothing moved", status="CANCELED"))

    def _end(self, error: Exception | None) -> None:
        self.done = True
        self.error = error
        if self._planning is not None:
            self._planning.cancel()
        if self._probe is not None and self.supervisor is None:
            self._probe.cancel()
        link = self._arm.controller.link
        has_shown_its_command = self.supervisor is not None and self.supervisor.running.is_on_path
        if link.kind is ControllerKind.CANCEL_ONLY and has_shown_its_command:
            link.kind = None  # The probe may have met with a passing silence, so the next move tries again.

    def _fail(self, error: Exception) -> None:
        """End with ``error``. Under way, that is a fault of our own: the arm is halted and measured first."""
        supervisor = self.supervisor
        if supervisor is None:
            self._end(error)
        elif self._own_fault is None:
            self._own_fault = error
            supervisor.halt(ExecutionError(f"{type(error).__name__}: {error}", status="INTERNAL_ERROR"))
        else:
            supervisor.uncertainty = "the halt could not be watched"
            self._end(ExecutionError(f"{error!r}. The arm may not have stopped", status="INTERNAL_ERROR"))

    def _prepare(self) -> None:
        if self.trajectory is None:
            self.trajectory = self._plan_when_ready()
        trajectory = self.trajectory
        if trajectory is None:
            return
        if self.plan_only or len(trajectory.times_ns) == 1:
            self._end(None)
            return
        if self._probe is not None and not self._has_probed:
            self._arm.require_safe()
            self._has_probed = self._probe.step()
            self._waiting_since = self._arm.wall_time()
            if not self._has_probed:
                return
        # Planning takes time, in which anything may have happened.
        positions = self._positions_when_ready()
        if positions is None:
            return
        if moved := worst_joint(self._arm.robot, positions - trajectory.positions[0], _LARGEST_DRIFT):
            raise ExecutionError(
                f"{moved.joint} moved by {moved.value} while the move was being planned, and {moved.limit} "
                "is allowed; send the goal again",
                status="BUSY",
            )
        if self._arm.controller.link.kind is None:
            self._probe = Probe(self._arm, trajectory.positions[0])
            self._has_probed = False
        else:
            self.supervisor = Supervisor(
                self._arm, trajectory, [] if self._probe is None else self._probe.goals
            )

    def _plan_when_ready(self) -> Trajectory | None:
        """Return the plan, None while it is still to come, or raise."""
        if self._planning is None:
            if self.start is None:
                self.start = self._positions_when_ready()
            if self.start is None:
                return None
            self._planning = self._plan(self.start)
            self._waiting_since = self._arm.wall_time()
        if self._planning.done():
            self._waiting_since = self._arm.wall_time()
            return self._planning.result()
        limit = self._arm.settings.planning_timeout
        if self._arm.wall_time() - self._waiting_since > limit:
            raise PathError(f"planning took over {limit:g} s; split the move, or raise planning_timeout")
        return None

    def _positions_when_ready(self) -> Array | None:
        """Return the measured joints if the arm is ready, None if it may yet be, or raise."""
        arm = self._arm
        if not self.plan_only:
            arm.require_safe()
        try:
            sample = arm.measure()
            if not self.plan_only:
                arm.require_connected()
                if np.isinf(sample.speeds).any():
                    raise ExecutionError(
                        "too few joint states have come to tell rest", status="NO_JOINT_STATE"
                    )
                if moving := fastest_joint(arm, sample):
                    raise ExecutionError(
                        f"the arm is not at rest: {moving.joint} moves at {moving.value}, and rest_velocity "
                        f"is {moving.limit}",
                        status="BUSY",
                    )
        except ExecutionError:
            if arm.wall_time() - self._waiting_since > arm.settings.wait_timeout:
                raise
            return None
        return sample.positions
