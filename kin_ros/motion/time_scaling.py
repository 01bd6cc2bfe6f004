"""Playing a trajectory's own path with a slower clock.

A time scaling c(t) turns the trajectory q(c) into q(c(t)). With the rate r = dc/dt, its square x = r², and
the clock's deceleration d = -dr/dt, a joint moves with

    velocity = r·q'(c),    acceleration = x·q''(c) - d·q'(c),    and    dx/dc = -2·d.

While 0 <= r <= 1 the arm stays on the path, never goes back along it, and is nowhere faster than planned.
`slow_down` integrates the maximum-deceleration curve of time-optimal path parameterisation (Bobrow,
Dubowsky and Gibson, 1985) forwards: in each step, d is the largest that every joint's limit allows.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel, plain
from kin_ros.motion.hermite import Flags, PiecewiseCubic
from kin_ros.motion.profile import SHORTEST_PIECE

SHORTEST_STEP = 1e-6
"""Seconds. A shorter piece would turn the rounding of its positions into acceleration."""

_CUBIC_ERROR = 0.005
"""A cubic piece over which the rate falls by Δr is off in acceleration by q''·Δr²/4. A step is halved until
that is no more than this share of the limit."""

_ROWS_AT_ONCE = 1024


class TimeScaling(NamedTuple):
    """The knots of a time scaling. Between them the rate changes linearly in time.

    Attributes:
        clocks: (K,) the trajectory's own time c, in s, never falling.
        rates: (K,) r = dc/dt there.
    """

    clocks: Array
    rates: Array

    @classmethod
    def joined(cls, parts: Sequence[TimeScaling]) -> TimeScaling:
        """Return scalings one after the other; each begins at the last knot of the one before."""
        first, *rest = parts
        return cls(
            np.concatenate([first.clocks, *(part.clocks[1:] for part in rest)]),
            np.concatenate([first.rates, *(part.rates[1:] for part in rest)]),
        )

    def times(self) -> Array:
        """Return (K,) the time t at each knot, from 0."""
        steps = 2.0 * np.diff(self.clocks) / (self.rates[:-1] + self.rates[1:])
        return np.concatenate([[0.0], np.cumsum(steps)])

    def duration(self) -> float:
        """Return the time t at the last knot."""
        return float(self.times()[-1])


def constant_rate(path: PiecewiseCubic, begin: float, end: float, rate: float) -> TimeScaling:
    """Return the scaling that runs at ``rate`` from the clock ``begin`` to ``end``, with the path's knots."""
    inner = path.knots[path.knots.searchsorted(begin, "right") : path.knots.searchsorted(end, "left")]
    clocks = np.concatenate([[begin], inner, [end]])
    return TimeScaling(clocks, np.full(len(clocks), rate))


def slow_down(
    path: PiecewiseCubic, clock: float, rate: float, end_rate: float, limits: Array, steps: int
) -> TimeScaling:
    """Return the quickest fall from ``rate`` to ``end_rate``. It ends sooner where the path does.

    Where the path itself needs more than the limits, the rate is kept: staying on the path comes first.

    Args:
        path: The trajectory.
        clock: Where on it to begin, in s; not negative.
        rate: The rate there.
        end_rate: The rate to reach; 0 is rest.
        limits: (n,) joint accelerations, in rad/s² or m/s².
        steps: About how many knots to use beside the path's own.
    """
    fill = jit.runnable(fill_slow_down)
    parts = []
    while True:
        rows = np.empty((_ROWS_AT_ONCE, 2))
        piece = int(path.knots.searchsorted(clock, "right")) - 1
        count = fill(path.knots, path.coefficients, piece, limits, clock, rate, end_rate, float(steps), rows)
        parts.append(TimeScaling(rows[:count, 0], rows[:count, 1]))
        if count < _ROWS_AT_ONCE:
            return parts[0] if len(parts) == 1 else TimeScaling.joined(parts)
        clock, rate = rows[-1].tolist()


