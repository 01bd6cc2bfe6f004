"""Where on a trajectory the controller's command is, in the controller's own time.

The command is the trajectory's value at the *command clock* c(t): the controller's scaled clock plus the one
period that it looks ahead. Each feedback message gives one observation (t, c). The rate s = dc/dt, which is
the speed scaling, comes from the last two, and

    c(t) = c_last + s·(t - t_last)

predicts the clock. While the slider is being moved, its readings take the place of s, since they are newer.
While it is steady and explains the observations, s is its value and c_last their median: without a real-time
kernel, a single cycle may be several milliseconds late.

The clock in the feedback is believed only while the trajectory's value at that time is the commanded
position in the same message. Humble's scaled controller reports the time of the next point instead. Then c is
found from the commanded positions and velocities, by a search on a grid and Gauss-Newton steps.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.control.arm import Arm, ControllerGoal, Feedback
from kin_ros.motion.hermite import PiecewiseCubic
from kin_ros.motion.trajectory import cubic_of

_SAME_COMMAND = 1e-6
"""Positions (rad or m) this close agree; the real controllers match our interpolation to rounding."""

_VELOCITY_WEIGHT = 0.02
"""Seconds. Velocities tell the way out from the way back, and the time where the joints turn round."""

_SEARCH_POINTS = 33
_SEARCH_ROUNDS = 2
_NEWTON_STEPS = 4

_FULL_RATE = 0.995
"""Stamps jitter by some 0.1 ms in 50, so a rate above this is 1."""

FEEDBACK_PERIOD = 0.05
"""Seconds, unless the controller's ``action_monitor_rate`` is changed."""

_OVERDUE = 1.8
"""Feedback that is so many of its intervals old shows nothing of the command now."""

_OBSERVATIONS_KEPT = 7
_SMALLEST_ADVANCE = 1e-3
_WAIT_FOR_FEEDBACK = 0.3


class Observation(NamedTuple):
    """The command clock at one of the controller's times, both in s."""

    time: float
    clock: float


class Forecast(NamedTuple):
    """The command at the moment that a replacement is sent.

    Attributes:
        path: The running trajectory.
        time: The least that the controller's clock reads then, in s.
        clock: The command clock at that time, in s.
        rate: The speed scaling, from 0 to 1.
        period: The controller's cycle, in s.
    """

    path: PiecewiseCubic
    time: float
    clock: float
    rate: float
    period: float


