"""Choosing a way along a tool curve that the arm may take, or saying where and why there is none."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import KinRosError, PathError, UnreachableError
from kin_ros.interruption import checkpoint
from kin_ros.motion.spline import Spline
from kin_ros.motion.tracker import WINDOW_ANGLE, WINDOW_LENGTH, Manner, Tracker
from kin_ros.motion.tracking import EXACT, RELAXED

if TYPE_CHECKING:
    from kin_ros.robot import Robot

ON_LIMIT = 1e-7
"""A joint (rad or m) this little past a limit is on it."""

_SPIN = math.pi / 2
"""The most (rad) that a joint may turn within one window."""

_SHORT, _SHORT_SPIN = 10, math.radians(150)
"""On a curve of at most so many windows, the most (rad) that a joint may turn altogether."""

_CALM = 0.25
"""Joint travel (rad per window, with four windows' grace) so modest that no other manner need be tried."""

_MOST_WAYS = 10


def follow(tracker: Tracker, bounds: Array, place: float, q: Array, slope: Array | None) -> Spline:
    """Return the joints along a curve from ``place`` to its end, within (2, n) lower and upper ``bounds``.

    Raises:
        PathError: With the cause and the place, in the curve's parameter, of the way that got furthest.
    """
    sound, travels = [], []
    faults: list[PathError] = []
    for manner in _manners(tracker, q, faults):
        for spline in islice(tracker.ways(place, q, slope, manner), _MOST_WAYS):
            checkpoint()
            fault = _fault(tracker, spline, bounds)
            if fault is None:
                sound.append(spline)
                travels.append(np.abs(np.diff(spline.joints, axis=0)).sum())
                break
            faults.append(fault)
        if sound and travels[-1] <= _CALM * (4.0 + 1.0 / tracker.window):
            break
    if not sound:
        raise max(faults, key=lambda fault: round(fault.fraction or 0.0, 3))
    # The first manners are the most exact, so a later one must save a real share of the joints' travel.
    chosen = next(spline for spline, travel in zip(sound, travels) if 0.9 * travel <= min(travels))
    if tracker.goal is not None:
        chosen.joints[-1] = tracker.goal
    return chosen


def _manners(tracker: Tracker, q: Array, faults: list[PathError]) -> Iterator[Manner]:
    """Yield the manners worth trying, given the ``faults`` of those tried so far."""
    robot, goal = tracker.robot, tracker.goal
    redundant = robot.dof > (3 if tracker.position_only else 6)
    yield Manner(goal if redundant else None, EXACT)
    if not len(tracker.spare_directions(q)):
        if any(fault.cause == "singularity" for fault in faults):
            yield from (Manner(None, damping) for damping in (RELAXED, 30.0 * RELAXED))
        return
    yield Manner(goal, RELAXED)
    aims = [] if redundant or goal is None else [goal]
    if goal is None:
        with suppress(KinRosError):
            aims = [found.positions for found in robot.ik_solutions(tracker.target_at(1.0), seed=q)[:2]]
    yield from (Manner(aim, damping) for aim in aims for damping in (EXACT, RELAXED))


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
    rules = [(1, _SPIN), (_SHORT, _SHORT_SPIN)] if _SHORT * tracker.window >= 1.0 else [(1, _SPIN)]
    for windows, most in rules:
        span = min(windows * tracker.window, 1.0)
        if rates.max() * span < most:
            continue
        turned = np.cumsum(np.abs(np.diff(spline.joints, axis=0, prepend=spline.joints[:1])), axis=0)
        later = np.array([np.interp(places + span, places, column) for column in turned.T]).T
        nodes, joints = np.nonzero((later - turned) * ~tracker.robot.prismatic > most)
        if len(nodes):
            nearby = (places >= places[nodes[0]]) & (places <= places[nodes[0]] + span)
            return PathError(
                f"the path passes so near a singularity that {tracker.robot.joint_names[joints[0]]} would "
                f"spin more than {math.degrees(most):.0f}° while the tool moves under "
                f"{windows * WINDOW_LENGTH * 1e3:.0f} mm and {math.degrees(windows * WINDOW_ANGLE):.0f}°; "
                "use a joint move, or shift or tilt the path",
                cause="singularity",
                fraction=float(places[(rates[:, joints[0]] * nearby).argmax()]),
            )
    return None


def limit_fault(robot: Robot, spline: Spline, bounds: Array) -> PathError | None:
    """Return the refusal of a way that crosses a joint limit."""
    if len(spline.places) < 2:
        return None
    (outside,) = np.nonzero(spline.pieces().leave(bounds, ON_LIMIT))
    if not len(outside):
        return None
    lower, upper = bounds[0] - ON_LIMIT, bounds[1] + ON_LIMIT
    lowest, highest = spline.pieces().extent()
    close_up = spline.at(np.linspace(spline.places[outside[0]], spline.places[outside[0] + 1], 65))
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
    probes = [min(place + windows * tracker.window, 1.0) for windows in (0.03, 0.3, 3.0)]
    for probe in (*probes, 1.0):
        if not _reachable(robot, tracker.target_at(probe)):
            problem = "the path leaves the workspace" if probe in probes else "the target is out of reach"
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


def _reachable(robot: Robot, target: Array) -> bool:
    try:
        return not all(found.approximate for found in robot.ik_solutions(target, limits=False))
    except UnreachableError:
        return False


def _amount(robot: Robot, joint: int, value: float) -> str:
    return f"{value:.6g} m" if robot.prismatic[joint] else f"{value:.6g} rad ({math.degrees(value):.1f}°)"
