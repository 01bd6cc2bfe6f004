"""A displacement as a screw: a turn about a line and a slide along it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.spatial.checks import as_direction, as_finite, as_pose
from kin_ros.spatial.rotations import rotation_from_axis_angle, rotation_to_axis_angle
from kin_ros.spatial.transforms import pose_from_xyz_rotation

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# The axis recedes as 1 / angle. Below this angle, dropping the turn costs less than rounding would.
_NO_TURN = 1e-12


class Screw(NamedTuple):
    """A turn about a line and a slide along it.

    Attributes:
        axis: (3,) unit direction of the line.
        angle: The turn, in [0, π] rad.
        slide: The distance along ``axis``, in m.
        point: (3,) the point of the line nearest to the origin, in m.
    """

    axis: Array
    angle: float
    slide: float
    point: Array


def pose_to_screw(T: ArrayLike) -> Screw:
    """Return the screw of a (4, 4) displacement; a pure translation's line goes through the origin."""
    pose = as_pose(T)
    offset = pose[:3, 3]
    axis, angle = rotation_to_axis_angle(pose[:3, :3])
    if angle < _NO_TURN:
        distance = math.hypot(*offset)
        return Screw(offset / distance if distance > 0.0 else axis, 0.0, distance, np.zeros(3))
    slide = float(offset @ axis)
    across = offset - slide * axis
    # Written with the cotangent, which unlike the Rodrigues vector stays finite at a half turn.
    return Screw(axis, angle, slide, (across + np.cross(axis, across) / math.tan(angle / 2.0)) / 2.0)


def pose_from_screw(axis: ArrayLike, angle: float, slide: float, point: ArrayLike) -> Array:
    """Return the (4, 4) displacement of a `Screw`; ``point`` may be anywhere on its line."""
    direction = as_direction(axis, 3, "the axis")
    rotation = rotation_from_axis_angle(direction, angle)
    sideways = np.cross(direction, as_finite(point, (3,), "the point"))
    # (I - R) point, expanded so that a small turn about a distant line does not cancel to noise.
    swing = -math.sin(angle) * sideways - 2.0 * math.sin(angle / 2.0) ** 2 * np.cross(direction, sideways)
    return pose_from_xyz_rotation(swing + as_finite(slide, (), "the slide") * direction, rotation)
