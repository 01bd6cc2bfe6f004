"""From the branches that a solver finds to the answer a caller gets: which count, and why there is none."""

from __future__ import annotations

from math import sqrt
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros.arrays import Array, Counts
from kin_ros.errors import InvalidInputError, KinRosError, UnreachableError
from kin_ros.kinematics.branches import Branch
from kin_ros.kinematics.checks import LIMIT_ROUNDING, as_joints, as_numbers, limit_error
from kin_ros.kinematics.labels import parse_configuration
from kin_ros.kinematics.solution import EVERY, HANDED_BACK, NEAREST, TO_CHOOSE_FROM, IkSolution
from kin_ros.kinematics.solvers.choose import choose_solver
from kin_ros.kinematics.solvers.numerical import is_exact
from kin_ros.kinematics.ties import nearest_first
from kin_ros.kinematics.tolerances import ANOTHER_BRANCH, AT_THE_SEED, ROUNDING_ERROR
from kin_ros.model.chain import RobotModel
from kin_ros.spatial import as_pose, wrap_angle

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_EITHER_SIDE = 1e-6


class _Request(NamedTuple):
    target: Array
    seed: Array
    seeded: bool
    limits: bool


class InverseKinematics:
    """The IK of one arm. `kin_ros.Robot` documents the calls.

    Args:
        model: The arm.
        limits_bind: Whether its limits can rule out a branch at all.
    """

    def __init__(self, model: RobotModel, limits_bind: bool) -> None:
        self.model = model
        self.solver = choose_solver(model)
        self.limits_bind = limits_bind

    def every(self, target: ArrayLike, seed: ArrayLike | None, limits: bool) -> Array:
        """Return every solution as (k, n), each angle with the fewest turns that its limits allow."""
        request = self._request(target, seed, limits)
        Q = self._quick(request, EVERY)
        if Q is not None:
            return Q
        branches = self._usable(self._branches(request), request._replace(seeded=False))
        Q = np.reshape([branch.q for branch in branches], (-1, len(request.seed)))
        Q = np.where(self.solver.axes.slides, Q, np.vectorize(wrap_angle, otypes=[float])(Q))
        if not request.limits:
            return Q
        describe = self.solver.describer.describe
        return np.reshape([describe(q[None], q, True)[0].q for q in Q], Q.shape)

    def batch(self, targets: ArrayLike, limits: bool) -> tuple[Array, Counts]:
        """Return `every` solution of many targets, padded with NaN, and their counts."""
        Ts = as_numbers(targets, "poses")
        if Ts.shape[1:] not in ((4, 4), (3,)):
            raise InvalidInputError(f"poses must have shape (N, 4, 4) or (N, 3), got {Ts.shape}")
        Q, counts = self.solver.quick_batch(Ts, bool(limits) and self.limits_bind)
        for row in np.flatnonzero(counts == HANDED_BACK):
            target = as_pose(Ts[row], f"pose {row}") if Ts.ndim == 3 else Ts[row]
            found = self.every(target, None, limits)
            Q[row, : len(found)], counts[row] = found, len(found)
        return Q, counts

    def nearest(self, target: ArrayLike, seed: ArrayLike | None, configuration: str, limits: bool) -> Array:
        """Return the joints of the first of `solutions`."""
        if configuration == "":
            Q = self._quick(self._request(target, seed, limits), NEAREST)
            if Q is not None and len(Q):
                return Q[0]  # type: ignore[no-any-return]
        return self.solutions(target, seed, configuration, limits)[0].positions

    def solutions(
        self, target: ArrayLike, seed: ArrayLike | None, configuration: str, limits: bool
    ) -> list[IkSolution]:
        """Return the solutions nearest first, or raise the reason why there is none."""
        describer = self.solver.describer
        wanted = {} if configuration == "" else parse_configuration(configuration, describer.parts)
        request = self._request(target, seed, limits)
        Q = self._quick(request, TO_CHOOSE_FROM)
        chosen = [] if Q is None else _matching(describer.describe(Q, request.seed, request.limits), wanted)
        if not chosen:
            branches = self._branches(request)
            chosen = self._usable(_matching(branches, wanted), request)
            if not chosen:
                raise self._refusal(request, branches, wanted, configuration)
        order = nearest_first(self.model, [sqrt(b.distance) for b in chosen], [b.q for b in chosen])
        return [self._solution(chosen[number], request.limits) for number in order]

    def _solution(self, branch: Branch, limits: bool) -> IkSolution:
        approximate = not is_exact(branch)
        # With six joints, only the edge of reach keeps a pose from being met.
        singular = branch.singular or (approximate and len(branch.q) >= 6)
        within = limits or not self._outside(branch)
        return IkSolution(branch.q, self.solver.describer.label(branch), singular, within, approximate)

    def _request(self, target: ArrayLike, seed: ArrayLike | None, limits: bool) -> _Request:
        T = as_numbers(target, "the target")
        if T.shape not in ((4, 4), (3,)):
            raise InvalidInputError(
                f"the target must be a (4, 4) pose or a (3,) position, got shape {T.shape}"
            )
        start = self.solver.home if seed is None else as_joints(self.model, seed, "the seed")
        return _Request(T, start, seed is not None, bool(limits))

    def _quick(self, request: _Request, want: int) -> Array | None:
        if request.target.ndim == 1:
            return None
        out = np.empty((self.solver.max_solutions, len(request.seed)))
        # Limits that rule out no branch still decide which whole turns are nearest.
        limits = request.limits and (self.limits_bind or want != EVERY)
        count = self.solver.quick(request.target, request.seed, limits, want, out)
        return None if count == HANDED_BACK else out[:count]

    def _branches(self, request: _Request) -> list[Branch]:
        if request.target.ndim == 1:
            return self.solver.position_branches(request.target, request.seed, request.limits)
        return self.solver.pose_branches(as_pose(request.target, "the target"), request.seed, request.limits)

    def _usable(self, branches: list[Branch], request: _Request) -> list[Branch]:
        """Return the exact branches within the limits or, if there is none, those that come nearest."""
        allowed = [branch for branch in branches if not (request.limits and branch.excess)]
        allowed.sort(key=attrgetter("distance"))
        usable = [branch for branch in allowed if is_exact(branch)]
        if allowed and not usable:
            least = min(branch.error for branch in allowed)
            usable = [branch for branch in allowed if branch.error <= 3.0 * least]
        # Rounding the pose that the arm is at must not send it to another branch.
        at_the_seed = request.seeded and usable and allowed[0].distance < AT_THE_SEED**2
        if at_the_seed and usable[0].distance > ANOTHER_BRANCH**2:
            usable.insert(0, allowed[0])
        if len(usable) > self.solver.max_solutions:
            # Along a free joint there are endless solutions; one of each label stands for them.
            label = self.solver.describer.label
            nearest_of = {label(branch): branch for branch in reversed(usable)}
            usable.sort(key=lambda branch: nearest_of[label(branch)] is not branch)
        return usable[: self.solver.max_solutions]

    def _outside(self, branch: Branch) -> list[int]:
        lower, upper = self.solver.lower - LIMIT_ROUNDING, self.solver.upper + LIMIT_ROUNDING
        return np.flatnonzero((branch.q < lower) | (branch.q > upper)).tolist()

    def _refusal(
        self, request: _Request, branches: list[Branch], wanted: dict[int, float], configuration: str
    ) -> KinRosError:
        xyz = request.target if request.target.ndim == 1 else request.target[:3, 3]
        place = "the target at ({:.6g}, {:.6g}, {:.6g}) m".format(*(np.round(xyz, 9) + 0.0))
        matching = _matching(branches, wanted)
        if matching:
            closest = min(matching, key=lambda branch: (len(self._outside(branch)), branch.distance))
            joint = self._outside(closest)[0]
            how = f" as {configuration!r}" if wanted else ""
            problem = f"{place} is reached{how} only outside the joint limits"
            return limit_error(self.model.joints[joint], float(closest.q[joint]), problem)
        if branches:
            labels = sorted({self.solver.describer.label(branch) for branch in branches})
            return UnreachableError(
                f"{place} is out of reach as {configuration!r}; it has {', '.join(labels)}"
            )
        gap = self.solver.distance_to(xyz, request.seed)
        problem = f"{place} is out of reach of {self.model.name}"
        if gap > ROUNDING_ERROR:
            return UnreachableError(f"{problem}: the nearest point found is {gap:.3g} m from it")
        return UnreachableError(f"{problem} with this orientation; the position alone is in reach")


def _matching(branches: list[Branch], wanted: dict[int, float]) -> list[Branch]:
    for part, sign in wanted.items():
        branches = [branch for branch in branches if sign * branch.factors[part] > -_EITHER_SIDE]
    return branches
