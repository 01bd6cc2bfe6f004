"""How a batch's time and memory grow."""

from __future__ import annotations

import tracemalloc
from collections.abc import Iterator

from benchmarks.kinematics import random_poses
from benchmarks.timing import Row, race
from kin_ros import Robot


def rows() -> Iterator[Row]:
    """Yield the scaling rows."""
    robot = Robot.load("ur5e")
    Ts = random_poses(robot, 1_000_000)[1]
    large, small = race(lambda: robot.ik_batch(Ts), lambda: robot.ik_batch(Ts[:100_000]), rounds=5)
    yield Row("`ik_batch`, a pose of 1e6", large / 1e6, "a pose of 1e5", small / 1e5, 1.3)

    tracemalloc.start()  # NumPy and Numba both report their arrays to it.
    Q, counts = robot.ik_batch(Ts)
    peak = tracemalloc.get_traced_memory()[1] + Ts.nbytes
    tracemalloc.stop()
    needed = Ts.nbytes + Q.nbytes + counts.nbytes
    yield Row("`ik_batch`, peak memory for 1e6", peak / 1e6, "input and output", needed / 1e6, 1.5, unit="MB")
