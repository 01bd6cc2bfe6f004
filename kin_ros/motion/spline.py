"""A path in joint space: cubic pieces in a parameter that has nothing to do with time yet."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.motion.hermite import Pieces, divide, locate


class Spline(NamedTuple):
    """Joints (N, n) and their slopes (N, n) at (N,) rising places."""

    places: Array
    joints: Array
    slopes: Array

    @classmethod
    def piece(cls, begin: float, end: float, joints: list[Array], slopes: list[Array]) -> Spline:
        """Return one cubic piece, from the joints and slopes at its two ends."""
        return cls(np.array([begin, end]), np.array(joints), np.array(slopes))

    def pieces(self) -> Pieces:
        """Return the N - 1 pieces."""
        return Pieces.through(self.places[1:] - self.places[:-1], self.joints, self.slopes)

    def at(self, places: Array) -> Spline:
        """Return the spline with its nodes at other ``places``, within its own range."""
        if len(self.places) == 1:
            return self
        index, fraction = locate(self.places, places)
        joints, slopes, _ = self.pieces().take(index).at(fraction)
        if places[-1] == self.places[-1]:
            joints[-1], slopes[-1] = self.joints[-1], self.slopes[-1]
        return Spline(places, joints, slopes)

    def between(self, begin: float, end: float) -> Spline:
        """Return the part from ``begin`` to ``end``; it has a single node if they are equal."""
        if end <= begin:
            return self.at(np.array([begin]))
        return self.at(merge(np.array([begin, end]), self.places))

    def then(self, other: Spline) -> Spline:
        """Return this spline followed by one that starts at its last place."""
        return Spline(*(np.concatenate([mine[:-1], theirs]) for mine, theirs in zip(self, other)))

    def thinned(self, least: float) -> Spline:
        """Return the spline with runs of pieces joined, where no joint moves ``least`` (rad or m) in one."""
        steepest = np.abs(self.slopes).max(axis=1)
        reach = np.diff(self.places) * np.maximum(steepest[:-1], steepest[1:])
        passed = np.diff(np.cumsum(reach[:-1]) // least, prepend=0.0) > 0.0
        keep = np.ones(len(self.places), dtype=bool)
        keep[1:-1] = passed | (np.maximum(reach[:-1], reach[1:]) >= least)
        return Spline(*(part[keep] for part in self))

    def finer_places(self, counts: Array) -> Array:
        """Return the places that cut each piece into at least ``counts`` (N - 1,) equal parts."""
        index, fraction, _ = divide(np.maximum(np.ceil(counts), 1.0).astype(np.int64))
        begin = self.places[index]
        return np.concatenate([begin + fraction * (self.places[index + 1] - begin), self.places[-1:]])


def merge(fixed: Array, extra: Array) -> Array:
    """Return rising ``fixed`` places with those ``extra`` ones between them that would leave no sliver."""
    gaps = np.concatenate([[np.inf], extra[1:] - extra[:-1], [np.inf]])
    after = np.searchsorted(fixed[1:-1], extra) + 1
    room = np.minimum(extra - fixed[after - 1], fixed[after] - extra)
    return np.sort(np.concatenate([fixed, extra[room > 0.3 * np.minimum(gaps[:-1], gaps[1:])]]))
