"""Judging a stop from the controller's commands alone, against SciPy's interpolation of the plan.

The commands after the splice are laid along the plan by their arc length. One that goes back or leaves the
path then lands at the wrong place, so a single distance checks both.
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

CYCLE = 0.002


class Path:
    """A plan as a curve in joint space, where a metre of a prismatic joint counts as ten radians."""

    def __init__(self, robot, plan):
        self.scale = np.where(robot.prismatic, 10.0, 1.0)
        self.acceleration_limits = robot.acceleration_limits * self.scale
        self.duration = plan.duration
        self._spline = CubicHermiteSpline(
            plan.times, plan.positions * self.scale, plan.velocities * self.scale
        )
        self._clocks = np.union1d(np.arange(0.0, plan.duration, 1e-4), plan.times)
        self._lengths = arc_lengths(self.at(self._clocks))

    def at(self, clock, derivative=0):
        return self._spline(np.clip(clock, 0.0, self.duration), derivative)

    def lay_along(self, points, clock, distance):
        """Return the clocks of points that begin about ``distance`` from ``clock``, and their misfit."""
        lengths = np.interp(clock, self._clocks, self._lengths) + arc_lengths(points)

        def clocks(shift):
            return np.interp(lengths + shift, self._lengths, self._clocks)

        def miss(shift):
            return np.abs(self.at(clocks(shift)) - points).max()

        shift = min((distance, -distance), key=miss)
        if miss(shift) > 1e-5:  # Round a corner, the way is longer than the distance.
            shift = min(np.linspace(-1.0, 1.0, 81) * (2.0 * distance + 1e-3), key=miss)
            width = (2.0 * distance + 1e-3) / 40
            shift = min(shift + np.linspace(-width, width, 41), key=miss)
        return clocks(shift), miss(shift)

    def quickest_stop(self, clock, scaling, share=1.0, exactly=False):
        """Return the least time (s) to rest along the path; unless ``exactly``, a lower bound of it."""
        limits = share * self.acceleration_limits
        least = scaling * np.abs(self.at(clock, 1) / limits).max()
        rate, elapsed, step = scaling, 0.0, max(least / 500, 1e-5)
        while exactly and rate > 0.0 and clock < self.duration:  # Euler's method.
            slope, bend = self.at(clock, 1), self.at(clock, 2)
            falls = (limits + np.sign(slope) * bend * rate**2) / np.maximum(np.abs(slope), 1e-12)
            clock += rate * step
            rate -= max(falls.min(), 0.0) * step
            elapsed += step
        return max(least, elapsed)


def arc_lengths(points):
    return np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])


class Stop(NamedTuple):
    """What the command did, in rad and s.

    Attributes:
        entry: The number of the splice's cycle.
        clock: Where on the plan the command would have been then.
        speed: The fastest joint's speed at that place, under the slider.
        step: How far the command jumped there, or its travel in a cycle changed; whichever is more.
        speed_drop: By how much its speed fell there, in rad/s.
        off_path: How far it was afterwards from a forward motion along the path.
        speed_ratio: Its highest speed afterwards over the plan's at the same place.
        accelerations: (K, n) each joint's share of its limit afterwards.
        duration: From the request until it stood.
    """

    entry: int
    clock: float
    speed: float
    step: float
    speed_drop: float
    off_path: float
    speed_ratio: float
    accelerations: np.ndarray
    duration: float


def command_clock(arm, cycle):
    """Return where on its plan a virtual arm's command would be in a cycle, had it not been replaced."""
    first = arm.entries[arm.move.supervisor.running.goal]
    look_ahead = 0.0 if arm.body.release.starts_a_cycle_late else 1.0
    return CYCLE * (look_ahead + sum(arm.scalings[first + 1 : cycle + 1]))


def stop_of(arm, path):
    """Return the `Stop` of a virtual arm's move; None if no replacement was run."""
    first = arm.entries[arm.move.supervisor.running.goal]
    entry, *later = sorted(entry for entry in arm.entries.values() if entry > first) or [None]
    if entry is None:
        return None
    commands, scalings, clock = arm.commands, arm.scalings, command_clock(arm, entry)
    commands = np.array([*commands[entry - 2 :], commands[-1], commands[-1]]) * path.scale
    (moving,) = np.nonzero(np.abs(np.diff(commands[2:], axis=0)).max(axis=1) > 1e-9 * CYCLE)
    after = commands[2 : 2 + later[0] - entry] if later else commands[2:]  # A second stop has its own step.
    jump = after[0] - path.at(clock)
    changes = np.abs(np.diff(commands[:4], 2, axis=0)) - 1.05 * path.acceleration_limits * CYCLE**2
    travels = np.abs(np.diff(commands[:4], axis=0)).max(axis=1)

    clocks, off_path = path.lay_along(after, clock, np.linalg.norm(jump))
    speeds = np.linalg.norm(np.diff(after, axis=0), axis=1) / CYCLE
    nearby = (
        clocks[:-1, None] + np.diff(clocks)[:, None] * [0.0, 0.5, 1.0, 0.0, 1.0] + [0, 0, 0, -CYCLE, CYCLE]
    )
    planned = np.linalg.norm(path.at(nearby, 1), axis=2).max(axis=1)
    slider = np.append(scalings[entry + 1 :], [scalings[-1]] * 2)[: len(speeds)]
    return Stop(
        entry=entry,
        clock=clock,
        speed=np.abs(path.at(clock, 1)).max() * scalings[entry],
        step=max(np.abs(jump).max(), changes.max()),
        speed_drop=(travels[0] - travels[2]) / CYCLE,
        off_path=off_path,
        speed_ratio=(speeds / (planned * slider + 2e-3)).max(),
        accelerations=np.abs(np.diff(after, 2, axis=0)) / CYCLE**2 / path.acceleration_limits,
        duration=(entry + (moving[-1] + 1 if len(moving) else 0)) * CYCLE - arm.stopped_at,
    )
