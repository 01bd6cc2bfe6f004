"""Which joints a joint move to a pose ends at, and when that choice is too surprising to make unasked.

The *direct* solution is the nearest to the start, whatever the limits. It is taken if it fits them. If it
fits only by unwinding a joint a whole turn, that is taken, since the arm keeps its configuration. Only then
come the other branches, nearest first. With collision checking, the first with a clear way to it wins.
"""

from __future__ import annotations

import math
import re
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import JointLimitError, KinRosError, PathError
from kin_ros.kinematics.checks import LIMIT_ROUNDING, require_within_limits
from kin_ros.kinematics.ties import JOINT_NOISE, TIE
from kin_ros.motion.start_noise import round_joints_within_noise
from kin_ros.spatial.transforms import pose_distance

if TYPE_CHECKING:
    from kin_ros.robot import Robot

SHORT_DISTANCE, SHORT_ANGLE = 0.103, math.radians(31.3)
"""A short move, in m and rad: 0.1 m and 30°, and enough more that noise does not decide for round numbers."""

_SWING_DISTANCE = 0.253
"""Metres. On a short move, a tool that gets this far from its start is being swung."""

_SWING_ANGLE = 1.03
"""Radians. Beside a singularity another branch may be nearer than this, and is then no swing."""

_FLIP_ANGLE = 2.0
"""Radians. From a straight wrist the direct solution may be a quarter turn away; much more is a flip."""

_SAME_SOLUTION = 1e-3


class End(NamedTuple):
    """The (n,) joints to move to, and what the caller should be told of that choice; "" if nothing."""

    joints: Array
    note: str = ""


class Branches:
    """The IK solutions for a joint move from ``start`` to a (4, 4) ``pose``.

    Raises:
        UnreachableError: No joints reach the pose.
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
        # IK settles whatever the target leaves free by its seed, which noise must not do.
        rounded = round_joints_within_noise(robot, start)
        self._seed = start if rounded is None else rounded
        direct = robot.ik(self._goal, seed=self._seed, configuration=configuration, limits=False)
        self._direct = _kept_on_its_limits(robot, start, direct)
        lower, upper = robot.limits.T
        self._direct_fits = bool(((lower <= self._direct) & (self._direct <= upper)).all())

    @cached_property
    def ends(self) -> list[Array]:
        """The (n,) solutions within the limits, in the order of preference."""
        try:
            found = self._robot.ik_solutions(self._goal, seed=self._seed, configuration=self._configuration)
        except JointLimitError:
            if not self._direct_fits:
                raise
            found = []
        ends = sorted(
            (one.positions for one in found), key=lambda end: not self._is_direct_but_for_turns(end)
        )
        if self._direct_fits:
            return [self._direct, *(end for end in ends if not self._is_direct_but_for_turns(end))]
        return ends

    def choose(self, check_collisions: bool) -> End:
        """Return the end of the move.

        Raises:
            PathError: No way is clear, or a short move would become a swing. It describes the first way.
            JointLimitError: No solution is within the limits, or one would turn a short move into a swing.
        """
        if self._direct_fits and not check_collisions:
            end, obstacle = self._direct, None
        else:
            end, obstacle = self.ends[0], None
        if check_collisions:
            from kin_ros.motion.guard import nearest_clear

            end, obstacle = nearest_clear(self._robot, self._start, self.ends)
        if self.is_unasked_swing(end):
            raise self.refusal(end, obstacle)
        return End(end, self._note(end, obstacle))

    def is_unasked_swing(self, end: Array) -> bool:
        """Whether going to ``end`` would turn a short move into a long one that nobody asked for."""
        if not self._is_short():
            return False
        is_direct = np.abs(end - self._direct).max() <= _SAME_SOLUTION
        if (is_direct and not self._changes_configuration(end)) or self._is_asked_for(end):
            return False
        change = end - self._start
        if not self._is_direct_but_for_turns(end) and self._largest_turn(end) > _SWING_ANGLE:
            return True
        if is_direct and self._largest_turn(end) > _FLIP_ANGLE:
            return True
        way = self._robot.fk(self._start + np.outer(np.linspace(0.0, 1.0, 33), change))[:, :3, 3]
        return bool(np.linalg.norm(way - way[0], axis=1).max() > _SWING_DISTANCE)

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
            require_within_limits(self._robot.model, self._direct, "the nearest solution")
        except JointLimitError as error:
            return JointLimitError(
                f"{error}. {swing}", joint=error.joint, value=error.value, limits=error.limits
            )
        problem = "the arm cannot reach the target in its present configuration"
        return PathError(f"{problem}. {swing}", cause="configuration", fraction=1.0)

    def _is_short(self) -> bool:
        distance, angle = pose_distance(self._robot.fk(self._start), self._pose)
        return distance <= SHORT_DISTANCE and (self._position_only or angle <= SHORT_ANGLE)

    def _is_asked_for(self, end: Array) -> bool:
        """Whether the configuration names that of ``end`` in full, or else rules out the start's."""
        named, at_start, at_end = (
            set(re.findall(r"[a-z0-9]+", label.lower()))
            for label in (self._configuration, *map(self._robot.configuration, (self._seed, end)))
        )
        return bool(named) and (named == at_end or not named <= at_start)

    def _largest_turn(self, end: Array) -> float:
        return float(np.abs((end - self._start) * ~self._robot.prismatic).max())

    def _is_direct_but_for_turns(self, end: Array) -> bool:
        """Whether ``end`` is the direct solution, give or take whole turns."""
        difference = end - self._direct
        turns = np.rint(difference / math.tau) * ~self._robot.prismatic
        return bool(np.abs(difference - math.tau * turns).max() <= _SAME_SOLUTION)

    def _changes_configuration(self, end: Array) -> bool:
        return self._robot.configuration(end) != self._robot.configuration(self._seed)

    def _note(self, end: Array, obstacle: PathError | None) -> str:
        label = self._robot.configuration(end)
        branch = f'the configuration "{label}"' if label else "another IK branch"
        if obstacle is not None:
            return f"the move goes to {branch}, as the way to a nearer one is not clear"
        from_direct = np.abs(end - self._direct)
        if self._is_direct_but_for_turns(end) and from_direct.max() > math.pi:
            joint = int(from_direct.argmax())
            angle = math.degrees(abs(end[joint] - self._start[joint]))
            return (
                f"{self._robot.joint_names[joint]} unwinds by {angle:.0f}°, as the short way passes its limit"
            )
        if not self._is_direct_but_for_turns(end) and from_direct.max() > _SWING_ANGLE:
            return f"the move goes to {branch}, as the nearest one is outside the joint limits"
        if not self._configuration and self._changes_configuration(end):
            return f"the move goes to {branch}, which is the nearest"
        if not self._configuration and self._largest_turn(end) > _SWING_ANGLE and self._is_short():
            angle = math.degrees(self._largest_turn(end))
            return f"this short move turns a joint by {angle:.0f}°, as it is near a singularity"
        return ""


def _kept_on_its_limits(robot: Robot, start: Array, end: Array) -> Array:
    """Return ``end``, with a joint that starts on a limit kept there if only noise would take it past."""
    clipped = np.clip(end, *robot.limits.T)
    is_noise = (np.abs(end - clipped) <= 3.0 * JOINT_NOISE) & (np.abs(start - clipped) <= TIE)
    return np.where(is_noise | (np.abs(end - clipped) <= LIMIT_ROUNDING), clipped, end)
