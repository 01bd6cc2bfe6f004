"""The supervision logic against a simulated controller in virtual time: exact, and with no ROS."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest
from virtual_arm import CYCLE, VirtualArm

from kin_ros import Robot, Waypoint, move_j, move_l, move_path
from kin_ros.ros.execution.move import Move
from kin_ros.ros.simulated.arm import Tolerances
from kin_ros.spatial import pose_from_xyz_rpy

UR5E = Robot.load("ur5e")
HOME = np.array(UR5E.home)
PAN = np.eye(6)[0]
FEEDBACK = ["clock", "positions", None]


def started(duration=2.0, distance=1.0, **settings):
    arm = VirtualArm(UR5E, HOME, **settings)
    return arm, arm.begin(move_j(UR5E, HOME, HOME + distance * PAN, duration=duration))


def cancelled_under_scaling(after, feedback, scaling):
    """Return the arm once a full-speed move is cancelled ``after`` seconds of the controller's clock."""
    arm, move = started(duration=None, distance=3.0)
    arm.feedback, arm.body.speed_scaling = feedback, scaling
    arm.run(move, until=after / scaling)
    move.stop("cancelled")
    assert_failed(arm.run(move), "CANCELED")
    return arm


def assert_failed(move, status, *words):
    assert move.done
    assert move.error.status == status, move.error
    for word in words:
        assert word in str(move.error)


def assert_stays_put(arm):
    arm.body.fault, arm.body.speed_scaling = "", 1.0
    place = arm.body.positions
    for _ in range(500):
        arm.cycle()
    assert np.array_equal(arm.body.positions, place)


def accelerations(arm):
    return np.abs(np.diff(arm.history, 2, axis=0)).max(axis=0) / CYCLE**2


@pytest.mark.parametrize("feedback", FEEDBACK)
@pytest.mark.parametrize("scaling", [1.0, 0.25, 0.04])
def test_progress_follows_the_controller_at_any_speed_scaling(feedback, scaling):
    arm, move = started()
    arm.feedback, arm.body.speed_scaling = feedback, scaling
    arm.run(move, until=1.0 / scaling)
    assert move.supervisor.progress.fraction == pytest.approx(0.5, abs=0.04)
    arm.run(move)
    assert move.error is None
    assert arm.now() == pytest.approx(2.0 / scaling, abs=0.12)


@pytest.mark.parametrize("feedback", FEEDBACK)
def test_a_path_that_returns_on_itself_is_followed_forwards(feedback):
    arm = VirtualArm(UR5E, HOME)
    arm.feedback = feedback
    there_and_back = [Waypoint(HOME + 0.3 * PAN, "joint"), Waypoint(HOME, "joint")] * 2
    move = arm.begin(move_path(UR5E, HOME, there_and_back, duration=16.0))
    assert arm.run(move, until=14.0).supervisor.progress.fraction == pytest.approx(14 / 16, abs=0.01)
    assert arm.run(move).error is None


@pytest.mark.parametrize("feedback", FEEDBACK)
def test_a_stall_ends_the_goal_and_nothing_resumes(feedback):
    arm, move = started()
    arm.feedback = feedback
    arm.run(move, until=1.0)
    arm.body.speed_scaling = 0.0
    assert_failed(arm.run(move), "STALLED", "3 s", "0%")
    assert arm.now() == pytest.approx(4.0, abs=0.15)
    assert_stays_put(arm)


def test_a_pause_shorter_than_the_stall_timeout_is_no_failure():
    arm, move = started()
    arm.run(move, until=1.0)
    arm.body.speed_scaling = 0.0
    arm.run(move, until=3.5)
    arm.body.speed_scaling = 1.0
    assert arm.run(move).error is None


def test_a_blocked_arm_is_noticed_under_a_controller_without_tolerances():
    arm, move = started(duration=20.0)
    arm.tolerances, arm.body.fault = Tolerances(np.inf, np.inf), "blocked"
    assert_failed(arm.run(move), "STALLED", "shoulder_pan_joint", "behind")
    assert arm.now() < 7.0


