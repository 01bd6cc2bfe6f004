"""The clock of a stop: a time scaling that brings the running trajectory to rest, whenever it arrives.

The symbols are those of `splice`. The controller plays the replacement at the speed scaling s too, so in the
replacement's own time the joints' acceleration limits are a/s²: the stop brakes for the arm's real speed.

**A controller that restarts** cannot be told when the replacement belongs. It starts at the clock expected on
arrival and brakes at once. Arriving late by e makes the clock error -s·e, so its deadline is tight.

**A controller that joins at the stamp** enters at x = u + h. At s = 1 the replacement repeats the running
trajectory for `LATE_BY_AT_MOST` and then brakes, and the command has no step however late in that time it
comes. Below s = 1 two wishes conflict: the speed is unbroken only at the rate r = 1, while the clock error
stays constant only at r = s. The profile gives each a part:

    r     r₀ ____
                 \\         1. r₀, up to the expected arrival
          s       \\_____   2. braking to s, and keeping s for as long as the goal may yet arrive
          0             \\  3. braking to rest

r₀ is 1, or the most that keeps the clock error within E for every arrival. With T the time that the
trajectory takes to stop at full speed, the error grows by (r₀ - s)²·s²·T/2 in part 2, and is -(r₀ - s)·e
for a goal that is early by e.
"""

from __future__ import annotations

import math

import numpy as np

from kin_ros.arrays import Array
from kin_ros.control.command_clock import Forecast
from kin_ros.control.link import ControllerKind
from kin_ros.control.splice import Delivery, Splice, SpliceError, entry_clock, entry_time, splice
from kin_ros.control.tolerances import per_joint
from kin_ros.motion.time_scaling import TimeScaling, constant_rate, slow_down
from kin_ros.robot import Robot

LATE_BY_AT_MOST = 0.12
"""Seconds. The latest that a goal has been seen to reach a real controller."""

LONGEST_DELAY = 0.195
"""Seconds that part 2 may last on the arm. Under a low speed scaling, a later goal is rejected."""

RESTART_DEADLINE = 0.01
"""Seconds that a goal may be late on a controller that restarts. It doubles with each rejection."""

SLOWEST_RATE = 0.01
"""Below this speed scaling the command as good as stands."""

_LARGEST_STEP = 1.5e-3
"""The step (rad) in the command that E stands for, under a speed scaling."""

_LEAST_CLOCK_ERROR, _MOST_CLOCK_ERROR = 1e-3, 2e-2
_EARLY_BY_AT_MOST = 0.004
_STEPS_TO_TRY = (12, 48)

_SHARE_OF_THE_LIMITS = 1.005
"""As much as a plan may take. With less, a stop could not slow down at all in a bend that takes that much."""


def stop_splice(
    robot: Robot, acceleration_scale: float, waited: float, forecast: Forecast, delivery: Delivery
) -> Splice | None:
    """Return the replacement that stops the arm along its path; None if the move itself ends as soon.

    Args:
        robot: The arm.
        acceleration_scale: The share of the joints' acceleration limits to use.
        waited: Seconds of `LONGEST_DELAY` that are used up already.
        forecast: The running command, with a rate of at least `SLOWEST_RATE`.
        delivery: The way to the controller.

    Raises:
        SpliceError: No stop passes the checks.
    """
    limits = robot.acceleration_limits * (_SHARE_OF_THE_LIMITS * acceleration_scale / forecast.rate**2)
    for steps in _STEPS_TO_TRY:
        profile = _Profile(robot, forecast, delivery, limits, steps)
        if delivery.kind is ControllerKind.RESTARTS:
            scaling, valid_for = profile.for_restart()
        else:
            scaling, valid_for = profile.for_stamp(LONGEST_DELAY - waited)
        if _gains_nothing(forecast, delivery, scaling):
            return None
        try:
            return splice(robot, forecast, delivery, scaling, valid_for)
        except SpliceError as error:
            failure = error
    raise failure


def _gains_nothing(forecast: Forecast, delivery: Delivery, scaling: TimeScaling) -> bool:
    """Whether the move, left alone, ends in about the same place and within a few cycles of the stop."""
    left_over = forecast.path.end - float(scaling.clocks[-1])
    if scaling.rates[-1] > 0.0 or left_over <= 0.0:
        return True
    stop_lasts = scaling.duration() - entry_time(forecast, delivery)
    move_lasts = forecast.path.end - entry_clock(forecast, delivery)
    return left_over < 0.1 and move_lasts - stop_lasts < 0.005 * forecast.rate


