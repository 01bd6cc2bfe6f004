"""The fastest pace along a path under linear bounds: time-optimal parameterisation by two passes.

The unknown is x, the squared rate of the path's parameter, at both ends of each interval. Between them x
is linear, so any acceleration is linear in the two. This is reachability analysis (Pham and Pham, 2018),
with the bounds made monotone so that one solution is the greatest at every place.
"""

from __future__ import annotations

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.jit import kernel, plain, scratch

_UNBOUNDED = 1e30


def fastest(widths: Array, slopes: Array, bends: Array, caps: Array, carry: Array) -> Array:
    """Return the greatest (2, M) squared rates, at each interval's start and end, from rest to rest.

    Args:
        widths: (M,) the intervals' lengths.
        slopes: (2, M, K) with ``bends`` of the same shape, K bounds at each end:
            |slope · the parameter's acceleration + bend · x| <= 1.
        caps: (2, M) the most that x may be.
        carry: (M,) x at each interval's start, per unit of x at the end of the one before.
    """
    rates = np.empty((2, len(widths)))
    jit.runnable(two_passes)(widths, slopes, bends, np.minimum(caps, _UNBOUNDED), carry, rates)
    return rates


@kernel
def two_passes(widths: Array, slopes: Array, bends: Array, caps: Array, carry: Array, rates: Array) -> None:
    """Write `fastest` to ``rates``: backwards what can still be braked, forwards what can be reached."""
    count, bounds = len(widths), slopes.shape[2]
    # Each bound that couples the two ends is kept as |late·x₁ - early·x₀| <= 1, with both positive.
    early, late, first = scratch(2 * bounds * count), scratch(2 * bounds * count), scratch(count + 1)
    first[count] = 0.0
    most_at_end = 0.0
    for i in range(count - 1, -1, -1):
        x0, x1 = float(caps[0, i]), min(float(caps[1, i]), most_at_end)
        begin = stop = int(first[i + 1])
        for side in range(2):
            slope, bend, half_step = plain(slopes[side, i]), plain(bends[side, i]), 0.5 / float(widths[i])
            for k in range(bounds):
                a = (1 - side) * bend[k] - slope[k] * half_step
                b = side * bend[k] + slope[k] * half_step
                if a * b < 0.0:
                    early[stop], late[stop] = abs(a), abs(b)
                    stop += 1
                elif a + b != 0.0:
                    # Here one end could gain at the other's cost. Neither may, or a greedy pass could stall.
                    x0, x1 = min(x0, 1.0 / abs(a + b)), min(x1, 1.0 / abs(a + b))
        first[i] = float(stop)
        for _ in range(2 * bounds + 2):
            # The best x₁ is concave in x₀, so its tangent line at x₀ leads down to the greatest feasible x₀.
            base, gain = x1, 0.0
            for k in range(begin, stop):
                if 1.0 + early[k] * x0 < late[k] * (base + gain * x0):
                    base, gain = 1.0 / late[k], early[k] / late[k]
            before = x0
            for k in range(begin, stop):
                if (early[k] - late[k] * gain) * x0 > 1.0 + late[k] * base:
                    x0 = (1.0 + late[k] * base) / (early[k] - late[k] * gain)
            if x0 >= before * (1.0 - 1e-12):
                break
        rates[1, i] = x1
        most_at_end = x0 / float(carry[i])
    x1 = 0.0
    for i in range(count):
        x0, x1 = x1 * float(carry[i]), float(rates[1, i])
        for k in range(int(first[i + 1]), int(first[i])):
            x1 = min(x1, (1.0 + early[k] * x0) / late[k])
        rates[0, i], rates[1, i] = x0, x1
