"""sim, demo, move-j, move-l and stop, over real ROS 2."""

import re
import signal
from importlib.util import find_spec

import command_line
import numpy as np
import pytest

pytestmark = pytest.mark.ros

HOME = [0, -90, 90, -90, -90, 0]
ARM = ("--namespace", "left", "--timeout", "60")


@pytest.fixture(scope="module")
def environment():
    environment = command_line.private_domain()
    with command_line.serving("sim", "--namespace", "left", "--tf-prefix", "left_", env=environment):
        yield environment


@pytest.fixture
def call(call, environment, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", environment["ROS_DOMAIN_ID"])
    return lambda line, status=0: call(" ".join([line, *ARM]), status)


@pytest.fixture(scope="module")
def arm(environment):
    """A client of the same arm, to see what the commands did to it."""
    from kin_ros.ros import Client

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROS_DOMAIN_ID", environment["ROS_DOMAIN_ID"])
        client = Client("left", timeout=command_line.PATIENCE)
    with client:
        yield client


def test_moves_arrive_and_show_progress(call, arm):
    there = call("move-j --deg 10 -90 90 -90 -90 0 --duration 0.8 --json")
    assert there.json["positions"] == pytest.approx([10, *HOME[1:]], abs=0.01)
    assert np.degrees(arm.joints) == pytest.approx([10, *HOME[1:]], abs=0.01)
    assert "%" in there.err
    down = call("move-l --xyz 0 0 0.05 --relative tool --json").json
    assert down["xyz"] == pytest.approx(np.add(there.json["xyz"], [0, 0, -0.05]), abs=1e-4)


def test_a_position_in_another_frame_keeps_the_tool_orientation(call, arm):
    before = call("move-j --home --json").json
    planned = call("move-l --xyz 0.45 0.1 0.45 --frame left_base_link --plan-only --json").json
    assert planned["xyz"] == pytest.approx([-0.45, -0.1, 0.45])
    assert abs(np.dot(planned["quat"], before["quat"])) == pytest.approx(1)
    assert not planned["moved"] and np.degrees(arm.joints) == pytest.approx(HOME, abs=0.01)


@pytest.mark.parametrize(
    ("line", "said"),
    [("move-l --xyz 2 0 0.5", "leaves the workspace"), ("move-j --home --robot puma560", "ur5e")],
)
def test_a_refusal_is_one_line(call, line, said):
    (message,) = call(line, status=1).err.splitlines()
    assert said in message


@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "stop"])
def test_a_move_can_be_stopped(call, arm, environment, how):
    start = np.degrees(arm.joints)
    words = ("move-j", "--deg", start[0] + 90, *start[1:], "--duration", 600, *ARM)
    move = command_line.Background(words, env=environment)
    try:
        move.wait_for("%")
        if how == "stop":
            call("stop")
            move.process.wait(command_line.PATIENCE)
    finally:
        status = move.end(getattr(signal, how, signal.SIGINT))
    assert status == 1 and "Traceback" not in move.output
    assert np.degrees(arm.joints[0]) < start[0] + 45
    arm.move_j(arm.joints)  # had it gone on, this goal would be refused as busy


def test_without_an_arm_the_wait_is_bounded():
    result = command_line.run("move-j", "--home", "--timeout", 0.3, env=command_line.private_domain())
    assert result.returncode == 1
    assert "kin_ros sim" in result.stderr and len(result.stderr.splitlines()) <= 2


def test_the_demo_runs_beside_a_simulator_and_leaves_it_alone(arm, environment, tmp_path):
    before = arm.joints
    result = command_line.run("demo", "--robot", "puma560", env=environment, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert f"domain {environment['ROS_DOMAIN_ID']}\n" not in result.stdout
    misses = re.findall(r"(cubic|LSPB|square) .* arrived ([\d.]+) mm", result.stdout)
    assert [name for name, millimetres in misses if float(millimetres) < 0.1] == ["cubic", "LSPB", "square"]
    assert (tmp_path / "kin_ros_demo.png").exists() == (find_spec("matplotlib") is not None)
    assert arm.joints == pytest.approx(before)
