"""One arm on one tool curve: the ways to follow it, with bridges where it touches a singularity."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.motion import tracking
from kin_ros.motion.curves import WEIGHT, curve_at
from kin_ros.motion.spline import Spline

if TYPE_CHECKING:
    from kin_ros.robot import Robot

WINDOW_LENGTH, WINDOW_ANGLE = 0.02, 0.035
"""A *window* is a stretch in which the tool moves at most this far (m) and turns at most this much (rad)."""

ARRIVED = 1e-7
"""Joints (rad or m) this near to a joint target have reached it."""

_STEEP = 5.0
"""A joint slope (rad per window) that only a singularity brings about."""

_SINGULAR = 5e-4
_MOST_NODES = 4000

_LEAST_STEP = 1e-4
"""Shorter steps (rad or m), as the tracker takes on leaving a bridge, would make pieces of nanoseconds."""

_LONGEST_BRIDGE = 0.35
"""The most (rad) that a joint may turn in a bridge; more would be a jump in all but name."""

# In path tolerances.
_GOOD_BRIDGE, _WORST_BRIDGE = 0.1, 0.88


class Manner(NamedTuple):
    """How to use freedom that the curve leaves: (n,) joints to head for, or None to coast; the damping."""

    aim: Array | None
    damping: float


class Tracker:
    """Follows a curve, from a given place to its end.

    Attributes:
        window: The length of a window in the curve's parameter.
        goal: (n,) joints to end at, if they are prescribed.
    """

    def __init__(
        self,
        robot: Robot,
        chain: jit.Floats,
        curve: list[float],
        window: float,
        longest_step: float,
        goal: Array | None,
    ) -> None:
        self.robot, self.window, self.goal = robot, window, goal
        self.position_only = not curve[WEIGHT]
        self._chain, self._numbers, self._curve = chain, curve, jit.data(curve)
        self._longest_step = longest_step

    def target_at(self, place: float) -> Array:
        """Return what IK would be asked for at a place: a (4, 4) pose, or a (3,) position."""
        pose = np.reshape([*curve_at(self._numbers, place)[0], 0.0, 0.0, 0.0, 1.0], (4, 4))
        return pose[:3, 3] if self.position_only else pose

    def position_at(self, place: float) -> tuple[float, ...]:
        """Return the tool point (m) at a place."""
        return curve_at(self._numbers, place)[0][3::4]

    def spare_directions(self, q: Array) -> Array:
        """Return (k, n) joint directions that hardly move the tool: singular or redundant ones."""
        jacobian = self.robot.jacobian(q)
        jacobian[3:] *= self._numbers[WEIGHT]
        _, gains, directions = np.linalg.svd(jacobian)
        return directions[np.count_nonzero(gains > _SINGULAR) :]

    def ways(self, place: float, q: Array, slope: Array | None, manner: Manner) -> Iterator[Spline]:
        """Yield continuous joint paths along the curve, the likeliest first. Some may end early.

        Args:
            place: Where on the curve the arm is.
            q: (n,) its joints there.
            slope: (n,) their slopes, or None if it is at rest.
            manner: How to use spare freedom.
        """
        return self._bridged(self._track(place, q, slope, manner), place, slope is None, manner)

    def _bridged(self, spline: Spline, after: float, at_rest: bool, manner: Manner) -> Iterator[Spline]:
        """Yield ``spline`` with its next trouble spot bridged in each possible way, then as it is."""
        places = spline.places
        steepness = self._steepness(spline)
        (steep,) = np.nonzero((steepness > _STEEP) & (places >= after))
        if len(steep):
            near = steep[places[steep] <= places[steep[0]] + self.window]
            spot, beyond = places[near[steepness[near].argmax()]], np.append(places, 2.0)[near[-1] + 1]
        elif after <= 1.0 and (places[-1] < 1.0 or self.misses_goal(spline)):
            spot, beyond = places[-1], 2.0
        else:
            yield spline
            return
        for bridge in self._bridges(spline, after, spot, at_rest):
            end = bridge.places[-1]
            rest = self._track(end, bridge.joints[-1], bridge.slopes[-1], manner)
            joined = spline.between(places[0], bridge.places[0]).then(bridge).then(rest)
            if end == 1.0 or rest.places[-1] > end + (end - spot) / 4.0:
                yield from self._bridged(joined, end if end < 1.0 else 2.0, at_rest, manner)
        yield from self._bridged(spline, beyond, at_rest, manner)

    def _steepness(self, spline: Spline) -> Array:
        """Return the fastest turn of any joint at each node, in rad per window."""
        return np.abs(spline.slopes[:, ~self.robot.prismatic]).max(axis=1, initial=0.0) * self.window

    def _retraces(self, piece: Spline, spline: Spline) -> bool:
        """Whether a piece ends on the spline in mid-trouble, and so bridges nothing."""
        if piece.places[-1] >= spline.places[-1] or self._steepness(piece)[-1] <= _STEEP:
            return False
        return bool(np.abs(spline.at(piece.places[1:]).joints - piece.joints[1:]).max() < 0.01)

    def misses_goal(self, spline: Spline) -> bool:
        """Whether there is a joint target, and the spline ends elsewhere."""
        return self.goal is not None and bool(np.abs(spline.joints[-1] - self.goal).max() > ARRIVED)

    def _bridges(self, spline: Spline, after: float, spot: float, at_rest: bool) -> list[Spline]:
        """Return single pieces that pass ``spot`` within the path tolerance, one for each far side."""
        start = spline.places[0]
        # From rest at a fold, such as a straight elbow, the arm can leave to either side.
        folds = [*self.spare_directions(spline.joints[0])] if at_rest and spot - start < self.window else []
        nudges = [np.zeros(self.robot.dof), *(sign * 0.05 * fold for fold in folds for sign in (1.0, -1.0))]
        found: list[list[tuple[float, Spline]]] = [[] for _ in nudges]
        for reach in min(self.window, 1.0) * 0.5 ** np.arange(13):
            begin = spot - reach if spot - 1.5 * reach > after else after
            end = spot + reach if spot + 1.5 * reach < 1.0 else 1.0
            if begin > spline.places[-1] or end <= begin:
                continue
            near = spline.between(begin, begin)
            from_rest = bool(at_rest and begin == start)
            ahead = near.joints[0] + (0.0 if from_rest else (end - begin) * near.slopes[0])
            for options, nudge in zip(found, nudges if from_rest else nudges[:1]):
                if options and options[-1][0] <= _GOOD_BRIDGE:
                    continue
                given = self.goal if end == 1.0 else None
                guess = ahead + nudge if given is None else given
                error, piece = self._leap(near, end, guess, given is None, from_rest)
                lowest, highest = piece.pieces().extent()
                sound = error <= _WORST_BRIDGE and (highest - lowest).max() <= _LONGEST_BRIDGE
                if sound and (from_rest or not self._retraces(piece, spline)):
                    options.append((error, piece))
        return [_widest(options) for options in found if options]

    def _leap(self, near: Spline, end: float, q: Array, solve: bool, at_rest: bool) -> tuple[float, Spline]:
        """Return a piece from the first node of ``near`` to ``q`` at ``end``, after its error."""
        nodes = np.array([[near.places[0], *near.joints[0], *near.slopes[0]], [end, *q, *q]])
        error = jit.runnable(tracking.leap)(self._chain, self._curve, nodes, solve, at_rest)
        return error, _as_spline(nodes)

    def _track(self, place: float, q: Array, slope: Array | None, manner: Manner) -> Spline:
        dof = len(q)
        nodes = np.empty((_MOST_NODES, 1 + 2 * dof))
        nodes[0, 0], nodes[0, 1 : 1 + dof], nodes[0, 1 + dof :] = place, q, 0.0 if slope is None else slope
        aim = np.array(() if manner.aim is None else manner.aim)
        count = jit.runnable(tracking.track)(
            self._chain, self._curve, nodes, slope is None, aim, self._longest_step, manner.damping
        )
        return _as_spline(nodes[:count]).thinned(_LEAST_STEP)


def _widest(options: list[tuple[float, Spline]]) -> Spline:
    """Return the widest bridge, which is the smoothest, among those about as exact as any."""
    enough = max(_GOOD_BRIDGE, 1.2 * min(error for error, _ in options))
    piece = next(piece for error, piece in options if error <= enough)
    return piece.at(np.linspace(piece.places[0], piece.places[1], 13))


def _as_spline(nodes: Array) -> Spline:
    dof = nodes.shape[1] // 2
    return Spline(nodes[:, 0], nodes[:, 1 : 1 + dof], nodes[:, 1 + dof :])
