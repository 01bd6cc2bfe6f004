"""Rotation matrices to and from axis and angle, quaternions, rotation vectors and Rodrigues vectors."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.spatial.checks import as_direction, as_finite, as_rotation
from kin_ros.spatial.transforms3d_import import axangles, quaternions

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def rotation_from_axis_angle(axis: ArrayLike, angle: float) -> Array:
    """Return the (3, 3) turn by ``angle`` (rad) about ``axis`` (3,), which may have any length."""
    direction = as_direction(axis, 3, "the axis")
    return np.asarray(axangles.axangle2mat(direction, float(as_finite(angle, (), "the angle")), True))


def rotation_x(angle: float) -> Array:
    """Return the (3, 3) turn by ``angle`` (rad) about x."""
    return rotation_from_axis_angle((1.0, 0.0, 0.0), angle)


def rotation_y(angle: float) -> Array:
    """Return the (3, 3) turn by ``angle`` (rad) about y."""
    return rotation_from_axis_angle((0.0, 1.0, 0.0), angle)


def rotation_z(angle: float) -> Array:
    """Return the (3, 3) turn by ``angle`` (rad) about z."""
    return rotation_from_axis_angle((0.0, 0.0, 1.0), angle)


def rotation_from_quaternion_xyzw(quaternion_xyzw: ArrayLike) -> Array:
    """Return the (3, 3) rotation of a quaternion in ROS order. It is normalised; zero is refused."""
    x, y, z, w = as_direction(quaternion_xyzw, 4, "the quaternion (x, y, z, w)").tolist()
    return np.asarray(quaternions.quat2mat((w, x, y, z)))


def rotation_to_quaternion_xyzw(R: ArrayLike) -> Array:
    """Return the (4,) unit quaternion of a rotation, in ROS order and with w >= 0."""
    w, x, y, z = quaternions.mat2quat(as_rotation(R))
    return np.array([x, y, z, w]) + 0.0  # Adding zero turns -0.0 into 0.0.


def rotation_to_axis_angle(R: ArrayLike) -> tuple[Array, float]:
    """Return the unit axis (3,) and the angle in [0, π] of a rotation; the identity gets the z axis."""
    # The quaternion keeps full accuracy near 0 and π, where an arccosine loses half the digits.
    quaternion = rotation_to_quaternion_xyzw(R)
    half_sine = float(np.linalg.norm(quaternion[:3]))
    if half_sine < 1e-15:
        return np.array([0.0, 0.0, 1.0]), 0.0
    return quaternion[:3] / half_sine, 2.0 * math.atan2(half_sine, quaternion[3])


def rotation_from_rotation_vector(rotation_vector: ArrayLike) -> Array:
    """Return the (3, 3) rotation of axis times angle (rad), the form that a UR pendant shows."""
    vector = as_finite(rotation_vector, (3,), "the rotation vector")
    angle = math.hypot(*vector)
    return rotation_from_axis_angle(vector / angle, angle) if angle > 0.0 else np.eye(3)


def rotation_to_rotation_vector(R: ArrayLike) -> Array:
    """Return axis times angle (3,), of length at most π."""
    axis, angle = rotation_to_axis_angle(R)
    return axis * angle


def skew(vector: ArrayLike) -> Array:
    """Return the (3, 3) matrix ``[v]`` for which ``[v] @ u`` is the cross product of v and u."""
    x, y, z = as_finite(vector, (3,), "the vector")
    return np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])


def rotation_from_rodrigues(rodrigues_vector: ArrayLike) -> Array:
    """Return Cayley's ``(I - [b])⁻¹ (I + [b])`` for the Rodrigues vector ``b = tan(angle / 2) axis``."""
    # (b, 1) is the same rotation as a quaternion, and needs no inverse that degrades near a half turn.
    return rotation_from_quaternion_xyzw([*as_finite(rodrigues_vector, (3,), "the Rodrigues vector"), 1.0])


def rotation_to_rodrigues(R: ArrayLike) -> Array:
    """Return the Rodrigues vector ``tan(angle / 2) axis`` (3,).

    Raises:
        InvalidInputError: The rotation is a half turn, which has none.
    """
    quaternion = rotation_to_quaternion_xyzw(R)
    if quaternion[3] < 1e-12:
        raise InvalidInputError(
            "a half turn (180 deg) has no Rodrigues vector; use the rotation vector or the quaternion"
        )
    return quaternion[:3] / float(quaternion[3])
