"""After `compile_kernels`, no move waits for Numba."""

import subprocess
import sys

import pytest

from kin_ros import jit

SCRIPT = """
import numpy as np
from numba.core.dispatcher import Dispatcher
from kin_ros import KinRosError, Robot, Waypoint, motion

robot = Robot.load("ur5e")
motion.compile_kernels(robot)

def refuse(dispatcher, signature):
    raise AssertionError(f"{dispatcher} is compiled late, for {signature}")

Dispatcher.compile = refuse

def moved(q, shift):
    T = robot.fk(q)
    T[:3, 3] += shift
    return T

home, stretched, causes = robot.home, np.zeros(6), set()
arc = Waypoint(moved(home, (0.1, 0, 0)), "circular", via=moved(home, 0.05), blend_radius=0.01)
motion.brake(motion.move_path(robot, home, [arc, Waypoint(home, "joint")], check_collisions=True), 0.3)
for start in (home, stretched):
    for shift in ((0.05, 0, 0), (1, 0.27, 0), (2, 0, 0)):
        for options in ({}, {"position_only": True}, {"check_collisions": True, "duration": 60}):
            for plan in (motion.move_j, motion.move_l):
                try:
                    plan(robot, start, moved(start, shift), **options)
                    causes.add("planned")
                except KinRosError:
                    causes.add("refused")
print(*sorted(causes))
"""


@pytest.mark.skipif(not jit.enabled(), reason="kernels run as plain Python")
def test_nothing_compiles_afterwards():
    # In a process of its own, since other tests have compiled everything in this one.
    result = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=600)
    assert result.stdout.split() == ["planned", "refused"], result.stderr
