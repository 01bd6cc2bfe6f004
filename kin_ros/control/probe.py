"""Finding out how a controller replaces a running trajectory, with two goals that move nothing.

A version number or a parameter would not do: the same ones stand for both behaviours. So the controller is
asked to stand where it is, and while it does, to stand there from a stamp in the past. The feedback of that
second goal shows whether its time began at the stamp or on arrival.
"""

from __future__ import annotations

from kin_ros.arrays import Array
from kin_ros.control.arm import Arm, ControllerGoal, is_accepted
from kin_ros.control.link import ControllerKind
from kin_ros.motion.trajectory import standing

_STANDING_TIME = 5.0
_STAMP_AGE = 1.0

_WAIT_FOR_FEEDBACK = 1.0
"""Seconds: twenty of the real controllers' messages."""


class Probe:
    """A state machine that `step` drives. It sets ``arm.controller.link.kind``.

    Args:
        arm: The arm, at rest.
        positions: (n,) where it is.

    Attributes:
        goals: What has been sent. The last may still be standing afterwards, for the move to replace.
    """

    def __init__(self, arm: Arm, positions: Array) -> None:
        self._arm = arm
        self._link = arm.controller.link
        self._positions = positions
        self._stamp_age = 0.0
        self._cancelled = False
        self.goals: list[ControllerGoal] = []
        self._send(0.0)

    def step(self) -> bool:
        """Go on, and return whether the controller is ready for the move. Raise if it takes no goal."""
        goal = self.goals[-1]
        waited = self._arm.wall_time() - self._sent_at
        if self._cancelled:  # Such a controller may reject the move while a goal runs.
            return all(goal.over for goal in self.goals) or waited > self._arm.settings.wait_timeout
        if len(self.goals) == 2 and goal.accepted is False:
            return self._conclude(ControllerKind.CANCEL_ONLY)
        if not is_accepted(self._arm, goal, waited):
            return False
        if not goal.feedback:
            if goal.over or self._arm.now() - goal.sent_at > _WAIT_FOR_FEEDBACK:
                return self._conclude(ControllerKind.CANCEL_ONLY)
            return False
        feedback = goal.feedback[0]
        if feedback.positions is None or not feedback.stamp:
            return self._conclude(ControllerKind.CANCEL_ONLY)
        if len(self.goals) == 1:
            now = self._link.controller_time(self._arm.now())
            self._stamp_age = min(_STAMP_AGE, now / 2.0)  # Simulated time starts at 0.
            self._send(now - self._stamp_age)
            return False
        began_at = feedback.stamp - feedback.elapsed
        restarted = feedback.elapsed > 0.0 and began_at > self._stamp + self._stamp_age / 2.0
        return self._conclude(ControllerKind.RESTARTS if restarted else ControllerKind.JOINS_AT_STAMP)

    def cancel(self) -> None:
        """Withdraw the goals."""
        self._cancelled = True
        self._sent_at = self._arm.wall_time()
        for goal in self.goals:
            self._arm.controller.cancel(goal)

    def _send(self, stamp: float) -> None:
        robot = self._arm.robot
        trajectory = standing(robot.joint_names, self._positions, robot.acceleration_limits, _STANDING_TIME)
        self.goals.append(self._arm.controller.send(trajectory, stamp))
        self._stamp = stamp
        self._sent_at = self._arm.wall_time()

    def _conclude(self, kind: ControllerKind) -> bool:
        self._link.kind = kind
        if kind is ControllerKind.CANCEL_ONLY:
            self.cancel()
            return False
        return True
