"""Kernels that choose among whole turns of a joint, and apply the limits."""

from __future__ import annotations

from math import ceil, floor, inf, sqrt, tau

from kin_ros.jit import Floats, kernel
from kin_ros.kinematics.checks import LIMIT_ROUNDING
from kin_ros.kinematics.forward import LOWER, RECORD, SLIDES, UPPER
from kin_ros.kinematics.ties import LEAST_TIED_DISTANCE, TIE


@kernel
def fit_joint(chain: Floats, joint: int, value: float, near: float, limits: bool) -> tuple[float, float]:
    """Add the whole turns that bring ``value`` nearest to ``near``, within the limits if asked.

    Returns:
        The new value, and how far it is outside the limits: 0 if it is within, or if they are not asked.
    """
    at = RECORD * joint
    lower, upper = (chain[at + LOWER], chain[at + UPPER]) if limits else (-inf, inf)
    if not chain[at + SLIDES]:
        # A tie between half a turn up and down goes towards the middle of the range, and from there up.
        is_above_middle = 2.0 * (near - TIE) > chain[at + LOWER] + chain[at + UPPER]
        if chain[at + UPPER] == inf:
            is_above_middle = near > TIE
        value += tau * floor((near + (-TIE if is_above_middle else TIE) - value) / tau + 0.5)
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
    lowers, uppers, joints = chain[LOWER::RECORD], chain[UPPER::RECORD], range(dof)
    end = 0
    for row in range(0, dof * count, dof):
        for joint in joints:
            value = found[row + joint]
            if not lowers[joint] <= value <= uppers[joint]:
                lower, upper = lowers[joint] - LIMIT_ROUNDING, uppers[joint] + LIMIT_ROUNDING
                if upper - tau < value < lower or upper < value < lower + tau:
                    break  # In the gap that no whole turn bridges, which is the usual case.
                value, excess = fit_joint(chain, joint, value, value, True)
                if excess:
                    break
            found[end + joint] = value
        else:
            end += dof
    return end // dof


@kernel
def nearest_row(chain: Floats, found: Floats, count: int, seed: Floats, limits: bool) -> tuple[int, float]:
    """Return where the row of ``found`` starts that is nearest to the seed, and its distance.

    That row gets the whole turns that bring it nearest; others may get some. With ``limits``, all must fit.
    The start is -1 if two rows are equally near.
    """
    dof = int(chain[0])
    nearest, least, runner_up, too_far = 0, inf, inf, inf
    for row in range(0, dof * count, dof):
        squared = 0.0
        for joint in range(dof):
            found[row + joint] = value = fit_joint(chain, joint, found[row + joint], seed[joint], limits)[0]
            squared += (value - seed[joint]) * (value - seed[joint])
            if squared > too_far:
                break
        else:
            distance = sqrt(squared)
            runner_up = min(runner_up, max(distance, least))
            if distance < least:
                nearest, least = row, distance
                too_far = (least + TIE) * (least + TIE)
    is_tie = runner_up <= least + TIE and least >= LEAST_TIED_DISTANCE
    return -1 if is_tie else nearest, least
