"""A chain as lines in space, which is the form in which solvers recognise it."""

from __future__ import annotations

from dataclasses import dataclass
from math import pi, tau

import numpy as np

from kin_ros.arrays import Array
from kin_ros.kinematics.forward import joint_axes, pack_chain, tool_jacobian
from kin_ros.model.chain import RobotModel

EXACT = 1e-12
"""The largest defect (rad, or a share of the arm's size) that is only rounding."""

NEARLY = 0.03
"""The largest defect for which an ideal arm's solutions are still good starts on the true one."""


@dataclass(frozen=True, eq=False)
class Axes:
    """The joint axes and the tool in the base frame, with every joint at zero.

    Attributes:
        points: (n, 3) a point on each axis, m.
        directions: (n, 3) unit vector of each axis.
        slides: Whether each joint is prismatic.
        T_base_tool: (4, 4) the tool pose.
        size: A typical length of the arm, m.
    """

    points: Array
    directions: Array
    slides: tuple[bool, ...]
    T_base_tool: Array
    size: float

    @classmethod
    def of(cls, model: RobotModel) -> Axes:
        """Return the axes of a model."""
        dof = len(model.joints)
        lines = np.empty((dof, 6))
        tool = joint_axes(pack_chain(model), [0.0] * dof, lines.reshape(-1))
        points = lines[:, :3]
        size = float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
        slides = tuple(joint.prismatic for joint in model.joints)
        size = max(size, 0.5) if any(slides) else size or float(np.linalg.norm(tool[3::4] - points[0]))
        return cls(points, lines[:, 3:], slides, np.reshape((*tool, 0, 0, 0, 1), (4, 4)), size or 1.0)

    def sine(self, first: int, second: int) -> float:
        """Return the sine of the angle between two axes: 0 if they are parallel."""
        return float(np.linalg.norm(cross(self.directions[first], self.directions[second])))

    def cosine(self, first: int, second: int) -> float:
        """Return the cosine of the angle between two axes."""
        return float(self.directions[first] @ self.directions[second])

    def meeting_point(self, *joints: int) -> tuple[Array, float]:
        """Return the point nearest to some axes, and how far it is from the farthest, in arm sizes."""
        across = [np.eye(3) - np.outer(self.directions[j], self.directions[j]) for j in joints]
        feet = [projection @ self.points[j] for projection, j in zip(across, joints, strict=True)]
        point = np.linalg.lstsq(np.vstack(across), np.concatenate(feet), rcond=None)[0]
        gap = max(float(np.linalg.norm(a @ point - foot)) for a, foot in zip(across, feet, strict=True))
        return point, gap / self.size


def cross(a: Array, b: Array) -> Array:
    """Return a × b; `numpy.cross` takes twenty times as long on single vectors."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def frame_on(origin: Array, z: Array, *x_hints: Array) -> Array:
    """Return a (4, 4) frame with the unit vector ``z``, and x towards the first hint not along z."""
    for hint in (*x_hints, *np.eye(3)):
        y = cross(z, hint)
        if (length := np.linalg.norm(y)) > 1e-6:
            break
    x = cross(y / length, z)
    x /= np.linalg.norm(x)
    frame = np.eye(4)
    frame[:3] = np.column_stack([x, cross(z, x), z, origin])
    return frame


def angle_about(axis: Array, start: Array, end: Array) -> float:
    """Return the turn (rad) about a unit ``axis`` from one vector across it to another."""
    return float(np.arctan2(cross(start, end) @ axis, start @ end))


def freedom(model: RobotModel, rows: int = 6, least: float = 1e-8) -> int:
    """Return in how many independent ways the tool moves at a general pose; ``rows=3``: its point alone.

    A way counts if a unit speed of the joints gives it a speed above ``least`` (m/s or rad/s).
    """
    chain, dof = pack_chain(model), len(model.joints)
    columns = np.empty((dof, 6))
    rank = 0
    for trial in (1, 2, 3):
        tool_jacobian(chain, np.sin(trial * np.arange(1.0, dof + 1) ** 2).tolist(), columns.reshape(-1))
        rank = max(rank, int(np.linalg.matrix_rank(columns[:, :rows], tol=least)))
    return rank


def sampling_range(model: RobotModel, size: float) -> tuple[Array, Array]:
    """Return finite bounds for each joint: one turn at most, and ±``size`` (m) for an endless slide."""
    lower, upper = [], []
    for joint, home in zip(model.joints, model.home, strict=True):
        if joint.prismatic:
            lower.append(joint.lower if np.isfinite(joint.lower) else home - size)
            upper.append(joint.upper if np.isfinite(joint.upper) else home + size)
        else:
            lower.append(max(joint.lower, min(home - pi, joint.upper - tau)))
            upper.append(min(joint.upper, lower[-1] + tau))
    return np.array(lower), np.array(upper)
