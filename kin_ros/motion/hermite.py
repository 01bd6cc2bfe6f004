"""Cubic pieces given by the value and slope at each end, as a trajectory controller interpolates them."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from kin_ros.arrays import Array

Indices: TypeAlias = "np.ndarray[Any, np.dtype[np.integer[Any]]]"
Flags: TypeAlias = "np.ndarray[Any, np.dtype[np.bool_]]"


class Pieces(NamedTuple):
    """M cubic pieces in n coordinates. ``width`` is (M, 1) and the rest are (M, n)."""

    width: Array
    start: Array
    end: Array
    start_slope: Array
    end_slope: Array

    @classmethod
    def through(cls, widths: Array, values: Array, slopes: Array) -> Pieces:
        """Return the pieces of (M,) ``widths`` between (M + 1, n) ``values`` with ``slopes``."""
        return cls(widths[:, None], values[:-1], values[1:], slopes[:-1], slopes[1:])

    def take(self, indices: Indices) -> Pieces:
        """Return the pieces with these numbers."""
        return Pieces(*(part.take(indices, axis=0) for part in self))

    def bends(self) -> tuple[Array, Array]:
        """Return the second derivative at the start and at the end; it is linear in between."""
        mean = (self.end - self.start) / self.width
        early, late = mean - self.start_slope, self.end_slope - mean
        return (4.0 * early - 2.0 * late) / self.width, (4.0 * late - 2.0 * early) / self.width

    def at(self, fraction: Array | float) -> tuple[Array, Array, Array]:
        """Return value, slope and second derivative at a ``fraction`` (broadcast to (M, n)) of each piece."""
        first, last = self.bends()
        offset, change = fraction * self.width, (last - first) * fraction
        value = self.start + offset * (self.start_slope + offset * (first / 2.0 + change / 6.0))
        return value, self.start_slope + offset * (first + change / 2.0), first + change

    def peaks(self) -> tuple[Array, Array]:
        """Return the largest size of the slope and of the second derivative within each piece, exactly."""
        first, last = self.bends()
        turn = np.divide(first, first - last, out=np.zeros_like(first), where=first * last < 0.0)
        inner = np.abs(self.start_slope + first * turn * (self.width / 2.0))
        ends = np.maximum(np.abs(self.start_slope), np.abs(self.end_slope))
        return np.maximum(inner, ends), np.maximum(np.abs(first), np.abs(last))

    def extent(self) -> tuple[Array, Array]:
        """Return the lowest and the highest value within each piece, exactly."""
        first, last = self.bends()
        # The slope is a·u² + b·u + c at fraction u; this form of its roots holds for a = 0 too.
        a, b, c = (last - first) * (self.width / 2.0), first * self.width, self.start_slope
        half = -0.5 * (b + np.copysign(np.sqrt(np.maximum(b * b - 4.0 * a * c, 0.0)), b))
        with np.errstate(all="ignore"):
            roots = np.fmin(np.fmax(np.array([half / a, c / half]), 0.0), 1.0)
        one, other = self.start + self.width * roots * (c + roots * (b / 2.0 + roots * a / 3.0))
        candidates = np.array([self.start, self.end, one, other])
        return candidates.min(axis=0), candidates.max(axis=0)

    def leave(self, bounds: Array, margin: float) -> Flags:
        """Return (M,) whether each piece goes more than ``margin`` beyond (2, n) lower and upper bounds."""
        lower, upper = bounds[0] - margin, bounds[1] + margin
        # Most pieces are so far inside that a rough reach settles it.
        reach = (
            np.abs(self.end - self.start) + (np.abs(self.start_slope) + np.abs(self.end_slope)) * self.width
        )
        lowest, highest = self.start - reach, self.start + reach
        if (lowest < lower).any() or (highest > upper).any():
            lowest, highest = self.extent()
        return np.asarray(((lowest < lower) | (highest > upper)).any(axis=1))


class PiecewiseCubic(NamedTuple):
    """The same pieces as polynomials, which are quick to sample however many there are.

    Attributes:
        knots: (M + 1,) rising times, from 0.
        coefficients: (M, 4, n) by rising power of the time since each piece's first knot.
    """

    knots: Array
    coefficients: Array

    @classmethod
    def through(cls, knots: Array, values: Array, slopes: Array) -> PiecewiseCubic:
        """Return the curve through (M + 1, n) ``values`` with ``slopes`` at the ``knots``."""
        pieces = Pieces.through(np.diff(knots), values, slopes)
        first, last = pieces.bends()
        powers = [pieces.start, pieces.start_slope, first / 2.0, (last - first) / (6.0 * pieces.width)]
        return cls(knots, np.stack(powers, axis=1))

    @property
    def end(self) -> float:
        """The last knot."""
        return float(self.knots[-1])

    def states(self, times: Array) -> tuple[Array, Array]:
        """Return (N, n) values and slopes at (N,) ``times``; outside the knots, those at the nearer end."""
        times = np.minimum(np.maximum(times, 0.0), self.knots[-1])
        index = self.knots[1:-1].searchsorted(times, "right")
        u = (times - self.knots[index])[:, None]
        constant, linear, square, cube = self.coefficients[index].swapaxes(0, 1)
        return constant + u * (linear + u * (square + u * cube)), linear + u * (2.0 * square + 3.0 * u * cube)

    def state(self, time: float) -> tuple[Array, Array]:
        """Return the (n,) values and slopes at one time."""
        time = min(max(time, 0.0), self.end)
        index = self.knots[1:-1].searchsorted(time, "right")
        u = time - float(self.knots[index])
        powers = np.array([[1.0, u, u * u, u * u * u], [0.0, 1.0, 2.0 * u, 3.0 * u * u]])
        values, slopes = powers @ self.coefficients[index]
        return values, slopes


def locate(knots: Array, places: Array) -> tuple[Indices, Array]:
    """Return the piece, between rising ``knots``, that holds each place, and the (N, 1) fraction of it."""
    index = np.searchsorted(knots[1:-1], places, side="right")
    begin = knots[index]
    return index, ((places - begin) / (knots[index + 1] - begin))[:, None]


def divide(counts: Indices) -> tuple[Indices, Array, Array]:
    """Cut piece i into ``counts[i]`` equal parts; return each part's piece, first and last fraction."""
    index = np.repeat(np.arange(len(counts)), counts)
    part = np.arange(len(index)) - (np.cumsum(counts) - counts)[index]
    return index, part / counts[index], (part + 1) / counts[index]
