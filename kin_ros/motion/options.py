"""The options that every move takes, checked once."""

from __future__ import annotations

import math
from typing import NamedTuple

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.model.names import suggestion
from kin_ros.model.parts import ToolLimits
from kin_ros.robot import Robot
from kin_ros.spatial.checks import as_finite

PROFILES = ("lspb", "cubic", "quintic")

MAX_DURATION = 14_400.0
"""The longest move (s) that is planned: four hours."""

DEFAULT_TOOL_LIMITS = ToolLimits(speed=0.25, acceleration=1.2, angular_speed=1.0, angular_acceleration=4.0)
"""In m/s, m/s², rad/s and rad/s²; each applies where neither the caller nor the robot file gives one."""

_SMALLEST, _LARGEST = 1e-12, 1e12


class Options(NamedTuple):
    """How to time a move. The limits are (n,), per joint, and already scaled."""

    profile: str
    velocity_limits: Array
    acceleration_limits: Array
    duration: float | None


def checked_options(
    robot: Robot, profile: str, velocity_scale: float, acceleration_scale: float, duration: float | None
) -> Options:
    """Return a caller's options, or raise InvalidInputError."""
    if not isinstance(robot, Robot):
        raise InvalidInputError(f"robot must be a Robot, from Robot.load(); got {robot!r:.80}")
    if duration is not None:
        duration = positive(duration, "duration", MAX_DURATION)
    return Options(
        choice(profile, PROFILES, "profile"),
        robot.velocity_limits * positive(velocity_scale, "velocity_scale", 1.0),
        robot.acceleration_limits * positive(acceleration_scale, "acceleration_scale", 1.0),
        duration,
    )


def choice(value: str, known: tuple[str, ...], what: str) -> str:
    """Return ``value`` if it is one of ``known``."""
    if not (isinstance(value, str) and value in known):
        raise InvalidInputError(f"unknown {what} {value!r:.80}{suggestion(str(value), known)}")
    return value


def number(value: float, what: str) -> float:
    """Return ``value`` as a finite float."""
    return value if type(value) is float and math.isfinite(value) else float(as_finite(value, (), what))


def positive(value: float, what: str, most: float = _LARGEST) -> float:
    """Return ``value`` as a float above 0 and at most ``most``."""
    value = number(value, what)
    if not 0.0 < value <= most:
        raise InvalidInputError(f"{what} must be above 0 and at most {most:g}, got {value:g}")
    if value < _SMALLEST:
        raise InvalidInputError(f"{what} must be at least {_SMALLEST:g}, got {value:g}")
    return value


def resolve_tool_limits(robot: Robot, *wishes: ToolLimits) -> ToolLimits:
    """Return for each limit the first that is given: in ``wishes``, the robot file or the defaults."""
    sources = zip(ToolLimits._fields, *wishes, robot.model.tool_limits, DEFAULT_TOOL_LIMITS)
    return ToolLimits(
        *(positive(next(value for value in given if value is not None), name) for name, *given in sources)
    )


def require_bearable(duration: float) -> None:
    """Refuse a move that would last longer than `MAX_DURATION`."""
    if not duration <= MAX_DURATION:
        raise InvalidInputError(
            f"the move would take at least {duration:.6g} s, and the longest allowed is {MAX_DURATION:g} s; "
            "raise its speeds and accelerations, or split it"
        )


def require_long_enough(duration: float, shortest: float) -> None:
    """Refuse a ``duration`` below ``shortest``, naming a value that will be accepted."""
    if duration < shortest - 2e-9:
        rounded_up = math.ceil(shortest * 1e6 - 1e-3) / 1e6
        raise InvalidInputError(
            f"a duration of {duration:.12g} s is too short: the shortest possible within the limits is "
            f"{rounded_up:.12g} s; give that or more, or leave the duration out"
        )
