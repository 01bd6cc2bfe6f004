"""Euler angles in all twelve sequences, about moving or fixed axes, with both solutions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.spatial.checks import as_finite, as_rotation
from kin_ros.spatial.equations import wrap_angle
from kin_ros.spatial.transforms3d_import import euler

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

SEQUENCES = tuple(a + b + c for a in "xyz" for b in "xyz" for c in "xyz" if a != b != c)

_LOCKED = 1e-12


class EulerSolutions(NamedTuple):
    """The two sets of Euler angles of one rotation, in rad, in (-π, π] and in the sequence's order.

    Attributes:
        first: (3,) angles with the middle one in [-π/2, π/2], or in [0, π] if the outer axes are equal.
        second: (3,) the other solution.
        gimbal_lock: None, or what alone is determined of the two outer angles: their "sum" or their
            "difference". ``first`` and ``second`` are then two of infinitely many solutions.
    """

    first: Array
    second: Array
    gimbal_lock: Literal["sum", "difference"] | None


def rotation_from_euler(angles: ArrayLike, sequence: str, *, intrinsic: bool) -> Array:
    """Return the (3, 3) rotation of three turns (rad), made in the order of ``sequence``.

    Args:
        angles: (3,) one angle for each letter of the sequence.
        sequence: Three axes, such as "xyz" or "zyz".
        intrinsic: True for turns about the moving axes, False for the fixed ones.
    """
    axes = ("r" if intrinsic else "s") + _checked(sequence)
    return np.asarray(euler.euler2mat(*as_finite(angles, (3,), "the Euler angles"), axes))


def rotation_to_euler(R: ArrayLike, sequence: str, *, intrinsic: bool) -> EulerSolutions:
    """Return both sets of angles that `rotation_from_euler` turns into ``R``."""
    rotation = as_rotation(R)
    order = 1 if intrinsic else -1  # Fixed axes are moving axes in the reverse order.
    axes = _checked(sequence)[::order]
    first_axis, _, last_axis = ("xyz".index(letter) for letter in axes)

    first, middle, _ = euler.mat2euler(rotation, "r" + axes)
    R_middle = euler.euler2mat(0.0, middle, 0.0, "r" + axes)
    lock: Literal["sum", "difference"] | None = None
    if math.hypot(*np.delete(R_middle[:, last_axis], first_axis)) < _LOCKED:
        lock = "sum" if R_middle[first_axis, last_axis] > 0.0 else "difference"
        first, last = _angle_about(first_axis, rotation @ R_middle.T), 0.0
    else:
        # Near the lock `first` is noisy; taking `last` from what remains cancels that noise.
        last = _angle_about(last_axis, euler.euler2mat(first, middle, 0.0, "r" + axes).T @ rotation)

    repeated = first_axis == last_axis
    one = (first, middle, last)
    other = (first + math.pi, -middle if repeated else math.pi - middle, last + math.pi)
    if repeated and middle < 0.0 and lock is None:
        one, other = other, one
    wrapped = np.array([[wrap_angle(angle) for angle in angles[::order]] for angles in (one, other)])
    return EulerSolutions(wrapped[0], wrapped[1], lock)


def rotation_from_rpy(rpy: ArrayLike) -> Array:
    """Return ``Rz(yaw) Ry(pitch) Rx(roll)`` (3, 3) for (roll, pitch, yaw) in rad, as URDF defines it."""
    return rotation_from_euler(as_finite(rpy, (3,), "rpy"), "xyz", intrinsic=False)


def rotation_to_rpy(R: ArrayLike) -> Array:
    """Return (roll, pitch, yaw) in rad with pitch in [-π/2, π/2]; at gimbal lock the roll is 0."""
    return rotation_to_euler(R, "xyz", intrinsic=False).first


def _checked(sequence: str) -> str:
    if not isinstance(sequence, str) or sequence.lower() not in SEQUENCES:
        raise InvalidInputError(f"unknown Euler sequence {sequence!r}; choose from {', '.join(SEQUENCES)}")
    return sequence.lower()


def _angle_about(axis: int, R: Array) -> float:
    i, j = (axis + 1) % 3, (axis + 2) % 3
    return math.atan2(R[j, i] - R[i, j], R[i, i] + R[j, j])
