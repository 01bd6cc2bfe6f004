"""The supervision logic against a simulated controller in virtual time: exact, and with no ROS."""

from concurrent.futures import Future

import numpy as np
import pytest
from motion_checks import H, load, shifted
from path_checks import random_path
from virtual_arm import LAG, NOISE, Planned, VirtualArm

from kin_ros import PathError, Waypoint, move_j, move_l, move_path
from kin_ros.control.halt import Halt
from kin_ros.control.move import Move
from kin_ros.control.simulation.controller import Tolerances
from kin_ros.control.simulation.playback import Point
from kin_ros.control.simulation.releases import RELEASES

UR5E = load("ur5e")
PAN = np.eye(6)[0]
ALL_JOINTS = np.full(6, True)
NO_TOLERANCES = Tolerances(np.inf, np.inf)

every_feedback = pytest.mark.parametrize("feedback", ["clock", "next point", None])


def arm_with(feedback="clock", **options):
    arm = VirtualArm(UR5E, H, "humble" if feedback == "next point" else "kilted", **options)
    arm.sends_feedback = feedback is not None
    return arm


def started(duration=2.0, distance=1.0, feedback="clock", **options):
    arm = arm_with(feedback, **options)
    arm.begin(move_j(UR5E, H, H + distance * PAN, duration=duration))
    return arm


def took(arm):
    return arm.now() - arm.began_at


def assert_failed(move, status, *words):
    assert move.done
    assert move.error.status == status, move.error
    for word in words:
        assert word in str(move.error)


def assert_stays_put(arm, within=0.0):
    """Free the arm and raise the slider."""
    arm.servo.stuck, arm.scaling = None, 1.0
    place = arm.servo.positions
    arm.wait(1.0)
    assert np.abs(arm.servo.positions - place).max() <= within


@every_feedback
@pytest.mark.parametrize("scaling", [1.0, 0.25, 0.04])
def test_progress_follows_the_controller_at_any_speed_scaling(feedback, scaling):
    arm = started(feedback=feedback)
    arm.scaling = scaling
    assert arm.run(1.0 / scaling).supervisor.running.fraction == pytest.approx(0.5, abs=0.04)
    assert arm.run().error is None
    assert took(arm) == pytest.approx(2.0 / scaling, abs=0.12)


@pytest.mark.parametrize(
    "options",
    [{"velocity_scale": 0.25, "acceleration_scale": 0.25}, {"profile": "cubic", "duration": 5.0}],
    ids=["default speed", "one cubic"],
)
def test_a_long_piece_arrives_although_the_feedback_clock_stands(options):
    arm = arm_with("next point", lag=LAG, noise=NOISE)
    arm.begin(move_j(UR5E, H, H + np.pi * PAN, **options))
    assert arm.run().error is None


@every_feedback
def test_a_path_that_returns_on_itself_is_followed_forwards(feedback):
    arm = arm_with(feedback)
    there_and_back = [Waypoint(H + 0.3 * PAN, "joint"), Waypoint(H, "joint")] * 2
    arm.begin(move_path(UR5E, H, there_and_back, duration=16.0))
    assert arm.run(14.0).supervisor.running.fraction == pytest.approx(14 / 16, abs=0.01)
    assert arm.run().error is None


@every_feedback
def test_a_move_that_only_waits_arrives(feedback):
    arm = started(duration=5.0, distance=0.0, feedback=feedback)
    assert arm.run().error is None
    assert took(arm) == pytest.approx(5.0, abs=0.12)


@every_feedback
def test_a_stall_ends_the_goal_and_nothing_resumes(feedback):
    arm = started(feedback=feedback)
    arm.run(1.0)
    arm.scaling = 0.0
    assert_failed(arm.run(), "STALLED", "3 s", "0%")
    assert took(arm) == pytest.approx(4.0, abs=0.15)
    assert_stays_put(arm)


def test_a_pause_shorter_than_the_stall_timeout_is_no_failure():
    arm = started()
    arm.run(1.0)
    arm.scaling = 0.0
    arm.run(3.5)
    arm.scaling = 1.0
    assert arm.run().error is None


@pytest.mark.parametrize(("duration", "latest"), [(20.0, 3.1), (5.0, 1.5)])
def test_a_blocked_arm_is_noticed_under_a_controller_without_tolerances(duration, latest):
    arm = arm_with()
    arm.tolerances, arm.servo.stuck = NO_TOLERANCES, ALL_JOINTS
    arm.begin(move_j(UR5E, H, H + PAN, duration=duration))
    assert_failed(arm.run(), "STALLED", "shoulder_pan_joint", "behind")
    assert took(arm) < latest
    assert_stays_put(arm)


