"""A trajectory that takes over from a running one: how it is lined up with the command, and checked.

A replacement is the running path q(c) with another clock c(x), where x is its own time. Its first point is
always due on arrival, because the controller would lead in to a later one from the *measured* state, which
lags. So the command jumps to the replacement's value at the x where the controller enters it. If the goal is
first run u seconds after `Forecast.time`, with the period h and the speed scaling s, then

    x = u + h    if the controller joins at the stamp (which is `Forecast.time`),
    x = h        if it restarts,

and the jump is q(c(x)) - q(c₀ + s·u), with c₀ the forecast clock. We call c(x) - c₀ - s·u the clock error.

Every controller rejects a goal whose stamp plus duration lies in the past, and then keeps the trajectory that
it has. That gives each replacement a deadline, after which it is not run at all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.control.command_clock import Forecast
from kin_ros.control.link import ControllerKind
from kin_ros.control.tolerances import per_joint
from kin_ros.motion import Trajectory
from kin_ros.motion.hermite import Flags, Indices, Pieces
from kin_ros.motion.time_scaling import SHORTEST_STEP, TimeScaling, far_enough_apart
from kin_ros.motion.trajectory import on_whole_nanoseconds, pieces_of, planned
from kin_ros.robot import Robot

_ALLOWED_EXCESS = 1.04
"""The most that a speed or an acceleration may be of its limit. A plan itself may reach 1.01."""

_PATH_TOLERANCE = 2e-4
"""How far (rad) a replacement's cubic pieces may be from the path."""

_ALLOWED_JUMP = 1e-3
"""The most (rad) that the command may jump for a goal that is on time, beside one cycle's travel."""

_MOST_POINTS = 48
"""Each point takes 30 µs to put into a message, so those of a dense path are thinned to about this many."""


class SpliceError(Exception):
    """The running trajectory cannot be replaced safely. The message says why."""


class Delivery(NamedTuple):
    """How a replacement gets to the controller.

    Attributes:
        kind: How the controller starts it.
        expected: Seconds from `Forecast.time` to the first cycle that runs it.
        attempt: How many have been rejected before it.
    """

    kind: ControllerKind
    expected: float
    attempt: int


class Splice(NamedTuple):
    """A replacement, ready to be sent.

    Attributes:
        trajectory: Its points.
        stamp: Its stamp, on the controller's clock.
        clocks: (N,) the place of each point on the running trajectory, in s.
    """

    trajectory: Trajectory
    stamp: float
    clocks: Array


def entry_time(forecast: Forecast, delivery: Delivery) -> float:
    """Return x, the replacement's time (s) that is commanded first if it arrives when expected."""
    return forecast.period + (delivery.expected if delivery.kind is ControllerKind.JOINS_AT_STAMP else 0.0)


def entry_clock(forecast: Forecast, delivery: Delivery) -> float:
    """Return the command clock (s) that the running trajectory would have in that same cycle."""
    return forecast.clock + forecast.rate * delivery.expected


def splice(
    robot: Robot, forecast: Forecast, delivery: Delivery, scaling: TimeScaling, valid_for: float
) -> Splice:
    """Return the checked replacement that plays the running path with a time scaling, and then stands.

    Args:
        robot: The arm.
        forecast: The running command.
        delivery: The way to the controller.
        scaling: The new clock. It has `entry_clock` at `entry_time`, and ends at rest.
        valid_for: Seconds from `Forecast.time` to the deadline. A controller that joins at the stamp takes
            the replacement for as long as it lasts, even if that is longer.

    Raises:
        SpliceError: It fails a check.
    """
    times = scaling.times()
    keep = _points_to_keep(robot, forecast, scaling, times)
    times, clocks, rates = times[keep], scaling.clocks[keep], scaling.rates[keep]
    # On a controller that restarts, the stamp serves as the deadline alone, but must lie in the past.
    least_duration = valid_for + (forecast.period if delivery.kind is ControllerKind.RESTARTS else 0.0)
    if least_duration > times[-1] + SHORTEST_STEP or len(times) == 1:
        times = np.append(times, max(least_duration, forecast.period))
        clocks = np.append(clocks, clocks[-1])
        rates = np.append(rates, 0.0)
    positions, slopes = forecast.path.states(clocks)
    velocities = slopes * rates[:, None]
    velocities[clocks >= forecast.path.end] = 0.0
    times_ns, positions = on_whole_nanoseconds(np.diff(times), positions, velocities)
    trajectory = planned(robot.joint_names, times_ns, positions, velocities, robot.acceleration_limits)
    stamp = forecast.time
    if delivery.kind is ControllerKind.RESTARTS:
        stamp = max(forecast.time + valid_for - trajectory.duration, 1e-6)  # A stamp of 0 means none.
    replacement = Splice(trajectory, stamp, clocks)
    check(robot, forecast, delivery, replacement)
    return replacement


