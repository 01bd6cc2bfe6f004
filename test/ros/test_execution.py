"""What goes wrong during a move, over DDS, as the simulator acts it out."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from kin_ros_interfaces.msg import Status
from ros_moves import (
    CONTROLLER,
    as_new,
    assert_stands,
    assert_status,
    duration,
    fk,
    measured,
    move_j,
    put,
    seconds,
)
from ros_rig import ALONE, UR_JOINTS, H, Peer, new_namespace, programs, turned, wait_for
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from kin_ros.ros import Simulation
from kin_ros.ros.common.robot_status import SAFETY_MODE, status_types
from kin_ros.ros.common.runtime import LATCHED

pytestmark = pytest.mark.ros
needs_ur_types = pytest.mark.skipif(SAFETY_MODE not in status_types(), reason="needs ur_dashboard_msgs")

FAR = turned(H, 0, 1.0)
AS_THE_DRIVER = {"publish_rate": 500, "joint_order": "alphabetical", "settle_time": 20}


@pytest.fixture(scope="module")
def simulated():
    namespace = new_namespace()
    with Simulation(namespace=namespace, parameters={"joint_order": "alphabetical"}), Peer(namespace) as peer:
        yield peer


@pytest.fixture
def peer(simulated):
    return as_new(simulated)


@pytest.fixture(scope="module", autouse=True)
def long_runs(request):
    """Start the runs that mostly wait, if their tests are selected, and let the others pass meanwhile."""
    selected = " ".join(item.name for item in request.session.items if item.module is request.module)
    with ThreadPoolExecutor() as pool:
        runs = {"test_e5_a_slow": run_at_a_quarter_speed, "test_e8": run_for_30_s_at_500_hz}
        yield {run: pool.submit(run) for test, run in runs.items() if test in selected}


def under_way(peer, progress=0.02):
    goal = move_j(peer, FAR, duration=10.0)
    goal.reach(progress)
    return goal


def last_at_controller(peer):
    """Return how the controller's newest goal ended."""
    with peer.listening(GoalStatusArray, f"{CONTROLLER}/_action/status", LATCHED) as arrays:
        goals = wait_for(lambda: arrays)[-1].status_list
    return max(goals, key=lambda goal: seconds(goal.goal_info.stamp)).status


def test_e2_the_controllers_success_is_not_arrival(peer):
    peer.set("trajectory_server", settle_time=0.5)
    peer.set("sim_controller", fault="false_success")
    result = move_j(peer, turned(H, 0, 0.2)).result
    assert_status(result, "CONTROLLER_FAILED", "after 0.5 s", "shoulder_pan_joint", "0.2 rad")
    peer.set("sim_controller", fault="")  # The command was at the target, and has been taken back.
    assert assert_stands(peer).tolist() == H.tolist()


def test_e4_a_running_goal_starves_nothing(peer):
    goal = under_way(peer)
    assert_status(fk(peer), "OK")
    assert_status(move_j(peer, H).result, "BUSY", "another goal")
    assert_status(move_j(peer, H, plan_only=True).result, "OK")
    assert not goal.done()
    goal.cancel()
    assert_status(goal.result, "CANCELED")
    assert goal.state == GoalStatus.STATUS_CANCELED
    assert 0.0 < goal.result.failed_fraction < 1.0
    assert 0.0 < assert_stands(peer)[0] < 1.0


def test_stop_answers_at_rest_and_the_next_goal_is_taken(peer):
    assert peer.call(Trigger, "kin_ros/stop").message == "no move was running"
    goal = under_way(peer)
    assert peer.call(Trigger, "kin_ros/stop").success
    place = measured(peer)
    again = move_j(peer, H)
    assert_status(goal.result, "CANCELED", "kin_ros/stop")
    assert_status(again.result, "OK")
    assert again.result.trajectory.points[0].positions == pytest.approx(place, abs=1e-12)


def test_e5_a_move_that_never_advances_has_stalled(peer):
    peer.set("trajectory_server", stall_timeout=1)
    peer.set("sim_controller", fault="stall")
    result = move_j(peer, FAR, duration=2.0).result
    assert_status(result, "STALLED", "not advanced for 1 s", "0%")
    assert last_at_controller(peer) == GoalStatus.STATUS_CANCELED
    peer.set("sim_controller", fault="")
    # Even with its clock at 0, a controller commands one cycle ahead: here 10 ms at 5 rad/s².
    assert assert_stands(peer) == pytest.approx(turned(H, 0, 0.5 * 5.0 * 0.01**2), abs=1e-9)


