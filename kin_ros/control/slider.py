"""The speed slider over the last moments, as the robot publishes it."""

from __future__ import annotations

from collections import deque

_READINGS_KEPT = 128
"""Over a second of the UR driver's."""


class Slider:
    """Readings of the speed scaling, from 0 to 1. Each holds until the next. Times are those of `Arm.now`."""

    def __init__(self) -> None:
        self._readings: deque[tuple[float, float]] = deque(maxlen=_READINGS_KEPT)

    def add(self, time: float, scaling: float) -> None:
        """Take in a reading."""
        self._readings.append((time, scaling))

    @property
    def newest(self) -> float | None:
        """The last reading; None if there has been none."""
        return self._readings[-1][1] if self._readings else None

    def mean(self, begin: float, end: float) -> float:
        """Return the mean scaling between two times. There must be a reading."""
        total, until = 0.0, end
        for time, scaling in reversed(self._readings):
            if time < until:
                total += scaling * (until - max(time, begin))
                until = max(time, begin)
            if time <= begin:
                break
        total += scaling * (until - begin)
        return total / (end - begin) if end > begin else scaling

    def change_since(self, begin: float) -> float:
        """Return the difference between the highest and the lowest scaling since a time."""
        values = []
        for time, scaling in reversed(self._readings):
            values.append(scaling)
            if time <= begin:
                break
        return max(values, default=0.0) - min(values, default=0.0)
