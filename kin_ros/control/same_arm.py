"""Whether a URDF describes the arm that we have a model of.

By the product of exponentials, two arms move alike, up to where they are mounted and which tool they carry,
exactly when their joint axes at q = 0 are the same lines. Link frames, which differ between a DH table and a
maker's URDF, play no part.

Each arm's axes are marked with points that do not depend on its frames: on each axis the point nearest to
the centre of all axes, and a second one further along. Kabsch's algorithm lays one set of marks on the
other, and the distance that remains is compared with what calibration can explain.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kin_ros.arrays import Array
from kin_ros.model import RobotModel
from kin_ros.model.urdf_axes import JointAxis, read_urdf_axes

_MARK_SPACING = 0.2
"""Metres between the two marks on an axis, so that a degree of tilt counts as 3.5 mm."""

_CALIBRATION = 0.006
"""Metres. Two real calibrations of the UR5e differ by 3 mm, and the UR5 from the UR5e by 9."""


def difference_from_urdf(model: RobotModel, urdf: str) -> str | None:
    """Return in words how the arm in a URDF differs from the model; None if it is the same.

    A URDF with none of the model's joints is another machine's, such as a mobile base's, and differs in
    nothing that could be told.

    Raises:
        ModelError: The text is no URDF.
    """
    names = [joint.name for joint in model.joints]
    described = read_urdf_axes(urdf, names)
    if not described.axes:
        return None
    about = f"it describes {described.name or 'an arm'!r:.80}, and the model is {model.name!r}"
    for joint in model.joints:
        if joint.name not in described.axes:
            return f"{about}: it has no moving joint {joint.name}"
        if described.axes[joint.name].prismatic != joint.prismatic:
            return f"{about}: {joint.name} slides in one and turns in the other"
    ours, theirs = _marks(_axes_of(model)), _marks([described.axes[name] for name in names])
    distances = (
        _distances_after_best_fit(ours.reshape(-1, 3), theirs.reshape(-1, 3)).reshape(-1, 2).max(axis=1)
    )
    worst = int(distances.argmax())
    if distances[worst] <= _CALIBRATION:
        return None
    return f"{about}: their joint axes are up to {distances[worst] * 1e3:.0f} mm apart, at {names[worst]}"


def _axes_of(model: RobotModel) -> list[JointAxis]:
    axes, T_root_joint = [], np.eye(4)
    for joint in model.joints:
        T_root_joint = T_root_joint @ joint.T_parent_joint
        axes.append(JointAxis(T_root_joint[:3, 3], T_root_joint[:3, 2], joint.prismatic))
    return axes


def _marks(axes: Sequence[JointAxis]) -> Array:
    """Return (n, 2, 3) two points for each axis. A prismatic one is laid through the centre."""
    turning = [axis for axis in axes if not axis.prismatic]
    centre = np.zeros(3)
    if turning:
        # Least squares on the distances to the axes. Along axes that are all parallel, any place will do.
        across = np.array([np.eye(3) - np.outer(axis.direction, axis.direction) for axis in turning])
        points = np.array([axis.point for axis in turning])
        offsets = np.einsum("kij,kj->i", across, points - points[0])
        centre = points[0] + np.linalg.lstsq(across.sum(axis=0), offsets, rcond=1e-3)[0]
    marks = []
    for point, direction, prismatic in axes:
        foot = centre if prismatic else point + direction * (direction @ (centre - point))
        marks.append([foot, foot + _MARK_SPACING * direction])
    return np.array(marks)


def _distances_after_best_fit(ours: Array, theirs: Array) -> Array:
    """Return (N,) how far apart two (N, 3) sets of points are after the rigid motion that fits them best."""
    ours, theirs = ours - ours.mean(axis=0), theirs - theirs.mean(axis=0)
    U, _, Vt = np.linalg.svd(ours.T @ theirs)
    rotation = U @ np.diag([1.0, 1.0, np.linalg.det(U @ Vt)]) @ Vt
    return np.asarray(np.linalg.norm(ours @ rotation - theirs, axis=1))