class CommandClock:
    """Follows one goal through the controller's feedback.

    Args:
        arm: The arm.
        goal: The goal.
        from_its_beginning: Whether it had no stamp, so that one feedback message gives its rate.

    Attributes:
        path: Its trajectory.
        clock: Seconds along it, when last seen.
        advanced_at: When that last grew, by `Arm.now`.
        is_on_path: False while the commanded positions are unknown, or nowhere on the trajectory.
    """

    def __init__(self, arm: Arm, goal: ControllerGoal, from_its_beginning: bool = True) -> None:
        self._from_its_beginning = from_its_beginning
        self.goal = goal
        self.path = cubic_of(goal.trajectory)
        self.clock = 0.0
        self.advanced_at = arm.now()
        self.is_on_path = False
        self._arm = arm
        self._believes_clock = True
        self._last_read: Feedback | None = None
        self._observations: deque[Observation] = deque(maxlen=_OBSERVATIONS_KEPT)
        self._updated_at = arm.now()
        self._clock_at_advance = 0.0

    @property
    def fraction(self) -> float:
        """The share of the move's time that is done."""
        return 1.0 if self.goal.succeeded else min(self.clock / self.path.end, 1.0)

    def update(self, measured: Array) -> None:
        """Read the new feedback. Where there is none with the command, go by the (n,) measured joints."""
        now = self._arm.now()
        for feedback in self._unread():
            if feedback.positions is not None and feedback.stamp:
                self._observe(feedback, feedback.positions)
        if self._observations:
            self.clock = max(self.clock, min(self._observations[-1].clock, self.path.end))
        elif now - self.goal.sent_at > _WAIT_FOR_FEEDBACK:
            self.clock = self._follow_measured(measured, now - self._updated_at)
            self._updated_at = now
        if self.clock - self._clock_at_advance >= _SMALLEST_ADVANCE:
            self._clock_at_advance = self.clock
            self.advanced_at = now

    def forecast(self, when: float) -> Forecast | None:
        """Return the command at a time of `Arm.now`; None unless recent feedback shows it."""
        if len(self._observations) < 2 or not self.is_on_path:
            return None
        previous, newest = self._observations[-2], self._observations[-1]
        time, period = self.goal.link.controller_time(when), self._arm.control_period()
        if time - newest.time > _OVERDUE * max(newest.time - previous.time, FEEDBACK_PERIOD):
            return None  # The controller may have left this trajectory.
        to_our_time = when - time
        slider = self._arm.slider()
        rate = mean_rate = self._measured_rate()
        change = slider.change_since(previous.time + to_our_time)
        if change:
            # A controller that is not scaled ignores the slider. Readings may be part of an interval late.
            expected = slider.mean(previous.time + to_our_time, newest.time + to_our_time)
            if abs(expected - rate) <= 0.01 + 0.3 * change:
                rate, mean_rate = slider.newest or 0.0, slider.mean(newest.time + to_our_time, when)
        elif slider.newest is not None:
            steady = [o for o in self._observations if not slider.change_since(o.time + to_our_time)]
            offsets = np.array([o.clock - slider.newest * o.time for o in steady])
            offset = float(np.median(offsets))
            if (
                np.median(np.abs(offsets - offset)) <= period / 2.0
                and abs(offsets[-1] - offset) <= 4.0 * period
            ):
                return Forecast(self.path, time, offset + slider.newest * time, slider.newest, period)
        return Forecast(self.path, time, newest.clock + mean_rate * (time - newest.time), rate, period)

    def _unread(self) -> list[Feedback]:
        unread: list[Feedback] = []
        for feedback in reversed(self.goal.feedback):
            if feedback is self._last_read:
                break
            unread.insert(0, feedback)
        if unread:
            self._last_read = unread[-1]
        return unread

    def _measured_rate(self) -> float:
        if len(self._observations) < 2:
            scaling = self._arm.slider().newest
            return 1.0 if scaling is None else scaling
        previous, newest = self._observations[-2], self._observations[-1]
        rate = (newest.clock - previous.clock) / (newest.time - previous.time)
        return 1.0 if _FULL_RATE < rate < 2.0 - _FULL_RATE else max(rate, 0.0)

    def _observe(self, feedback: Feedback, positions: Array) -> None:
        period = self._arm.control_period()
        last = self._observations[-1] if self._observations else None
        is_first = last is None and self._from_its_beginning and feedback.elapsed > 2.0 * period
        if is_first:
            last = Observation(feedback.stamp - feedback.elapsed, period)  # The trajectory's first cycle.
        if last is not None and feedback.stamp <= last.time + 1.5 * period:
            return  # Too soon after the last to give a rate.
        earliest = 0.0 if last is None else last.clock - 2.0 * period
        interval = self._arm.now() - self.goal.sent_at if last is None else feedback.stamp - last.time
        latest = earliest + 1.5 * interval + 4.0 * period
        if last is None and not self._from_its_beginning:
            latest += self.path.end
        self._believes_clock = (
            self._believes_clock and feedback.clock <= latest and self._is_at(feedback.clock, positions)
        )
        if self._believes_clock and feedback.clock > 0.0:
            self.is_on_path = True
            observation = Observation(feedback.stamp, feedback.clock + period)
        else:
            # Such a controller reports the command of the cycle before, and dates its start a cycle late.
            time = feedback.stamp - period
            if is_first:
                last = Observation(time - feedback.elapsed, 0.0)
            expected = period if last is None else last.clock + self._measured_rate() * (time - last.time)
            clock = self._locate(positions, feedback.velocities, expected, earliest, latest)
            self.is_on_path = self._is_at(clock, positions)
            observation = Observation(time, clock)
        if is_first and last is not None:
            self._observations.append(last)
        self._observations.append(observation)

    def _is_at(self, clock: float, positions: Array) -> bool:
        return bool(np.abs(self.path.state(clock)[0] - positions).max() <= _SAME_COMMAND)

    def _follow_measured(self, measured: Array, interval: float) -> float:
        latest = self.clock + 2.0 * interval + 0.1
        expected = min(self.clock + interval, self.path.end)
        ahead = self.path.states(np.linspace(self.clock, latest, 4))[0]
        if not np.ptp(ahead, axis=0).any():  # Joints that stand tell no time.
            return expected
        return min(self._locate(measured, None, expected, self.clock, latest), self.path.end)

    def _locate(
        self, positions: Array, velocities: Array | None, expected: float, earliest: float, latest: float
    ) -> float:
        """Return the clock in a range at which the trajectory is nearest to a state."""
        weight = 0.0 if velocities is None else _VELOCITY_WEIGHT

        def errors(clocks: Array) -> Array:
            q, qd = self.path.states(clocks)
            return np.hstack([q - positions, weight * (qd - (0.0 if velocities is None else velocities))])

        # The usual case, and the only answer where the trajectory stands.
        if np.abs(errors(np.array([expected]))).max() <= 1e-3 * _SAME_COMMAND:
            return expected
        low, high = max(earliest, 0.0), min(latest, self.path.end)
        low = min(low, high)
        for _ in range(_SEARCH_ROUNDS):
            clocks = np.linspace(low, high, _SEARCH_POINTS)
            best = int(np.square(errors(clocks)).sum(axis=1).argmin())
            low, high = clocks[max(best - 1, 0)], clocks[min(best + 1, _SEARCH_POINTS - 1)]
        clock, nudge = float(clocks[best]), 1e-7
        for _ in range(_NEWTON_STEPS):
            before, error, after = errors(np.array([clock - nudge, clock, clock + nudge]))
            slope = (after - before) / (2.0 * nudge)
            clock = min(max(clock - float(error @ slope) / max(float(slope @ slope), 1e-30), low), high)
        return clock
