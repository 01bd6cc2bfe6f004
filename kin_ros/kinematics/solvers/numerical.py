"""The solver for any chain: damped least squares from the seed and from a fixed set of other starts."""

from __future__ import annotations

from functools import cached_property, partial
from math import pi, tau

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array, Counts
from kin_ros.jit import Floats, kernel, plain, scratch, vector
from kin_ros.kinematics.branches import Branch, Describer
from kin_ros.kinematics.forward import pack_chain, tool_pose
from kin_ros.kinematics.geometry import Axes, freedom, sampling_range
from kin_ros.kinematics.newton import converge
from kin_ros.kinematics.solution import HANDED_BACK
from kin_ros.kinematics.solvers.refine import ROOM
from kin_ros.kinematics.solvers.target import read_pose
from kin_ros.kinematics.tolerances import EXACT_ERROR, METRES_PER_RADIAN, ROUNDING_ERROR, SAME_BRANCH
from kin_ros.model.chain import RobotModel

RESTARTS = 100
_STEPS = 60


class Solver:
    """Finds the branches of any chain numerically. The closed forms are subclasses that fall back on it.

    Attributes:
        name: The method, in words.
        max_solutions: The most branches returned for a target.
    """

    name = "numerical (damped least squares; may miss solutions)"
    max_solutions = ROOM

    def __init__(self, model: RobotModel, axes: Axes) -> None:
        self.model = model
        self.axes = axes
        self.home = np.array(model.home)
        self._packed = pack_chain(model)
        self.chain = jit.data(self._packed)
        self.lower = np.array([joint.lower for joint in model.joints])
        self.upper = np.array([joint.upper for joint in model.joints])
        self._turns = ~np.array(axes.slides)

    @cached_property
    def describer(self) -> Describer:
        """What turns this arm's joint vectors into branches."""
        return Describer(self.model, self.axes, None)

    def quick(self, T: Array, seed: Array, limits: bool, want: int, out: Array) -> int:
        """Answer an ordinary pose at once: write solutions to ``out`` and count them, or hand the pose back.

        ``T`` and ``seed`` must be float arrays of two dimensions and one; their content is checked here.
        ``out`` is a new (max_solutions, n) array.
        """
        return HANDED_BACK

    def quick_batch(self, Ts: Array, limits: bool) -> tuple[Array, Counts]:
        """Return the padded solutions and the counts of `quick` for many poses."""
        return np.full((len(Ts), self.max_solutions, len(self.home)), np.nan), np.full(len(Ts), HANDED_BACK)

    def pose_branches(self, T: Array, seed: Array, limits: bool) -> list[Branch]:
        """Return the branches that reach a checked pose or nearly do; some may be outside the limits."""
        return self._search(T, seed, limits, False)

    def position_branches(self, xyz: Array, seed: Array, limits: bool) -> list[Branch]:
        """Return the same for a (3,) position, keeping the tool's orientation at ``seed`` where it can."""
        T = self.pose_at(xyz, seed)
        if self._orientation_is_free:
            branches = self.pose_branches(T, seed, limits)
            if any(is_exact(branch) and not (limits and branch.excess) for branch in branches):
                return branches
        return self._search(T, seed, limits, True)

    def distance_to(self, xyz: Array, seed: Array) -> float:
        """Return how near (m) a short search brings the tool point to a position, ignoring the limits."""
        T = self.pose_at(xyz, seed)
        return min(self.polish(T, start, True, False)[1] for start in (seed, *self._starts[False][1:4]))

    def pose_of(self, q: Array) -> Array:
        """Return the (4, 4) tool pose of joints."""
        return np.reshape((*tool_pose(self._packed, q.tolist()), 0.0, 0.0, 0.0, 1.0), (4, 4))

    def pose_at(self, xyz: Array, q: Array) -> Array:
        """Return the tool pose of ``q``, moved to a position."""
        T = self.pose_of(q)
        T[:3, 3] = xyz
        return T

    def polish(self, T: Array, start: Array, position_only: bool, bounded: bool) -> tuple[Array, float]:
        """Return where Newton steps from ``start`` end, and the weighted error there."""
        weight = 0.0 if position_only else METRES_PER_RADIAN
        q = np.clip(start, self.lower, self.upper) if bounded else start
        return self._polish(T, np.ascontiguousarray(q), weight, bounded)

    def add_polished(
        self,
        branches: list[Branch],
        T: Array,
        start: Array,
        seed: Array,
        limits: bool,
        position_only: bool = False,
        bounded: bool = False,
    ) -> None:
        """Add the branch that ``start`` leads to, if it is near enough to the target and is new."""
        q, error = self.polish(T, start, position_only, bounded)
        if error > ROUNDING_ERROR:
            return
        # Least squares leave a near miss loose along the direction that the arm has lost.
        for index, known in enumerate(branches):
            both_exact = is_exact(known) and error <= EXACT_ERROR
            if self.gap(known.q, q) < (SAME_BRANCH if both_exact else 0.03):
                if error >= known.error and not (bounded and known.excess):
                    return
                del branches[index]
                break
        branches += self.describer.describe(q[None], seed, limits, position_only, error)

    def gap(self, first: Array, second: Array) -> float:
        """Return the largest difference between two joint vectors, whole turns aside."""
        difference = first - second
        return float(np.abs(np.where(self._turns, (difference + pi) % tau - pi, difference)).max())

    def _search(self, T: Array, seed: Array, limits: bool, position_only: bool) -> list[Branch]:
        branches: list[Branch] = []
        # An arm with joints to spare has endless solutions, of which the one from the seed is the natural.
        spare = len(seed) > self._freedom[position_only]
        for bounded in (True, False) if limits else (False,):
            for attempt, start in enumerate((seed, *self._starts[bounded])):
                self.add_polished(branches, T, start, seed, limits, position_only, bounded)
                exact = sum(map(is_exact, branches))
                if exact >= self.max_solutions or (
                    exact and ((spare and attempt in (0, 10, 30)) or limits > bounded)
                ):
                    break
            if branches:
                break
        return branches

    @cached_property
    def _freedom(self) -> dict[bool, int]:
        return {True: freedom(self.model, rows=3), False: freedom(self.model)}

    @cached_property
    def _orientation_is_free(self) -> bool:
        """Whether the arm can move its tool point every way it has without turning the tool."""
        return self._freedom[False] == 6 or (
            self._freedom[False] > self._freedom[True] and self._turns_one_way
        )

    @property
    def _turns_one_way(self) -> bool:
        turning = np.flatnonzero(self._turns).tolist()
        return all(self.axes.sine(turning[0], joint) < 1e-9 for joint in turning)

    @cached_property
    def _starts(self) -> dict[bool, Array]:
        """Starts spread evenly over the joints' ranges: within the limits, and regardless of them."""
        dof = len(self.home)
        # An additive recurrence covers any number of dimensions evenly, and is the same everywhere.
        ratio = 2.0
        for _ in range(40):
            ratio = (1.0 + ratio) ** (1.0 / (dof + 1))
        shares = (0.5 + np.outer(np.arange(RESTARTS), ratio ** -np.arange(1.0, dof + 1))) % 1.0
        half = np.where(self._turns, pi, self.axes.size)
        lower, upper = sampling_range(self.model, self.axes.size)
        return {True: lower + shares * (upper - lower), False: (2.0 * shares - 1.0) * half}

    @cached_property
    def _polish(self) -> partial[tuple[Array, float]]:
        return partial(jit.runnable(_polished), self.chain)


def is_exact(branch: Branch) -> bool:
    """Whether a branch meets its target, rather than only coming near."""
    return branch.error <= EXACT_ERROR


@kernel
def _polished(chain: Floats, T: Array, start: Array, weight: float, bounded: bool) -> tuple[Array, float]:
    q = scratch(len(start))
    for joint, value in enumerate(plain(start)):
        q[joint] = value
    error = converge(chain, read_pose(plain(T))[1], q, weight, bounded, _STEPS, 2)
    return vector(q, len(start)), error