def check(robot: Robot, forecast: Forecast, delivery: Delivery, replacement: Splice) -> None:
    """Raise SpliceError unless the points, as the controller interpolates them, are fit to be sent."""
    trajectory, clocks = replacement.trajectory, replacement.clocks
    pieces = pieces_of(trajectory)
    if not (np.isfinite(trajectory.positions).all() and pieces.width.min() > 0.0):
        raise SpliceError("it could not be timed")
    if trajectory.velocities[-1].any():
        raise SpliceError("it would not end at rest")

    command, velocity = forecast.path.state(entry_clock(forecast, delivery))
    entry = trajectory.sample(entry_time(forecast, delivery))[0]
    allowed = per_joint(robot, _ALLOWED_JUMP) + np.abs(velocity) * forecast.rate * forecast.period
    if (np.abs(entry - command) > allowed).any():
        raise SpliceError("it would not start where the command is")

    steps = np.diff(clocks)
    if steps.min() < 0.0 or (steps > _ALLOWED_EXCESS * pieces.width[:, 0] + SHORTEST_STEP).any():
        raise SpliceError("it would go back along the path, or be faster than planned")
    if _off_path(robot, forecast, pieces, clocks).any():
        raise SpliceError("it would leave the path")
    if (excess := _limit_ratios(robot, forecast, pieces).max()) > _ALLOWED_EXCESS:
        raise SpliceError(f"it would take {excess:.2f} times a joint's limit")


def _limit_ratios(robot: Robot, forecast: Forecast, pieces: Pieces) -> Array:
    """Return (M,) the largest share of a limit in each piece, as the speed scaling plays it."""
    speeds, accelerations = pieces.peaks()
    # Of a piece that is over within a fraction of a cycle, the controller sees the change in speed alone.
    is_brief = pieces.width < 0.25 * forecast.period * forecast.rate
    accelerations = np.where(
        is_brief, np.abs(pieces.end_slope - pieces.start_slope) / pieces.width, accelerations
    )
    speed_ratios = speeds * forecast.rate / robot.velocity_limits
    acceleration_ratios = accelerations * forecast.rate**2 / robot.acceleration_limits
    return np.asarray(np.maximum(speed_ratios, acceleration_ratios).max(axis=1))


def _off_path(robot: Robot, forecast: Forecast, pieces: Pieces, clocks: Array) -> Flags:
    """Return (M,) whether the middle of each piece is away from the path between its two clocks."""
    middles = pieces.at(0.5)[0]
    nearest = (clocks[:-1] + clocks[1:]) / 2.0
    for _ in range(2):  # Newton's method for the foot of the perpendicular.
        q, slopes = forecast.path.states(nearest)
        step = np.sum((middles - q) * slopes, axis=1) / (np.sum(slopes**2, axis=1) + 1e-30)
        nearest = np.clip(nearest + step, clocks[:-1], clocks[1:])
    errors = np.abs(middles - forecast.path.states(nearest)[0])
    return np.asarray((errors > per_joint(robot, _PATH_TOLERANCE)).any(axis=1))


def _points_to_keep(robot: Robot, forecast: Forecast, scaling: TimeScaling, times: Array) -> Indices:
    """Return the numbers of the knots to send: all, or few of a dense path's that still keep the limits."""
    candidates = np.flatnonzero(far_enough_apart(times))
    if len(candidates) <= 2 * _MOST_POINTS:
        return candidates
    chosen = np.unique(times[candidates].searchsorted(np.linspace(0.0, times[-1], _MOST_POINTS)))
    while True:
        keep = candidates[chosen]
        positions, slopes = forecast.path.states(scaling.clocks[keep])
        pieces = Pieces.through(np.diff(times[keep]), positions, slopes * scaling.rates[keep, None])
        too_hard = _limit_ratios(robot, forecast, pieces) > _ALLOWED_EXCESS - 0.005
        # A piece that fails is cut in four, until it is one of the scaling's own.
        (failed,) = np.nonzero(too_hard & (np.diff(chosen) > 1))
        if not len(failed):
            return keep
        cuts = chosen[failed] + np.outer([1, 2, 3], chosen[failed + 1] - chosen[failed]) // 4
        chosen = np.union1d(chosen, cuts)