@kernel
def fill_slow_down(
    knots: Array,
    coefficients: Array,
    piece: int,
    limits: Array,
    clock: float,
    rate: float,
    end_rate: float,
    steps: float,
    rows: Array,
) -> int:
    """Write `slow_down` to the (K, 2) ``rows`` of clock and rate, from ``piece`` on; return their number."""
    limit = plain(limits)
    rows[0, 0], rows[0, 1] = clock, rate
    count = 1
    elapsed = least_time = 0.0
    while rate > end_rate and piece < len(coefficients) and count < len(rows):
        linear = plain(coefficients[piece, 1])
        square = plain(coefficients[piece, 2])
        cube = plain(coefficients[piece, 3])
        u0 = clock - float(knots[piece])
        if count == 1:
            for j in range(len(limit)):
                speed = abs(linear[j] + u0 * (2.0 * square[j] + 3.0 * u0 * cube[j]))
                least_time = max(least_time, (rate - end_rate) * speed / limit[j])
        # Steps are even in time, and grow where a bend drags the braking out.
        step = max(least_time / steps, elapsed / steps, SHORTEST_PIECE)
        to_knot = float(knots[piece + 1]) - clock
        x = rate * rate
        while True:
            reaches_knot = to_knot < 1.5 * rate * step
            width = to_knot if reaches_knot else rate * step
            d, bend_ratio = _deceleration(linear, square, cube, limit, u0, width, x)
            fall = min(d * width / rate, rate - end_rate)
            if bend_ratio * fall * fall / 4.0 <= _CUBIC_ERROR or step <= SHORTEST_PIECE:
                break
            step = min(step, width / rate) / 2.0
        # A small remainder joins this step, since it would be a needlessly short piece.
        if 2.0 * d * min(1.1 * width, to_knot) >= x - end_rate * end_rate:
            clock += (x - end_rate * end_rate) / (2.0 * d)
            rate = end_rate
        else:
            clock += width
            rate = math.sqrt(x - 2.0 * d * width)
            elapsed += 2.0 * width / (math.sqrt(x) + rate)
            if reaches_knot:
                piece += 1
                clock = float(knots[piece])
        rows[count, 0], rows[count, 1] = clock, rate
        count += 1
    return count


@kernel
def _deceleration(
    linear: Floats, square: Floats, cube: Floats, limit: Floats, u0: float, width: float, x: float
) -> tuple[float, float]:
    """Return the largest d for a step from ``u0`` within a piece, and the largest |q''| there per limit."""
    u1 = u0 + width
    d, bend_ratio = 1e30, 0.0
    for j in range(len(limit)):
        slope_0 = linear[j] + u0 * (2.0 * square[j] + 3.0 * u0 * cube[j])
        slope_1 = linear[j] + u1 * (2.0 * square[j] + 3.0 * u1 * cube[j])
        bend_0 = 2.0 * square[j] + 6.0 * u0 * cube[j]
        bend_1 = 2.0 * square[j] + 6.0 * u1 * cube[j]
        d = min(d, _largest_deceleration(x * bend_0, slope_0, limit[j]))
        # At the step's end x has fallen by 2·d·width, which adds to the factor of d.
        d = min(d, _largest_deceleration(x * bend_1, slope_1 + 2.0 * width * bend_1, limit[j]))
        bend_ratio = max(bend_ratio, abs(bend_0) / limit[j])
    return max(d, 0.0), bend_ratio


@kernel
def _largest_deceleration(acceleration: float, factor: float, limit: float) -> float:
    """Return the largest d for which |acceleration - d·factor| <= limit."""
    return (limit + (acceleration if factor > 0.0 else -acceleration)) / max(abs(factor), 1e-12)


def far_enough_apart(times: Array) -> Flags:
    """Return (K,) which of the rising ``times`` to keep so that no piece is under `SHORTEST_STEP`.

    The first and the last are always kept, and no knot just beside them: they fall anywhere among the path's.
    """
    keep = np.ones(len(times), dtype=bool)
    from_an_end = np.minimum(times[1:-1] - times[0], times[-1] - times[1:-1])
    keep[1:-1] = (np.diff(times[:-1]) >= SHORTEST_STEP) & (from_an_end >= SHORTEST_PIECE / 2.0)
    return keep
