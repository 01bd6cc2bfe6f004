"""A model of joint_trajectory_controller, cycle by cycle, with the UR driver's settings.

In each cycle it reads the arm, advances the trajectory's clock by the period times the speed scaling, and
commands the trajectory's value one period ahead of that clock. A new trajectory's clock starts at the time
since its stamp, unscaled. `test/control/test_simulated_controller.py` holds this to traces of the real ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.control.simulation.playback import Playback, Point
from kin_ros.control.simulation.releases import Release
from kin_ros.control.simulation.servo import Servo

PATH_TOLERANCE, GOAL_TOLERANCE = 0.2, 0.1
"""The UR driver's defaults, in rad."""

SUCCESSFUL, INVALID_GOAL, PATH_TOLERANCE_VIOLATED, GOAL_TOLERANCE_VIOLATED = 0, -1, -4, -5

_MOST_CYCLES_TO_CATCH_UP = 2000


class Tolerances(NamedTuple):
    """Position tolerances, one or (n,), and the seconds allowed for reaching the goal's; 0 is for ever."""

    path: Array | float = PATH_TOLERANCE
    goal: Array | float = GOAL_TOLERANCE
    goal_time: float = 0.0


class Verdict(NamedTuple):
    """How the controller ended a goal: its result's code and text."""

    code: int
    text: str


class Report(NamedTuple):
    """What the controller puts into a feedback message.

    Attributes:
        stamp: The cycle's time, in s.
        elapsed: Unscaled seconds since the trajectory's start.
        desired: The commanded state; its time is the one that the release reports.
        actual: The measured state.
    """

    stamp: float
    elapsed: float
    desired: Point
    actual: Point


class _Goal(NamedTuple):
    points: Sequence[Point]
    stamp: float
    tolerances: Tolerances


class SimulatedController:
    """The controller and its arm. Times are in s on the controller's clock.

    Attributes:
        servo: The arm.
        release: Whose behaviour to have.
        period: Seconds between cycles.
        speed_scaling: How fast the trajectory's clock runs, from 0 to 1.
        checks_tolerances: False for a controller that reports success wherever the arm is.
        time: Of the last cycle.
        command: (n,) the positions that it commanded then.
        actual: The state that it measured then.
        report: Feedback of the newest goal, once a cycle has run it.
        verdict: How the newest goal ended, once it has; None after a cancel too.
    """

    def __init__(self, servo: Servo, release: Release, period: float, time: float) -> None:
        self.servo = servo
        self.release = release
        self.period = period
        self.speed_scaling = 1.0
        self.checks_tolerances = True
        self.time = time
        self.report: Report | None = None
        self.verdict: Verdict | None = None
        self._new_goal: _Goal | None = None
        self._playback: Playback | None = None
        self._tolerances = Tolerances()
        self._start = self._clock = 0.0
        self._cycles = 0
        self._first_cycle_time = time
        self._last_command = Point(0.0, servo.positions)
        self.place(servo.positions)

    @property
    def has_played_out(self) -> bool:
        """Whether all that is left of the trajectory, if there is one, is to stand."""
        if self._new_goal is not None or self._playback is None:
            return self._new_goal is None
        ahead = [point for point in self._playback.points if point.time > self._clock]
        return all(np.array_equal(point.positions, self.command) for point in ahead)

    def place(self, positions: Array) -> None:
        """Put the arm and its command at (n,) ``positions``."""
        self.servo.place(positions)
        self.actual = Point(0.0, positions, self.servo.velocities)
        self.hold()

    def follow(self, points: Sequence[Point], stamp: float, tolerances: Tolerances) -> None:
        """Take an accepted goal, from the next cycle on. A ``stamp`` of 0 starts it then."""
        self._new_goal = _Goal(points, stamp, tolerances)
        self.report = self.verdict = None

    def hold(self) -> None:
        """Drop the trajectory and command the measured position, with no ramp."""
        self._stand(
            np.asarray(self.actual.positions) if self.release.holds_last_reading else self.servo.measured
        )
        self._new_goal = None

    def advance(self, now: float) -> None:
        """Run every cycle that is due by ``now``."""
        due = int((now - self._first_cycle_time) / self.period + 1e-6)
        if not 0 <= due - self._cycles <= _MOST_CYCLES_TO_CATCH_UP:  # The clock has jumped.
            self._cycles = due - 1
        while self._cycles < due:
            self.cycle()

    def cycle(self) -> None:
        """Read the arm, update the command, and let the arm follow it for one period."""
        self._cycles += 1
        self.time = self._first_cycle_time + self._cycles * self.period
        self.actual = Point(0.0, self.servo.measured, self.servo.velocities)
        if self._new_goal is not None:
            self._install(self._new_goal)
        else:
            self._clock += self.period * self.speed_scaling
        if self._playback is not None and self.verdict is not None:
            self._stand(np.asarray(self._playback.points[-1].positions))
        elif self._playback is not None:
            self._update(self._playback)
        self.servo.follow(self.command, self.period)

    def _install(self, goal: _Goal) -> None:
        points = goal.points
        self._start = goal.stamp or self.time + self.period * self.release.starts_a_cycle_late
        if self.release.blends and self._playback is not None and len(self._playback.points) > 1:
            points = self._blended(self._playback, goal)
            self._start = self.time
        self._clock = self.time - self._start
        self._playback = Playback(self.actual._replace(time=self._clock), points)
        self._tolerances = goal.tolerances
        self._new_goal = None

    def _blended(self, old: Playback, goal: _Goal) -> list[Point]:
        """Return the old trajectory up to the goal's stamp, if that lies ahead, and then the goal."""
        wait = max(goal.stamp - self.time, 0.0) * self.speed_scaling
        join = self._clock + wait
        points = [p._replace(time=p.time - self._clock) for p in old.points if self._clock < p.time < join]
        if goal.points[0].time > 0.0:
            points.append(Point(wait, *old.sample(join)))
        return [*points, *(point._replace(time=point.time + wait) for point in goal.points)]

    def _update(self, playback: Playback) -> None:
        ahead = self._clock + self.period
        if self.release.reports_last_command:
            desired = self._last_command
        else:
            desired = Point(self._clock, *playback.sample(self._clock))
        self.report = Report(self.time, self.time - self._start, desired, self.actual)
        self.verdict = self._judge(desired, late=self._clock - playback.end, at_end=ahead >= playback.end)
        if self.verdict is None:
            self._last_command = Point(playback.time_of_next_point(ahead), *playback.sample(ahead))
            self.command = np.asarray(self._last_command.positions)
        elif self.verdict.code == SUCCESSFUL:
            self._stand(np.array(playback.points[-1].positions))
        else:  # It holds this cycle's reading, from the next cycle on.
            self._playback = Playback(desired, [Point(self._clock, self.actual.positions)])

    def _judge(self, desired: Point, late: float, at_end: bool) -> Verdict | None:
        error = np.abs(np.subtract(desired.positions, self.actual.positions)) * self.checks_tolerances
        if not at_end:
            if (error > self._tolerances.path).any():
                return Verdict(PATH_TOLERANCE_VIOLATED, f"the arm is {error.max():.3g} off its path")
            return None
        if (error <= self._tolerances.goal).all():
            return Verdict(SUCCESSFUL, "goal reached")
        if 0.0 < self._tolerances.goal_time < late:
            return Verdict(GOAL_TOLERANCE_VIOLATED, f"the arm is {error.max():.3g} from the goal")
        return None

    def _stand(self, positions: Array) -> None:
        self._playback = None
        self.command = positions
        self._last_command = Point(0.0, positions, np.zeros_like(positions))
