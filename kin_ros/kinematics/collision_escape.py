"""Backing out of a contact that a path starts in.

Let s be how far the points that were in contact have travelled against the other part, and e be `TOUCHING`.
Progress p(s) is steady while

    p(s) >= max(p(0..s)) - e      it never goes back in,
    p(s) >= p(0) + s/5 - e        it backs out, and does not slide along.

There are two ways out, each with its own progress:

- Separating: the gap, which is minus the penetration depth, rises steadily until the pair is free.
- Withdrawing from a box: the entry, which is the distance from the part's root to where its axes enter the
  box, rises steadily until they are out, and the deepest point gets no deeper. Then the pair separates.

The penetration depth alone would not do. Its shortest way out may lead on through a plate, or to the side of
a post, though the part is held at its root. So the entry may not fall on either way.

A path that ends while still in contact must have gained more than e.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from kin_ros.arrays import Array
from kin_ros.interruption import checkpoint
from kin_ros.kinematics.collision_path import RESOLUTION, TOUCHING, Collision, JointPath

_TRAVEL_PER_DEPTH = 5.0  # The way out rises from a surface by 11.5° or more.
_FREE = TOUCHING / 2.0  # m of overlap. Below `TOUCHING`, so that a pair just freed is not at once in contact.
_SAMPLES_AT_ONCE = 64


def escape(path: JointPath, pair: int) -> float | Collision:
    """Return the place from which a pair that starts in contact is free, or else where it breaks the rule.

    A path that ends while it is still backing out gives its end.
    """
    separated = _separate(path, pair, 0.0)
    if not isinstance(separated, Collision) or np.isinf(path.entries(np.zeros(1), pair)[0]):
        return separated
    withdrawn = _withdraw(path, pair)
    if not isinstance(withdrawn, Collision) and withdrawn < path.end:
        withdrawn = _separate(path, pair, withdrawn)
    if not isinstance(withdrawn, Collision):
        return withdrawn
    return max(separated, withdrawn, key=lambda collision: collision.place)


def _separate(path: JointPath, pair: int, begin: float) -> float | Collision:
    """Follow the gap from the place ``begin``, which is above 0 only after a withdrawal."""
    start = _collision(path, pair, begin)
    best_gap, best_entry = start.gap, -np.inf
    for places, travel in _samples(path, pair, begin):
        gaps, entries = path.gaps(places, far=0.0)[:, pair], path.entries(places, pair)
        best_gaps, best_entries = _running_best(gaps, best_gap), _running_best(entries, best_entry)
        required = np.maximum(best_gaps, start.gap + travel / _TRAVEL_PER_DEPTH) - TOUCHING
        decided = (gaps >= -_FREE) | (gaps < required) | (entries < best_entries - TOUCHING)
        if decided.any():
            at = int(decided.argmax())
            if gaps[at] >= -_FREE:
                return float(places[at])
            has_gained = best_gaps[at] > start.gap + TOUCHING
            return Collision(float(places[at]), pair, float(gaps[at])) if has_gained else start
        best_gap, best_entry = best_gaps[-1], best_entries[-1]
    return path.end if begin > 0.0 or gaps[-1] > min(start.gap + TOUCHING, -TOUCHING) else start


def _withdraw(path: JointPath, pair: int) -> float | Collision:
    """Return the place where the part's axes have left the box, or else where it breaks the rule."""
    first_entry = best_entry = path.entries(np.zeros(1), pair)[0]
    best_height = -np.inf
    for places, travel in _samples(path, pair, 0.0):
        entries, heights = path.entries(places, pair), -path.scene.deepest(path.joints(places), pair)
        best_entries, best_heights = _running_best(entries, best_entry), _running_best(heights, best_height)
        required = np.maximum(best_entries, first_entry + travel / _TRAVEL_PER_DEPTH) - TOUCHING
        broken = (entries < required) | (heights < best_heights - TOUCHING)
        decided = broken | np.isinf(entries)
        if decided.any():
            at = int(decided.argmax())
            if broken[at]:
                has_gained = best_entries[at] > first_entry + TOUCHING
                return _collision(path, pair, float(places[at]) if has_gained else 0.0)
            # An axis that merely grazed the box has withdrawn nothing by leaving it.
            has_gained = entries[:at].max(initial=best_entry) > first_entry + TOUCHING
            return float(places[at]) if has_gained else _collision(path, pair, 0.0)
        best_entry, best_height = best_entries[-1], best_heights[-1]
    return path.end if entries[-1] > first_entry + TOUCHING else _collision(path, pair, 0.0)


def _samples(path: JointPath, pair: int, begin: float) -> Iterator[tuple[Array, Array]]:
    """Yield batches of places from ``begin`` to the end, with the travel of the contact up to each, in m.

    The places are `RESOLUTION` apart in the motion bound.
    """
    points = path.scene.contact_points(path.joints(np.array([begin]))[0], pair)
    bounds = path.motion_bounds(pair)
    rows = np.arange(len(bounds))
    bound, travel = float(np.interp(begin, rows, bounds)), np.zeros(1)
    while True:
        checkpoint()
        steps = bound + RESOLUTION * np.arange(_SAMPLES_AT_ONCE + 1)
        places = np.interp(steps, bounds, rows)
        positions = path.scene.relative_positions(path.joints(places), pair, points)
        moved = np.linalg.norm(np.diff(positions, axis=0, prepend=positions[:1]), axis=1).mean(axis=1)
        travel = travel[-1] + np.cumsum(moved)
        yield places, travel
        if steps[-1] >= bounds[-1]:
            return
        bound = steps[-1]


def _running_best(values: Array, best: float) -> Array:
    return np.maximum.accumulate(np.maximum(values, best))


def _collision(path: JointPath, pair: int, place: float) -> Collision:
    return Collision(place, pair, float(path.gaps(np.array([place]), far=0.0)[0, pair]))