def test_an_arm_that_stands_while_a_very_slow_command_runs_on_has_stalled():
    arm = started(duration=70.0)
    arm.servo.stuck = ALL_JOINTS
    assert_failed(arm.run(), "STALLED", "has stood for 3 s")


@every_feedback
def test_an_arm_is_halted_as_it_leaves_its_path(feedback):
    shift = np.array([-0.3, 0.0, 0.0])
    arm = arm_with(feedback, lag=LAG, noise=NOISE)
    arm.tolerances = NO_TOLERANCES
    arm.begin(move_l(UR5E, H, shifted(UR5E.fk(H), shift), velocity_scale=0.25, acceleration_scale=0.25))
    arm.run(0.3)
    arm.servo.stuck = np.arange(6) == 2
    assert_failed(arm.run(), "CONTROLLER_FAILED", "off its path", "path_tolerance is 0.05 rad")
    assert "elbow_joint" in str(arm.move.error) or feedback is None
    travel = UR5E.fk(np.array(arm.positions))[:, :3, 3] - UR5E.fk(H)[:3, 3]
    # The tolerance at the arm's reach, and a tenth of a second at the line's speed.
    assert np.linalg.norm(travel[:, 1:], axis=1).max() < 0.05 * 0.85 + 0.1 * 0.25
    assert_stays_put(arm, within=1e-3)


@pytest.mark.parametrize("name", ["ur5e", "puma560", "scara"])
def test_a_lag_of_100_ms_is_no_alarm_even_in_corners_at_full_speed(name):
    robot, rng, arrivals = load(name), np.random.default_rng(0), 0
    while arrivals < 5:
        start, waypoints = random_path(robot, rng)
        try:
            plan = move_path(robot, start, waypoints, speed=2.0, acceleration=20.0, angular_speed=6.0)
        except PathError:
            continue
        arm = VirtualArm(robot, start, rng.choice(list(RELEASES)), lag=0.1, noise=NOISE)
        arm.tolerances = NO_TOLERANCES
        arm.begin(plan)
        assert arm.run().error is None
        arrivals += 1


def test_a_goal_that_the_controller_never_finishes_times_out():
    arm = started(distance=0.15)
    arm.servo.stuck = ALL_JOINTS  # Within the path tolerance, outside the goal tolerance: it waits for ever.
    assert_failed(arm.run(), "STALLED")
    assert_stays_put(arm)


@pytest.mark.parametrize("release", RELEASES)
def test_an_arm_that_was_blocked_short_of_its_target_stays_there_when_freed(release):
    arm = VirtualArm(UR5E, H, release, lag=LAG, noise=NOISE, settle_time=1.5)
    arm.begin(move_j(UR5E, H, H + 0.5 * PAN))
    while arm.servo.positions[0] < 0.44:
        arm.wait(0.002)
    arm.servo.stuck = ALL_JOINTS
    assert_failed(
        arm.run(), "CONTROLLER_FAILED", "reported success", "1.5 s", "shoulder_pan_joint", "0.01 rad"
    )
    assert_stays_put(arm, within=5 * NOISE)


def test_an_arm_that_arrives_within_the_settling_time_succeeds():
    arm = started(distance=0.08, duration=1.0)
    arm.servo.stuck = ALL_JOINTS
    assert not arm.run(2.0).done
    arm.servo.stuck = None
    assert arm.run().error is None


@pytest.mark.parametrize("status", ["SAFETY_STOP", "NOT_READY"])
def test_a_robot_that_stops_has_its_goal_cancelled(status):
    arm = started()
    arm.run(1.0)
    arm.unsafe, arm.scaling = status, 0.0
    assert_failed(arm.run(), status)
    assert took(arm) < 1.15
    assert_stays_put(arm)


def test_news_of_a_safety_stop_wins_over_its_earlier_effects():
    arm = started()
    arm.run(1.0)
    arm.unsafe = "NOT_READY"
    arm.move.step()
    arm.unsafe = "SAFETY_STOP"
    assert_failed(arm.run(), "SAFETY_STOP")


def test_lost_joint_states_and_a_dead_controller_are_told_apart():
    arm = started()
    arm.run(1.0)
    arm.publishes_joints = False
    assert_failed(arm.run(), "NO_JOINT_STATE", "may not have stopped", "cannot be measured")
    assert_stays_put(arm)

    arm = started()
    arm.run(0.5)
    arm.answers = arm.obeys_cancel = False
    arm.run(1.0)
    arm.publishes_joints = False
    assert_failed(arm.run(), "CONTROLLER_FAILED", "silent", "may not have stopped")


