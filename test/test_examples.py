"""Each program in examples/ runs, and prints what it promises."""

import math
import os
import subprocess
import sys
from pathlib import Path

import command_line
import pytest

EXAMPLES = Path(__file__).parent.parent / "examples"


def run(name, folder, environment=os.environ):
    result = subprocess.run(
        [sys.executable, EXAMPLES / f"{name}.py"],
        cwd=folder,
        env={**environment, "KIN_ROS_JIT": "0"},
        capture_output=True,
        text=True,
        timeout=command_line.PATIENCE,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_every_example_has_a_test():
    assert all(f"test_{path.stem}" in globals() for path in EXAMPLES.glob("*.py"))


def test_all_ik_branches(tmp_path):
    output = run("all_ik_branches", tmp_path)
    assert len({line[:20] for line in output.splitlines() if line.endswith("]")}) == 8
    assert "out of reach" in output


def test_own_robot(tmp_path):
    output = run("own_robot", tmp_path)
    assert "8 branches" in output and "The line takes" in output


def test_cubic_against_lspb(tmp_path):
    pytest.importorskip("matplotlib")
    rows = [line.split() for line in run("cubic_against_lspb", tmp_path).splitlines()[:3]]
    seconds = {profile: float(duration) for profile, duration, _ in rows}
    turn, speed, acceleration = math.radians(150), math.pi, 5
    assert seconds == pytest.approx(
        {
            "lspb": turn / speed + speed / acceleration,
            "cubic": math.sqrt(6 * turn / acceleration),
            "quintic": math.sqrt(10 / math.sqrt(3) * turn / acceleration),
        },
        abs=0.001,
    )
    assert (tmp_path / "cubic_against_lspb.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.ros
def test_pick_and_place(tmp_path):
    environment = command_line.private_domain()
    with command_line.serving("sim", env=environment):
        lines = run("pick_and_place", tmp_path, environment).splitlines()
    places = [[float(number) for number in line.split("[")[1].strip("] ").split()] for line in lines]
    assert places == [[-0.45, -0.25, 0.25], [-0.45, 0.1, 0.25]]
