"""The wait before the first answer, each in a process of its own."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Row, race

FIRST_SOLVE = """
import sys, time
import kin_ros
start = time.perf_counter()
robot = kin_ros.Robot.load(sys.argv[1])
assert len(robot.ik_all(robot.fk(robot.home)))
print(time.perf_counter() - start)
"""


def first_solve(robot: str, cache: str) -> float:
    """Return the time (s) from nothing imported but ``kin_ros`` itself to the first IK answer."""
    environment = {**os.environ, "XDG_CACHE_HOME": cache, "NUMBA_CACHE_DIR": ""}
    return float(subprocess.check_output([sys.executable, "-c", FIRST_SOLVE, robot], env=environment))


def rows() -> Iterator[Row]:
    """Yield the start-up rows."""
    with tempfile.TemporaryDirectory() as cache:
        yield Row("`Robot.load` and first solve, cache empty", first_solve("puma560", cache))
        # Arms that the cache has never seen: it holds code, not geometry.
        warm = min(first_solve(name, cache) for name in ("arm_nn", "arm_sn", "arm_rc", "arm_cr", "arm_ns"))
        yield Row("`Robot.load` and first solve of a new arm, cache warm", warm, at_most=1.0)

    fk = [str(Path(sys.executable).with_name("kin_ros")), "fk", "0", "-1", "1", "0", "1", "0"]
    numpy = [sys.executable, "-c", "import numpy"]
    ours, theirs = race(lambda: subprocess.check_output(fk), lambda: subprocess.check_output(numpy))
    yield Row("`kin_ros fk`, whole process", ours, "importing NumPy", theirs, 3.0)
