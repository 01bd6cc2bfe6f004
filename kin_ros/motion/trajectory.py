"""A planned move: exactly the points that the controller gets, and what it makes of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.motion.hermite import Indices, Pieces, PiecewiseCubic, locate
from kin_ros.spatial.checks import as_finite

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Trajectory:
    """Joint positions and velocities at rising times, with a cubic piece between neighbours.

    Its arrays are read-only. A move that goes nowhere has one point.

    Attributes:
        joint_names: The joints, in the order of the columns.
        times_ns: (N,) whole nanoseconds from the start, strictly rising from 0.
        positions: (N, n) in rad or m.
        velocities: (N, n) in rad/s or m/s.
        slowed: Whether a joint limit made it slower somewhere than the tool limits allow, or a server's
            ceiling made it slower than asked.
        notes: What its caller should know about how it was planned, one sentence each.
    """

    __slots__ = (
        "_acceleration_limits",
        "_cubic",
        "joint_names",
        "notes",
        "positions",
        "slowed",
        "times_ns",
        "velocities",
    )

    def __init__(
        self,
        joint_names: Sequence[str],
        times_ns: ArrayLike,
        positions: ArrayLike,
        velocities: ArrayLike,
        slowed: bool = False,
        notes: Sequence[str] = (),
    ) -> None:
        times = as_finite(times_ns, None, "times_ns")
        rising = times.ndim == 1 and len(times) > 0 and times[0] == 0 and (np.diff(times) > 0).all()
        if not (rising and (times == np.rint(times)).all() and times[-1] < 2**53):
            raise InvalidInputError(f"times_ns must be whole numbers that rise from 0, got {times_ns!r:.80}")
        shape = (len(times), len(joint_names))
        points = as_finite(positions, shape, "positions"), as_finite(velocities, shape, "velocities")
        self._fill(tuple(joint_names), times.astype(np.int64), *points, bool(slowed), None)
        self.notes = tuple(notes)

    def _fill(
        self,
        joint_names: tuple[str, ...],
        times_ns: Indices,
        positions: Array,
        velocities: Array,
        slowed: bool,
        acceleration_limits: Array | None,
    ) -> None:
        times_ns.setflags(write=False)
        positions.setflags(write=False)
        velocities.setflags(write=False)
        self.joint_names = joint_names
        self.times_ns = times_ns
        self.positions = positions
        self.velocities = velocities
        self.slowed = slowed
        self.notes = ()
        self._acceleration_limits = acceleration_limits
        self._cubic: PiecewiseCubic | None = None

    @property
    def times(self) -> Array:
        """(N,) seconds from the start."""
        return self.times_ns / 1e9

    @property
    def duration(self) -> float:
        """Seconds from the first point to the last."""
        return int(self.times_ns[-1]) / 1e9

    def sample(self, t: ArrayLike) -> tuple[Array, Array, Array]:
        """Return positions, velocities and accelerations at ``t`` (s), as the controller interpolates them.

        Each has shape (n,) for one time and (N, n) for N. Before the start and after the end they are
        those of the first and the last point, with no acceleration.
        """
        asked = as_finite(t, None, "t")
        times = asked.ravel()
        shape = (*asked.shape, len(self.joint_names))
        if len(self.times_ns) == 1:
            return np.full(shape, self.positions[0]), np.full(shape, self.velocities[0]), np.zeros(shape)
        index, fraction = locate(self.times, np.clip(times, 0.0, self.duration))
        q, qd, qdd = pieces_of(self).take(index).at(fraction)
        over = times >= self.duration
        q[over], qd[over] = self.positions[-1], self.velocities[-1]
        qdd[(times < 0.0) | (times > self.duration)] = 0.0
        return q.reshape(shape), qd.reshape(shape), qdd.reshape(shape)

    def __repr__(self) -> str:
        slowed = ", slowed" if self.slowed else ""
        joints, points = len(self.joint_names), len(self.times_ns)
        return f"<Trajectory of {joints} joints: {self.duration:.6g} s, {points} points{slowed}>"


def planned(
    joint_names: Sequence[str],
    times_ns: Indices,
    positions: Array,
    velocities: Array,
    acceleration_limits: Array,
    slowed: bool = False,
) -> Trajectory:
    """Return a planner's own arrays as a trajectory, unchecked, with the limits that a brake will use."""
    trajectory = Trajectory.__new__(Trajectory)
    trajectory._fill(tuple(joint_names), times_ns, positions, velocities, slowed, acceleration_limits)
    return trajectory


def standing(
    joint_names: Sequence[str], q: Array, acceleration_limits: Array, duration: float | None = None
) -> Trajectory:
    """Return the move that stays at ``q``: one point, or two if it must last a ``duration`` (s)."""
    times_ns = np.array([0] if duration is None else [0, max(round(duration * 1e9), 1)], dtype=np.int64)
    positions = np.tile(q, (len(times_ns), 1))
    return planned(joint_names, times_ns, positions, np.zeros_like(positions), acceleration_limits)


def pieces_of(trajectory: Trajectory) -> Pieces:
    """Return the cubic pieces, in time, between a trajectory's points."""
    return Pieces.through(np.diff(trajectory.times_ns) / 1e9, trajectory.positions, trajectory.velocities)


def cubic_of(trajectory: Trajectory) -> PiecewiseCubic:
    """Return a trajectory of two or more points as polynomials in time. They are worked out once."""
    if trajectory._cubic is None:
        trajectory._cubic = PiecewiseCubic.through(
            trajectory.times, trajectory.positions, trajectory.velocities
        )
    return trajectory._cubic


def on_whole_nanoseconds(steps: Array, positions: Array, velocities: Array) -> tuple[Indices, Array]:
    """Return the times (ns) and positions of points that are (M,) ``steps`` (s) apart.

    Each point slides along its velocity to the nearest nanosecond: were only its time rounded, a short
    piece would make up the difference with a burst of acceleration.
    """
    # Whole and fractional parts are summed apart, so that a long move loses no precision.
    part, whole = np.modf(np.concatenate([[0.0], steps * 1e9]))
    parts = np.cumsum(part)
    rounded = np.rint(parts)
    times_ns = np.cumsum(whole.astype(np.int64)) + rounded.astype(np.int64)
    return times_ns, positions + velocities * ((rounded - parts) / 1e9)[:, None]
