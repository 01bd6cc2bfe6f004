"""Stopping over DDS: on a realistic arm, and whatever else is going on."""

import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from control_msgs.action import FollowJointTrajectory
from kin_ros_interfaces.action import MovePath
from kin_ros_interfaces.msg import Waypoint as WaypointMessage
from ros_moves import CONTROLLER, as_new, assert_stands, assert_status, by_name, measured, move_j
from ros_rig import ALONE, PATIENCE, UR_JOINTS, H, Peer, new_namespace, programs, turned, wait_for
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from kin_ros import ExecutionError, InvalidInputError, PathError, Waypoint
from kin_ros.control.simulation.releases import RELEASES
from kin_ros.ros import Client, Simulation
from kin_ros.ros.settings import REALISTIC

pytestmark = pytest.mark.ros

FAR = turned(H, 0, 3.0)
ZIGZAG = [turned(H, 0, 0.01 * (number % 2 + 1)) for number in range(3000)]


@pytest.fixture(scope="module")
def connected():
    namespace = new_namespace()
    with (
        Simulation(namespace=namespace, parameters=ALONE),
        Peer(namespace) as peer,
        Client(namespace, timeout=PATIENCE) as arm,
    ):
        yield peer, arm


@pytest.fixture
def peer(connected):
    assert connected[0].set("trajectory_server", client_timeout=60, planning_timeout=300) == []
    return as_new(connected[0])


@pytest.fixture
def arm(connected, peer):
    return connected[1]


def assert_cancelled(call, words):
    with pytest.raises(ExecutionError, match=words) as error:
        call.result(PATIENCE)
    assert error.value.status == "CANCELED"


@pytest.mark.parametrize(("release", "scaling"), [*((release, 1.0) for release in RELEASES), ("humble", 0.5)])
def test_a_realistic_arm_brakes_along_its_path_and_never_goes_back(release, scaling):
    namespace = new_namespace()
    flaws = {**REALISTIC, "release": release, "speed_scaling": scaling}
    with (
        programs(namespace, "sim_controller", "trajectory_server", **ALONE, **flaws),
        Peer(namespace) as peer,
    ):
        # A busy computer may make the stop too late for Rolling's deadline every time.
        for _ in range(3):
            with peer.listening(JointState, "joint_states") as states:
                goal = move_j(peer, measured(peer) + 1.5 * np.eye(6)[0], velocity_scale=0.15)
                goal.reach(0.1)
                answer = peer.call(Trigger, "kin_ros/stop")
                assert_status(goal.result, "CANCELED")
            if "own cancel" not in answer.message:
                break
    assert (answer.success, answer.message) == (True, "the arm has stopped")
    assert goal.result.failed_fraction < 0.9
    speeds = np.array([by_name(state, field="velocity")[0] for state in states])
    planned = 0.15 * np.pi * scaling
    # Where the command may step by 2 mrad, the arm's lag of 20 ms makes 0.1 rad/s of that for a moment.
    bump = 0.1 if release == "rolling" or scaling < 1.0 else 1e-3
    assert 0.99 * planned < speeds.max() < planned + bump
    assert speeds.min() > -6 * REALISTIC["noise"] / 0.02  # A move starts at the noisy reading.


def test_stopped_is_said_only_once_it_is_measured(peer, arm):
    peer.set("trajectory_server", settle_time=0.3)
    goal = move_j(peer, FAR, duration=60.0)
    goal.reach(0.002)
    peer.set("sim_controller", fault="unstoppable")
    for _ in range(2):
        with pytest.raises(ExecutionError, match="may not have stopped"):
            arm.stop()
    assert_status(goal.result, "CONTROLLER_FAILED", "may not have stopped")
    peer.set("sim_controller", fault="")
    peer.set("trajectory_server", settle_time=20)
    assert "own cancel" in arm.stop()
    assert_stands(peer)


def test_a_timeout_is_not_called_a_stop_if_the_arm_runs_on(peer, arm):
    peer.set("trajectory_server", settle_time=0.3)
    with pytest.raises(ExecutionError, match="may not have stopped"):
        arm.move_j(
            FAR,
            duration=60.0,
            timeout=3.0,
            on_progress=lambda news: news.fraction and peer.set("sim_controller", fault="unstoppable"),
        )
    peer.set("sim_controller", fault="")
    peer.set("trajectory_server", settle_time=20)
    arm.stop()


@pytest.mark.parametrize("takes_over", [False, True], ids=["alone", "in place of our move"])
def test_a_goal_at_the_controller_that_is_not_ours_is_stopped(peer, arm, takes_over):
    if takes_over:
        ours = move_j(peer, FAR, duration=60.0)
        ours.reach(0.002)
    point = JointTrajectoryPoint(positions=FAR.tolist(), time_from_start=Duration(sec=30))
    trajectory = JointTrajectory(joint_names=UR_JOINTS, points=[point])
    foreign = peer.send(FollowJointTrajectory, CONTROLLER, trajectory=trajectory)
    wait_for(lambda: foreign.feedback)
    assert "stopped" in arm.stop()
    assert foreign.state == GoalStatus.STATUS_CANCELED
    assert_stands(peer)
    if takes_over:
        assert_status(ours.result, "CONTROLLER_FAILED", "gave up")


