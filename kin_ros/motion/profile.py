"""A time law that takes a path's progress from 0 to 1, from rest to rest."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.motion.options import require_bearable
from kin_ros.motion.time_laws import Cubic, Lspb, Quintic, blend_time, least_duration

SHORTEST_PIECE = 2e-5
"""In a cubic piece much shorter than this (s), the rounding of positions would show as acceleration."""

QUINTIC_PIECES = 64
"""So many cubic pieces have a quintic's acceleration to 0.1%."""

_FEWEST_PIECES = {"lspb": 2, "cubic": 1, "quintic": QUINTIC_PIECES}


class Profile(NamedTuple):
    """A named law with its duration (s) and, for LSPB, the length (s) of each ramp."""

    name: str
    duration: float
    ramp: float

    def sample(self, times: Array) -> tuple[Array, Array]:
        """Return the progress and its rate (1/s) at ``times`` (s)."""
        law: Lspb | Cubic | Quintic
        if self.name == "lspb":
            law = Lspb(0.0, 1.0, self.duration, 1.0 / (self.ramp * (self.duration - self.ramp)))
        else:
            law = (Cubic if self.name == "cubic" else Quintic)(0.0, 1.0, self.duration)
        return law.sample(times)[:2]

    def times_at(self, progress: Array) -> Array:
        """Return when (s) each ``progress`` is reached."""
        early = np.maximum(np.minimum(progress, 1.0 - progress), 0.0)  # Every law is symmetric.
        if self.name == "lspb":
            cruise = early * (self.duration - self.ramp)
            times = np.where(2 * cruise < self.ramp, np.sqrt(2 * cruise * self.ramp), cruise + self.ramp / 2)
        elif self.name == "cubic":
            third = np.arcsin(np.sqrt(early)) / 3.0
            times = 2.0 * np.sin(third) * np.sin(third + math.pi / 3) * self.duration
        else:
            u = np.cbrt(early / 10.0)
            for _ in range(8):  # A contraction on u³·(10 - 15u + 6u²) = progress, with Newton's factor.
                rest = 10.0 - u * (15.0 - 6.0 * u)
                u -= (u - np.cbrt(early / rest)) * rest / (10.0 * (1.0 - u) ** 2)
            times = u * self.duration
        return np.where(progress > 0.5, self.duration - times, times)

    def grid(self) -> Array:
        """Return rising times (s) that resolve the law, with one at every step in its acceleration."""
        T, ramp = self.duration, self.ramp
        if self.name != "lspb":
            most = QUINTIC_PIECES if self.name == "quintic" else 24
            return np.linspace(0.0, T, most + 1)
        count = min(max(int(ramp / (50 * SHORTEST_PIECE)), 1), 5)
        rising = [ramp * index / count for index in range(count + 1)]
        falling = [T - time for time in reversed(rising)]
        return np.array(rising + (falling if 2 * ramp < T else falling[1:]))


def fit_profile(name: str, cruise_time: float, ramp_area: float, duration: float = 0.0) -> Profile:
    """Return the quickest profile within the limits that takes at least ``duration`` (s).

    Args:
        name: The law.
        cruise_time: The path's length over its speed limit (s).
        ramp_area: The path's length over its acceleration limit (s²).
        duration: An LSPB that has more time than it needs keeps its acceleration and cruises slower.
    """
    ramp_area = max(ramp_area, SHORTEST_PIECE * cruise_time)
    shortest = least_duration(name, cruise_time, ramp_area)
    require_bearable(shortest)
    duration = max(duration, shortest, _FEWEST_PIECES[name] * SHORTEST_PIECE)
    if name != "lspb":
        return Profile(name, duration, 0.0)
    ramp = max(blend_time(duration, ramp_area), SHORTEST_PIECE)
    if duration - 2.0 * ramp < SHORTEST_PIECE:
        # The cruise is too short to be a piece. Without it the peak speed is 2 / duration.
        duration = max(duration, 2.0 * cruise_time)
        ramp = duration / 2.0
    return Profile(name, duration, ramp)