def test_a_goal_that_the_controller_never_finishes_times_out():
    arm, move = started(distance=0.15)
    arm.body.fault = "blocked"  # Within the path tolerance, outside the goal tolerance: it waits for ever.
    assert_failed(arm.run(move), "STALLED")
    assert_stays_put(arm)


def test_success_of_the_controller_is_not_arrival():
    arm, move = started(distance=0.2, duration=1.0, settle_time=1.5)
    arm.body.fault = "false_success"
    assert_failed(arm.run(move), "CONTROLLER_FAILED", "shoulder_pan_joint", "0.2 rad", "0.01 rad")
    assert arm.now() == pytest.approx(2.5, abs=0.12)


def test_an_arm_that_arrives_within_the_settling_time_succeeds():
    arm, move = started(distance=0.2, duration=1.0)
    arm.body.fault = "false_success"
    assert not arm.run(move, until=2.0).done
    arm.body.positions = HOME + 0.195 * PAN
    assert arm.run(move).error is None


@pytest.mark.parametrize("status", ["SAFETY_STOP", "NOT_READY"])
def test_a_robot_that_stops_has_its_goal_cancelled(status):
    arm, move = started()
    arm.run(move, until=1.0)
    arm.unsafe, arm.body.fault = status, "protective_stop"
    assert_failed(arm.run(move), status)
    assert arm.now() < 1.1
    assert_stays_put(arm)


def test_news_of_a_safety_stop_wins_over_its_earlier_effects():
    arm, move = started()
    arm.run(move, until=1.0)
    arm.unsafe = "NOT_READY"
    move.step()
    arm.unsafe = "SAFETY_STOP"
    assert_failed(arm.run(move), "SAFETY_STOP")


def test_lost_joint_states_and_a_dead_controller_are_told_apart():
    arm, move = started()
    arm.run(move, until=1.0)
    arm.publishes = False
    assert_failed(arm.run(move), "NO_JOINT_STATE")
    assert_stays_put(arm)

    arm, move = started()
    arm.run(move, until=0.5)
    arm.answers = arm.obeys_cancel = False
    arm.run(move, until=1.0)
    arm.publishes = False
    assert_failed(arm.run(move), "CONTROLLER_FAILED", "silent", "may not have stopped")


def test_a_goal_that_is_accepted_too_late_is_cancelled():
    arm, move = started()
    arm.delivery_time = 5.0
    assert_failed(arm.run(move), "CONTROLLER_FAILED", "did not answer within 2 s")
    for _ in range(2000):
        arm.cycle()
    assert arm.sent[0].accepted
    assert np.array_equal(arm.body.positions, HOME)


@pytest.mark.parametrize("delivery_time", [0.002, 0.008, 0.018])
@pytest.mark.parametrize("feedback", FEEDBACK)
def test_e3_braking_stays_within_the_limits(feedback, delivery_time):
    joints = [replace(joint, max_velocity=1.0, max_acceleration=2.0) for joint in UR5E.model.joints]
    robot = Robot(replace(UR5E.model, joints=tuple(joints)))
    arm = VirtualArm(robot, HOME)
    arm.feedback, arm.delivery_time = feedback, delivery_time
    move = arm.run(arm.begin(move_j(robot, HOME, HOME + 3.0 * PAN)), until=1.5)
    move.stop("cancelled")
    assert_failed(arm.run(move), "CANCELED")
    steps = np.diff(np.array(arm.history)[:, 0])
    braking = steps[round((1.5 + delivery_time) / CYCLE) :]
    assert np.count_nonzero(braking) * CYCLE == pytest.approx(0.5, abs=0.07)
    assert steps.min() >= 0.0
    assert accelerations(arm).max() <= 2.0 * 1.01