@pytest.mark.parametrize("stopper", ["the same client", "another node"])
def test_a_move_that_was_called_and_not_yet_sent_is_cancelled(peer, arm, stopper):
    reading, stopped = threading.Event(), threading.Event()

    def waypoints():
        reading.set()
        yield from (Waypoint(q, "joint") for q in ZIGZAG)
        assert stopped.wait(PATIENCE)

    with ThreadPoolExecutor() as pool, peer.listening(GoalStatus, "kin_ros/heartbeat") as beats:
        call = pool.submit(arm.move_path, waypoints())
        assert reading.wait(PATIENCE)
        if stopper == "the same client":
            arm.stop()
        else:
            wait_for(lambda: len(beats) > 2)
            assert peer.call(Trigger, "kin_ros/stop").success
        stopped.set()
        assert_cancelled(call, "kin_ros/stop; nothing moved")
    assert assert_stands(peer).tolist() == H.tolist()
    arm.move_j(turned(H, 0, 0.01))


def test_a_stop_covers_a_long_goal_that_the_server_is_still_reading(peer):
    waypoints = [WaypointMessage(kind="joint", positions=q.tolist()) for q in ZIGZAG]
    goal = peer.send(MovePath, "kin_ros/move_path", waypoints=waypoints)
    assert peer.call(Trigger, "kin_ros/stop").success
    assert_status(goal.result, "CANCELED")
    assert_stands(peer)


def test_the_arm_brakes_when_a_client_is_killed_in_mid_move(peer):
    peer.set("trajectory_server", client_timeout=1.0)
    script = (
        "import sys; from kin_ros.ros import Client; "
        f"Client(sys.argv[1], timeout=60).move_j({FAR.tolist()}, duration=100.0)"
    )
    with subprocess.Popen([sys.executable, "-c", script, peer.namespace]) as program:
        try:
            wait_for(lambda: measured(peer)[0] > 0.06)  # Twice the timeout, so its heartbeat is heard.
        finally:
            program.send_signal(signal.SIGKILL)
    wait_for(lambda: move_j(peer, measured(peer)).result.status.message == "")
    assert assert_stands(peer)[0] < 1.0


def test_a_client_whose_python_is_busy_keeps_its_move(peer):
    peer.set("trajectory_server", client_timeout=0.5)
    script = (
        "import ctypes, sys; from kin_ros.ros import Client; "
        "keep_the_lock = lambda news: 0.1 < news.fraction < 0.3 and ctypes.PyDLL(None).sleep(2); "
        f"Client(sys.argv[1], timeout=60).move_j({turned(H, 0, 0.3).tolist()}, duration=4.0, "
        "on_progress=keep_the_lock)"
    )
    subprocess.run([sys.executable, "-c", script, peer.namespace], check=True, timeout=PATIENCE)


def test_planning_has_a_deadline_and_leaves_the_planner_free(peer, arm):
    peer.set("trajectory_server", planning_timeout=0.05)
    with pytest.raises(PathError, match=r"planning took over 0\.05 s"):
        arm.move_path([Waypoint(q, "joint") for q in ZIGZAG], profile="quintic")
    peer.set("trajectory_server", planning_timeout=300)
    assert assert_stands(peer).tolist() == H.tolist()
    arm.move_j(turned(H, 0, 0.01))


def test_a_move_of_many_hours_is_refused_and_a_cancel_ends_a_long_check():
    namespace = new_namespace()
    with (
        Simulation(
            "ur3e", namespace=namespace, tool=[0.1, 0.0, 0.05], parameters={**ALONE, "velocity_scale": 1}
        ),
        Client(namespace, timeout=PATIENCE) as arm,
    ):
        with pytest.raises(InvalidInputError, match="longest allowed"):
            arm.move_j(turned(arm.joints, 5, 2e5))
        home = arm.joints
        with pytest.raises(ExecutionError, match="timeout"):
            arm.move_j(turned(home, 5, 8e4), timeout=0.05)
        time.sleep(0.1)
        assert arm.joints.tolist() == home.tolist()
        arm.move_j(turned(home, 5, 0.01))


def test_a_passthrough_controller_is_said_at_start_up_to_need_its_cancel():
    namespace, controller = new_namespace(), "passthrough_trajectory_controller"
    with (
        programs(namespace, "sim_controller", "trajectory_server", controller=controller, **ALONE) as running,
        Peer(namespace) as peer,
    ):
        move_j(peer, FAR, duration=20.0).reach(0.01)
        assert "own cancel" in peer.call(Trigger, "kin_ros/stop").message
        running["trajectory_server"].send()
        first_lines = running["trajectory_server"].ending()[1].partition("stopped by")[0]
    assert "falls back on the controller's own cancel" in first_lines
