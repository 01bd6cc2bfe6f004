"""The settings that running a move depends on, and the way that every node declares its parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any


def setting(
    default: Any,
    description: str,
    *,
    live: bool = False,
    within: tuple[float, float] = (0.0, math.inf),
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a parameter; a ``live`` one may change while the node runs."""
    about = {"description": description, "live": live, "within": within, "choices": choices}
    return field(default=default, metadata=about)


def timeout(default: float, description: str) -> Any:
    """Declare a live parameter that is a time in s."""
    return setting(default, description, live=True, within=(0.01, 3600.0))


@dataclass(frozen=True)
class ControlSettings:
    """The parameters of ``trajectory_server`` that supervision and stopping read."""

    goal_tolerance: float = setting(
        0.01, "Joint error that counts as arrived, in rad; a tenth of it in m.", live=True, within=(1e-9, 1.0)
    )
    path_tolerance: float = setting(
        0.05,
        "How far a joint may be from the path, lag along it aside, in rad; a tenth of it in m.",
        live=True,
        within=(1e-4, 100.0),
    )
    rest_velocity: float = setting(
        0.02,
        "Joint speed that counts as rest, in rad/s; a tenth of it in m/s.",
        live=True,
        within=(1e-9, 1.0),
    )
    stop_acceleration_scale: float = setting(
        1.0, "Share of the joints' acceleration limits that a stop uses.", live=True, within=(0.01, 1.0)
    )
    wait_timeout: float = timeout(2.0, "Longest wait, in s, for joint states, rest or the controller.")
    planning_timeout: float = timeout(300.0, "Longest time, in s, that a goal may take to plan.")
    stall_timeout: float = timeout(3.0, "A move that does not advance for this long, in s, has stalled.")
    settle_time: float = timeout(2.0, "Time, in s, to arrive at the end, or to stand after a cancel.")
