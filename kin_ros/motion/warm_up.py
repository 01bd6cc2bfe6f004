"""Compiling the planner's kernels ahead of the first move."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from kin_ros import jit
from kin_ros.kinematics.forward import pack_chain
from kin_ros.motion import audit, curves, pacing, time_scaling, tracking

if TYPE_CHECKING:
    from kin_ros.robot import Robot


def compile_kernels(robot: Robot) -> None:
    """Compile, or load from the cache, all that planning for ``robot`` needs, so that no move waits."""
    if not jit.enabled():
        return
    from kin_ros.motion.guard import checker_for

    robot.compile()
    checker_for(robot.model).first_contact_along(np.array([robot.home, robot.home]))
    chain, rows = jit.data(pack_chain(robot.model)), np.zeros(1, dtype=np.int64)
    line, table, block = np.zeros(1), np.zeros((1, 1)), np.zeros((1, 1, 1))
    jit.runnable(tracking.track, chain, line, table, True, line, 1.0, 1.0)
    jit.runnable(tracking.leap, chain, line, table, True, True)
    jit.runnable(curves.tool_rates, table, rows, line, block)
    jit.runnable(pacing.two_passes, line, block, block, table, line, table)
    jit.runnable(time_scaling.fill_slow_down, line, block, 0, line, 0.0, 1.0, 0.0, 1.0, table)
    jit.runnable(audit.audit_tool, chain, table, rows, table, table, table, table)
