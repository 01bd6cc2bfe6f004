"""An ideal arm under a trajectory controller, with the faults that it can act out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.ros.simulated.playback import Playback, Point

PATH_TOLERANCE, GOAL_TOLERANCE = 0.2, 0.1
"""The UR driver's defaults."""

SUCCESSFUL, INVALID_GOAL, PATH_TOLERANCE_VIOLATED, GOAL_TOLERANCE_VIOLATED = 0, -1, -4, -5

_PAUSING = ("protective_stop", "program_stopped", "stall")
_BLOCKING = ("blocked", "false_success")


class Tolerances(NamedTuple):
    """Position tolerances, one or (n,), and the seconds allowed for reaching the goal's; 0 is for ever."""

    path: Array | float = PATH_TOLERANCE
    goal: Array | float = GOAL_TOLERANCE
    goal_time: float = 0.0


class SimulatedArm:
    """The arm and its controller. Times are in s, on any one clock.

    Attributes:
        positions: (n,) where the arm is.
        velocities: (n,) how fast it moves.
        desired: The positions and velocities that the controller commands.
        clock: The time along the current trajectory, which speed scaling slows.
        speed_scaling: The slider, from 0 to 1.
        fault: One of `kin_ros.ros.settings.FAULTS`.
    """

    def __init__(self, positions: Array) -> None:
        self.positions, self.velocities = positions, np.zeros_like(positions)
        self.desired = (self.positions, self.velocities)
        self.clock, self.speed_scaling, self.fault = 0.0, 1.0, ""
        self._playback: Playback | None = None
        self._tolerances = Tolerances()
        self._now = 0.0

    @property
    def rate(self) -> float:
        """How fast the trajectory's clock runs."""
        return 0.0 if self.fault in _PAUSING else self.speed_scaling

    def follow(self, points: Sequence[Point], elapsed: float, tolerances: Tolerances) -> None:
        """Replace the trajectory, as of the last `advance`, with one stamped ``elapsed`` seconds before."""
        state = Point(elapsed, self.positions, self.velocities, np.zeros_like(self.positions))
        self._playback, self.clock, self._tolerances = Playback(state, points), elapsed, tolerances

    def hold(self) -> None:
        """Drop the trajectory and stand at once, with no ramp."""
        self._playback, self.velocities = None, np.zeros_like(self.positions)

    def advance(self, now: float) -> None:
        """Move on to the time ``now``."""
        step, self._now = max(now - self._now, 0.0), now
        if self._playback is None:
            return
        self.clock += step * self.rate
        self.desired = self._playback.sample(self.clock)
        if self.fault in _BLOCKING:
            self.velocities = np.zeros_like(self.positions)
        else:
            self.positions, self.velocities = self.desired[0], self.desired[1] * self.rate

    def verdict(self) -> tuple[int, str] | None:
        """Return the controller's result code and text if the trajectory is over."""
        if self._playback is None:
            return None
        if self.fault == "program_stopped":
            return INVALID_GOAL, "the controller was deactivated"
        error = np.abs(self.desired[0] - self.positions) * (self.fault != "false_success")
        late = self.clock - self._playback.end
        if late < 0.0:
            strayed = (error > self._tolerances.path).any()
            return (
                (PATH_TOLERANCE_VIOLATED, f"the arm is {error.max():.3g} off its path") if strayed else None
            )
        if (error <= self._tolerances.goal).all():
            return SUCCESSFUL, "goal reached"
        if 0.0 < self._tolerances.goal_time < late:
            return GOAL_TOLERANCE_VIOLATED, f"the arm is {error.max():.3g} from the goal"
        return None