class _Profile:
    """Builds the scaling of one stop. Both ways return it with the seconds until its deadline."""

    def __init__(
        self, robot: Robot, forecast: Forecast, delivery: Delivery, limits: Array, steps: int
    ) -> None:
        self._robot = robot
        self._forecast = forecast
        self._delivery = delivery
        self._limits = limits
        self._steps = steps
        self._entry_time = entry_time(forecast, delivery)
        self._entry_clock = max(entry_clock(forecast, delivery), 0.0)

    def for_restart(self) -> tuple[TimeScaling, float]:
        scaling = TimeScaling.joined([self._up_to_entry(1.0), self._slow_down(self._entry_clock, 1.0, 0.0)])
        lateness = RESTART_DEADLINE * 2**self._delivery.attempt / self._forecast.rate
        return scaling, self._delivery.expected + min(lateness, LATE_BY_AT_MOST)

    def for_stamp(self, longest_delay: float) -> tuple[TimeScaling, float]:
        s, period = min(self._forecast.rate, 1.0), self._forecast.period
        E = self._allowed_clock_error()
        latest_entry = self._entry_time + LATE_BY_AT_MOST + period
        longest_wait = self._longest_wait(s, longest_delay)
        if longest_wait <= 0.0:  # The arm is so slow that it may as well stand at once.
            scaling = TimeScaling(np.array([self._entry_clock]), np.zeros(1))
        else:
            start = self._down_to_slider_rate(s, E)
            # Beginning at r₀ < 1 skips that share of the braking time, which may be spent on waiting too.
            speeds = np.abs(self._forecast.path.state(self._entry_clock)[1])
            skipped = (1.0 - float(start.rates[0])) * float((speeds / self._limits).max())
            wait = min(max(latest_entry - start.duration(), 0.0), longest_wait + skipped)
            begin = float(start.clocks[-1])
            waiting = constant_rate(self._forecast.path, begin, begin + s * wait, s)
            scaling = TimeScaling.joined([start, waiting, self._slow_down(begin + s * wait, s, 0.0)])
        return scaling, min(self._deadline(scaling, s, E), latest_entry)

    def _longest_wait(self, s: float, longest_delay: float) -> float:
        """Return how long part 2 may keep the rate s, in the replacement's time: x of it take x/s on the arm.

        A goal that comes early by e plays e more of the replacement, which ends the stop e/s - e later.
        """
        earliness = min(self._delivery.expected, _EARLY_BY_AT_MOST + self._forecast.period)
        return s * longest_delay - (1.0 - s) * earliness

    def _deadline(self, scaling: TimeScaling, s: float, E: float) -> float:
        """Return the last arrival with a clock error above -E, which after the end falls at the rate s."""
        end = scaling.duration()
        error_at_end = float(scaling.clocks[-1]) - self._entry_clock - s * (end - self._entry_time)
        # A goal waits up to a cycle after it is accepted, and is entered one cycle ahead.
        return end + (error_at_end + E) / s - 2.0 * self._forecast.period

    def _allowed_clock_error(self) -> float:
        """Return E (s): `_LARGEST_STEP` at the fastest that the joints are while the goal may arrive."""
        clocks = self._entry_clock + np.linspace(0.0, self._forecast.rate * LATE_BY_AT_MOST, 3)
        speeds = np.abs(self._forecast.path.states(clocks)[1])
        steps_a_second = float((speeds / per_joint(self._robot, _LARGEST_STEP)).max())
        return max(1.0 / max(steps_a_second, 1.0 / _MOST_CLOCK_ERROR), _LEAST_CLOCK_ERROR)

    def _down_to_slider_rate(self, s: float, E: float) -> TimeScaling:
        """Return part 1 and the braking of part 2."""
        # The quickest goal seen takes the whole round trip, so half of it is plenty for one that is early.
        excess = min(1.0 - s, 2.0 * E / self._delivery.expected)
        for _ in range(3):
            if excess <= 0.0:
                break
            braking = self._slow_down(self._entry_clock, s + excess, s)
            error = float(braking.clocks[-1]) - self._entry_clock - s * braking.duration()
            if error <= E:
                return TimeScaling.joined([self._up_to_entry(s + excess), braking])
            excess *= 0.98 * math.sqrt(E / error)
        return self._up_to_entry(s)

    def _up_to_entry(self, rate: float) -> TimeScaling:
        begin = self._entry_clock - rate * self._entry_time
        return constant_rate(self._forecast.path, begin, self._entry_clock, rate)

    def _slow_down(self, clock: float, rate: float, end_rate: float) -> TimeScaling:
        return slow_down(self._forecast.path, clock, rate, end_rate, self._limits, self._steps)
