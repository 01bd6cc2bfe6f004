import itertools
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from kin_ros import jit
from kin_ros.jit import arctangent

numba = pytest.importorskip("numba")

CALLEE = "from kin_ros.jit import kernel\n@kernel\ndef gain():\n    return {}\n"
CALLER = """
from callee import gain
from kin_ros import jit

def scaled(x):
    return gain() * x

run = jit.runnable(scaled)
print(run(2.0), "plain" if run is scaled else "loaded" if run.stats.cache_hits else "compiled")
"""


def run(folder, **settings):
    environment = {**os.environ, "KIN_ROS_JIT": "1", "XDG_CACHE_HOME": str(folder / "cache"), **settings}
    environment.pop("NUMBA_CACHE_DIR", None)
    done = subprocess.run(
        [sys.executable, "-B", folder / "caller.py"], env=environment, capture_output=True, text=True
    )
    assert done.stderr == ""
    return done.stdout.strip()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(3.0))
    (tmp_path / "caller.py").write_text(CALLER)
    return tmp_path


def test_the_cache_is_used_until_a_called_kernel_changes_or_it_is_damaged(folder):
    assert [run(folder), run(folder)] == ["6.0 compiled", "6.0 loaded"]
    (folder / "callee.py").write_text(CALLEE.format(4.0))
    assert run(folder) == "8.0 compiled"
    for file in (folder / "cache").rglob("*.nb?"):
        file.write_bytes(b"cut short")
    assert run(folder) == "8.0 compiled"


def test_a_changed_constant_in_a_module_without_kernels_is_noticed(folder):
    (folder / "callee.py").write_text("from constants import GAIN\n" + CALLEE.format("GAIN"))
    for gain in (3.0, 4.0):
        (folder / "constants.py").write_text(f"GAIN = {gain}\n")
        assert run(folder) == f"{2 * gain} compiled"


def test_an_unwritable_cache_is_no_error(folder):
    (folder / "cache").write_text("a file where the folder should be")
    assert run(folder) == "6.0 compiled"


def test_compiling_can_be_switched_off(folder):
    assert run(folder, KIN_ROS_JIT="0") == "6.0 plain"


def test_the_compiled_arctangent_agrees_with_the_c_library():
    compiled = numba.njit(arctangent.atan2)
    rng = np.random.default_rng(0)
    points = rng.normal(size=(20_000, 2)) * 10.0 ** rng.integers(-20, 20, (20_000, 1))
    assert max(abs(compiled(y, x) - math.atan2(y, x)) for y, x in points.tolist()) < 5e-16
    for y, x in itertools.product([0.0, -0.0, 2.0, -2.0], repeat=2):
        assert repr(compiled(y, x)) == repr(math.atan2(y, x))


NOTHING_LEFT = """
import numpy as np, kin_ros
from kin_ros.jit import compiler

def forms():
    return sum(len(dispatcher.signatures) for dispatcher in compiler._dispatchers.values())

for name in ("ur5e", "arm_nn", "planar_rrr"):
    robot = kin_ros.Robot.load(name)
    robot.compile()
    before = forms()
    for q in (robot.home, np.zeros(robot.dof), np.repeat(robot.home, 2)[::2], list(robot.home)):
        T = robot.fk(q)
        robot.manipulability(q), robot.configuration(q), robot.link_poses(q)
        for target in (T, T.round(4), np.asfortranarray(T), T[:3, 3], np.array([9.0, 0, 0])):
            robot.ik_all(target), robot.ik_all(target, seed=q, limits=False)
            try:
                robot.ik_solutions(target, q), robot.ik(target, q, limits=0)
            except kin_ros.UnreachableError:
                pass
    print(forms() - before)
"""


@pytest.mark.skipif(not jit.enabled(), reason="compiling is switched off")
def test_after_compile_no_call_compiles():
    assert subprocess.check_output([sys.executable, "-c", NOTHING_LEFT], text=True).split() == ["0"] * 3
