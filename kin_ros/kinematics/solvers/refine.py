"""The two ways to get branches from a closed form: as they are, or refined on the true geometry."""

from __future__ import annotations

from math import inf, sqrt, tau

from kin_ros.jit import Floats, kernel, local
from kin_ros.kinematics.forward import RECORD, SLIDES, Frame
from kin_ros.kinematics.newton import converge, gap_to
from kin_ros.kinematics.solvers.closed_form import Outcome, Solve
from kin_ros.kinematics.solvers.roots import STRICT, Leeway, wrap
from kin_ros.kinematics.tolerances import METRES_PER_RADIAN, NEAR_THE_SEED, SAME_BRANCH

ROOM = 16
"""The most branches kept: no six-joint arm has more isolated ones."""

SOLVED = 1e-11
"""Weighted error (m) below which Newton steps have found a solution."""

_FREE_ANGLES = 12


def leeway_for(defect: float, size: float) -> Leeway:
    """Return how loosely to solve the ideal arm so that every solution of the true one gets a start."""
    return 4.0 * defect * max(size, 1.0) + 1e-9, 6.0 * defect + 1e-8, min(1.2 * sqrt(defect) + 1e-4, 0.15)


@kernel
def exact_branches(
    solve: Solve, geometry: Floats, chain: Floats, pose: Frame, seed: Floats, found: Floats
) -> Outcome:
    """Write the branches of an arm that the closed form fits exactly."""
    return solve(geometry, pose, seed, STRICT, found)


@kernel
def refined_branches(
    solve: Solve, geometry: Floats, chain: Floats, pose: Frame, seed: Floats, found: Floats
) -> Outcome:
    """Write the branches of a nearly ideal arm. Its geometry ends with `leeway_for` it."""
    leeway = (geometry[-3], geometry[-2], geometry[-1])
    starts, tried, q, free_angles = local(48), local(48), local(6), local(6)
    count = 0
    # The seed goes first, so that of two solutions that count as one, the arm's own is kept.
    if gap_to(chain, seed, pose) < NEAR_THE_SEED:
        for joint in range(6):
            starts[joint] = seed[joint]
        count = _refine_each(chain, pose, starts, 1, tried, 0, q, found, count)[0]
    start_count, miss, free = solve(geometry, pose, seed, leeway, starts)
    count, least_miss = _refine_each(chain, pose, starts, start_count, tried, 0, q, found, count)
    doubtful = free or count < start_count or miss < leeway[0] or least_miss < inf
    if doubtful:
        # Beside a singular pose the ideal arm says little about the true one: try around the circle.
        wider = (max(leeway[0], 0.03), 3.0 * leeway[1], 3.0 * leeway[2])
        for step in range(_FREE_ANGLES):
            for joint in range(6):
                free_angles[joint] = seed[joint] + tau * step / _FREE_ANGLES
            starts, tried, tried_count = tried, starts, start_count
            start_count, _, beside = solve(geometry, pose, free_angles, wider, starts)
            count, miss = _refine_each(chain, pose, starts, start_count, tried, tried_count, q, found, count)
            least_miss = min(least_miss, miss)
            if not beside:
                break
    return count, least_miss, False


@kernel
def _refine_each(
    chain: Floats,
    pose: Frame,
    starts: Floats,
    start_count: int,
    tried: Floats,
    tried_count: int,
    q: Floats,
    found: Floats,
    count: int,
) -> tuple[int, float]:
    """Add to ``found`` what the starts not yet ``tried`` lead to; return its count and the least miss."""
    least_miss = inf
    for start in range(start_count):
        for joint in range(6):
            q[joint] = starts[6 * start + joint]
        if _is_among(chain, q, tried, tried_count) or _is_among(chain, q, found, count):
            continue
        error = converge(chain, pose, q, METRES_PER_RADIAN, False, 30, 4)
        if error > SOLVED:
            least_miss = min(least_miss, error)
        elif count < ROOM and not _is_among(chain, q, found, count):
            for joint in range(6):
                slides = chain[RECORD * joint + SLIDES]
                found[6 * count + joint] = q[joint] if slides else wrap(q[joint] % tau)
            count += 1
    return count, least_miss


@kernel
def _is_among(chain: Floats, q: Floats, found: Floats, count: int) -> bool:
    for row in range(0, 6 * count, 6):
        for joint in range(6):
            gap = q[joint] - found[row + joint]
            if abs(gap if chain[RECORD * joint + SLIDES] else wrap(gap % tau)) > SAME_BRANCH:
                break
        else:
            return True
    return False
