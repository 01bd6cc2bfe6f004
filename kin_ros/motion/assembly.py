"""From a finished route to its trajectory: collisions, timing, the asked duration and a last check."""

from __future__ import annotations

import math

import numpy as np

from kin_ros.errors import PathError
from kin_ros.motion.options import require_bearable, require_long_enough
from kin_ros.motion.route import Route
from kin_ros.motion.section import Section
from kin_ros.motion.timing import Run, Timed, joint_excess
from kin_ros.motion.trajectory import Trajectory, on_whole_nanoseconds, pieces_of, planned, standing

_WORST_EXCESS = 1.009


def assemble(route: Route) -> Trajectory:
    """Return the trajectory along a route."""
    options, names = route.options, route.robot.joint_names
    if not route.sections:
        return standing(names, route.joints, options.acceleration_limits, options.duration)
    if route.check_collisions:
        from kin_ros.motion.guard import require_clear

        require_clear(route.robot, route.sections)

    groups: list[list[Section]] = []
    for section in route.sections:
        if not section.carry:
            groups.append([])
        groups[-1].append(section)
    runs = [Run(route, group) for group in groups]
    parts = [run.time(run.law()) for run in runs]
    duration = math.fsum(part.steps.sum() for part in parts)
    require_bearable(duration)
    stretch = 1.0
    if options.duration is not None:
        require_long_enough(options.duration, duration)
        if len(route.sections) == 1:
            parts = [_lasting(runs[0], parts[0], options.duration)]
        stretch = options.duration / math.fsum(part.steps.sum() for part in parts)

    steps = np.concatenate([part.steps for part in parts]) * stretch
    # One run's last point is the next one's first.
    positions = np.concatenate([parts[0].positions[:1], *(part.positions[1:] for part in parts)])
    velocities = np.concatenate([parts[0].velocities[:1], *(part.velocities[1:] for part in parts)]) / stretch
    times_ns, positions = on_whole_nanoseconds(steps, positions, velocities)
    slowed = any(part.slowed for part in parts)
    trajectory = planned(names, times_ns, positions, velocities, options.acceleration_limits, slowed)
    message = pieces_of(trajectory)
    if not (message.width.min() > 0.0 and joint_excess(message, options).max() <= _WORST_EXCESS):
        raise PathError("the path has detail too fine to be timed in whole nanoseconds; simplify it")
    return trajectory


def _lasting(run: Run, quickest: Timed, duration: float) -> Timed:
    """Return a timing that takes at most, and very nearly, ``duration`` (s), by making its plain law slower.

    Stretching the quickest timing would keep its local slow-downs, which a slower move may not need.
    """
    plain = run.law()
    best, low = quickest, (plain.duration if plain else 0.0, float(quickest.steps.sum()))
    guess, high = duration, (duration, math.inf)
    for _ in range(8):
        if low[1] >= duration * (1.0 - 1e-3) and high[1] < math.inf:
            break
        timed = run.time(run.law(guess))
        taken = float(timed.steps.sum())
        if taken <= duration + 1e-9:
            best, low = timed, (guess, taken)
            if guess == duration:
                break
        else:
            high = (guess, taken)
        share = (duration * (1.0 - 5e-4) - low[1]) / (high[1] - low[1])
        guess = low[0] + (high[0] - low[0]) * min(max(share, 0.2), 0.95)
    return best
