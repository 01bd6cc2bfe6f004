"""Stopping early, along the path of a move and within its acceleration limits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.motion.options import number
from kin_ros.motion.time_scaling import far_enough_apart, slow_down
from kin_ros.motion.trajectory import (
    Trajectory,
    cubic_of,
    on_whole_nanoseconds,
    pieces_of,
    planned,
    standing,
)
from kin_ros.spatial.checks import as_finite

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_STEPS_TO_TRY = (32, 96, 288, 864)
_ALLOWED_EXCESS = 1.008

_STANDING = 2e-4
"""An arm that could stop within this time (s), a fraction of any controller's cycle, is at rest already."""


def brake(trajectory: Trajectory, t: float, *, acceleration_limits: ArrayLike | None = None) -> Trajectory:
    """Return the quickest stop along a move's own path, starting from its state at time ``t``.

    The move's clock is slowed until it stands, so the arm is never faster than planned at any place.

    Args:
        trajectory: The move.
        t: When (s) braking begins; clamped to the move. It is time 0 of the result.
        acceleration_limits: (n,) in rad/s² or m/s²; by default those that the move was planned with.
            Limits below what the move itself uses are exceeded where staying on the path demands it.
    """
    if not isinstance(trajectory, Trajectory):
        raise InvalidInputError(f"brake takes a Trajectory, got a {type(trajectory).__name__}")
    if acceleration_limits is not None:
        limits = as_finite(acceleration_limits, (len(trajectory.joint_names),), "acceleration_limits")
        if limits.min() <= 0.0:
            raise InvalidInputError(f"acceleration_limits must be above 0, got {limits.min():g}")
    elif trajectory._acceleration_limits is None:
        raise InvalidInputError("this trajectory was not planned here: give brake its acceleration_limits")
    else:
        limits = trajectory._acceleration_limits
    t = min(max(number(t, "t"), 0.0), trajectory.duration)
    q, velocity, _ = trajectory.sample(t)
    least_time = float(np.abs(velocity / limits).max())
    if min(least_time, trajectory.duration - t) < _STANDING:
        return standing(trajectory.joint_names, q, limits)

    for steps in _STEPS_TO_TRY:
        stop = _stop(trajectory, t, np.array(limits), steps)
        if (pieces_of(stop).peaks()[1] / limits).max() <= _ALLOWED_EXCESS:
            break
    return stop


def _stop(trajectory: Trajectory, t: float, limits: Array, steps: int) -> Trajectory:
    path = cubic_of(trajectory)
    scaling = slow_down(path, t, 1.0, 0.0, limits, steps)
    times = scaling.times()
    keep = far_enough_apart(times)
    q, slopes = path.states(scaling.clocks[keep])
    velocities = slopes * scaling.rates[keep, None]
    velocities[-1] = 0.0
    times_ns, positions = on_whole_nanoseconds(np.diff(times[keep]), q, velocities)
    return planned(trajectory.joint_names, times_ns, positions, velocities, limits)
