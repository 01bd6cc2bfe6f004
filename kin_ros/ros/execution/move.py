"""One goal from its arrival to its end: waiting for the arm, planning, and then supervised motion."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import ExecutionError
from kin_ros.motion import Trajectory
from kin_ros.ros.execution.arm import Arm, worst_joint
from kin_ros.ros.execution.supervisor import Supervisor

_LARGEST_DRIFT = 3e-3
"""The controller jumps to the first point, so the arm must still be this close (rad) to it."""


class Move:
    """A state machine that `step` drives: waiting, planning, then a `Supervisor`. Nothing in it blocks.

    Args:
        arm: The arm.
        plan: Starts planning from given joints, or raises.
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
        self.plan_only, self.start = plan_only, start
        self.trajectory: Trajectory | None = None
        self.supervisor: Supervisor | None = None
        self.done = False
        self.error: Exception | None = None
        self._arm, self._plan = arm, plan
        self._planning: Future[Trajectory] | None = None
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
                self.done, self.error = self.supervisor.done, self.supervisor.error
        except Exception as error:
            if self.supervisor is not None:  # A fault of our own: do not leave the arm running unwatched.
                self.supervisor.halt(ExecutionError(str(error), status="INTERNAL_ERROR"))
            self.done, self.error = True, error

    def stop(self, reason: str) -> None:
        """End as cancelled for ``reason``, after braking if the arm is under way. Call `step` next."""
        if self.supervisor is not None:
            self.supervisor.stop(reason)
        elif not self.done:
            if self._planning is not None:
                self._planning.cancel()
            self.done, self.error = True, ExecutionError(f"{reason}; nothing moved", status="CANCELED")

    def _prepare(self) -> None:
        if self._planning is None:
            if self.start is None:
                self.start = self._positions_when_ready()
            if self.start is None:
                return
            self._planning = self._plan(self.start)
        if not self._planning.done():
            return
        if self.trajectory is None:
            self.trajectory, self._waiting_since = self._planning.result(), self._arm.wall_time()
        if self.plan_only or len(self.trajectory.times_ns) == 1:
            self.done = True
            return
        # Planning takes time, in which anything may have happened.
        positions = self._positions_when_ready()
        if positions is None:
            return
        if moved := worst_joint(self._arm.robot, positions - self.trajectory.positions[0], _LARGEST_DRIFT):
            message = (
                "{} moved by {} while the move was being planned, and {} is allowed; send the goal again"
            )
            raise ExecutionError(message.format(*moved), status="BUSY")
        self.supervisor = Supervisor(self._arm, self.trajectory)

    def _positions_when_ready(self) -> Array | None:
        """Return the measured joints if the arm is ready, None if it may yet be, or raise."""
        arm, settings = self._arm, self._arm.settings
        if not self.plan_only:
            arm.require_safe()
        try:
            sample, _ = arm.measure()
            if not self.plan_only:
                arm.require_connected()
                if np.isinf(sample.speeds).any():
                    raise ExecutionError(
                        "too few joint states have come to tell rest", status="NO_JOINT_STATE"
                    )
                if moving := worst_joint(arm.robot, sample.speeds, settings.rest_velocity, "/s"):
                    message = "the arm is not at rest: {} moves at {}, and rest_velocity is {}"
                    raise ExecutionError(message.format(*moving), status="BUSY")
        except ExecutionError:
            if arm.wall_time() - self._waiting_since > settings.wait_timeout:
                raise
            return None
        return sample.positions