def test_a_goal_that_is_accepted_too_late_is_cancelled():
    arm = started(distance=0.01, duration=0.2)
    arm.run()
    arm.late = 5.0
    assert_failed(
        arm.begin(move_j(UR5E, H + 0.01 * PAN, H + PAN)), "CONTROLLER_FAILED", "did not answer within 2 s"
    )
    arm.wait(4.0)
    assert arm.sent[-1].accepted
    assert arm.servo.positions == pytest.approx(H + 0.01 * PAN, abs=1e-4)


def halted(arm):
    """Do what the stop service does when no move of ours runs."""
    halt = Halt(arm, [])
    halt.include_others()
    while not halt.done:
        arm.wait(0.02)
        halt.step()
    return halt


@pytest.mark.parametrize("duration", [10.0, 200.0], ids=["turning", "creeping"])
def test_a_stop_that_the_controller_ignores_is_never_called_a_stop(duration):
    arm = started(duration=duration)
    arm.run(2.0)
    arm.accepts = arm.obeys_cancel = False
    assert_failed(arm.stop(), "CONTROLLER_FAILED", "may not have stopped")
    assert "has not confirmed the cancel" in halted(arm).uncertainty
    arm.obeys_cancel = True
    assert not halted(arm).uncertainty
    assert_stays_put(arm)


@pytest.mark.parametrize(
    ("by", "duration", "scaling"),
    [
        ("action", 10.0, 1.0),
        ("action", 10.0, 0.0),
        ("topic", 10.0, 1.0),
        ("topic", 10.0, 0.0),
        ("topic", 60.0, 1.0),
    ],
)
def test_a_stop_ends_a_motion_that_is_not_ours_even_if_it_pauses_or_creeps(by, duration, scaling):
    arm = arm_with(lag=LAG)
    arm.scaling = scaling
    if by == "action":
        arm.send(move_j(UR5E, H, H + PAN, duration=duration))
    else:
        arm.body.follow([Point(duration, H + PAN)], 0.0, Tolerances())
    arm.wait(1.0)
    halt = halted(arm)
    assert not halt.uncertainty
    assert halt.ended_other_motion == (by == "action" or (duration, scaling) == (10.0, 1.0))
    assert arm.servo.positions[0] < 0.15
    assert_stays_put(arm, within=1e-3)


def test_a_stop_of_an_idle_arm_moves_nothing_and_needs_joint_states():
    arm = arm_with()
    assert not halted(arm).uncertainty
    assert np.array_equal(arm.commands, [H] * len(arm.commands))
    arm.publishes_joints = False
    assert "cannot be measured" in halted(arm).uncertainty


def running(arm, move, seconds):
    arm.move = move
    arm.wait(seconds)
    return move


def test_nothing_is_sent_if_the_arm_moves_during_planning_or_the_goal_is_cancelled():
    arm, planning = arm_with(), Future()
    planning.set_running_or_notify_cancel()
    nudged, cancelled = (running(arm, Move(arm, lambda start: planning), 0.1) for _ in range(2))
    cancelled.stop("cancelled")
    arm.body.place(H + 0.01 * PAN)
    planning.set_result(move_j(UR5E, H, H + PAN))
    assert_failed(running(arm, nudged, 0.5), "BUSY", "shoulder_pan_joint", "0.01 rad")
    assert_failed(running(arm, cancelled, 0.5), "CANCELED", "nothing moved")
    assert not arm.sent


def test_a_stop_while_the_controller_is_probed_moves_nothing():
    arm = arm_with()
    move = running(arm, Move(arm, Planned(move_j(UR5E, H, H + PAN))), 0.05)
    move.stop("cancelled")
    assert_failed(running(arm, move, 0.5), "CANCELED", "nothing moved")
    assert [goal.over for goal in arm.sent] == [True]
    assert arm.servo.positions.tolist() == H.tolist()


def test_planning_has_a_deadline():
    arm = arm_with(planning_timeout=5.0)
    move = running(arm, Move(arm, lambda start: Future()), 4.9)
    assert not move.done
    assert "planning took over 5 s" in str(running(arm, move, 0.2).error)


def test_an_arm_in_motion_gets_no_goal():
    arm = arm_with()
    arm.body.follow([Point(10.0, H + PAN)], 0.0, Tolerances())
    arm.wait(0.2)
    assert_failed(arm.begin(move_j(UR5E, H, H - PAN)), "BUSY", "not at rest", "0.1 rad/s")
    assert not arm.sent


def test_a_prismatic_joint_has_a_tenth_of_the_tolerance_in_metres():
    scara = load("scara")
    arm = VirtualArm(scara, scara.home)
    arm.servo.stuck = ALL_JOINTS
    arm.begin(move_j(scara, scara.home, scara.home + 0.005 * scara.prismatic))
    assert_failed(arm.run(), "CONTROLLER_FAILED", "0.005 m", "0.001 m")
