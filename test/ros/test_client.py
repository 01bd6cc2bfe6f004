"""`kin_ros.ros.Client`, against the simulator."""

import asyncio
import gc
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from ros_rig import ALONE, PATIENCE, H, NodeProcess, new_namespace, nodes, turned, wait_for

import kin_ros
from kin_ros import ExecutionError, InvalidInputError, PathError, Robot, Waypoint
from kin_ros.model import load_model, shipped_robots, to_urdf
from kin_ros.ros import Client, Simulation
from kin_ros.ros.common.model_text import model_from_text, model_to_text
from kin_ros.ros.sim_controller import SimController
from kin_ros.spatial import pose_from_xyz_rpy

pytestmark = pytest.mark.ros

NAMESPACE, TOOL = new_namespace(), [0.0, 0.0, 0.1, 0.0, 0.0, 0.0]
UR5E = Robot.load("ur5e", tool=TOOL)
NEAR, FAR = turned(H, 0, 0.02), turned(H, 0, 3.0)


@pytest.fixture(scope="module")
def connected():
    with (
        Simulation(namespace=NAMESPACE, tf_prefix="my_", tool=TOOL, parameters=ALONE) as simulation,
        Client(NAMESPACE, timeout=PATIENCE) as arm,
    ):
        yield simulation, arm


@pytest.fixture
def arm(connected):
    simulation, arm = connected
    simulation.set_parameters(positions=H, speed_scaling=np.float64(1.0))
    wait_for(lambda: np.array_equal(arm.joints, H))
    return arm


def assert_stopped_on_the_way(arm):
    place = arm.joints
    time.sleep(0.2)
    assert np.array_equal(arm.joints, place)
    assert 0.0 < place[0] < FAR[0]


def test_it_has_the_servers_robot_and_frames(arm):
    assert arm.simulated
    assert arm.robot.joint_names == ["my_" + name for name in UR5E.joint_names]
    assert arm.pose[:3, 3] == pytest.approx([-0.4919, -0.1333, 0.3879])
    in_base_link = arm.fk(frame="base_link")
    assert in_base_link[:3, 3] == pytest.approx([0.4919, 0.1333, 0.3879])
    assert arm.ik(in_base_link, frame="my_base_link") == pytest.approx(H, abs=1e-9)
    assert arm.fk(arm.ik([0.3, 0.2, 0.4]))[:3, 3] == pytest.approx([0.3, 0.2, 0.4])
    labels = [solution.configuration for solution in UR5E.ik_solutions(UR5E.fk(H), H)]
    assert sorted(solution.configuration for solution in arm.ik_solutions(arm.pose)) == sorted(labels)


def test_every_shipped_model_reaches_a_client_unchanged():
    for name in shipped_robots():
        model = load_model(name)
        copy = model_from_text(model_to_text(model))
        assert to_urdf(copy) == to_urdf(model)
        assert np.array_equal(Robot(copy).fk(model.home), Robot(model).fk(model.home))


def test_moves_are_the_librarys_and_return_on_arrival(arm):
    news = []
    move = arm.move_j(NEAR, profile="cubic", duration=0.3, on_progress=news.append)
    assert np.array_equal(
        move.positions, kin_ros.move_j(UR5E, H, NEAR, profile="cubic", duration=0.3).positions
    )
    assert news[-1].fraction == 1.0
    assert news[-1].joints.tolist() == arm.joints.tolist() == NEAR.tolist()
    arm.move_l(pose_from_xyz_rpy([0, 0, 0.02]), relative="tool")
    assert arm.pose[2, 3] == pytest.approx(0.3679)
    path = [Waypoint(UR5E.fk(NEAR), blend_radius=0.002), H]
    planned = arm.move_path(path, plan_only=True)
    assert arm.pose[2, 3] == pytest.approx(0.3679)
    assert arm.move_path(path).duration == pytest.approx(planned.duration)
    assert arm.joints == pytest.approx(H)


def test_neither_client_nor_server_keeps_a_future_of_an_ended_goal(arm):
    def unfinished():
        gc.collect()
        return sum(type(item) is Future and not item.done() for item in gc.get_objects())

    before = unfinished()
    arm.move_j(NEAR)
    wait_for(lambda: unfinished() <= before)


def test_failures_raise_the_librarys_errors(arm):
    beyond = pose_from_xyz_rpy([2, 0, 0.5])
    for error, call in (
        (kin_ros.UnreachableError, lambda: arm.move_j(beyond)),
        (kin_ros.UnreachableError, lambda: arm.ik(beyond)),
        (kin_ros.JointLimitError, lambda: arm.move_j(turned(H, 0, 7.0))),
        (InvalidInputError, lambda: arm.move_j(H[:5])),
        (InvalidInputError, lambda: arm.move_j("home")),
        (InvalidInputError, lambda: arm.move_j([])),
        (InvalidInputError, lambda: arm.move_j(NEAR, velocity_scale=0)),
        (InvalidInputError, lambda: arm.move_j(NEAR, timeout=-1)),
        (InvalidInputError, lambda: arm.move_l(NEAR, speed=0)),
        (InvalidInputError, lambda: arm.move_l(arm.pose, frame="nope")),
        (InvalidInputError, lambda: arm.move_path([])),
        (InvalidInputError, lambda: arm.move_path(None)),
    ):
        with pytest.raises(error):
            call()
    with pytest.raises(PathError) as raised:
        arm.move_path([NEAR, beyond])
    assert (raised.value.cause, raised.value.waypoint) == ("unreachable", 2)
    assert 0 < raised.value.fraction < 1
    assert arm.joints.tolist() == H.tolist()


