"""Continuous collision checking of a path, by adaptive subdivision with a Lipschitz bound.

Over an interval of the path a pair's gap changes by at most L = Σ lever·|Δq|, the motion bound. With gaps
g0 and g1 at the two ends, the gap is nowhere below (g0 + g1 - L)/2. An interval where that might be below
-RESOLUTION is cut up, so the cost follows the clearance and not the number of rows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.interruption import checkpoint
from kin_ros.kinematics.collision_scene import Scene

RESOLUTION = 5e-4
"""Metres. Along a path, an overlap deeper than this is never missed."""

TOUCHING = 4.5e-4
"""Metres of overlap that are not yet contact: what 1e-4 rad of sensor noise makes of a tool at rest on
the floor, on an arm of 2 m."""

_FAR = 0.03  # m: a gap above this need not be known exactly.
_PIECES = 8  # What an unverified interval is cut into.
_FIRST_PIECES = 32
_INTERVALS_AT_ONCE = 32
_STEPS_BACK = 24  # Halvings of the way back to the start, in the search for where an overlap began.


class Collision(NamedTuple):
    """The ``place`` on a path where the scene's ``pair`` collides, and its ``gap`` there in m."""

    place: float
    pair: int
    gap: float


class JointPath:
    """Straight lines between rows of joint values. A place on it is a row number, which may be fractional.

    Attributes:
        scene: What is checked.
        end: The last place.
    """

    def __init__(self, rows: Array, scene: Scene) -> None:
        self.scene = scene
        self.end = len(rows) - 1.0
        self._rows = rows
        self._travelled = np.cumsum(np.abs(np.diff(rows, axis=0, prepend=rows[:1])), axis=0)
        self._levers = scene.levers(np.abs(rows).max(axis=0))
        self._first_places = np.linspace(0.0, self.end, _FIRST_PIECES + 1)
        self._first_gaps = self.gaps(self._first_places)

    def joints(self, places: Array) -> Array:
        """Return the (..., n) joint values at ``places``."""
        return _at(self._rows, places)

    def gaps(self, places: Array, far: float = _FAR) -> Array:
        """Return the (..., pairs) gaps at ``places``; one above ``far`` may be understated."""
        return self.scene.gaps(self.joints(places.ravel()), far).reshape(*places.shape, -1)

    def entries(self, places: Array, pair: int) -> Array:
        """Return `Scene.entries` at ``places``."""
        return self.scene.entries(self.joints(places), pair)

    def motion_bounds(self, pair: int) -> Array:
        """Return, for each row, the motion bound of ``pair`` from the start to there, in m."""
        return np.asarray(self._travelled @ self._levers[:, pair])

    def overlapping_at_start(self) -> list[int]:
        """Return the pairs that are in contact at the first row."""
        return [int(pair) for pair in np.flatnonzero(self._first_gaps[0] < -TOUCHING)]

    def first_collision(self, counts_from: Array) -> Collision | None:
        """Return where the first overlap that gets deeper than `TOUCHING` begins.

        Args:
            counts_from: (pairs,) the place up to which each pair is left unchecked.
        """
        waiting = [(_intervals(self._first_places[None]), _intervals(self._first_gaps[None]))]
        while waiting:
            checkpoint()
            places, gaps = waiting.pop()
            counted = places[..., None] > counts_from
            margins = gaps + TOUCHING
            margins = np.where(counted, margins, np.maximum(margins, 0.0))
            travelled = _at(self._travelled, places)
            moved = (travelled[:, 1] - travelled[:, 0]) @ self._levers
            may_collide = margins.sum(axis=1) + 2.0 * (RESOLUTION - TOUCHING) < moved
            unverified = (may_collide & counted[:, 1]).any(axis=1)
            ends_in_collision = margins[:, 1].min(axis=1) < 0.0
            if ends_in_collision.any():
                first = int(ends_in_collision.argmax())
                pair = int(margins[first, 1].argmin())
                if not unverified[:first].any() and moved[first, pair] <= RESOLUTION:
                    return self._onset(Collision(float(places[first, 1]), pair, float(gaps[first, 1, pair])))
                unverified[first] = True
                unverified[first + 1 :] = False
                waiting.clear()
            now, later = np.split(np.flatnonzero(unverified), [_INTERVALS_AT_ONCE])
            if later.size:
                waiting.append((places[later], gaps[later]))
            if now.size:
                waiting.append(self._cut(places[now], gaps[now]))
        return None

    def _onset(self, collision: Collision) -> Collision:
        """Go back from a collision to where its two parts met, if they were ever apart."""
        pair = collision.pair
        places = collision.place * (1.0 - np.append(0.5 ** np.arange(_STEPS_BACK), 0.0))
        for _ in range(2):
            gaps = self.gaps(places, far=0.0)[:, pair]
            apart = np.flatnonzero(gaps[:-1] >= 0.0)
            if not apart.size:
                break
            after = apart[-1] + 1
            collision = Collision(float(places[after]), pair, float(gaps[after]))
            places = np.linspace(places[after - 1], places[after], _FIRST_PIECES + 1)
        return collision

    def _cut(self, places: Array, gaps: Array) -> tuple[Array, Array]:
        places = np.linspace(places[:, 0], places[:, 1], _PIECES + 1, axis=1)
        gaps = np.concatenate((gaps[:, :1], self.gaps(places[:, 1:-1]), gaps[:, 1:]), axis=1)
        return _intervals(places), _intervals(gaps)


def _intervals(runs: Array) -> Array:
    """Turn (runs, k + 1, ...) values at the cuts into (runs * k, 2, ...) values at each interval's ends."""
    return np.stack((runs[:, :-1], runs[:, 1:]), axis=2).reshape(-1, 2, *runs.shape[2:])


def _at(rows: Array, places: Array) -> Array:
    before = np.minimum(places.astype(int), len(rows) - 2)
    return np.asarray(rows[before] + (places - before)[..., None] * (rows[before + 1] - rows[before]))
