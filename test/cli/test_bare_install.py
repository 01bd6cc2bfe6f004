"""What the commands load, and what they say when an extra is missing."""

import subprocess
import sys

import pytest

OPTIONAL = ("rclpy", "numba", "matplotlib", "viser", "scipy")
RUN = "from kin_ros.cli import main; status = main(sys.argv[1:])"
OFFLINE = ["fk 0 0 0 0 0 0", "ik --xyz 0.4 0 0.3", "plan --linear --xyz -0.4 0 0.3", "urdf", "check"]


def python(code, line, **keywords):
    command = [sys.executable, "-c", f"import sys; {code}", *line.split()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **keywords)


@pytest.mark.parametrize("line", OFFLINE)
def test_offline_commands_load_no_optional_package(line):
    result = python(f"{RUN}; sys.exit(status or ' '.join({set(OPTIONAL)} & set(sys.modules)) or 0)", line)
    assert result.returncode == 0, result.stderr


def test_fk_loads_no_solver_and_no_planner():
    result = python(f"{RUN}; print(*sys.modules)", OFFLINE[0])
    assert "kin_ros.robot" in result.stdout
    assert "kin_ros.motion" not in result.stdout and "kin_ros.kinematics.solvers" not in result.stdout


@pytest.mark.parametrize(
    ("line", "extra"),
    [
        ("demo", "ros"),
        ("sim", "ros"),
        ("move-j --home", "ros"),
        ("view", "view"),
        ("plan --home -o move.png", "plot"),
    ],
)
def test_the_other_commands_say_what_to_install(line, extra, tmp_path):
    result = python(
        f"sys.modules.update(dict.fromkeys({OPTIONAL})); {RUN}; sys.exit(status)", line, cwd=tmp_path
    )
    assert result.returncode == 1
    assert "pip install" in result.stderr and f"[{extra}]" in result.stderr
    assert len(result.stderr.splitlines()) <= 2
