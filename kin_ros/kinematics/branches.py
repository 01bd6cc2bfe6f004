"""Describe joint vectors as branches: distance from a seed, limits, singularity and label."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel, matrix, plain, scratch, store
from kin_ros.kinematics.forward import joint_axes, pack_chain, tool_jacobian
from kin_ros.kinematics.geometry import Axes, freedom
from kin_ros.kinematics.labels import ON_THE_FENCE, WORDS, LabelRule, Order, branch_factors
from kin_ros.kinematics.newton import factor_normal_matrix
from kin_ros.kinematics.tolerances import SINGULAR_BELOW
from kin_ros.kinematics.turns import fit_joint
from kin_ros.model.chain import RobotModel
from kin_ros.spatial import invert


class Branch(NamedTuple):
    """One way to reach a target.

    Attributes:
        q: (n,) joint values, with the whole turns nearest to the seed.
        distance: Squared distance from the seed.
        excess: How far the worst joint is outside its limits, whatever whole turns it takes; 0 if none is.
        singular: Whether the arm has lost a freedom there.
        factors: Its shoulder, elbow and wrist factor.
        error: Weighted distance (m) from the target; 0 for a closed-form solution.
    """

    q: Array
    distance: float
    excess: float
    singular: bool
    factors: tuple[float, ...]
    error: float


class Describer:
    """Makes the `Branch` of joint vectors for one arm.

    Args:
        model: The arm.
        axes: Its axes.
        rule: How its branches are told apart, or None if they have no labels.
        siblings: For an arm that takes a quartic: gives every solution with the tool pose of some joints.
    """

    def __init__(
        self,
        model: RobotModel,
        axes: Axes,
        rule: LabelRule | None,
        siblings: Callable[[Array], Array] | None = None,
    ) -> None:
        self._dof = dof = len(model.joints)
        self._chain = pack_chain(model)
        self._size = axes.size
        self._siblings = siblings
        self._freedom = {True: freedom(model, rows=3), False: freedom(model)}
        # A two-joint arm is chosen for the points it reaches, so its edge of reach counts as singular.
        self._by_position = dof == self._freedom[True] == 2
        self.parts: tuple[int, ...] = ()
        packed: list[float] = []
        if rule is not None:
            self.parts = (int(not any(axes.slides)),) if rule.order == Order.PLANAR else (0, 1, 2)
            packed = self._pack(rule, model, axes)
        self._table = partial(jit.runnable(_describe), jit.data(self._chain), jit.data(packed))

    def _pack(self, rule: LabelRule, model: RobotModel, axes: Axes) -> list[float]:
        point = invert(axes.T_base_tool) @ [*rule.point, 1.0]
        flags = (rule.articulated, rule.elbow_to_axis_4, rule.scara)
        packed = [float(number) for number in (rule.order, *point[:3], *rule.normal, *flags, 1, 1, 1)]
        if rule.order == Order.PLANAR:
            return packed
        # The arm with its joints at zero, slides out and joint 5 bent forward, is front, up and noflip.
        zero = np.where(axes.slides, axes.size, 0.0)
        zero[4] = 1.0
        lines = [0.0] * 36
        at_zero, at_home = (
            branch_factors(self._chain, packed, lines, joint_axes(self._chain, q.tolist(), lines))
            for q in (zero, model.home)
        )
        for part in (0, 2) if rule.articulated or rule.scara else (0, 1, 2):
            factor = at_zero[part] if abs(at_zero[part]) > 1e-3 * axes.size**3 else at_home[part]
            packed[9 + part] = -1.0 if factor < 0.0 else 1.0
        return packed

    def describe(
        self, Q: Array, seed: Array, limits: bool, position_only: bool = False, error: float = 0.0
    ) -> list[Branch]:
        """Return the branch of each row of ``Q`` (k, n); without ``limits`` the turns ignore them."""
        position_only = position_only or self._by_position
        table = self._table(Q, seed, limits, 0.0 if position_only else self._size, self._size)
        dof, full_rank = self._dof, self._freedom[position_only]
        branches = [
            Branch(q, distance, excess, rank < full_rank, (shoulder, elbow, wrist), error)
            for q, (distance, excess, rank, shoulder, elbow, wrist) in zip(
                table[:, :dof], table[:, dof:].tolist(), strict=True
            )
        ]
        if self._siblings is not None:
            return [self._ranked(branch, self._siblings(branch.q)) for branch in branches]
        return branches

    def _ranked(self, branch: Branch, siblings: Array) -> Branch:
        """Where the determinant has no factors, front is the further forward of two with the same sign."""
        shoulder, elbow, wrist = branch.factors
        table = self._table(siblings, branch.q.copy(), False, 0.0, 1.0)
        for row in table:
            if row[-2] * elbow > 0.0 and np.abs(row[:3] - branch.q[:3]).max() > 1e-4:
                return branch._replace(factors=(shoulder - float(row[-3]), elbow, wrist))
        return branch

    def label(self, branch: Branch) -> str:
        """Return a branch's configuration, such as ``"front up noflip"``."""
        return " ".join([WORDS[part][branch.factors[part] < -ON_THE_FENCE] for part in self.parts])


@kernel
def _describe(
    chain: Floats, rule: Floats, solutions: Array, seed: Array, limits: bool, weight: float, size: float
) -> Array:
    """Return a row for each solution: its joints, distance, excess, Jacobian rank and three factors."""
    dof = int(chain[0])
    width = dof + 6
    near = plain(seed)
    table, q = scratch(width * len(solutions)), scratch(dof)
    columns, factors = scratch(6 * dof), scratch(dof * dof)
    at = 0
    for row in plain(solutions):
        distance = worst = 0.0
        for joint in range(dof):
            value, excess = fit_joint(chain, joint, row[joint], near[joint], True)
            if not limits:
                value = fit_joint(chain, joint, row[joint], near[joint], False)[0]
            table[at + joint] = q[joint] = value
            distance += (value - near[joint]) ** 2
            worst = max(worst, excess)
        tool_jacobian(chain, q, columns)
        rank = factor_normal_matrix(columns, dof, weight, -((SINGULAR_BELOW * size) ** 2), factors)
        store(table, at + dof, (distance, worst, float(rank), 0.0, 0.0, 0.0))
        if len(rule):
            tool = joint_axes(chain, q, columns)
            store(table, at + dof + 3, branch_factors(chain, rule, columns, tool))
        at += width
    return matrix(table, len(solutions), width)
