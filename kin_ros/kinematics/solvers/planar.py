"""The closed form for planar arms of two or three joints, such as RR, RRR and RPR.

A slide out of the plane turns any two of their joints into a case for `three_joints`.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from kin_ros.arrays import Array
from kin_ros.kinematics.branches import Branch, Describer
from kin_ros.kinematics.geometry import EXACT, Axes, angle_about, frame_on
from kin_ros.kinematics.labels import LabelRule, Order
from kin_ros.kinematics.solvers.numerical import Solver
from kin_ros.kinematics.solvers.roots import STRICT
from kin_ros.kinematics.solvers.target import MOUNT
from kin_ros.kinematics.solvers.three_joints import fit_three_joints, place_point
from kin_ros.model.chain import RobotModel
from kin_ros.spatial import invert, transform_points

_NEARLY_PLANAR = 1e-3


def plane_normal(axes: Axes) -> Array | None:
    """Return the normal of the plane in which an arm moves, or None if this solver is not for it."""
    dof = len(axes.slides)
    if dof not in (2, 3) or all(axes.slides[:2]) or any(axes.slides[2:]):
        return None
    pivot = axes.slides.index(False)
    tilts = (abs(axes.cosine(pivot, j)) if axes.slides[j] else axes.sine(pivot, j) for j in range(dof))
    return axes.directions[pivot] if max(tilts) < _NEARLY_PLANAR else None


class PlanarSolver(Solver):
    """Places the last axis (or the tool point) with two joints, and turns the tool with a third."""

    name = "closed form (planar)"
    max_solutions = 2

    def __init__(self, model: RobotModel, axes: Axes, normal: Array) -> None:
        super().__init__(model, axes)
        self._normal = normal
        self._has_wrist = len(axes.slides) == 3
        self._point = axes.points[2] if self._has_wrist else axes.T_base_tool[:3, 3]
        self._point_in_tool = transform_points(invert(axes.T_base_tool), self._point)
        lifted = replace(
            axes,
            points=np.array([*axes.points[:2], self._point]),
            directions=np.array([*axes.directions[:2], normal]),
            slides=(*axes.slides[:2], True),
        )
        arm = fit_three_joints(lifted, self._point, 10 * _NEARLY_PLANAR + EXACT)
        self._geometry = [0.0] * MOUNT + arm.geometry
        self._T_first_base = invert(arm.T_base_first)

    @cached_property
    def describer(self) -> Describer:
        """What turns this arm's joint vectors into branches."""
        return Describer(self.model, self.axes, LabelRule(Order.PLANAR, self._point))

    def pose_branches(self, T: Array, seed: Array, limits: bool) -> list[Branch]:
        """Return the branches that reach a checked pose or nearly do; some may be outside the limits."""
        return self._place(transform_points(T, self._point_in_tool), T, seed, limits, False)

    def position_branches(self, xyz: Array, seed: Array, limits: bool) -> list[Branch]:
        """Return the same for a (3,) position, keeping the tool's orientation at ``seed`` where it can."""
        if self._has_wrist:
            return super().position_branches(xyz, seed, limits)
        return self._place(xyz, self.pose_at(xyz, seed), seed, limits, True)

    def _place(self, point: Array, T: Array, seed: Array, limits: bool, position_only: bool) -> list[Branch]:
        x, y, z = transform_points(self._T_first_base, point).tolist()
        arms = [0.0] * 16
        leeway = (0.01 * self.axes.size, *STRICT[1:])
        count, _, free = place_point(self._geometry, (x, y, z), seed.tolist(), leeway, arms)
        branches: list[Branch] = []
        for at in range(0, 4 * count, 4):
            q = np.array([*arms[at : at + 2], 0.0][: len(seed)])
            if self._has_wrist or (free and not position_only):
                # Axis 3 sets the tool's heading; with two joints folded onto axis 1, that axis does.
                joint = 2 if self._has_wrist else 0
                across = frame_on(point, self._normal)[:3, 0]
                turned = T[:3, :3] @ self.pose_of(q)[:3, :3].T @ across
                q[joint] += angle_about(self.axes.directions[joint], across, turned)
            # Newton steps leave an exact start alone, and show up a target that is off the plane.
            self.add_polished(branches, T, q, seed, limits, position_only)
        if free and limits and any(branch.excess for branch in branches):
            return self._search(T, seed, limits, position_only)
        return branches
