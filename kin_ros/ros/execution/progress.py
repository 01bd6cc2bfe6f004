"""How far along its trajectory the controller is, by the controller's own clock."""

from __future__ import annotations

from collections import deque

import numpy as np

from kin_ros.arrays import Array
from kin_ros.motion import Trajectory
from kin_ros.ros.execution.arm import Report

_SMALLEST_ADVANCE = 1e-3
_WAIT_FOR_FEEDBACK = 0.3
_SEARCH_POINTS = 33
_SEARCH_ROUNDS = 3


def time_nearest(trajectory: Trajectory, q: Array, earliest: float, latest: float) -> float:
    """Return the time (s) in a range at which ``trajectory`` is nearest to the joints ``q``."""
    earliest, latest = np.clip((earliest, latest), 0.0, trajectory.duration)
    for _ in range(_SEARCH_ROUNDS):
        times = np.linspace(earliest, latest, _SEARCH_POINTS)
        best = int(np.square(trajectory.sample(times)[0] - q).sum(axis=1).argmin())
        earliest, latest = times[max(best - 1, 0)], times[min(best + 1, _SEARCH_POINTS - 1)]
    return float(times[best])


class Progress:
    """Follows one trajectory from the controller's feedback.

    The speed slider slows the controller's clock, so the time since sending says nothing. Humble's scaled
    controller leaves that clock out of its feedback, so there the commanded joints are looked up on the
    trajectory; and where there is no feedback at all, the measured ones.

    Attributes:
        trajectory: The move.
        time: Seconds along it.
        advanced_at: When that last grew.
        heard_at: When the controller last sent feedback; None if it never has.
    """

    def __init__(self, trajectory: Trajectory, now: float) -> None:
        self.trajectory = trajectory
        self.time, self.advanced_at = 0.0, now
        self.heard_at: float | None = None
        self._began = self._updated_at = now
        self._time_at_advance = 0.0
        self._report: Report | None = None
        self._recent: deque[tuple[float, float]] = deque(maxlen=3)

    @property
    def fraction(self) -> float:
        """The share of the move's time that is done."""
        return self.time / self.trajectory.duration

    @property
    def rate(self) -> float:
        """How fast the controller's clock has been running, from 0 to 1."""
        if len(self._recent) < 2:
            return 1.0
        (then, before), (now, after) = self._recent[0], self._recent[-1]
        return min((after - before) / (now - then), 1.0) if now > then else 1.0

    def update(self, now: float, report: Report | None, measured: Array) -> None:
        """Take in the newest feedback, which may be the same as last time, and the measured joints."""
        if report is not self._report and report is not None:
            self._report, self.heard_at = report, now
        elif report is None and now - self._began > _WAIT_FOR_FEEDBACK:
            report = Report(now, 0.0, None)
        else:
            return
        if report.clock > 0.0:
            time = min(report.clock, self.trajectory.duration)
        elif not np.ptp(self.trajectory.positions, axis=0).any():  # Joints that stand tell no time.
            time = min(now - self._began, self.trajectory.duration)
        else:
            q = measured if report.desired is None else report.desired
            time = time_nearest(
                self.trajectory, q, self.time, self.time + 2.0 * (now - self._updated_at) + 0.1
            )
        self.time, self._updated_at = max(time, self.time), now
        self._recent.append((report.stamp or now, self.time))
        if self.time - self._time_at_advance >= _SMALLEST_ADVANCE:
            self._time_at_advance, self.advanced_at = self.time, now
