"""Poses as (4, 4) homogeneous transforms. Compose them with ``@``: ``T_a_c = T_a_b @ T_b_c``."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.spatial.checks import as_finite, as_pose, as_rotation
from kin_ros.spatial.euler import rotation_from_rpy
from kin_ros.spatial.rotations import (
    rotation_from_quaternion_xyzw,
    rotation_from_rotation_vector,
    rotation_to_rotation_vector,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_IDENTITY = np.eye(4)

_LARGEST_POSITION = 10.0
"""Metres. No pendant pose is this far out, so such a number is in millimetres."""


def pose_from_xyz_rotation(xyz: ArrayLike, R: ArrayLike) -> Array:
    """Return the pose with position ``xyz`` (3,) in m and rotation matrix ``R`` (3, 3)."""
    return _pose(xyz, as_rotation(R))


def pose_from_xyz_rpy(xyz: ArrayLike, rpy: ArrayLike = (0.0, 0.0, 0.0)) -> Array:
    """Return the pose with position ``xyz`` (m) and roll, pitch and yaw (rad) about fixed x, y and z."""
    return _pose(xyz, rotation_from_rpy(rpy))


def pose_from_xyz_quaternion(xyz: ArrayLike, quaternion_xyzw: ArrayLike) -> Array:
    """Return the pose with position ``xyz`` (m) and a quaternion in ROS order, which is normalised."""
    return _pose(xyz, rotation_from_quaternion_xyzw(quaternion_xyzw))


def pose_from_xyz_rotation_vector(xyz: ArrayLike, rotation_vector: ArrayLike) -> Array:
    """Return the pose with position ``xyz`` (m) and axis times angle (rad), as on a UR pendant."""
    return _pose(xyz, rotation_from_rotation_vector(rotation_vector))


def invert(T: ArrayLike) -> Array:
    """Return ``T_b_a`` (4, 4) for the pose ``T_a_b``."""
    pose = as_pose(T)
    R_inverse = pose[:3, :3].T
    return _pose(-R_inverse @ pose[:3, 3], R_inverse)


def transform_points(T_a_b: ArrayLike, points_b: ArrayLike) -> Array:
    """Return points (3,) or (..., 3), given in frame b, in frame a."""
    pose = as_pose(T_a_b)
    points = as_finite(points_b, None, "the points")
    if points.shape[-1:] != (3,):
        raise InvalidInputError(f"the points must have shape (3,) or (N, 3), got shape {points.shape}")
    return np.asarray(points @ pose[:3, :3].T + pose[:3, 3])


def _pose(xyz: ArrayLike, R: Array) -> Array:
    pose = _IDENTITY.copy()
    pose[:3, :3] = R
    pose[:3, 3] = as_finite(xyz, (3,), "the position")
    return pose


def pose_from_ur(values: ArrayLike) -> Array:
    """Return the (4, 4) pose of ``[x, y, z, rx, ry, rz]``, as a UR's pendant and ur_rtde write it.

    That is a position in m and a rotation vector in rad. The pendant shows millimetres: divide those by 1000.
    """
    numbers = as_finite(values, (6,), "a pose [x, y, z, rx, ry, rz]")
    if np.abs(numbers[:3]).max() > _LARGEST_POSITION:
        raise InvalidInputError(f"the position {numbers[:3].tolist()} looks like millimetres; give metres")
    return pose_from_xyz_rotation_vector(numbers[:3], numbers[3:])


def pose_to_ur(T: ArrayLike) -> Array:
    """Return a (4, 4) pose as (6,) ``[x, y, z, rx, ry, rz]``: a position (m) and a rotation vector (rad)."""
    pose = as_pose(T)
    return np.concatenate([pose[:3, 3], rotation_to_rotation_vector(pose[:3, :3])])


def pose_distance(T_base_a: Array, T_base_b: Array) -> tuple[float, float]:
    """Return the distance (m) and the angle (rad) between two (4, 4) poses, which are not checked."""
    # The rotations differ by 2·√2·sin(angle / 2) in the Frobenius norm.
    difference = T_base_a - T_base_b
    half_chord = float(np.linalg.norm(difference[:3, :3])) / math.sqrt(8.0)
    return float(np.linalg.norm(difference[:3, 3])), 2.0 * math.asin(min(half_chord, 1.0))
