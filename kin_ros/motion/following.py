"""Choosing a way along a tool curve that the arm may take, or saying where and why there is none."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import KinRosError, PathError
from kin_ros.motion.spline import Spline
from kin_ros.motion.tracker import WINDOW_ANGLE, WINDOW_LENGTH, Tracker

if TYPE_CHECKING:
    from kin_ros.robot import Robot

ON_LIMIT = 1e-7
"""A joint (rad or m) this little past a limit is on it."""

_WORST_SPIN = math.pi / 2
"""The most (rad) that a joint may turn within one window."""

_MOST_WAYS = 10


def follow(tracker: Tracker, bounds: Array, place: float, q: Array, slope: Array | None) -> Spline:
    """Return the joints along a curve from ``place`` to its end, within (2, n) lower and upper ``bounds``.

    Raises:
        PathError: With the cause and the place, in the curve's parameter, of the way that got furthest.
    """
    faults = []
    for aim in _aims(tracker, q):
        for spline in islice(tracker.ways(place, q, slope, aim), _MOST_WAYS):
            fault = _fault(tracker, spline, bounds)
            if fault is None:
                if tracker.goal is not None:
                    spline.joints[-1] = tracker.goal
                return spline
            faults.append(fault)
    raise max(faults, key=lambda fault: round(fault.fraction or 0.0, 3))


def _aims(tracker: Tracker, q: Array) -> Iterator[Array | None]:
    """Yield what an arm with freedom to spare should head for; most arms have none, and one try."""
    redundant = tracker.robot.dof > (3 if tracker.position_only else 6)
    if redundant and tracker.goal is not None:
        yield tracker.goal
        return
    yield None
    if not len(tracker.spare_directions(q)):
        return
    if tracker.goal is not None:
        yield tracker.goal
        return
    try:
        solutions = tracker.robot.ik_solutions(tracker.target_at(1.0), seed=q)
    except KinRosError:
        return
    yield from (solution.positions for solution in solutions[:2])


def _fault(tracker: Tracker, spline: Spline, bounds: Array) -> PathError | None:
    """Return the first thing that is wrong with a way, if any."""
    spin, limit = _spin(tracker, spline), limit_fault(tracker.robot, spline, bounds)
    # A limit that is met in mid-spin is the singularity's doing.
    if spin and not (limit and (limit.fraction or 0.0) < (spin.fraction or 0.0) - tracker.window):
        return spin
    if limit:
        return limit
    if spline.places[-1] < 1.0:
        return _dead_end(tracker, float(spline.places[-1]))
    if tracker.goal is not None and tracker.misses_goal(spline):
        return other_configuration(tracker.robot, spline.joints[-1], tracker.goal)
    return None


def other_configuration(robot: Robot, reached: Array, goal: Array) -> PathError:
    """Return the refusal of a joint target whose pose the path reaches with other joints."""
    joint = int(np.abs(reached - goal).argmax())
    return PathError(
        f"the target joints are in another configuration: the tool arrives with {robot.joint_names[joint]} "
        f"at {_amount(robot, joint, reached[joint])}, not {_amount(robot, joint, goal[joint])}; "
        "use a joint move, or give the target as a pose",
        cause="configuration",
        fraction=1.0,
    )


def _spin(tracker: Tracker, spline: Spline) -> PathError | None:
    """Return the refusal of a way on which a joint whirls while the tool hardly moves."""
    places, rates = spline.places, np.abs(spline.slopes) * ~tracker.robot.prismatic
    if rates.max() * tracker.window < _WORST_SPIN:
        return None
    turned = np.cumsum(np.abs(np.diff(spline.joints, axis=0, prepend=spline.joints[:1])), axis=0)
    later = np.array([np.interp(places + tracker.window, places, column) for column in turned.T]).T
    nodes, joints = np.nonzero((later - turned) * ~tracker.robot.prismatic > _WORST_SPIN)
    if not len(nodes):
        return None
    begin, joint = places[nodes[0]], joints[0]
    nearby = (places >= begin) & (places <= begin + tracker.window)
    return PathError(
        f"the path passes so near a singularity that {tracker.robot.joint_names[joint]} would spin more than "
        f"{math.degrees(_WORST_SPIN):.0f}° while the tool moves under {WINDOW_LENGTH * 1e3:.0f} mm and "
        f"{math.degrees(WINDOW_ANGLE):.0f}°; use a joint move, or shift or tilt the path",
        cause="singularity",
        fraction=float(places[(rates[:, joint] * nearby).argmax()]),
    )


def limit_fault(robot: Robot, spline: Spline, bounds: Array) -> PathError | None:
    """Return the refusal of a way that crosses a joint limit."""
    if len(spline.places) < 2:
        return None
    (outside,) = np.nonzero(spline.pieces().leave(bounds, ON_LIMIT))
    if not len(outside):
        return None
    lower, upper = bounds[0] - ON_LIMIT, bounds[1] + ON_LIMIT
    lowest, highest = spline.pieces().extent()
    close_up = spline.at(np.linspace(*spline.places[outside[0] : outside[0] + 2], 65))
    past = np.maximum(lower - close_up.joints, close_up.joints - upper)
    node = int((past.max(axis=1) >= min(past.max(), 0.0)).argmax())
    joint = int(past[node].argmax())
    below = close_up.joints[node, joint] - lower[joint] < upper[joint] - close_up.joints[node, joint]
    needed = lowest[:, joint].min() if below else highest[:, joint].max()
    return PathError(
        f"{robot.joint_names[joint]} would pass its {'lower' if below else 'upper'} limit of "
        f"{_amount(robot, joint, robot.limits[joint, int(not below)])}, on its way to "
        f"{_amount(robot, joint, needed)}; start in another configuration, or use a joint move",
        cause="joint_limit",
        fraction=float(close_up.places[node]),
    )


def _dead_end(tracker: Tracker, place: float) -> PathError:
    """Return the refusal of a way that cannot go on from ``place``."""
    robot = tracker.robot
    just_beyond = min(place + 0.1 * tracker.window, 1.0)
    for probe, problem in (
        (just_beyond, "the path leaves the workspace"),
        (1.0, "the target is out of reach"),
    ):
        if not len(robot.ik_all(tracker.target_at(probe), limits=False)):
            advice = "choose another target, or go round by a joint move or more waypoints"
            if robot.dof < 6 and not tracker.position_only:
                advice += f" (with {robot.dof} joints the orientation may be at fault: try position_only)"
            where = ", ".join(f"{value:.4f}" for value in tracker.position_at(place))
            return PathError(
                f"{problem}: the tool gets no further than ({where}) m; {advice}",
                cause="unreachable",
                fraction=place,
            )
    return PathError(
        "the arm is at a singularity, and its joints would have to jump to go on; "
        "use a joint move, or shift or tilt the path",
        cause="singularity",
        fraction=place,
    )


def _amount(robot: Robot, joint: int, value: float) -> str:
    return f"{value:.6g} m" if robot.prismatic[joint] else f"{value:.6g} rad ({math.degrees(value):.1f}°)"
