"""The launch files, run by `ros2 launch` from a sourced workspace."""

import os
import signal
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest

from kin_ros import Robot, move_j
from kin_ros.errors import ExecutionError

pytestmark = pytest.mark.ros
pytest.importorskip("launch_ros", reason="launch_ros is not on PyPI; run these in a colcon workspace")

PATIENCE = 300  # The nodes may have their kernels to compile first.
SCALED = "scaled_joint_trajectory_controller"


@contextmanager
def ros2(*arguments):
    """Keep a `ros2` command running, then press Ctrl-C and check that everything ends cleanly."""
    process = subprocess.Popen(
        ["ros2", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    try:
        yield
    finally:
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=PATIENCE)[0]
        print(output)
    # Launch repeats the Ctrl-C, which joint_state_publisher does not survive cleanly.
    ours = [line for line in output.splitlines() if "[joint_state_publisher-" not in line]
    assert not [line for line in ours if "Traceback" in line or "process has died" in line]


def launch(name, **arguments):
    return ros2("launch", "kin_ros", f"{name}.launch.py", *(f"{k}:={v}" for k, v in arguments.items()))


def launch_to_its_end(*arguments):
    """Run a launch that should end by itself. If it does not, Ctrl-C leaves no node for the next test."""
    command = ["timeout", "--signal=INT", str(PATIENCE), "ros2", "launch", "kin_ros", *arguments]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)


def controller(**parameters):
    """Our simulator alone, where a driver would be."""
    options = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    return ros2("run", "kin_ros", "sim_controller", "--ros-args", *options)


def client(namespace=""):
    from kin_ros.ros import Client

    return Client(namespace=namespace, timeout=PATIENCE)


def echo(topic, message_type, *options):
    command = [
        "ros2",
        "topic",
        "echo",
        "--no-daemon",
        "--once",
        "--full-length",
        *options,
        topic,
        message_type,
    ]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=True).stdout


def static_frames():
    latched = ("--qos-durability", "transient_local", "--qos-reliability", "reliable")
    lines = echo("/tf_static", "tf2_msgs/msg/TFMessage", *latched).splitlines()
    return [line.split()[-1] for line in lines if "child_frame_id" in line]


def nudge(arm):
    """Move every joint a little, check that the arm arrives, and return the move."""
    target = arm.joints + 0.1
    move = arm.move_j(target)
    np.testing.assert_allclose(arm.joints, target, atol=1e-6)
    return move


def test_sim_moves_an_arm_under_a_namespace_and_a_prefix():
    arguments = {"robot": "puma560", "namespace": "left", "tf_prefix": "left_", "tool": "0 0 0.1"}
    with launch("sim", **arguments, rviz="false"), client("left") as arm:
        assert nudge(arm).joint_names[0] == "left_joint_1"
        with_tool = Robot.load("puma560", tool=[0, 0, 0.1])
        np.testing.assert_allclose(arm.pose, with_tool.fk(arm.joints), atol=1e-9)
        assert "left_tcp" in static_frames()


def test_a_realistic_simulator_measures_with_noise():
    with launch("sim", realistic="true", release="humble", rviz="false"), client() as arm:
        target = arm.joints + 0.1
        arm.move_j(target)
        assert 0.0 < np.abs(arm.joints - target).max() < 0.01


def test_ur_real_warns_if_the_type_is_not_given(capsys):
    with launch("ur_real", start_driver="false"), client() as arm:
        assert arm.robot.name == "ur5e"
    assert "no ur_type:= was given" in capsys.readouterr().out


def test_sim_ends_where_another_node_has_the_joints():
    with controller():
        echo("/joint_states", "sensor_msgs/msg/JointState")
        output = launch_to_its_end("sim.launch.py", "rviz:=false").stdout
    assert "joint_states" in output and "exit code 1" in output


def test_attach_drives_a_controller_of_any_name_with_the_given_parameters(tmp_path):
    parameters = tmp_path / "parameters.yaml"
    parameters.write_text("/**:\n  ros__parameters:\n    velocity_scale: 0.1\n    acceleration_scale: 0.1\n")
    arguments = {"robot": "puma560", "controller": "arm_controller"}
    with controller(**arguments), launch("attach", **arguments, params_file=parameters), client() as arm:
        start = arm.joints
        expected = move_j(arm.robot, start, start + 0.1, velocity_scale=0.1, acceleration_scale=0.1)
        assert nudge(arm).duration == pytest.approx(expected.duration, abs=1e-6)


def test_ur_real_on_a_running_driver_moves_at_a_quarter_and_adds_only_the_tool_frame():
    with launch("ur_real", start_driver="false", controller=SCALED), client() as arm:
        with pytest.raises(ExecutionError, match="joint_states"):
            arm.move_j(arm.robot.home)
        with controller(controller=SCALED, joint_order="alphabetical", publish_rate=500.0):
            start = arm.joints
            expected = move_j(arm.robot, start, start + 0.1, velocity_scale=0.25, acceleration_scale=0.25)
            assert nudge(arm).duration == pytest.approx(expected.duration, abs=1e-6)
        assert static_frames() == ["tcp"]


def test_display_turns_slider_values_into_frames():
    with launch("display", robot="puma560", gui="false", rviz="false"):
        assert echo("/tf", "tf2_msgs/msg/TFMessage").count("child_frame_id") == 6


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ur_real.launch.py"], "robot_ip"),
        (["attach.launch.py"], "robot"),
        (["sim.launch.py", "robot:=ur5ee"], "did you mean 'ur5e'"),
        (["sim.launch.py", "calibration:=nowhere.yaml"], "there is no file"),
        (["sim.launch.py", "tool:=0 0 150"], "looks like millimetres"),
        (["ur_real.launch.py", "robot_ip:=127.0.0.1", "robot:=ur10e"], "is no ur5e"),
        (["ur_real.launch.py", "robot_ip:=127.0.0.1", "use_mock_hardware:=yes"], "must be true or false"),
    ],
)
def test_a_bad_argument_starts_nothing(arguments, cause):
    done = launch_to_its_end(*arguments)
    assert done.returncode == 1
    assert cause in done.stdout and "process started" not in done.stdout
