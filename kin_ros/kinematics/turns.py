"""Kernels that choose among whole turns of a joint, and apply the limits."""

from __future__ import annotations

from math import ceil, floor, inf, tau

from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel, plain, scratch, vector
from kin_ros.kinematics.checks import LIMIT_ROUNDING
from kin_ros.kinematics.forward import LOWER, RECORD, SLIDES, UPPER


@kernel
def fit_joint(chain: Floats, joint: int, value: float, near: float, limits: bool) -> tuple[float, float]:
    """Add the whole turns that bring ``value`` nearest to ``near``, within the limits if asked.

    Returns:
        The new value, and how far it is outside the limits: 0 if it is within, or if they are not asked.
    """
    at = RECORD * joint
    lower, upper = (chain[at + LOWER], chain[at + UPPER]) if limits else (-inf, inf)
    if not chain[at + SLIDES]:
        value += tau * floor((near - value) / tau + 0.5)
        if value > upper + LIMIT_ROUNDING:
            value -= tau * ceil((value - upper - LIMIT_ROUNDING) / tau)
        elif value < lower - LIMIT_ROUNDING:
            value += tau * ceil((lower - LIMIT_ROUNDING - value) / tau)
        # If no turn fits, report the one that comes closest.
        if value < lower - LIMIT_ROUNDING and value + tau - upper < lower - value:
            value += tau
        elif value > upper + LIMIT_ROUNDING and lower - value + tau < value - upper:
            value -= tau
    excess = max(lower - value, value - upper)
    if excess > LIMIT_ROUNDING:
        return value, excess
    return min(max(value, lower), upper), 0.0


@kernel
def keep_within_limits(chain: Floats, found: Floats, count: int) -> int:
    """Move the rows of ``found`` that fit the limits, with the fewest turns, to its front; count them."""
    dof = int(chain[0])
    kept = 0
    for row in range(0, dof * count, dof):
        for joint in range(dof):
            value = found[row + joint]
            if not chain[RECORD * joint + LOWER] <= value <= chain[RECORD * joint + UPPER]:
                value, excess = fit_joint(chain, joint, value, value, True)
                if excess:
                    break
            found[dof * kept + joint] = value
        else:
            kept += 1
    return kept


@kernel
def nearest(chain: Floats, solutions: Array, seed: Array, limits: bool) -> Array:
    """Return the row of ``solutions``, each of which fits the limits, that whole turns bring nearest."""
    dof = int(chain[0])
    near = plain(seed)
    best, trial = scratch(dof), scratch(dof)
    least = inf
    for row in plain(solutions):
        distance = 0.0
        for joint in range(dof):
            trial[joint] = fit_joint(chain, joint, row[joint], near[joint], limits)[0]
            distance += (trial[joint] - near[joint]) ** 2
            if distance >= least:
                break
        else:
            best, trial, least = trial, best, distance
    return vector(best, dof)
