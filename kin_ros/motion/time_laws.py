"""Time laws for one coordinate: cubic, quintic and LSPB, and the shortest time of each.

A coordinate is in rad or m, its velocity per s and its acceleration per s².
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array, frozen
from kin_ros.errors import InvalidInputError
from kin_ros.motion.options import PROFILES, choice, number, positive
from kin_ros.spatial.checks import as_finite

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Peak speed and acceleration of a polynomial that covers 1 in 1 s, from rest to rest.
_PEAKS = {"cubic": (1.5, 6.0), "quintic": (1.875, 10.0 / math.sqrt(3.0))}


def shortest_time(profile: str, distance: float, speed: float, acceleration: float) -> float:
    """Return the least time (s) in which a law covers ``distance`` from rest to rest.

    Args:
        profile: ``"lspb"``, ``"cubic"`` or ``"quintic"``.
        distance: How far; its sign is ignored.
        speed: The speed limit.
        acceleration: The acceleration limit.
    """
    distance = abs(number(distance, "distance"))
    return least_duration(
        choice(profile, PROFILES, "profile"),
        distance / positive(speed, "speed"),
        distance / positive(acceleration, "acceleration"),
    )


def least_duration(profile: str, cruise_time: float, ramp_area: float) -> float:
    """`shortest_time` from distance / speed limit (s) and distance / acceleration limit (s²), unchecked."""
    if profile in _PEAKS:
        peak_speed, peak_acceleration = _PEAKS[profile]
        return max(peak_speed * cruise_time, math.sqrt(peak_acceleration * ramp_area))
    if cruise_time * cruise_time > ramp_area:
        return cruise_time + ramp_area / cruise_time
    return 2.0 * math.sqrt(ramp_area)


def blend_time(duration: float, ramp_area: float) -> float:
    """Return the length (s) of each LSPB blend, given distance / acceleration (s²)."""
    # T/2 - sqrt(T² - 4·area)/2, in a form that stays accurate for short blends.
    return 2.0 * ramp_area / (duration + math.sqrt(max(duration * duration - 4.0 * ramp_area, 0.0)))


class _Polynomial:
    duration: float
    coefficients: Array

    def sample(self, t: ArrayLike) -> tuple[Array, Array, Array]:
        """Return position, velocity and acceleration at ``t`` (s), which is clamped to the duration."""
        time = np.clip(as_finite(t, None, "t"), 0.0, self.duration)
        position = velocity = acceleration = 0.0 * time
        for coefficient in self.coefficients[::-1]:
            acceleration = acceleration * time + 2.0 * velocity
            velocity = velocity * time + position
            position = position * time + coefficient
        return position, velocity, acceleration


class Cubic(_Polynomial):
    """The cubic from ``start`` to ``end`` in ``duration`` (s), with the given end velocities.

    Attributes:
        coefficients: (4,) of 1, t, t² and t³.
    """

    def __init__(
        self,
        start: float,
        end: float,
        duration: float,
        *,
        start_velocity: float = 0.0,
        end_velocity: float = 0.0,
    ) -> None:
        self.duration = T = positive(duration, "duration")
        start = number(start, "start")
        mean = (number(end, "end") - start) / T
        v0, v1 = number(start_velocity, "start_velocity"), number(end_velocity, "end_velocity")
        self.coefficients = frozen([start, v0, (3 * mean - 2 * v0 - v1) / T, (v0 + v1 - 2 * mean) / T**2])


class Quintic(_Polynomial):
    """The quintic from ``start`` to ``end`` in ``duration`` (s), with the given end rates.

    Attributes:
        coefficients: (6,) of 1, t, ... t⁵.
    """

    def __init__(
        self,
        start: float,
        end: float,
        duration: float,
        *,
        start_velocity: float = 0.0,
        end_velocity: float = 0.0,
        start_acceleration: float = 0.0,
        end_acceleration: float = 0.0,
    ) -> None:
        self.duration = T = positive(duration, "duration")
        start = number(start, "start")
        v0, a0 = number(start_velocity, "start_velocity"), number(start_acceleration, "start_acceleration")
        # What the first three terms leave undone at the end, each in units of position.
        gap = number(end, "end") - start - v0 * T - a0 * T**2 / 2
        velocity_gap = (number(end_velocity, "end_velocity") - v0 - a0 * T) * T
        acceleration_gap = (number(end_acceleration, "end_acceleration") - a0) * T**2
        self.coefficients = frozen(
            [
                start,
                v0,
                a0 / 2,
                (10 * gap - 4 * velocity_gap + acceleration_gap / 2) / T**3,
                (-15 * gap + 7 * velocity_gap - acceleration_gap) / T**4,
                (6 * gap - 3 * velocity_gap + acceleration_gap / 2) / T**5,
            ]
        )


class Lspb:
    """A linear segment with parabolic blends: from rest at ``start`` to rest at ``end`` in ``duration`` (s).

    Args:
        acceleration: Size of the acceleration in the blends; at least 4·|end - start| / duration².

    Attributes:
        blend_time: Length (s) of each blend.
        cruise_velocity: The velocity between them.
    """

    def __init__(self, start: float, end: float, duration: float, acceleration: float) -> None:
        self._start, self._end = number(start, "start"), number(end, "end")
        self.duration = positive(duration, "duration")
        distance = abs(self._end - self._start)
        acceleration = positive(acceleration, "acceleration")
        least = 4.0 * distance / self.duration**2
        if acceleration < least * (1.0 - 1e-12):
            raise InvalidInputError(
                f"an acceleration of {acceleration:g} cannot cover {distance:g} in {self.duration:g} s: it "
                f"needs at least {least:.9g}, or a duration of {2 * math.sqrt(distance / acceleration):.9g} s"
            )
        self._acceleration = math.copysign(acceleration, self._end - self._start) if distance else 0.0
        self.blend_time = blend_time(self.duration, distance / acceleration)
        self.cruise_velocity = self._acceleration * self.blend_time

    def sample(self, t: ArrayLike) -> tuple[Array, Array, Array]:
        """Return position, velocity and acceleration at ``t`` (s), which is clamped to the duration."""
        time = np.clip(as_finite(t, None, "t"), 0.0, self.duration)
        # The second half mirrors the first.
        late = time > self.duration / 2
        sign = 1.0 - 2.0 * late
        from_end = np.minimum(time, self.duration - time)
        in_blend = np.minimum(from_end, self.blend_time)
        velocity = self._acceleration * in_blend
        position = np.where(late, self._end, self._start) + sign * velocity * (from_end - in_blend / 2)
        return position, velocity, sign * self._acceleration * (from_end <= self.blend_time)