def test_an_exception_while_waiting_stops_the_arm_first(arm):
    def interrupt(progress):
        if progress.joints[0] > 0.0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        arm.move_j(FAR, duration=20.0, on_progress=interrupt)
    assert_stopped_on_the_way(arm)


def test_a_timeout_stops_the_arm(arm):
    with pytest.raises(ExecutionError, match=r"timeout of 0\.5 s") as raised:
        arm.move_j(FAR, duration=20.0, timeout=0.5)
    assert raised.value.status == "CANCELED"
    arm.move_j(H)


@pytest.mark.parametrize("end", [Client.stop, Client.close])
def test_another_thread_can_stop_or_close(arm, end):
    with Client(NAMESPACE) as other, ThreadPoolExecutor(1) as pool:
        moving = pool.submit(other.move_j, FAR, duration=20.0)
        wait_for(lambda: arm.joints[0] > 0.0)
        end(other)
        assert moving.exception(PATIENCE).status == "CANCELED"
    assert_stopped_on_the_way(arm)
    with pytest.raises(ExecutionError, match="closed"):
        other.move_j(H)


def test_every_wait_has_a_timeout():
    namespace = new_namespace()
    with pytest.raises(ExecutionError, match=f"nothing serves {namespace}/kin_ros/describe after 0.2 s"):
        Client(namespace, timeout=0.2)
    with pytest.raises(InvalidInputError, match="my arm"):
        Client("my arm")

    def connected():
        with suppress(ExecutionError):  # DDS may take longer than this timeout to discover the server.
            return Client(namespace, timeout=3.0)

    with (
        nodes(namespace, SimController),
        NodeProcess("trajectory_server", namespace, wait_timeout=60) as server,
        wait_for(connected) as arm,
        pytest.raises(ExecutionError, match="not answered for 3 s"),
    ):
        arm.move_j(FAR, duration=20.0, on_progress=lambda progress: server.send(signal.SIGKILL))


def test_it_works_in_a_callback_of_the_users_own_node(arm):
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node, executor, arrived = rclpy.create_node("users_own"), SingleThreadedExecutor(), []

        def callback():
            with Client(NAMESPACE) as own:
                own.move_j(NEAR)
                arrived.append(own.joints)

        node.create_timer(0.01, callback)
        executor.add_node(node)
        wait_for(lambda: executor.spin_once(0.1) or arrived)
        assert arrived[0].tolist() == NEAR.tolist()
        assert rclpy.ok()
        executor.shutdown()
        node.destroy_node()
    finally:
        rclpy.shutdown()
    arm.move_j(H)


def test_it_works_inside_a_running_event_loop_as_in_a_notebook(arm):
    async def cell():
        with Client(NAMESPACE) as own:
            own.move_j(NEAR)
            there = own.joints
            await asyncio.to_thread(own.move_j, H)
            return there, own.joints

    assert np.array_equal(asyncio.run(cell()), [NEAR, H])


MOVE = f"Client({NAMESPACE!r}).move_j({FAR.tolist()}, duration=60.0)"
PROGRAMS = {
    "Ctrl-C": (MOVE, signal.SIGINT, "KeyboardInterrupt"),
    "Ctrl-C after rclpy.init": (f"import rclpy; rclpy.init(); {MOVE}", signal.SIGINT, "KeyboardInterrupt"),
    "kill after rclpy.init": (f"import rclpy; rclpy.init(); {MOVE}", signal.SIGTERM, "rclpy shut down"),
    "the end": (
        f"import threading; threading.Thread(target=lambda: {MOVE}, daemon=True).start(); input()",
        0,
        "",
    ),
}


@pytest.mark.parametrize("case", PROGRAMS)
def test_a_program_that_ends_in_mid_move_stops_the_arm(arm, case):
    code, number, last_words = PROGRAMS[case]
    with subprocess.Popen(
        [sys.executable, "-c", f"from kin_ros.ros import Client; {code}"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "KIN_ROS_JIT": "0"},
    ) as program:
        try:
            wait_for(lambda: arm.joints[0] > 0.0)
            program.send_signal(number)
            complaints = program.communicate("\n", PATIENCE)[1]
        finally:
            program.kill()
    assert_stopped_on_the_way(arm)
    assert not number or last_words in complaints.splitlines()[-1], complaints
    assert number or program.returncode == 0, complaints
