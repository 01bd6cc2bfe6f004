"""The solver for six-joint arms that a closed form fits, exactly or nearly."""

from __future__ import annotations

from functools import cached_property, partial
from math import pi

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array, Counts
from kin_ros.kinematics.batch import map_rows
from kin_ros.kinematics.branches import Branch, Describer
from kin_ros.kinematics.geometry import EXACT, Axes
from kin_ros.kinematics.labels import Order
from kin_ros.kinematics.solvers.closed_form import ClosedForm
from kin_ros.kinematics.solvers.entry_points import entry_points
from kin_ros.kinematics.solvers.numerical import Solver, is_exact
from kin_ros.kinematics.solvers.refine import exact_branches, leeway_for, refined_branches
from kin_ros.kinematics.solvers.roots import STRICT
from kin_ros.kinematics.tolerances import EXACT_ERROR, NUMERIC_NOISE, SAME_BRANCH
from kin_ros.model.chain import RobotModel

_FREE_JOINT_STEPS = 36
"""A free joint is tried this many steps each way round from the seed."""


class SixAxisSolver(Solver):
    """Runs a closed form, and looks closer at the poses that its kernels hand back."""

    def __init__(self, model: RobotModel, axes: Axes, form: ClosedForm) -> None:
        super().__init__(model, axes)
        self._form = form
        exact = form.defect <= EXACT
        self.name = f"closed form ({form.family})" + ("" if exact else ", refined by Newton steps")
        self.max_solutions = form.branches
        self._leeway = STRICT if exact else leeway_for(form.defect, axes.size)
        self._geometry = jit.data([*form.geometry, *self._leeway])
        self._kernels = entry_points(form.solve, exact_branches if exact else refined_branches)

    @cached_property
    def describer(self) -> Describer:
        """What turns this arm's joint vectors into branches."""
        quartic = self._form.labels.order == Order.TOGETHER
        return Describer(self.model, self.axes, self._form.labels, self._siblings if quartic else None)

    @cached_property
    def quick(self) -> partial[int]:  # type: ignore[override]
        """`Solver.quick`, with no Python frame between the caller and the kernel."""
        fixed = (self._geometry, self.chain, self.max_solutions)
        example = (jit.strided(2), jit.strided(1), True, 0, np.empty((1, 1)))
        return partial(jit.unchecked(self._kernels.one, *fixed, *example), *fixed)

    def quick_batch(self, Ts: Array, limits: bool) -> tuple[Array, Counts]:
        """Return the padded solutions and the counts of `quick` for many poses."""
        if Ts.ndim == 2:
            return super().quick_batch(Ts, limits)
        counts = np.empty(len(Ts), dtype=np.int64)
        fixed = (self._geometry, self.chain, self.max_solutions, self.home, limits)
        many = jit.runnable(self._kernels.many)
        return map_rows(partial(many, *fixed), Ts, (self.max_solutions, 6), counts), counts

    def pose_branches(self, T: Array, seed: Array, limits: bool) -> list[Branch]:
        """Return the branches that reach a checked pose or nearly do; some may be outside the limits."""
        branches = self.describer.describe(self._starts_of(T, seed, self._leeway, True)[0], seed, limits)
        starts, free = self._starts_of(T, seed, (0.1 * self.axes.size, self._leeway[1], 0.0), False)
        # Where singularities coincide, a closed form may settle the free joints in another way than the seed.
        at_the_pose = np.abs(self.pose_of(seed) - T).max() < EXACT_ERROR
        for start in (seed, *starts) if at_the_pose else starts:
            if all(self.gap(start, branch.q) > SAME_BRANCH for branch in branches):
                self.add_polished(branches, T, start, seed, limits)
        if limits:
            for branch in list(branches):
                if branch.excess and (branch.singular or branch.excess < NUMERIC_NOISE):
                    self._slide_into_limits(branches, T, branch, seed)
        stuck = limits and any(branch.singular and branch.excess for branch in branches)
        if free and (stuck or not any(map(is_exact, branches))):
            self._turn_free_joints(branches, T, seed, limits)
        return branches

    def _slide_into_limits(self, branches: list[Branch], T: Array, branch: Branch, seed: Array) -> None:
        """Replace a branch by the nearest one within the limits that its free joints allow, if any."""
        q, error = self.polish(T, branch.q, False, True)
        moved = self.describer.describe(q[None], seed, True, error=error)[0]
        others = [other for other in branches if other is not branch]
        if is_exact(moved) and all(self.gap(q, other.q) > SAME_BRANCH for other in others):
            branches[:] = [*others, moved]

    def _turn_free_joints(self, branches: list[Branch], T: Array, seed: Array, limits: bool) -> None:
        """Add, for each missing label, the first usable branch met as the free joints leave the seed."""
        label = self.describer.label
        have = {label(branch) for branch in branches if is_exact(branch) and not (limits and branch.excess)}
        for step in range(1, _FREE_JOINT_STEPS + 1):
            for side in (pi, -pi):
                starts = self._starts_of(T, seed + side * step / _FREE_JOINT_STEPS, self._leeway, False)[0]
                for branch in self.describer.describe(starts, seed, limits):
                    if not (limits and branch.excess) and label(branch) not in have:
                        have.add(label(branch))
                        self.add_polished(branches, T, branch.q, seed, limits)

    def _siblings(self, q: Array) -> Array:
        return self._starts_of(self.pose_of(q), np.array(q), self._leeway, False)[0]

    @cached_property
    def _starts_of(self) -> partial[tuple[Array, bool]]:
        return partial(jit.runnable(self._kernels.starts), self._geometry, self.chain)