@pytest.mark.parametrize("share", [0.02, 0.2, 0.5, 0.8, 0.97])
@pytest.mark.parametrize("speed", [0.05, 1.0])
def test_braking_keeps_the_tool_on_its_line(speed, share):
    offset = pose_from_xyz_rpy([0.1, -0.25, -0.1])
    line = move_l(UR5E, HOME, offset, relative="base", speed=speed)
    arm = VirtualArm(UR5E, HOME)
    move = arm.run(arm.begin(line), until=share * line.duration)
    move.stop("cancelled")
    assert_failed(arm.run(move), "CANCELED")
    travel = UR5E.fk(np.array(arm.history))[:, :3, 3] - UR5E.fk(HOME)[:3, 3]
    direction = offset[:3, 3] / np.linalg.norm(offset[:3, 3])
    assert np.linalg.norm(np.cross(travel, direction), axis=1).max() < 2e-4
    assert np.diff(travel @ direction).min() > -1e-7
    assert (accelerations(arm) <= 1.01 * UR5E.acceleration_limits).all()


@pytest.mark.parametrize("feedback", FEEDBACK)
@pytest.mark.parametrize("scaling", [0.5, 0.1])
def test_braking_under_speed_scaling_neither_jumps_nor_is_cut_short(feedback, scaling):
    arm = cancelled_under_scaling(0.7, feedback, scaling)
    assert arm.sent[-1].succeeded
    speeds = np.diff(np.array(arm.history)[:, 0]) / CYCLE
    assert speeds.min() >= 0.0
    assert speeds.max() <= 1.01 * scaling * UR5E.velocity_limits[0]


@pytest.mark.parametrize("feedback", FEEDBACK)
@pytest.mark.parametrize("scaling", [1.0, 0.2])
def test_a_move_that_already_brakes_at_the_limit_is_left_to_end(feedback, scaling):
    arm = cancelled_under_scaling(1.1, feedback, scaling)
    assert [goal.succeeded for goal in arm.sent] == [True]
    assert accelerations(arm).max() <= 1.001 * UR5E.acceleration_limits[0]


@pytest.mark.parametrize("trouble", ["rejects", "is deaf", "stalls"])
def test_the_controllers_cancel_is_the_fallback_for_braking(trouble):
    arm, move = started(duration=10.0)
    arm.run(move, until=5.0)
    move.stop("cancelled")
    if trouble == "rejects":
        arm.accepts = False
    elif trouble == "is deaf":
        arm.delivery_time = 0.8
    else:
        arm.body.speed_scaling = 0.0
    assert_failed(arm.run(move), "CANCELED")
    assert arm.cancelled == arm.sent
    assert arm.now() < 6.5
    assert_stays_put(arm)


def test_a_stop_that_the_controller_ignores_is_not_called_a_stop():
    arm, move = started(duration=10.0)
    arm.run(move, until=2.0)
    arm.accepts = arm.obeys_cancel = False
    move.stop("cancelled")
    assert_failed(arm.run(move), "CONTROLLER_FAILED", "may not have stopped")


def test_nothing_is_sent_if_the_arm_moves_during_planning_or_the_goal_is_cancelled():
    arm, planning = VirtualArm(UR5E, HOME), Future()
    planning.set_running_or_notify_cancel()
    nudged, cancelled = (arm.run(Move(arm, lambda start: planning), until=t) for t in (0.1, 0.2))
    cancelled.stop("cancelled")
    arm.body.positions = HOME + 0.01 * PAN
    planning.set_result(move_j(UR5E, HOME, HOME + PAN))
    assert_failed(arm.run(nudged), "BUSY", "shoulder_pan_joint", "0.01 rad")
    assert_failed(arm.run(cancelled), "CANCELED", "nothing moved")
    assert not arm.sent


def test_an_arm_in_motion_gets_no_goal():
    arm, move = started()
    arm.body.velocities = 0.1 * PAN
    assert_failed(arm.run(move), "BUSY", "not at rest", "0.1 rad/s")
    assert not arm.sent


def test_a_slider_has_a_tenth_of_the_tolerance_in_metres():
    scara = Robot.load("scara")
    target = scara.home + 0.005 * scara.prismatic
    arm = VirtualArm(scara, scara.home)
    arm.body.fault = "false_success"
    assert_failed(
        arm.run(arm.begin(move_j(scara, scara.home, target))), "CONTROLLER_FAILED", "0.005 m", "0.001 m"
    )
