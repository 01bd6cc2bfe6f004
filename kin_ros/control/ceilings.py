"""Upper bounds on the speed of every motion, whatever its goal asks for.

A goal's own limits are first lowered to the ceilings, so that only its fast parts slow down. What is still
too fast after planning (the tool in a joint move, or a move with a given duration) is played more slowly as
a whole: stretching time by k keeps the path, and divides speeds by k and accelerations by k².
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kin_ros.interruption import checkpoint
from kin_ros.motion import Trajectory
from kin_ros.motion.hermite import divide
from kin_ros.motion.options import require_bearable
from kin_ros.motion.trajectory import on_whole_nanoseconds, pieces_of, planned
from kin_ros.robot import Robot

_SAMPLE_TRAVEL = 0.02
"""The tool's speed is sampled at least every so many rad (or m) of a joint's travel; a peak is then missed
by under 0.1%."""

_FEWEST_SAMPLES_A_PIECE = 4
_FEWEST_SAMPLES = 256
_SAMPLES_AT_ONCE = 4096

_REACHED = 0.99
"""A move this close to a ceiling that it asked to exceed has been held back by it."""


class Ceilings(NamedTuple):
    """The node's ``max_velocity_scale`` and ``max_tool_speed`` (m/s). 0 is none."""

    velocity_scale: float = 0.0
    tool_speed: float = 0.0

    def lowered_scale(self, asked: float) -> float:
        """Return a velocity scale that is within its ceiling."""
        return min(asked, self.velocity_scale or asked)

    def lowered_speed(self, asked: float) -> float:
        """Return a tool speed (m/s) that is within its ceiling."""
        return min(asked, self.tool_speed or asked)

    def enforce(self, robot: Robot, plan: Trajectory, asked: Ceilings) -> Trajectory:
        """Return ``plan`` within the ceilings, marked as slowed and with a note if they have held it back.

        ``asked`` has the highest scale and tool speed that its goal had before they were lowered.
        """
        if not any(self) or len(plan.times_ns) == 1:
            return plan
        reached = Ceilings(
            float((pieces_of(plan).peaks()[0] / robot.velocity_limits).max()),
            peak_tool_speed(robot, plan) if self.tool_speed else 0.0,
        )
        ratios = [value / ceiling if ceiling else 0.0 for value, ceiling in zip(reached, self)]
        stretch = max(*ratios, 1.0)
        names = (f"max_velocity_scale, {self.velocity_scale:g}", f"max_tool_speed, {self.tool_speed:g} m/s")
        # Planning may exceed a limit by a fraction of a percent, which is taken out without a word.
        notes = [
            f"the move was slowed to {name}"
            for name, ratio, ceiling, wish in zip(names, ratios, self, asked)
            if ratio / stretch >= _REACHED and (wish > ceiling or ratio > 1.0 / _REACHED)
        ]
        if stretch > 1.0:
            plan = _stretched(robot, plan, stretch)
        plan.slowed = plan.slowed or bool(notes)
        plan.notes = (*plan.notes, *notes)
        return plan


def peak_tool_speed(robot: Robot, plan: Trajectory) -> float:
    """Return the highest speed (m/s) of the tool point, as the controller interpolates the points."""
    pieces = pieces_of(plan)
    widths = pieces.width[:, 0]
    travels = pieces.peaks()[0].max(axis=1) * widths
    counts = np.maximum(travels / _SAMPLE_TRAVEL, _FEWEST_SAMPLES * widths / plan.duration)
    index, fractions, _ = divide(np.maximum(np.ceil(counts), _FEWEST_SAMPLES_A_PIECE).astype(np.int64))
    peak = 0.0
    for first in range(0, len(index), _SAMPLES_AT_ONCE):
        checkpoint()
        batch = slice(first, first + _SAMPLES_AT_ONCE)
        q, qd, _ = pieces.take(index[batch]).at(fractions[batch, None])
        velocities = np.einsum("kij,kj->ki", robot.jacobian(q)[:, :3], qd)
        peak = max(peak, float(np.linalg.norm(velocities, axis=1).max()))
    return peak


def _stretched(robot: Robot, plan: Trajectory, stretch: float) -> Trajectory:
    require_bearable(plan.duration * stretch)
    velocities = plan.velocities / stretch
    times_ns, positions = on_whole_nanoseconds(np.diff(plan.times) * stretch, plan.positions, velocities)
    slower = planned(
        plan.joint_names, times_ns, positions, velocities, robot.acceleration_limits, plan.slowed
    )
    slower.notes = plan.notes
    return slower
