import os
import subprocess
import sys

import pytest

pytest.importorskip("numba")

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


def test_an_unwritable_cache_is_no_error(folder):
    (folder / "cache").write_text("a file where the folder should be")
    assert run(folder) == "6.0 compiled"


def test_compiling_can_be_switched_off(folder):
    assert run(folder, KIN_ROS_JIT="0") == "6.0 plain"
