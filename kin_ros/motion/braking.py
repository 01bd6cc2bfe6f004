"""Stopping early, along the path of a move and within its acceleration limits."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.motion.hermite import Pieces, divide, locate
from kin_ros.motion.options import number
from kin_ros.motion.trajectory import Trajectory, on_whole_nanoseconds, pieces_of, planned, standing
from kin_ros.spatial.checks import as_finite

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_STEPS_TO_STOP = 32
_SHORTEST_STEP = 2e-6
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

    step = least_time / _STEPS_TO_STOP
    for _ in range(4):
        stop = _stop(trajectory, t, limits, max(step, 2 * _SHORTEST_STEP))
        if (pieces_of(stop).peaks()[1] / limits).max() <= _ALLOWED_EXCESS:
            break
        step /= 3.0
    return stop


def _stop(trajectory: Trajectory, t: float, limits: Array, step: float) -> Trajectory:
    """Brake on a grid of the move's own time, which is made longer until the stop fits in it."""
    horizon = _STEPS_TO_STOP * step
    while True:
        clock = _grid(trajectory.times, t, min(t + horizon, trajectory.duration), step)
        index, fraction = locate(trajectory.times, clock)
        q, velocity, _ = pieces_of(trajectory).take(index).at(fraction)
        pieces = Pieces.through(np.diff(clock), q, velocity)
        squared_rates = _slow_the_clock(pieces, limits)
        if squared_rates[-1] <= 0.0 or clock[-1] == trajectory.duration:
            break
        horizon *= 2.0

    count = len(squared_rates)
    widths, q, velocity = pieces.width[: count - 1, 0].copy(), q[:count], velocity[:count]
    if squared_rates[-1] < 0.0:  # It stands before the end of the last piece.
        share = squared_rates[-2] / (squared_rates[-2] - squared_rates[-1])
        q[-1] = pieces.take(np.array([count - 2])).at(share)[0][0]
        widths[-1] *= share
    rates = np.sqrt(np.maximum(squared_rates, 0.0))
    velocities = velocity * rates[:, None]
    velocities[-1] = 0.0
    times_ns, positions = on_whole_nanoseconds(2.0 * widths / (rates[:-1] + rates[1:]), q, velocities)
    return planned(trajectory.joint_names, times_ns, positions, velocities, limits)


def _grid(knots: Array, begin: float, end: float, step: float) -> Array:
    """Return times from ``begin`` to about ``end`` that include the knots; steps grow as they get further."""
    if knots[-1] - end < step:
        end = float(knots[-1])
    inner = knots[(knots > begin + _SHORTEST_STEP) & (knots < end - _SHORTEST_STEP)]
    coarse = np.concatenate([[begin], inner, [end]])
    widths = np.diff(coarse)
    step = max(step, (end - begin) / (64 * _STEPS_TO_STOP))
    index, fraction, _ = divide(np.ceil(widths / step).astype(int))
    return np.append(coarse[index] + fraction * widths[index], end)


def _slow_the_clock(pieces: Pieces, limits: Array) -> list[float]:
    """Return the clock's squared rate x at each knot, from 1 down to the first that is not above 0.

    A joint's acceleration is x·q'' - d·q' while x falls by 2·d per second of the move's time.
    """
    first, last = pieces.bends()
    # At both ends of a piece, each joint allows d·weight <= limit + x·help, with x at the piece's start.
    slopes = np.hstack([pieces.start_slope, pieces.end_slope + 2.0 * pieces.width * last])
    weights = np.maximum(np.abs(slopes), 1e-12)
    bases = (np.tile(limits, 2) / weights).tolist()
    helps = (np.hstack([first, last]) * np.sign(slopes) / weights).tolist()
    squared_rates = [1.0]
    for width, base, gain in zip(pieces.width[:, 0].tolist(), bases, helps):
        x = squared_rates[-1]
        fall = max(min(b + x * g for b, g in zip(base, gain)), 0.0)
        x -= 2.0 * width * fall
        # A remainder that would be over within the shortest step counts as standing.
        squared_rates.append(0.0 if x > 0.0 and math.sqrt(x) < _SHORTEST_STEP * fall else x)
        if squared_rates[-1] <= 0.0:
            break
    return squared_rates
