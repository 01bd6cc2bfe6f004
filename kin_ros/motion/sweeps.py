"""The line or the arc from one tool pose to another, in the form that `kin_ros.motion.curves` evaluates."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import PathError
from kin_ros.kinematics.newton import pose_error
from kin_ros.kinematics.ties import TIE

_STRAIGHT = 1e-6
"""Points (m) this near to one line, or to each other, do not fix a circle."""

_CLOSED = 1e-4
"""The same (m) for an arc of over half a circle, which would magnify the difference without bound."""

_AXIS_WEIGHTS = np.array([1.0, math.sqrt(2.0), math.pi])
"""No axis of round numbers is at right angles to this, so it fixes which end of an axis is the positive."""


class Sweep(NamedTuple):
    """A line or an arc with a turn about one axis.

    Attributes:
        numbers: What `kin_ros.motion.curves.pack_curve` takes.
        length: How far (m) the tool point travels.
        angle: How far (rad) the tool turns.
        arc: How far (rad) the direction of travel turns.
    """

    numbers: list[float]
    length: float
    angle: float
    arc: float


def sweeps_between(
    T_base_start: Array, T_base_end: Array, via: Array | None, turning: bool, start_noise: float = 0.0
) -> list[Sweep]:
    """Return the line between two poses, or the arc through ``via``; a half turn gives both ways round.

    ``start_noise`` is how far (m) the tool may be from the start's position.
    """
    *chord, x, y, z = pose_error(*(tuple(T[:3].ravel().tolist()) for T in (T_base_start, T_base_end)))
    if via is None:
        shape, length, arc = [*chord, *[0.0] * 6], math.hypot(*chord), 0.0
    else:
        inward, ahead, arc = _circle(via - T_base_start[:3, 3], np.array(chord), start_noise)
        shape, length = [0.0, 0.0, 0.0, *inward.tolist(), *ahead.tolist()], arc * math.hypot(*inward)
    angle = math.hypot(x, y, z) if turning else 0.0
    if angle > 3.0:
        # The skew part, which gave the axis, fades towards a half turn; the symmetric part does not.
        R = T_base_end[:3, :3] @ T_base_start[:3, :3].T
        x, y, z = ((R + R.T - 2.0 * math.cos(angle) * np.eye(3)) @ (x, y, z)).tolist()
    size = math.hypot(x, y, z)
    axis = [x / size, y / size, z / size] if angle else [0.0, 0.0, 1.0]
    angles = [angle, angle - math.tau] if angle > math.pi - TIE else [angle]
    if _AXIS_WEIGHTS @ axis < 0.0:
        angles.reverse()
    return [Sweep([*shape, *axis, arc, turn], length, abs(turn), arc) for turn in angles]


def _circle(via: Array, end: Array, start_noise: float) -> tuple[Array, Array, float]:
    """Return, for the arc from the origin, its centre, its first direction times the radius and its angle."""
    normal = np.cross(via, end)
    twice_area = math.hypot(*normal)
    base = math.hypot(*(end - via))
    is_collinear = twice_area <= _STRAIGHT * max(math.hypot(*via), math.hypot(*end), base)
    # The start is twice_area / base from the line through the other two. A tiny arc is safe anyhow.
    is_long = via @ (via - end) > 0.0
    tolerance = max(2.0 * start_noise, _CLOSED) if is_long else start_noise
    if is_collinear or twice_area <= min(tolerance, 0.05 * base) * base:
        raise PathError(
            "the start, the via point and the target of the arc are collinear or coincide, to within sensor "
            "noise, so they fix no circle; move the via point aside, use a linear segment, or "
            "draw a full circle as two arcs"
        )
    centre = np.cross((via @ via) * end - (end @ end) * via, normal) / (2.0 * twice_area**2)
    ahead = np.cross(centre, normal / twice_area)
    return centre, ahead, math.atan2(end @ ahead, (centre - end) @ centre) % math.tau
