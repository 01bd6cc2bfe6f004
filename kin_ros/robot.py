"""`Robot`: an arm's data and kinematics behind one object."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import empty, ndarray

from kin_ros import jit
from kin_ros.arrays import Array, Counts, frozen
from kin_ros.errors import InvalidInputError
from kin_ros.kinematics import forward
from kin_ros.kinematics.batch import map_rows
from kin_ros.kinematics.checks import as_joints
from kin_ros.kinematics.solution import EVERY, HANDED_BACK, NEAREST, IkSolution
from kin_ros.model import RobotModel, load_model

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from kin_ros.kinematics.inverse import InverseKinematics

_FLOAT = np.dtype(float)
_MOST_SAMPLES = 10_000_000


class Robot:
    """An arm. It never changes, and threads may share it.

    Joint values are in rad, or m for a prismatic joint. A pose is the (4, 4) tool frame in the base frame.

    Attributes:
        model: The arm as data.
        name: The robot's name.
        joint_names: The joints' names, from base to tip: the order of every joint vector.
        dof: The number of joints, n.
        prismatic: (n,) whether each joint slides.
        limits: (n, 2) lower and upper limits; infinite where there is none.
        velocity_limits: (n,) per second.
        acceleration_limits: (n,) per second squared.
        home: (n,) the joints to start from, and the default seed.
    """

    def __init__(self, model: RobotModel) -> None:
        if not isinstance(model, RobotModel):
            raise InvalidInputError(f"Robot() takes a RobotModel; for {model!r:.60} use Robot.load()")
        joints = model.joints
        self.model = model
        self.name = model.name
        self.joint_names = [joint.name for joint in joints]
        self.dof = len(joints)
        self.prismatic = np.array([joint.prismatic for joint in joints])
        self.prismatic.flags.writeable = False
        self.limits = frozen([(joint.lower, joint.upper) for joint in joints])
        self.velocity_limits = frozen([joint.max_velocity for joint in joints])
        self.acceleration_limits = frozen([joint.max_acceleration for joint in joints])
        self.home = frozen(model.home)
        self._seed = np.array(model.home)
        self._limits_bind = any(j.prismatic or j.lower > -np.pi or j.upper < np.pi for j in joints)

    @classmethod
    def load(
        cls,
        robot: str | PathLike[str],
        *,
        calibration: str | PathLike[str] | None = None,
        tool: ArrayLike | None = None,
    ) -> Robot:
        """Read a robot.

        Args:
            robot: A shipped robot's name, or the path of a robot file.
            calibration: The path of a file written by ``ur_calibration``.
            tool: The tool frame in ``tool0``, in place of the file's: a (4, 4) pose, or x y z roll pitch yaw.

        Raises:
            ModelError: A file is missing, wrong or ambiguous.
        """
        return cls(load_model(robot, calibration=calibration, tool=tool))

    def __repr__(self) -> str:
        return f"<Robot {self.name}: {self.dof} joints>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.model,)

    @property
    def solver(self) -> str:
        """The IK method that this geometry got, in words."""
        return self._inverse.solver.name

    @property
    def max_solutions(self) -> int:
        """The most solutions that IK returns for one target."""
        return self._inverse.solver.max_solutions

    def fk(self, q: ArrayLike) -> Array:
        """Return the tool pose: (4, 4) for joints (n,), or (N, 4, 4) for (N, n)."""
        if type(q) is ndarray and q.dtype is _FLOAT and q.ndim == 1:
            T = empty((4, 4))
            if self._pose(q, T):
                return T
        return self._for_each(forward.poses, q, (4, 4))

    def jacobian(self, q: ArrayLike) -> Array:
        """Return the tool's (6, n) Jacobian in the base frame, linear rows first; (N, 6, n) for (N, n)."""
        return self._for_each(forward.jacobians, q, (6, self.dof))

    def link_poses(self, q: ArrayLike) -> Array:
        """Return the pose of each joint's link in the base frame: (n, 4, 4), or (N, n, 4, 4) for (N, n)."""
        return self._for_each(forward.link_poses, q, (self.dof, 4, 4))

    def ik_all(self, target: ArrayLike, *, seed: ArrayLike | None = None, limits: bool = True) -> Array:
        """Return each branch that reaches a target once, as (k, n); k is 0 if there is none.

        Args:
            target: A pose, or a position (3,).
            seed: Joints that settle whatever the target leaves free. Default: home.
            limits: Whether to keep only what fits the joint limits. An angle is in (-π, π] unless they
                need it elsewhere.

        Raises:
            InvalidInputError: The target is not a pose or a position.
        """
        if seed is None and type(target) is ndarray and target.dtype is _FLOAT and target.ndim == 2:
            Q = empty(self._room)
            count = self._quick(target, self._seed, limits and self._limits_bind, EVERY, Q)
            if count != HANDED_BACK:
                return Q[:count]
        return self._inverse.every(target, seed, limits)

    def ik(
        self,
        target: ArrayLike,
        seed: ArrayLike | None = None,
        *,
        configuration: str = "",
        limits: bool = True,
    ) -> Array:
        """Return the (n,) solution nearest to the seed, counting whole turns.

        The arguments and errors are those of `ik_solutions`.
        """
        near = self._seed if seed is None else seed
        if type(target) is ndarray and type(near) is ndarray and target.dtype is near.dtype is _FLOAT:
            Q = empty((1, self.dof))
            ordinary = target.ndim == 2 and near.ndim == 1 and configuration == ""
            if ordinary and self._quick(target, near, limits, NEAREST, Q) > 0:
                return Q[0]
        return self._inverse.nearest(target, seed, configuration, limits)

    def ik_solutions(
        self,
        target: ArrayLike,
        seed: ArrayLike | None = None,
        *,
        configuration: str = "",
        limits: bool = True,
    ) -> list[IkSolution]:
        """Return the solutions, nearest to the seed first, each with its configuration and flags.

        Args:
            target: A pose, or a position (3,).
            seed: Joints to stay near, which also settle whatever the target leaves free. Default: home.
            configuration: Words that the solutions' label must have, such as ``"up"`` or ``"back flip"``.
            limits: Whether to keep only what fits the joint limits.

        Raises:
            InvalidInputError: An argument is malformed.
            UnreachableError: The target is out of reach.
            JointLimitError: It is reached only outside the limits.
        """
        return self._inverse.solutions(target, seed, configuration, limits)

    def ik_batch(self, targets: ArrayLike, *, limits: bool = True) -> tuple[Array, Counts]:
        """Do `ik_all` for (N, 4, 4) poses or (N, 3) positions.

        Returns:
            The solutions, (N, max_solutions, n) padded with NaN, and (N,) how many each target has.
        """
        return self._inverse.batch(targets, limits)

    def configuration(self, q: ArrayLike) -> str:
        """Return the label of the branch that joints (n,) are on, such as ``"front up noflip"``."""
        joints = as_joints(self.model, q)
        describer = self._inverse.solver.describer
        return describer.label(describer.describe(joints[None], joints, False)[0])

    def is_reachable(self, target: ArrayLike, *, limits: bool = True) -> bool:
        """Return whether a pose or a position has a solution."""
        return len(self.ik_all(target, limits=limits)) > 0

    def manipulability(self, q: ArrayLike) -> Any:
        """Return the product of the Jacobian's singular values: a float for (n,), or (N,) for (N, n).

        It is 0 at a singular pose. For an arm of up to three joints it takes the linear rows alone, as
        many as the directions in which its tool point moves.
        """
        from kin_ros.kinematics.geometry import freedom

        rows = 3 if self.dof <= 3 else 6
        strengths = np.linalg.svd(self.jacobian(q)[..., :rows, :], compute_uv=False)
        return strengths[..., : freedom(self.model, rows)].prod(axis=-1)

    def sample_workspace(self, count: int = 5000, *, random_seed: int = 0) -> Array:
        """Return (count, 3) tool positions, for joints drawn evenly within the limits."""
        from kin_ros.kinematics.geometry import sampling_range

        if not isinstance(count, int | np.integer) or not 0 <= count <= _MOST_SAMPLES:
            raise InvalidInputError(f"count must be a whole number from 0 to {_MOST_SAMPLES}, not {count!r}")
        lower, upper = sampling_range(self.model, self._inverse.solver.axes.size)
        Q = np.random.default_rng(random_seed).uniform(lower, upper, (count, self.dof))
        return self.fk(Q)[:, :3, 3].copy()

    def compile(self) -> None:
        """Compile or load this arm's kernels now, so that no later call but `ik_batch` waits for Numba."""
        if jit.enabled():
            for many in (self.fk, self.jacobian, self.link_poses):
                many([self.home])
            T = self.fk(self._seed)
            self.ik(T)
            self._inverse.solver.pose_branches(T, self._seed, True)
            self._inverse.solver.polish(T, self._seed, False, False)

    def _for_each(self, fill: Callable[..., None], q: ArrayLike, shape: tuple[int, ...]) -> Array:
        joints = as_joints(self.model, q, many=True)
        out = map_rows(partial(jit.runnable(fill), self._chain), joints.reshape(-1, self.dof), shape)
        return out if joints.ndim == 2 else out[0]

    @cached_property
    def _chain(self) -> jit.Floats:
        return jit.data(forward.pack_chain(self.model))

    @cached_property
    def _pose(self) -> Callable[[Array, Array], bool]:
        run = jit.unchecked(forward.checked_pose, self._chain, jit.strided(1), empty((4, 4)))
        return partial(run, self._chain)

    @cached_property
    def _inverse(self) -> InverseKinematics:
        from kin_ros.kinematics.inverse import InverseKinematics

        return InverseKinematics(self.model, self._limits_bind)

    @cached_property
    def _quick(self) -> Callable[[Array, Array, bool, int, Array], int]:
        return self._inverse.solver.quick

    @cached_property
    def _room(self) -> tuple[int, int]:
        return self.max_solutions, self.dof
