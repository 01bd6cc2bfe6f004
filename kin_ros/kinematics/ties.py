"""Choosing between joint values that are equally near, so that sensor noise does not.

The rule, for whole turns, for IK branches and for the two ways round a half turn: take the joints that are
nearer to the middle of their ranges. If that is a tie too, take those whose first differing joint is higher.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kin_ros.arrays import Array
from kin_ros.model.chain import RobotModel

JOINT_NOISE = 1e-4
"""How far (rad) a measured joint may be from the true one; a resting UR5e's readings scatter by 2.7e-5."""

TIE = 1e-3
"""Distances or angles (rad) this close are equal. It is above the noise of seven joints together, and below
the 1.6e-3 by which 3.14 and 179.9° miss a half turn: those still choose their way round."""

LEAST_TIED_DISTANCE = 0.01
"""Solutions nearer (rad) than this to the seed are as good as the same, so the very nearest is taken."""


def preferred(model: RobotModel, distances: Sequence[float], candidates: Sequence[Array]) -> int:
    """Return the number of the (n,) candidate with the least distance, with ties settled by the rule."""
    least = min(distances)
    tied = [number for number, distance in enumerate(distances) if distance <= least + TIE]
    if len(tied) == 1 or least < LEAST_TIED_DISTANCE:
        return list(distances).index(least)
    middles = [(joint.lower + joint.upper) / 2.0 if joint.upper < np.inf else 0.0 for joint in model.joints]
    from_middle = {number: float(np.linalg.norm(candidates[number] - middles)) for number in tied}
    tied = [number for number in tied if from_middle[number] <= min(from_middle.values()) + TIE]
    for joint in range(len(model.joints)):
        highest = max(candidates[number][joint] for number in tied)
        tied = [number for number in tied if candidates[number][joint] >= highest - LEAST_TIED_DISTANCE]
    return tied[0]


def nearest_first(model: RobotModel, distances: Sequence[float], candidates: Sequence[Array]) -> list[int]:
    """Return the candidates' numbers by rising distance, with ties settled by the rule."""
    left = sorted(range(len(candidates)), key=distances.__getitem__)
    if all(distances[after] > distances[before] + TIE for before, after in pairwise(left)):
        return left
    order = []
    while len(left) > 1:
        is_clear = distances[left[1]] > distances[left[0]] + TIE
        best = (
            0 if is_clear else preferred(model, [distances[i] for i in left], [candidates[i] for i in left])
        )
        order.append(left.pop(best))
    return order + left