@needs_ur_types
def test_e6_nothing_resumes_after_a_protective_stop(peer):
    goal = under_way(peer, 0.5)
    peer.set("sim_controller", fault="protective_stop")
    assert_status(goal.result, "SAFETY_STOP", "protective stop")
    assert 0.5 <= goal.result.failed_fraction < 1.0
    assert last_at_controller(peer) == GoalStatus.STATUS_CANCELED
    assert_status(move_j(peer, H).result, "SAFETY_STOP")
    with peer.listening(DiagnosticArray, "/diagnostics") as reports:
        own = (f"{peer.namespace}/trajectory_server", DiagnosticStatus.ERROR)
        wait_for(lambda: own in [(status.name, status.level) for r in reports for status in r.status])

    recovered = turned(measured(peer), 1, -0.05)
    put(peer, recovered)
    assert assert_stands(peer).tolist() == recovered.tolist()
    result = move_j(peer, FAR).result
    assert_status(result, "OK")
    assert result.trajectory.points[0].positions.tolist() == recovered.tolist()


def test_a_stopped_program_ends_the_goal_and_refuses_the_next(peer):
    goal = under_way(peer)
    peer.set("sim_controller", fault="program_stopped")
    assert_status(goal.result, "NOT_READY", "program is not running")
    assert_status(move_j(peer, H).result, "NOT_READY", "External Control")
    peer.set("sim_controller", fault="")
    assert assert_stands(peer)[0] < 1.0


def test_lost_joint_states_end_the_goal_and_cancel_it(peer):
    goal = under_way(peer)
    peer.set("trajectory_server", joint_state_timeout=0.5)
    peer.set("sim_controller", fault="silent")
    assert_status(goal.result, "NO_JOINT_STATE", f"{peer.namespace}/joint_states")
    assert last_at_controller(peer) == GoalStatus.STATUS_CANCELED
    peer.set("sim_controller", fault="")
    assert assert_stands(peer)[0] < 1.0


@pytest.mark.parametrize(("fault", "words"), [("reject", "rejected"), ("blocked", "path tolerance violated")])
def test_the_controllers_refusals_are_passed_on(peer, fault, words):
    peer.set("sim_controller", fault=fault)
    assert_status(move_j(peer, FAR).result, "CONTROLLER_FAILED", CONTROLLER, words)
    assert measured(peer).tolist() == H.tolist()


def test_hardware_gets_a_quarter_of_the_limits_and_must_state_them(tmp_path):
    namespace = new_namespace()
    rules = {"hardware": True, "simulator_only": False, "wait_timeout": 0.2}
    with Simulation(namespace=namespace, parameters=rules), Peer(namespace) as peer:
        result = move_j(peer, turned(H, 0, 3.0), plan_only=True, start=H.tolist()).result
        speed, acceleration = np.pi / 4, 5.0 / 4
        assert duration(result) == pytest.approx(3.0 / speed + speed / acceleration)

    (tmp_path / "bare.yaml").write_text("convention: standard\njoints: [{a: 0.3}, {a: 0.2}]\n")
    namespace = new_namespace()
    with Simulation(tmp_path / "bare.yaml", namespace=namespace, parameters=rules), Peer(namespace) as peer:
        wait_for(lambda: "max_velocity" in move_j(peer, [0.1, 0.1]).result.status.message)
        assert_status(move_j(peer, [0.1, 0.1]).result, "NOT_READY")


def run_at_a_quarter_speed():
    namespace = new_namespace()
    with (
        Simulation(namespace=namespace, parameters={**ALONE, "speed_scaling": 0.25}),
        Peer(namespace) as peer,
    ):
        start = measured(peer)
        began = time.monotonic()
        result = move_j(peer, start + 0.2, duration=2.0).result
        return result, time.monotonic() - began


def test_e5_a_slow_speed_slider_is_no_timeout(long_runs):
    result, took = long_runs[run_at_a_quarter_speed].result()
    assert_status(result, "OK")
    assert duration(result) == pytest.approx(2.0)
    assert took >= 8.0


def run_for_30_s_at_500_hz():
    namespace, endings = new_namespace(), []
    with (
        programs(namespace, "sim_controller", "kinematics_server", "trajectory_server", **AS_THE_DRIVER),
        Peer(namespace) as peer,
    ):
        wait_for(lambda: fk(peer).status.code == move_j(peer, H).result.status.code == Status.OK)
        with peer.listening(JointState, "joint_states") as states:
            assert wait_for(lambda: states)[0].name == sorted(UR_JOINTS)

        end = time.monotonic() + 30.0
        while time.monotonic() < end:
            cancelled = len(endings) % 2
            goal = under_way(peer) if cancelled else move_j(peer, H, duration=2.0)
            # The server's own limit on the age of joint states, 0.5 s, stands behind each OK.
            assert_status(fk(peer), "OK")
            if cancelled:
                goal.cancel()
            while not goal.done():
                assert_status(fk(peer), "OK")
                time.sleep(0.1)
            assert_status(goal.result, "CANCELED" if cancelled else "OK")
            endings.append(goal.state)
    return endings


def test_e8_states_at_500_hz_stay_fresh_and_everything_answers(long_runs):
    endings = long_runs[run_for_30_s_at_500_hz].result()
    assert set(endings) == {GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED}
