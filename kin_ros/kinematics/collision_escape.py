"""Backing out of a contact that a path starts in.

Let d(s) be the pair's penetration depth once the points that were in contact have travelled a distance s
against the other part, and let e be `TOUCHING`. Until the pair is free, the path must keep to

    d(s) <= min(d(0..s)) + e      it never goes back in,
    d(s) <= d(0) - s/5 + e        it backs out, and does not slide along,

so it is free within about five times its depth. A path that ends sooner must have gained more than e.
"""

from __future__ import annotations

import numpy as np

from kin_ros.interruption import checkpoint
from kin_ros.kinematics.collision_path import RESOLUTION, TOUCHING, Collision, JointPath

_TRAVEL_PER_DEPTH = 5.0  # The way out rises from a surface by 11.5° or more.
_FREE = TOUCHING / 2.0  # m of overlap. Below `TOUCHING`, so that a pair just freed is not at once in contact.
_SAMPLES_AT_ONCE = 64


def escape(path: JointPath, pair: int) -> float | Collision:
    """Return the place from which a pair that starts in contact is free, or else where it breaks the rule.

    The path is sampled at steps of `RESOLUTION` in the motion bound. One that ends while it is still backing
    out gives its end.
    """
    origin = np.zeros(1)
    start = Collision(0.0, pair, float(path.gaps(origin, far=0.0)[0, pair]))
    points = path.scene.contact_points(path.joints(origin)[0], pair)
    bounds = path.motion_bounds(pair)
    best_gap = start.gap
    travel = np.zeros(1)
    bound = 0.0
    while True:
        checkpoint()
        steps = bound + RESOLUTION * np.arange(_SAMPLES_AT_ONCE + 1)
        places = np.interp(steps, bounds, np.arange(len(bounds)))
        gaps = path.gaps(places, far=0.0)[:, pair]
        positions = path.scene.relative_positions(path.joints(places), pair, points)
        moved = np.linalg.norm(np.diff(positions, axis=0, prepend=positions[:1]), axis=1).mean(axis=1)
        travel = travel[-1] + np.cumsum(moved)
        best_gaps = np.maximum.accumulate(np.maximum(gaps, best_gap))
        required = np.maximum(best_gaps, start.gap + travel / _TRAVEL_PER_DEPTH) - TOUCHING
        decided = (gaps >= -_FREE) | (gaps < required)
        if decided.any():
            at = int(decided.argmax())
            if gaps[at] >= -_FREE:
                return float(places[at])
            has_gained = best_gaps[at] > start.gap + TOUCHING
            return Collision(float(places[at]), pair, float(gaps[at])) if has_gained else start
        if steps[-1] >= bounds[-1]:
            return path.end if gaps[-1] > min(start.gap + TOUCHING, -TOUCHING) else start
        best_gap = best_gaps[-1]
        bound = steps[-1]
