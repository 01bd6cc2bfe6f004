"""The guard: does the arm meet itself, the floor or a keep-out box? A check, not a safety function."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.interruption import checkpoint
from kin_ros.kinematics.checks import as_joints
from kin_ros.kinematics.collision_scene import Scene
from kin_ros.model.chain import RobotModel

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["CollisionChecker", "Contact"]

RESOLUTION = 5e-4
"""Metres. Along a path, an overlap deeper than this is never missed."""

_TOUCHING = 1e-6  # m of overlap that is only rounding, as when the tool point is sent to the floor.
_SETTLING = 1e-4  # m by which an overlap at the start may deepen on the way out.
_FAR = 0.1  # m: a gap above this need not be known exactly.
_PIECES = 8  # What a doubtful stretch of a path is cut into.
_FIRST_PIECES = 32
_ROWS_AT_ONCE = 512


@dataclass(frozen=True)
class Contact:
    """Two parts that overlap.

    Attributes:
        index: The row of joint values where they do; along a path, the last row at or before that.
        parts: The names of the moving part and of what it meets.
        depth: The overlap there, in m.
        fraction: Along a path, how far from row ``index`` to the next, from 0 to 1.
    """

    index: int
    parts: tuple[str, str]
    depth: float
    fraction: float = 0.0

    def __str__(self) -> str:
        """Say what meets what, such as "forearm hits floor"."""
        depth = f" ({self.depth * 1000.0:.1f} mm deep)" if self.depth > RESOLUTION else ""
        return f"{self.parts[0]} hits {self.parts[1]}{depth}"


class CollisionChecker:
    """Checks joint values against a robot's capsules, floor and boxes. Threads may share one.

    Every method takes joint values ``Q`` of shape (N, n), or (n,) for one row.
    """

    def __init__(self, model: RobotModel) -> None:
        self._model = model
        self._scene = Scene(model)

    @property
    def active(self) -> bool:
        """Whether the robot has anything to check."""
        return bool(self._scene.pairs)

    def clearance(self, Q: ArrayLike) -> Array:
        """Return the (N,) smallest gap at each row in m: negative in contact, inf with nothing to check."""
        rows = self._rows(Q)
        clearance = np.empty(len(rows))
        for at in range(0, len(rows), _ROWS_AT_ONCE):
            gaps = self._scene.gaps(rows[at : at + _ROWS_AT_ONCE])
            clearance[at : at + _ROWS_AT_ONCE] = gaps.min(axis=1, initial=np.inf)
        return clearance

    def first_contact(self, Q: ArrayLike) -> Contact | None:
        """Return the deepest contact of the first row that has one. Nothing between rows is looked at."""
        rows = self._rows(Q)
        for at in range(0, len(rows) * self.active, _ROWS_AT_ONCE):
            gaps = self._scene.gaps(rows[at : at + _ROWS_AT_ONCE], far=0.0)
            for row in np.flatnonzero(gaps.min(axis=1) < -_TOUCHING)[:1]:
                pair = int(gaps[row].argmin())
                return self._contact(float(at + row), pair, gaps[row, pair])
        return None

    def first_contact_along(self, Q: ArrayLike) -> Contact | None:
        """Return the first contact on the path that joins the rows by straight lines in joint space.

        The rows may be any distance apart. So that an arm can be freed, parts that overlap at the first row
        are let through if they never get deeper and end up shallower.
        """
        rows = self._rows(Q)
        if not self.active or len(rows) < 2:
            return self.first_contact(rows)
        path = _Path(rows, self._scene)
        places = np.linspace(0.0, len(rows) - 1.0, _FIRST_PIECES + 1)
        gaps = path.gaps(places)
        stuck = np.flatnonzero((gaps[0] < -RESOLUTION) & (gaps[-1] < gaps[0] + _TOUCHING))
        if stuck.size:
            pair = int(stuck[gaps[0, stuck].argmin()])
            return self._contact(0.0, pair, gaps[0, pair])
        least_gaps = np.where(gaps[0] < 0.0, gaps[0] - _SETTLING, -_TOUCHING)
        found = path.first_breach(places, gaps, least_gaps)
        return self._contact(*found) if found else None

    def _rows(self, Q: ArrayLike) -> Array:
        return np.atleast_2d(as_joints(self._model, Q, "joints", many=True))

    def _contact(self, place: float, pair: int, gap: float) -> Contact:
        return Contact(int(place), self._scene.pairs[pair], -float(gap), place % 1.0)


class _Path:
    """Straight lines between rows of joint values. A place on it is a row number, which may be fractional."""

    def __init__(self, rows: Array, scene: Scene) -> None:
        self._rows = rows
        self._scene = scene
        self._travelled = np.cumsum(np.abs(np.diff(rows, axis=0, prepend=rows[:1])), axis=0)
        self._levers = scene.levers(np.abs(rows).max(axis=0))

    def gaps(self, places: Array) -> Array:
        """Return the (..., pairs) gaps at ``places``."""
        return self._scene.gaps(_at(self._rows, places.ravel()), _FAR).reshape(*places.shape, -1)

    def first_breach(self, places: Array, gaps: Array, least_gaps: Array) -> tuple[float, int, float] | None:
        """Return the place, pair and gap where a gap first falls below its entry in ``least_gaps``.

        A stretch is clear when the gaps at its two ends add up to more than the parts can move on it.
        Any other is cut up until that holds, so the cost follows the clearance and not the number of rows.
        """
        waiting = [(_stretches(places[None]), _stretches(gaps[None]))]
        while waiting:
            checkpoint()
            places, gaps = waiting.pop()
            margins = gaps - least_gaps
            travelled = _at(self._travelled, places)
            moved = (travelled[:, 1] - travelled[:, 0]) @ self._levers
            doubtful = (margins.sum(axis=1) + 2.0 * (RESOLUTION - _SETTLING) < moved).any(axis=1)
            for first in np.flatnonzero(margins[:, 1].min(axis=1) < 0.0)[:1]:
                pair = int(margins[first, 1].argmin())
                if not doubtful[: first + 1].any() and moved[first, pair] <= RESOLUTION:
                    return float(places[first, 1]), pair, float(gaps[first, 1, pair])
                doubtful[first], doubtful[first + 1 :] = True, False
                waiting.clear()
            now, later = np.split(np.flatnonzero(doubtful), [_ROWS_AT_ONCE // _PIECES])
            if later.size:
                waiting.append((places[later], gaps[later]))
            if now.size:
                waiting.append(self._cut(places[now], gaps[now]))
        return None

    def _cut(self, places: Array, gaps: Array) -> tuple[Array, Array]:
        places = np.linspace(places[:, 0], places[:, 1], _PIECES + 1, axis=1)
        gaps = np.concatenate((gaps[:, :1], self.gaps(places[:, 1:-1]), gaps[:, 1:]), axis=1)
        return _stretches(places), _stretches(gaps)


def _stretches(runs: Array) -> Array:
    """Turn (runs, k + 1, ...) values at the cuts into (runs * k, 2, ...) values at each stretch's ends."""
    return np.stack((runs[:, :-1], runs[:, 1:]), axis=2).reshape(-1, 2, *runs.shape[2:])


def _at(rows: Array, places: Array) -> Array:
    before = np.minimum(places.astype(int), len(rows) - 2)
    return np.asarray(rows[before] + (places - before)[..., None] * (rows[before + 1] - rows[before]))
