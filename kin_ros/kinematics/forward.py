"""Kernels for forward kinematics and the Jacobian.

They read a chain packed by `pack_chain`. A frame is the top three rows of a transform, as 12 floats.
"""

from __future__ import annotations

from math import cos, sin
from typing import TypeAlias

from kin_ros.arrays import Array
from kin_ros.jit import Floats, deliver, kernel, plain, scratch, store
from kin_ros.kinematics.checks import LARGEST_VALUE
from kin_ros.model.chain import RobotModel

Frame: TypeAlias = tuple[float, ...]

# A packed chain is the joint count, one record for each joint, and the tool frame.
RECORD = 15
SLIDES, LOWER, UPPER = 13, 14, 15
"""Joint ``j`` has these three at ``chain[RECORD * j + SLIDES]`` and so on."""


def pack_chain(model: RobotModel) -> list[float]:
    """Return the numbers that kernels need of a model; `kin_ros.jit.data` makes them ready to pass."""
    chain = [float(len(model.joints))]
    for index, joint in enumerate(model.joints):
        origin = model.T_base_root @ joint.T_parent_joint if index == 0 else joint.T_parent_joint
        chain += [*origin[:3].ravel().tolist(), float(joint.prismatic), joint.lower, joint.upper]
    return [*chain, *(model.T_link_tool0 @ model.T_tool0_tcp)[:3].ravel().tolist()]


@kernel
def frame_at(values: Floats, at: int) -> Frame:
    """Return the frame stored from ``values[at]`` on."""
    return (
        values[at], values[at + 1], values[at + 2], values[at + 3],
        values[at + 4], values[at + 5], values[at + 6], values[at + 7],
        values[at + 8], values[at + 9], values[at + 10], values[at + 11],
    )  # fmt: skip


@kernel
def compose(first: Frame, second: Frame) -> Frame:
    """Return the product of two frames."""
    a, b, c, x, d, e, f, y, g, h, i, z = first
    A, B, C, X, D, E, F, Y, G, H, K, Z = second
    return (
        a * A + b * D + c * G, a * B + b * E + c * H, a * C + b * F + c * K, a * X + b * Y + c * Z + x,
        d * A + e * D + f * G, d * B + e * E + f * H, d * C + e * F + f * K, d * X + e * Y + f * Z + y,
        g * A + h * D + i * G, g * B + h * E + i * H, g * C + h * F + i * K, g * X + h * Y + i * Z + z,
    )  # fmt: skip


@kernel
def next_link(parent: Frame, chain: Floats, joint: int, value: float) -> Frame:
    """Return the frame of the link that ``joint`` moves. ``parent`` is ignored for the first joint."""
    origin = frame_at(chain, RECORD * joint + 1)
    a, b, c, x, d, e, f, y, g, h, i, z = compose(parent, origin) if joint else origin
    if chain[RECORD * joint + SLIDES]:
        return a, b, c, x + c * value, d, e, f, y + f * value, g, h, i, z + i * value
    co, si = cos(value), sin(value)
    return (
        a * co + b * si, b * co - a * si, c, x,
        d * co + e * si, e * co - d * si, f, y,
        g * co + h * si, h * co - g * si, i, z,
    )  # fmt: skip


@kernel
def tool_pose(chain: Floats, q: Floats) -> Frame:
    """Return the tool frame in the base frame."""
    dof = int(chain[0])
    link = frame_at(chain, 1)
    for joint in range(dof):
        link = next_link(link, chain, joint, q[joint])
    return compose(link, frame_at(chain, RECORD * dof + 1))


@kernel
def joint_axes(chain: Floats, q: Floats, axes: Floats) -> Frame:
    """Write six numbers a joint to ``axes``, a point on its axis and the direction; return the tool frame."""
    dof = int(chain[0])
    link = frame_at(chain, 1)
    for joint in range(dof):
        link = next_link(link, chain, joint, q[joint])
        store(axes, 6 * joint, (link[3], link[7], link[11], link[2], link[6], link[10]))
    return compose(link, frame_at(chain, RECORD * dof + 1))


@kernel
def point_velocity(
    chain: Floats, axes: Floats, joint: int, x: float, y: float, z: float
) -> tuple[float, float, float]:
    """Return how fast a unit speed of ``joint`` moves a point, given the axes from `joint_axes`."""
    at = 6 * joint
    u, v, w = axes[at + 3], axes[at + 4], axes[at + 5]
    if chain[RECORD * joint + SLIDES]:
        return u, v, w
    x, y, z = x - axes[at], y - axes[at + 1], z - axes[at + 2]
    return v * z - w * y, w * x - u * z, u * y - v * x


@kernel
def tool_jacobian(chain: Floats, q: Floats, columns: Floats) -> Frame:
    """Write the Jacobian to ``columns``, six numbers a joint (linear, angular); return the tool frame."""
    tool = joint_axes(chain, q, columns)
    for joint in range(int(chain[0])):
        store(columns, 6 * joint, point_velocity(chain, columns, joint, tool[3], tool[7], tool[11]))
        if chain[RECORD * joint + SLIDES]:
            store(columns, 6 * joint + 3, (0.0, 0.0, 0.0))
    return tool


@kernel
def are_joints(chain: Floats, q: Floats) -> bool:
    """Whether ``q`` is one finite value for each joint."""
    total = 0.0
    for value in q:
        total += abs(value)
    return len(q) == int(chain[0]) and total < LARGEST_VALUE


@kernel
def _write_pose(out: Floats, at: int, frame: Frame) -> None:
    store(out, at, frame)
    store(out, at + 12, (0.0, 0.0, 0.0, 1.0))


@kernel
def checked_pose(chain: Floats, joints: Array, out: Array) -> bool:
    """Write the tool pose to ``out`` (4, 4), if ``joints`` is a valid joint vector; return whether it is."""
    q = plain(joints)
    if not are_joints(chain, q):
        return False
    deliver((*tool_pose(chain, q), 0.0, 0.0, 0.0, 1.0), 16, out)
    return True


@kernel
def poses(chain: Floats, joints: Array, out: Floats) -> None:
    """Write 16 numbers, the tool pose, for each row of ``joints``."""
    for row in range(len(joints)):
        _write_pose(out, 16 * row, tool_pose(chain, plain(joints[row])))


@kernel
def link_poses(chain: Floats, joints: Array, out: Floats) -> None:
    """Write 16 numbers, the pose, for each link and each row of ``joints``."""
    dof = int(chain[0])
    link = frame_at(chain, 1)
    for row in range(len(joints)):
        q = plain(joints[row])
        for joint in range(dof):
            link = next_link(link, chain, joint, q[joint])
            _write_pose(out, 16 * (dof * row + joint), link)


@kernel
def jacobians(chain: Floats, joints: Array, out: Floats) -> None:
    """Write the (6, n) Jacobian, by rows, for each row of ``joints``."""
    dof = int(chain[0])
    columns = scratch(6 * dof)
    for row in range(len(joints)):
        tool_jacobian(chain, plain(joints[row]), columns)
        for axis in range(6):
            for joint in range(dof):
                out[(6 * row + axis) * dof + joint] = columns[6 * joint + axis]
