"""Kernels that check a target pose and move it into a solver's own frames."""

from __future__ import annotations

import numpy as np

from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel
from kin_ros.kinematics.forward import Frame, compose, frame_at
from kin_ros.spatial import invert

MOUNT = 29
"""Length of what `pack_mount` returns, with which every solver's geometry starts."""


def pack_mount(T_base_first: Array, T_base_wrist: Array, T_base_tool: Array) -> list[float]:
    """Describe what lies before the first joint and after the wrist, all given with the joints at zero.

    Args:
        T_base_first: The solver's frame on the first axis.
        T_base_wrist: Its frame on the last link, with the origin at the wrist point.
        T_base_tool: The tool pose.
    """
    T_tool_wrist = invert(T_base_tool) @ T_base_wrist
    turn = np.eye(4)
    turn[:3, :3] = T_tool_wrist[:3, :3]
    packed: list[float] = []
    for transform in (invert(T_base_first), turn):
        packed += [float(np.abs(transform - np.eye(4)).max() > 1e-15), *transform[:3].ravel().tolist()]
    return [*packed, *T_tool_wrist[:3, 3].tolist()]


@kernel
def wrist_target(geometry: Floats, pose: Frame) -> Frame:
    """Return the frame that the last link must take, at the wrist point, in the first joint's frame."""
    a, b, c, x, d, e, f, y, g, h, i, z = pose
    u, v, w = geometry[26], geometry[27], geometry[28]
    wrist: Frame = (
        a, b, c, x + a * u + b * v + c * w,
        d, e, f, y + d * u + e * v + f * w,
        g, h, i, z + g * u + h * v + i * w,
    )  # fmt: skip
    if geometry[13]:
        wrist = compose(wrist, frame_at(geometry, 14))
    if geometry[0]:
        wrist = compose(frame_at(geometry, 1), wrist)
    return wrist


@kernel
def read_pose(T: Floats) -> tuple[bool, Frame]:
    """Return whether the rows of a (4, 4) matrix are plainly a pose, and that pose with rounding removed.

    What is not plain is for `kin_ros.spatial.as_pose` to accept or to explain.
    """
    a, b, c, x = T[0]
    d, e, f, y = T[1]
    g, h, i, z = T[2]
    k, m, n, one = T[3]
    pose: Frame = (a, b, c, x, d, e, f, y, g, h, i, z)
    if k or m or n or one != 1.0 or not x * x + y * y + z * z < 1e15:
        return False, pose
    # Unit x and z columns at right angles, and y = z × x, which also rules out a mirror.
    xx, zz, xz = a * a + d * d + g * g - 1.0, c * c + f * f + i * i - 1.0, a * c + d * f + g * i
    yx, yy, yz = f * g - i * d - b, i * a - c * g - e, c * d - f * a - h
    defect = xx * xx + zz * zz + xz * xz + yx * yx + yy * yy + yz * yz
    if defect < 1e-26:
        return True, pose
    if defect < 8e-8:
        return True, _towards_orthonormal(_towards_orthonormal(pose))
    return False, pose


@kernel
def _towards_orthonormal(pose: Frame) -> Frame:
    """Return R(3I - RᵀR)/2, which squares the distance to the nearest rotation."""
    a, b, c, _, d, e, f, _, g, h, i, _ = pose
    xy, xz, yz = (
        -0.5 * (a * b + d * e + g * h),
        -0.5 * (a * c + d * f + g * i),
        -0.5 * (b * c + e * f + h * i),
    )
    xx = 1.5 - 0.5 * (a * a + d * d + g * g)
    yy = 1.5 - 0.5 * (b * b + e * e + h * h)
    zz = 1.5 - 0.5 * (c * c + f * f + i * i)
    return compose(pose, (xx, xy, xz, 0.0, xy, yy, yz, 0.0, xz, yz, zz, 0.0))
