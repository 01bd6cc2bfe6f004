"""Turning what a caller passed into checked numbers, vectors, rotations and poses."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

ROUNDING_TOLERANCE = 1e-3
"""Largest entry of ``|RᵀR - I|`` that is still taken for a rotation with rounded entries."""

_EXACT = 1e-14
_IDENTITY = np.eye(3)


def is_small_and_below(array: Array, bound: float) -> bool:
    """Accept a few ordinary numbers in a fraction of NumPy's time: their sizes add up to under ``bound``."""
    return array.size <= 16 and sum(map(abs, array.ravel().tolist())) < bound


def as_finite(values: ArrayLike, shape: tuple[int, ...] | None, what: str) -> Array:
    """Return a float copy of ``values``, which must be finite and have ``shape`` (None: any)."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InvalidInputError(f"{what} must be made of real numbers, got {values!r:.80}") from None
    if shape is not None and array.shape != shape:
        wanted = f"have shape {shape}" if shape else "be one number"
        raise InvalidInputError(f"{what} must {wanted}, got shape {array.shape}")
    if not is_small_and_below(array, math.inf) and not np.isfinite(array).all():
        raise InvalidInputError(f"{what} must be finite, got {array[~np.isfinite(array)][0]}")
    return array


def as_direction(values: ArrayLike, size: int, what: str) -> Array:
    """Return the (size,) vector scaled to length 1; a zero vector has no direction and is refused."""
    vector = as_finite(values, (size,), what)
    largest = max(map(abs, vector.tolist()))
    if largest < 1e-9:
        raise InvalidInputError(f"{what} is zero, so it gives no orientation; it should have length 1")
    vector /= largest  # First, so that huge entries do not overflow the norm.
    return vector / math.hypot(*vector.tolist())


def as_rotation(R: ArrayLike, what: str = "rotation") -> Array:
    """Return a checked (3, 3) rotation; one with rounded entries is projected to the nearest exact one.

    Raises:
        InvalidInputError: It is mirrored, not finite, or further than 1e-3 from orthonormal.
    """
    matrix = as_finite(R, (3, 3), what)
    with np.errstate(over="ignore", invalid="ignore"):
        error = float(np.abs(matrix.T @ matrix - _IDENTITY).max())
    if not error <= ROUNDING_TOLERANCE:
        raise InvalidInputError(
            f"{what} is not orthonormal: R^T R is {error:.3g} from the identity, and at most "
            f"{ROUNDING_TOLERANCE:g} is taken for rounding; give at least four decimals"
        )
    if np.linalg.det(matrix) < 0.0:
        raise InvalidInputError(f"{what} is mirrored (determinant -1): check the signs of its axes")
    if error > _EXACT:
        left, _, right = np.linalg.svd(matrix)
        matrix = left @ right
    return matrix


def as_pose(T: ArrayLike, what: str = "pose") -> Array:
    """Return a checked copy of a (4, 4) pose, with its rotation treated as in `as_rotation`.

    Raises:
        InvalidInputError: The shape, the last row or the rotation is wrong, or an entry is not finite.
    """
    pose = as_finite(T, (4, 4), what)
    last_row = (0.0, 0.0, 0.0, 1.0)
    if np.abs(pose[3] - last_row).max() > 1e-9:
        raise InvalidInputError(
            f"the last row of {what} must be [0, 0, 0, 1], got {pose[3].tolist()}; is it transposed?"
        )
    pose[3] = last_row
    pose[:3, :3] = as_rotation(pose[:3, :3], f"the rotation of {what}")
    return pose
