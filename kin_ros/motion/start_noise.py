"""What sensor noise at the start of a move may change, and what it must not.

Only a start is measured: every later pose of a path is given exactly. To first order the tool's error is
J·δq, so with |δq_i| ≤ ε it is at most ε·Σ|J_i|, summed over the Jacobian's columns.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.kinematics.ties import JOINT_NOISE

if TYPE_CHECKING:
    from kin_ros.robot import Robot

_LOOSE_TILT = math.radians(2.0)

NEAR_SINGULAR = 0.02
"""The Jacobian's least singular value below which noise is magnified enough to choose a way."""


class ToolNoise(NamedTuple):
    """The largest error of the tool's pose, in m and rad."""

    distance: float = 0.0
    angle: float = 0.0


def tool_noise(robot: Robot, q: Array) -> ToolNoise:
    """Return the largest error of the tool's pose at the (n,) measured joints ``q``."""
    columns = robot.jacobian(q) * JOINT_NOISE
    distance, angle = np.linalg.norm(columns.reshape(2, 3, -1), axis=1).sum(axis=1).tolist()
    return ToolNoise(distance, angle)


def round_joints_within_noise(robot: Robot, q: Array) -> Array | None:
    """Return the (n,) joints in whole degrees or millimetres that are within noise of ``q``, if any."""
    steps = np.where(robot.prismatic, 1e-3, math.radians(1.0))
    rounded = np.clip(np.rint(q / steps) * steps, *robot.limits.T)
    return rounded if 1e-9 < np.abs(rounded - q).max() <= 1.01 * JOINT_NOISE else None


def meets_singularity(robot: Robot, postures: Array, position_only: bool) -> bool:
    """Whether any of (m, n) joints is so near a singularity that noise may choose the way on from there."""
    jacobians = robot.jacobian(postures)[:, : 3 if position_only else 6]
    return bool(np.linalg.svd(jacobians, compute_uv=False)[:, -1].min() < NEAR_SINGULAR)


def loose_circle_note(noise: ToolNoise, T_base_start: Array, T_base_end: Array) -> str:
    """Return a warning if an arc is so nearly closed that noise would tilt it; else ""."""
    gap = float(np.linalg.norm(T_base_end[:3, 3] - T_base_start[:3, 3]))
    if noise.distance <= _LOOSE_TILT * gap:
        return ""
    return (
        f"the ends of the arc are only {gap * 1e3:.1f} mm apart, so noise at the start may tilt it by "
        f"{math.degrees(math.atan2(noise.distance, gap)):.0f}°; draw a full circle as two arcs"
    )
