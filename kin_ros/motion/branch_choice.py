"""Which joints a joint move to a pose ends at, and when that choice is too surprising to make unasked.

The *plain* solution is the nearest to the start, whatever the limits. It is taken if it fits them. If it fits
only by unwinding a joint a whole turn, that is taken, since the arm keeps its configuration. Only then come
the other branches, nearest first. With collision checking, the first with a clear way to it wins.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import JointLimitError, KinRosError, PathError
from kin_ros.kinematics.checks import require_within_limits
from kin_ros.spatial.transforms import pose_distance

if TYPE_CHECKING:
    from kin_ros.robot import Robot

SHORT_DISTANCE, SHORT_ANGLE = 0.103, math.radians(31.3)
"""A short move, in m and rad: 0.1 m and 30°, and enough more that noise does not decide for round numbers."""

_SWING_DISTANCE = 0.253
"""Metres. On a short move, a tool that gets this far from its start is being swung."""

_SWING_ANGLE = 1.03
"""Radians. Beside a singularity another branch may be nearer than this, and is then no swing."""

_SAME_SOLUTION = 1e-3


class End(NamedTuple):
    """The (n,) joints to move to, and what the caller should be told of that choice; "" if nothing."""

    joints: Array
    note: str = ""


class Branches:
    """The IK solutions for a joint move from ``start`` to a (4, 4) ``pose``.

    Raises:
        UnreachableError: No joints reach the pose.
        JointLimitError: Only joints outside the limits do.
    """

    def __init__(
        self, robot: Robot, start: Array, pose: Array, configuration: str = "", position_only: bool = False
    ) -> None:
        self._robot = robot
        self._start = start
        self._configuration = configuration
        self._pose = pose
        self._position_only = position_only
        self._goal = pose[:3, 3] if position_only else pose
        self._nearest = robot.ik(self._goal, seed=start, configuration=configuration)
        self._plain = robot.ik(self._goal, seed=start, configuration=configuration, limits=False)

    @cached_property
    def ends(self) -> list[Array]:
        """The (n,) solutions within the limits, in the order of preference."""
        solutions = self._robot.ik_solutions(self._goal, seed=self._start, configuration=self._configuration)
        return sorted((found.positions for found in solutions), key=lambda end: not self._is_plain(end))

    def choose(self, check_collisions: bool) -> End:
        """Return the end of the move.

        Raises:
            PathError: No way is clear, or a short move would become a swing. It describes the first way.
            JointLimitError: A limit would turn a short move into a swing.
        """
        is_plain = self._nearest.tolist() == self._plain.tolist()
        if is_plain and not check_collisions and not self._changes_configuration(self._plain):
            return End(self._plain)
        end, obstacle = self.ends[0], None
        if check_collisions:
            from kin_ros.motion.guard import nearest_clear

            end, obstacle = nearest_clear(self._robot, self._start, self.ends)
        if self.is_unasked_swing(end):
            raise self.refusal(end, obstacle)
        return End(end, self._note(end, obstacle))

    def is_unasked_swing(self, end: Array) -> bool:
        """Whether going to ``end`` would turn a short move, that names no configuration, into a long one."""
        T_base_start = self._robot.fk(self._start)
        distance, angle = pose_distance(T_base_start, self._pose)
        is_short = distance <= SHORT_DISTANCE and (self._position_only or angle <= SHORT_ANGLE)
        if self._configuration or not is_short:
            return False
        change = end - self._start
        is_direct = np.abs(end - self._plain).max() <= _SAME_SOLUTION
        if is_direct and not self._changes_configuration(end):
            return False
        if not self._is_plain(end) and np.abs(change * ~self._robot.prismatic).max() > _SWING_ANGLE:
            return True
        way = self._robot.fk(self._start + np.outer(np.linspace(0.0, 1.0, 33), change))[:, :3, 3]
        return bool(np.linalg.norm(way - T_base_start[:3, 3], axis=1).max() > _SWING_DISTANCE)

    def refusal(self, end: Array, obstacle: PathError | None = None) -> KinRosError:
        """Return the error for an unasked swing to ``end``, after the ``obstacle`` that was in the way."""
        label = self._robot.configuration(end)
        ask = f'name its configuration, "{label}"' if label else "give those joints as the target"
        joint = int(np.abs(end - self._start).argmax())
        swing = (
            f"This short move would become a swing that turns {self._robot.joint_names[joint]} by "
            f"{math.degrees(abs(end[joint] - self._start[joint])):.0f}°; if you mean that, {ask}"
        )
        if obstacle is not None:
            return PathError(f"{obstacle}. {swing}", cause="collision", fraction=obstacle.fraction)
        try:
            require_within_limits(self._robot.model, self._plain, "the nearest solution")
        except JointLimitError as error:
            return JointLimitError(
                f"{error}. {swing}", joint=error.joint, value=error.value, limits=error.limits
            )
        problem = "the arm cannot reach the target in its present configuration"
        return PathError(f"{problem}. {swing}", cause="configuration", fraction=1.0)

    def _is_plain(self, end: Array) -> bool:
        """Whether ``end`` is the plain solution, give or take whole turns."""
        difference = end - self._plain
        turns = np.rint(difference / math.tau) * ~self._robot.prismatic
        return bool(np.abs(difference - math.tau * turns).max() <= _SAME_SOLUTION)

    def _changes_configuration(self, end: Array) -> bool:
        return self._robot.configuration(end) != self._robot.configuration(self._start)

    def _note(self, end: Array, obstacle: PathError | None) -> str:
        label = self._robot.configuration(end)
        branch = f'the configuration "{label}"' if label else "another IK branch"
        if obstacle is not None:
            return f"the move goes to {branch}, as the way to a nearer one is not clear"
        from_plain = np.abs(end - self._plain)
        if self._is_plain(end) and from_plain.max() > math.pi:
            joint = int(from_plain.argmax())
            angle = math.degrees(abs(end[joint] - self._start[joint]))
            return (
                f"{self._robot.joint_names[joint]} unwinds by {angle:.0f}°, as the short way passes its limit"
            )
        if not self._is_plain(end) and from_plain.max() > _SWING_ANGLE:
            return f"the move goes to {branch}, as the nearest one is outside the joint limits"
        if not self._configuration and self._changes_configuration(end):
            return f"the move goes to {branch}, which is the nearest"
        return ""
