"""The nodes as programs of their own: driven from outside, interrupted, killed and restarted."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from kin_ros_interfaces.action import MoveJ
from kin_ros_interfaces.msg import MoveOptions, Status
from kin_ros_interfaces.srv import SolveIK
from ros_moves import assert_stands, assert_status, fk, measured, move_j, put
from ros_rig import (
    ALONE,
    NODES,
    PATIENT,
    H,
    NodeProcess,
    Peer,
    new_namespace,
    nodes,
    pose_of,
    programs,
    turned,
    wait_for,
)
from tf2_msgs.msg import TFMessage

from kin_ros import Robot
from kin_ros.ros.sim_controller import SimController
from kin_ros.ros.trajectory_server import TrajectoryServer

pytestmark = pytest.mark.ros


@pytest.mark.parametrize("name", ["ur5e", "puma560"])
def test_four_programs_serve_another_process_and_end_cleanly_on_ctrl_c(name):
    robot, namespace = Robot.load(name), new_namespace()
    target = robot.home + 0.1
    with programs(namespace, *NODES, robot=name, **ALONE) as running, Peer(namespace) as peer:
        pose = fk(peer, target).pose
        assert pose_of(pose) == pytest.approx(robot.fk(target), abs=1e-12)
        assert peer.call(SolveIK, "kin_ros/ik", pose=pose).positions == pytest.approx(target, abs=1e-9)
        there = peer.send(MoveJ, "kin_ros/move_j", pose=pose, options=MoveOptions(profile="cubic"))
        assert_status(there.result, "OK")
        wait_for(
            lambda: fk(peer).status.message == ""
        )  # That node may be the last to discover the simulator.
        assert pose_of(fk(peer).pose) == pytest.approx(robot.fk(target), abs=1e-9)
        assert_status(move_j(peer, robot.home, profile="lspb").result, "OK")
        assert measured(peer, robot.joint_names) == pytest.approx(robot.home, abs=1e-12)
        with peer.listening(TFMessage, "/tf") as tf:
            wait_for(lambda: tf)

        for program in running.values():
            program.send(signal.SIGINT)
        for program in running.values():
            status, output = program.ending()
            assert status == 0 and "Traceback" not in output and "ERROR" not in output, output


@pytest.fixture(scope="module")
def beside_a_simulator():
    namespace = new_namespace()
    with nodes(namespace, SimController):
        yield namespace


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "kill"])
def test_ending_the_server_stops_the_arm(beside_a_simulator, number):
    with (
        NodeProcess("trajectory_server", beside_a_simulator, **PATIENT) as server,
        Peer(beside_a_simulator) as peer,
    ):
        put(peer, H)
        goal = move_j(peer, turned(H, 0, 3.0), duration=20.0)
        goal.reach(0.02)
        server.send(number)
        server.send(number)  # A launch file passes on the one that the terminal has already sent.
        assert_status(goal.result, "CANCELED", "shutting down")
        assert server.ending()[0] == 0
        assert assert_stands(peer)[0] < 3.0


def test_a_killed_controller_ends_the_goal_and_a_restarted_one_takes_the_next():
    namespace = new_namespace()
    with nodes(namespace, TrajectoryServer, wait_timeout=60, joint_state_timeout=1), Peer(namespace) as peer:
        with NodeProcess("sim_controller", namespace) as controller:
            goal = move_j(peer, turned(H, 0, 1.0), duration=10.0)
            goal.reach(0.02)
            controller.send(signal.SIGKILL)
            assert_status(goal.result, "CONTROLLER_FAILED", "silent", "may not have stopped")
        elsewhere = turned(H, 0, 0.2)
        with NodeProcess("sim_controller", namespace, positions=elsewhere.tolist()):
            result = move_j(peer, H).result
            assert_status(result, "OK")
            assert result.trajectory.points[0].positions == pytest.approx(elsewhere)
            assert measured(peer) == pytest.approx(H)


def test_a_node_that_cannot_start_says_why_in_one_line():
    cases = [
        ("kinematics_server", {"robot": "ur5x"}, "did you mean 'ur5e'"),
        ("trajectory_server", {"velocity_scale": 25}, "velocity_scale must be finite and from 0 to 1"),
        ("state_publisher", {"tool": "[0, 0, 0.15]"}, "decimal point"),
        ("sim_controller", {"controller": "my-controller"}, "my-controller"),
    ]
    started = [NodeProcess(name, new_namespace(), **parameters) for name, parameters, _ in cases]
    for program, (name, _, words) in zip(started, cases):
        with program:
            status, output = program.ending()
        assert status == 1 and "Traceback" not in output, output
        assert output.splitlines()[-1].startswith(f"{name}: ") and words in output.splitlines()[-1], output


def test_a_misspelt_parameter_is_logged():
    namespace = new_namespace()
    with (
        NodeProcess("kinematics_server", namespace, calibraton="arm.yaml") as server,
        Peer(namespace) as peer,
    ):
        assert fk(peer, H).status.code == Status.OK
        server.send()
        assert "no parameter 'calibraton'; did you mean 'calibration'?" in server.ending()[1]


def test_a_node_compiles_before_it_advertises():
    pytest.importorskip("numba")
    script = Path(__file__).parents[1] / "support" / "ros_compilations.py"
    done = subprocess.run([sys.executable, script, "ur5e"], capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
