"""moveJ: a straight line in joint space, with one time law for all joints."""

from __future__ import annotations

from operator import truediv
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import KinRosError, PathError
from kin_ros.motion.ambiguity import Ambiguities
from kin_ros.motion.branch_choice import End
from kin_ros.motion.hermite import Indices
from kin_ros.motion.options import Options, checked_options, require_bearable, require_long_enough
from kin_ros.motion.profile import Profile, fit_profile
from kin_ros.motion.section import Origin
from kin_ros.motion.targets import checked_start, checked_target, joints_for
from kin_ros.motion.trajectory import Trajectory, planned, standing

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from kin_ros.robot import Robot

SAME_JOINTS = 1e-10
"""Joint values (rad or m) this close differ by rounding only."""


def move_j(
    robot: Robot,
    start: ArrayLike,
    target: ArrayLike,
    *,
    profile: str = "lspb",
    velocity_scale: float = 1.0,
    acceleration_scale: float = 1.0,
    duration: float | None = None,
    configuration: str = "",
    position_only: bool = False,
    check_collisions: bool = False,
) -> Trajectory:
    """Plan a move in which all joints start and stop together.

    Args:
        robot: The arm.
        start: (n,) joints, at rest.
        target: (n,) joints, or a (4, 4) tool pose in the base frame, reached by the nearest IK branch.
            The result's ``notes`` say if that is another configuration.
        profile: The time law: ``"lspb"``, ``"cubic"`` or ``"quintic"``.
        velocity_scale: Share of each joint's speed limit to use, above 0 and at most 1.
        acceleration_scale: The same for the acceleration limits.
        duration: Seconds; by default the shortest that the limits allow.
        configuration: For a pose, words that its branch must have, such as ``"up noflip"``.
        position_only: For a pose, ignore its orientation.
        check_collisions: Refuse a move through the arm itself, the floor or a keep-out box.

    Raises:
        InvalidInputError: An argument is malformed or ambiguous, or the duration is too short.
        JointLimitError: The start or the target is outside the joint limits.
        UnreachableError: No joints reach the pose.
        PathError: The move would collide, or a short move would become a swing.
    """
    options = checked_options(robot, profile, velocity_scale, acceleration_scale, duration)
    first = checked_start(robot, start)
    ambiguities = Ambiguities(robot, position_only)
    ambiguities.check_target(target, lambda: robot.fk(first), is_joint_move=True)
    try:
        end = _checked_end(robot, first, target, options, configuration, position_only, check_collisions)
        move = _straight(robot, first, end.joints, options)
    except KinRosError as error:
        ambiguities.add_hints(error)
        raise
    if end.note or ambiguities.notes:
        move.notes = (*ambiguities.notes, *filter(None, [end.note]))
    return move


def _checked_end(
    robot: Robot,
    first: Array,
    target: ArrayLike,
    options: Options,
    configuration: str,
    position_only: bool,
    check_collisions: bool,
) -> End:
    goal = checked_target(robot, target)
    if check_collisions and goal.ndim == 1:  # Checking a move of many hours would itself take long.
        require_bearable(joint_demand(np.abs(goal - first).tolist(), options)[0])
    try:
        return joints_for(robot, first, goal, configuration, position_only, check_collisions)
    except PathError as error:
        raise Origin(None).locate(error) from None


def _straight(robot: Robot, first: Array, last: Array, options: Options) -> Trajectory:
    change = last - first
    distances = [*map(abs, change.tolist())]
    if max(distances) <= SAME_JOINTS:
        return standing(robot.joint_names, last, options.acceleration_limits, options.duration)

    demand = joint_demand(distances, options)
    law = fit_profile(options.profile, *demand)
    if options.duration is not None:
        require_long_enough(options.duration, law.duration)
        law = fit_profile(options.profile, *demand, options.duration)
    times_ns, progress_and_rates = _points(law)
    positions, velocities = progress_and_rates[:, :, None] * change
    positions += first
    positions[-1] = last
    return planned(robot.joint_names, times_ns, positions, velocities, options.acceleration_limits)


def joint_demand(distances: list[float], options: Options) -> tuple[float, float]:
    """Return the largest distance / speed limit (s) and distance / acceleration limit (s²) of any joint."""
    return (
        max(map(truediv, distances, options.velocity_limits.tolist())),
        max(map(truediv, distances, options.acceleration_limits.tolist())),
    )


def _points(law: Profile) -> tuple[Indices, Array]:
    """Return the fewest times (ns) whose cubic pieces give the law, and (2, N) its progress and rate."""
    end = round(law.duration * 1e9)
    if law.name == "cubic":
        return np.array([0, end], dtype=np.int64), np.array([[0.0, 1.0], [0.0, 0.0]])
    if law.name == "quintic":
        times_ns = np.rint(law.grid() * (end / law.duration)).astype(np.int64)
        samples = np.array(law._replace(duration=end / 1e9).sample(times_ns / 1e9))
        samples[1, -1] = 0.0
        return times_ns, samples
    if law.duration == 2.0 * law.ramp:
        middle = end // 2
        samples = np.array([[0.0, middle / end, 1.0], [0.0, 2e9 / end, 0.0]])
        return np.array([0, middle, end], dtype=np.int64), samples
    ramp = round(law.ramp * 1e9)
    rate, covered = 1e9 / (end - ramp), 0.5 * ramp / (end - ramp)
    samples = np.array([[0.0, covered, 1.0 - covered, 1.0], [0.0, rate, rate, 0.0]])
    return np.array([0, ramp, end - ramp, end], dtype=np.int64), samples
