"""Distances between many segments and boxes at once. Points are arrays of shape (3, ...)."""

from __future__ import annotations

import math

import numpy as np

from kin_ros.arrays import Array

_TINY = 1e-24  # m²: keeps a segment of no length, which is a sphere's, from dividing by zero.
_PARALLEL = 1e-16  # m²: below this, the cross product of a segment and a box's edge has no direction.
_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0
_SEARCH_STEPS = 24  # Finds the nearest point to a hundred-thousandth of the segment's length.


def segment_distances(start_a: Array, along_a: Array, start_b: Array, along_b: Array) -> Array:
    """Return the distance between each pair of segments, given as a start and the vector to the end."""
    apart = start_a - start_b
    aa, bb, ab = _dot(along_a, along_a) + _TINY, _dot(along_b, along_b) + _TINY, _dot(along_a, along_b)
    a_apart, b_apart = _dot(along_a, apart), _dot(along_b, apart)
    # From the lines' nearest point, each segment's nearest to the other in turn. Any start suits parallels.
    s = _unit_range((ab * b_apart - bb * a_apart) / np.maximum(aa * bb - ab * ab, _TINY))
    t = _unit_range((ab * s + b_apart) / bb)
    s = _unit_range((ab * t - a_apart) / aa)
    between = apart + s * along_a - t * along_b
    return np.sqrt(_dot(between, between))


def box_distances(start: Array, along: Array, half_size: Array, far: float | Array) -> Array:
    """Return the signed distance from each segment to a box centred on the origin: negative inside.

    Where it is certainly above ``far``, a lower bound above ``far`` is returned in its place.
    """
    distances = box_lower_bounds(start, along, half_size)
    near = distances <= far
    if near.any():
        half_size = np.broadcast_to(half_size, start.shape)
        distances[near] = _search(start[:, near], along[:, near], half_size[:, near])
    return distances


def box_lower_bounds(start: Array, along: Array, half_size: Array) -> Array:
    """Return a lower bound on `box_distances`, from the sphere round each segment; exact for a point."""
    return np.asarray(_point_distances(start + 0.5 * along, half_size) - 0.5 * np.sqrt(_dot(along, along)))


def box_gaps(start: Array, along: Array, radii: Array, half_size: Array, far: float) -> Array:
    """Return the gap from each of k capsules to its box, given (3, k) vectors in the box's frame.

    In contact it is minus the penetration depth. A gap above ``far`` may be understated.
    """
    distances = box_distances(start, along, half_size, far + radii)
    inside = distances < 0.0
    if inside.any():
        distances[inside] = -box_penetrations(start[:, inside], along[:, inside], half_size[:, inside])
    return np.asarray(distances - radii)


def box_penetrations(start: Array, along: Array, half_size: Array) -> Array:
    """Return the shortest translation that takes each of k segments, given as (3, k), out of its box.

    Unlike the depth of the deepest point, this keeps growing as a segment goes on through a thin plate. By
    the separating axis theorem, for a segment with midpoint m and vector v and a box with half sizes h, it is

        min over n of  h·|n| + |v·n|/2 - |m·n|,

    where |n| is taken by component, and the unit vector n runs through the box's axes e and the three e x v.
    """
    middle = start + 0.5 * along
    depths = list(half_size + 0.5 * np.abs(along) - np.abs(middle))
    for edge in np.eye(3):
        normal = np.cross(edge, along, axisb=0, axisc=0)
        square = _dot(normal, normal)
        depth = (_dot(half_size, np.abs(normal)) - np.abs(_dot(middle, normal))) / np.sqrt(square + _TINY)
        depths.append(np.where(square > _PARALLEL, depth, np.inf))
    return np.asarray(np.min(depths, axis=0))


def box_entries(start: Array, along: Array, half_size: Array, root: Array) -> Array:
    """Return the distance from ``root`` to the piece of each segment that is in its box; inf for none."""
    steps = np.where(along * along > _TINY, along, math.sqrt(_TINY))
    faces = np.stack(((-half_size - start) / steps, (half_size - start) / steps))
    first, last = faces.min(axis=0).max(axis=0), faces.max(axis=0).min(axis=0)
    inside = np.maximum(first, 0.0) <= np.minimum(last, 1.0)
    first, last = _unit_range(first), _unit_range(last)
    distances = segment_distances(root, 0.0 * root, start + first * along, (last - first) * along)
    return np.where(inside, distances, np.inf)


def _search(start: Array, along: Array, half_size: Array) -> Array:
    """Golden-section search, which is sure because a box's signed distance is convex along a line."""
    # The bracket runs from `outer` to `other`, in either direction, with `best` nearer to `outer`.
    outer, other = np.zeros(start.shape[1:]), np.ones(start.shape[1:])
    best = other * (1.0 - _GOLDEN)
    least = _point_distances(start + best * along, half_size)
    for _ in range(_SEARCH_STEPS):
        trial = outer + _GOLDEN * (other - outer)
        distances = _point_distances(start + trial * along, half_size)
        better = distances < least
        outer, other = np.where(better, best, trial), np.where(better, other, outer)
        best, least = np.where(better, trial, best), np.minimum(least, distances)
    ends = np.minimum(_point_distances(start, half_size), _point_distances(start + along, half_size))
    return np.asarray(np.minimum(least, ends))


def _point_distances(points: Array, half_size: Array) -> Array:
    beyond = np.abs(points) - half_size
    outside = np.maximum(beyond, 0.0)
    return np.asarray(np.sqrt(_dot(outside, outside)) + np.minimum(beyond.max(axis=0), 0.0))


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


def _unit_range(values: Array) -> Array:
    return np.minimum(np.maximum(values, 0.0), 1.0)
