"""The least gap between two sets of capsules: by a kernel where Numba is installed, and else by NumPy."""

from __future__ import annotations

from math import inf, sqrt
from typing import Any, TypeAlias

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.kinematics.collision_distances import segment_distances

Indices: TypeAlias = "np.ndarray[Any, Any]"
Vector: TypeAlias = tuple[float, float, float]

_TINY = 1e-24  # m²: keeps a segment of no length from dividing by zero.


def narrow_gaps(
    start: Array, along: Array, radii: Array, ranges: Indices, near: Indices, gaps: Array
) -> None:
    """Write the exact gap of each pair of parts to ``gaps``, wherever ``near`` is true.

    Args:
        start: (3, N, capsules) where each capsule's axis starts, at each of N rows of joint values.
        along: (3, N, capsules) the vector to its end.
        radii: (capsules,) in m.
        ranges: (pairs, 4) the first capsule and the one past the last, of one part and then of the other.
        near: (N, pairs) booleans.
        gaps: (N, pairs) in m.
    """
    if jit.enabled():
        jit.runnable(fill_gaps)(start, along, radii, ranges, near, gaps)
        return
    for pair in np.flatnonzero(near.any(axis=0)):
        a, b = slice(*ranges[pair, :2]), slice(*ranges[pair, 2:])
        rows = near[:, pair]
        ours = (start[:, rows, a, None], along[:, rows, a, None])
        theirs = (start[:, rows, None, b], along[:, rows, None, b])
        gaps[rows, pair] = (segment_distances(*ours, *theirs) - radii[a, None] - radii[b]).min(axis=(1, 2))


@jit.kernel
def fill_gaps(start: Array, along: Array, radii: Array, ranges: Indices, near: Indices, gaps: Array) -> None:
    """Do the work of `narrow_gaps`, skipping capsules whose bounding spheres are too far apart to matter."""
    spheres = np.empty((len(radii), 4))
    for row in range(len(near)):
        for capsule in range(len(radii)):
            u = _vector(along, row, capsule)
            for axis in range(3):
                spheres[capsule, axis] = start[axis, row, capsule] + 0.5 * u[axis]
            spheres[capsule, 3] = radii[capsule] + 0.5 * sqrt(_dot(u, u))
        for pair in range(len(ranges)):
            if not near[row, pair]:
                continue
            least = inf
            for a in range(ranges[pair, 0], ranges[pair, 1]):
                for b in range(ranges[pair, 2], ranges[pair, 3]):
                    apart = _minus(_centre(spheres, a), _centre(spheres, b), 1.0)
                    if _dot(apart, apart) > (least + spheres[a, 3] + spheres[b, 3]) ** 2:
                        continue
                    apart = _minus(_vector(start, row, a), _vector(start, row, b), 1.0)
                    distance = _segment_distance(apart, _vector(along, row, a), _vector(along, row, b))
                    least = min(least, distance - radii[a] - radii[b])
            gaps[row, pair] = least


@jit.kernel
def _segment_distance(apart: Vector, u: Vector, v: Vector) -> float:
    """Return the least |apart + s·u - t·v| for s and t from 0 to 1, as `segment_distances` does."""
    uu = _dot(u, u) + _TINY
    vv = _dot(v, v) + _TINY
    uv = _dot(u, v)
    s = _unit_range((uv * _dot(v, apart) - vv * _dot(u, apart)) / max(uu * vv - uv * uv, _TINY))
    t = _unit_range((uv * s + _dot(v, apart)) / vv)
    s = _unit_range((uv * t - _dot(u, apart)) / uu)
    between = _minus(_minus(apart, u, -s), v, t)
    return sqrt(_dot(between, between))


@jit.kernel
def _vector(vectors: Array, row: int, capsule: int) -> Vector:
    return vectors[0, row, capsule], vectors[1, row, capsule], vectors[2, row, capsule]


@jit.kernel
def _centre(spheres: Array, capsule: int) -> Vector:
    return spheres[capsule, 0], spheres[capsule, 1], spheres[capsule, 2]


@jit.kernel
def _minus(a: Vector, b: Vector, scale: float) -> Vector:
    return a[0] - scale * b[0], a[1] - scale * b[1], a[2] - scale * b[2]


@jit.kernel
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@jit.kernel
def _unit_range(value: float) -> float:
    return min(max(value, 0.0), 1.0)
