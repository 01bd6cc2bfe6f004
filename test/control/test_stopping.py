"""Stops on the controller of each release, with lag, noise, latency and the slider, in virtual time."""

from dataclasses import replace

import numpy as np
import pytest
from motion_checks import H, load, shifted
from stop_campaign import stops_of_one_move
from stop_checks import Path, stop_of
from virtual_arm import CYCLE, LAG, NOISE, VirtualArm

from kin_ros import Robot, Waypoint, move_j, move_l, move_path
from kin_ros.control.command_clock import Forecast
from kin_ros.control.link import ControllerKind
from kin_ros.control.simulation.releases import RELEASES
from kin_ros.control.splice import Delivery, SpliceError, check
from kin_ros.control.stop_profile import stop_splice
from kin_ros.motion import Trajectory
from kin_ros.motion.trajectory import cubic_of

UR5E = load("ur5e")
PAN = np.eye(6)[0]
DEFAULT = {"velocity_scale": 0.25, "acceleration_scale": 0.25}
SWING = move_j(UR5E, H, H + 1.6 * PAN, **DEFAULT)
FAST_SWING = move_j(UR5E, H, H + 5.0 * PAN)

every_release = pytest.mark.parametrize("release", RELEASES)


def stopped(plan, release, at, *, robot=UR5E, scaling=1.0, late=0.0, **options):
    """Return a lagging arm that was stopped ``at`` a time of the plan, and what its command did."""
    arm = VirtualArm(robot, plan.positions[0], release, **{"lag": LAG, "noise": NOISE, **options})
    arm.scaling = scaling
    arm.begin(plan)
    arm.run(at / scaling)
    arm.late = late
    move = arm.stop()
    assert (move.error.status, str(move.error)) == ("CANCELED", "stopped")
    return arm, stop_of(arm, Path(robot, plan))


def speeds(history, arm):
    """Return the first joint's speed in each cycle since the stop was asked for."""
    return np.diff(np.array(history)[round(arm.stopped_at / CYCLE) - 1 :, 0]) / CYCLE


def assert_on_path_and_within_limits(stop):
    assert stop.off_path < 2e-4
    assert stop.speed_ratio <= 1.001
    assert stop.accelerations.max() <= 1.01


def largest_step(release, speed):
    """On Rolling, the cycle in which a goal arrives is not known beforehand."""
    return speed * CYCLE * 1.01 if release == "rolling" else 1e-6


@pytest.mark.parametrize("at", [0.3, 0.72, 1.0, 1.5])
def test_a_feedback_clock_that_gives_the_next_point_does_not_speed_the_arm_up(at):
    arm, stop = stopped(SWING, "humble", at)
    assert speeds(arm.commands, arm).max() <= np.pi / 4 + 1e-5
    assert stop.step < 1e-6
    assert_on_path_and_within_limits(stop)


@every_release
@pytest.mark.parametrize("plan", [SWING, FAST_SWING], ids=["default speed", "full speed"])
def test_the_command_of_a_lagging_arm_goes_on_without_a_step(release, plan):
    arm, stop = stopped(plan, release, 0.9)
    assert stop.speed == pytest.approx(plan.velocities.max())
    assert stop.step <= largest_step(release, stop.speed)
    assert speeds(arm.positions, arm).min() > -1e-9
    assert_on_path_and_within_limits(stop)


@every_release
def test_under_the_slider_the_speed_only_falls(release):
    arm, stop = stopped(SWING, release, 1.0, scaling=0.3)
    assert stop.speed == pytest.approx(0.236, abs=1e-3)
    assert stop.step < 1e-3
    after_the_step = np.diff(np.array(arm.commands)[stop.entry :, 0]) / CYCLE
    assert 0.12 < after_the_step[0] <= 0.236
    assert np.diff(after_the_step).max() < 1e-4
    assert after_the_step.min() >= 0.0


@every_release
def test_a_stop_brakes_for_the_speed_that_the_slider_leaves(release):
    arm, stop = stopped(FAST_SWING, release, 0.8, scaling=0.1)
    assert stop.duration < 0.2 + 0.1 * np.pi / 5.0
    tool = UR5E.fk(np.array(arm.positions[round(arm.stopped_at / CYCLE) :]))[:, :3, 3]
    assert np.linalg.norm(tool[-1] - tool[0]) < 0.02


@every_release
@pytest.mark.parametrize("share", [0.02, 0.2, 0.3, 0.4])
@pytest.mark.parametrize("limits", [{"speed": 0.05}, {"speed": 1.0, "acceleration": 5.0}])
def test_a_line_is_braked_on_the_line_and_within_the_limits(release, limits, share):
    shift = np.array([0.1, -0.5, -0.1]) * min(limits["speed"] * 5, 1.0)
    line = move_l(UR5E, H, shifted(UR5E.fk(H), shift), **limits)
    arm, stop = stopped(line, release, share * line.duration, noise=0.0)
    travel = UR5E.fk(np.array(arm.commands))[:, :3, 3] - UR5E.fk(H)[:3, 3]
    assert np.linalg.norm(np.cross(travel, shift / np.linalg.norm(shift)), axis=1).max() < 2e-4
    assert (travel[-1] @ shift) / (shift @ shift) < 0.999
    assert_on_path_and_within_limits(stop)


@every_release
def test_an_arm_that_has_turned_round_does_not_turn_again(release):
    plan = move_path(UR5E, H, [Waypoint(H + 0.7 * PAN, "joint"), Waypoint(H, "joint")], **DEFAULT)
    for after_the_turn in np.linspace(0.004, 0.1, 8):
        arm, stop = stopped(plan, release, plan.duration / 2 + after_the_turn, noise=0.0)
        assert speeds(arm.commands, arm)[1:].max() <= largest_step(release, stop.speed) / CYCLE
        assert arm.commands[-1][0] < 0.7
        assert_on_path_and_within_limits(stop)


@every_release
@pytest.mark.parametrize("scaling", [1.0, 0.7, 0.3])
def test_a_stop_that_arrives_late_ends_later_and_never_goes_back(release, scaling):
    arm, stop = stopped(SWING, release, 1.0, scaling=scaling, late=0.1)
    assert speeds(arm.positions, arm).min() > -1e-9
    assert stop.step < 2e-3
    assert 0.1 < stop.duration < 0.1 + 0.2 + scaling * np.pi / 4 / 5.0
    assert_on_path_and_within_limits(stop)


@every_release
def test_a_stop_before_the_first_feedback_is_as_smooth(release):
    _, stop = stopped(SWING, release, 0.004)
    assert stop.step <= largest_step(release, stop.speed)
    assert_on_path_and_within_limits(stop)


@every_release
def test_a_stop_uses_the_share_of_the_limits_that_is_set(release):
    _, stop = stopped(SWING, release, 0.8, stop_acceleration_scale=0.4)
    assert stop.accelerations.max() == pytest.approx(0.4, rel=0.02)


def test_the_limits_are_the_robots_own():
    joints = [replace(joint, max_velocity=1.0, max_acceleration=2.0) for joint in UR5E.model.joints]
    robot = Robot(replace(UR5E.model, joints=tuple(joints)))
    arm, stop = stopped(move_j(robot, H, H + 3.0 * PAN), "kilted", 1.5, robot=robot)
    slower = speeds(arm.commands, arm)
    assert np.count_nonzero((slower > 0.0) & (slower < 0.9999)) * CYCLE == pytest.approx(0.5, abs=0.01)
    assert_on_path_and_within_limits(stop)


@every_release
def test_a_move_that_already_brakes_at_the_limit_is_left_to_end(release):
    arm, stop = stopped(FAST_SWING, release, FAST_SWING.duration - 0.4)
    assert stop is None
    assert arm.commands[-1].tolist() == FAST_SWING.positions[-1].tolist()


@every_release
def test_a_dense_path_is_stopped_with_few_points(release):
    angles = np.linspace(0.0, 4.0, 500)[1:]
    shifts = 0.1 * np.array([np.sin(angles), 1.0 - np.cos(angles), 0.0 * angles]).T
    waypoints = [Waypoint(shifted(UR5E.fk(H), shift), blend_radius=3e-4) for shift in shifts]
    plan = move_path(UR5E, H, waypoints, speed=0.5, **DEFAULT)
    arm, stop = stopped(plan, release, 0.8)
    clocks = arm.move.supervisor._stop.splice.clocks
    assert len(clocks) < 100
    assert np.count_nonzero((plan.times > clocks[0]) & (plan.times < clocks[-1])) > len(clocks)
    assert stop.off_path < 2e-4
    assert stop.accelerations.max() <= 1.05


@every_release
def test_the_kind_of_controller_is_found_once_and_without_motion(release):
    arm = VirtualArm(UR5E, H, release)
    arm.scaling = 0.0
    arm.begin(SWING)
    assert arm.link.kind is (
        ControllerKind.RESTARTS if release == "rolling" else ControllerKind.JOINS_AT_STAMP
    )
    assert np.array_equal(arm.commands[:-1], [H] * (len(arm.commands) - 1))
    arm.stop()
    arm.wait(0.2)
    sent = len(arm.sent)
    arm.begin(move_j(UR5E, arm.commands[-1], H + PAN))
    assert len(arm.sent) == sent + 1


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        ({"sends_feedback": False}, "does not let a running trajectory be replaced"),
        ({"takes_replacements": False}, "does not let a running trajectory be replaced"),
        ({"sends_feedback": False, "takes_replacements": False}, "does not let"),
    ],
)
def test_a_controller_that_cannot_be_spliced_is_cancelled_and_that_is_said(trouble, words):
    arm = VirtualArm(UR5E, H, lag=LAG)
    vars(arm).update(trouble)
    arm.begin(SWING)
    arm.run(1.0)
    error = arm.stop().error
    assert error.status == "CANCELED"
    assert "own cancel" in str(error) and words in str(error)
    assert arm.commands[-1][0] == pytest.approx(SWING.sample(1.0)[0][0], abs=0.03)


@pytest.mark.parametrize(
    ("trouble", "words"),
    [({"accepts": False}, "rejected 4 replacements"), ({"late": 0.8}, "has not answered")],
)
def test_the_cancel_is_the_fallback_for_a_stop_that_is_not_taken(trouble, words):
    arm = VirtualArm(UR5E, H)
    arm.begin(move_j(UR5E, H, H + PAN, duration=10.0))
    arm.run(5.0)
    vars(arm).update(trouble)
    error = arm.stop().error
    assert error.status == "CANCELED"
    assert "own cancel" in str(error) and words in str(error)
    assert arm.now() - arm.stopped_at < 1.0
    place = arm.commands[-1]
    arm.wait(1.0)
    assert arm.commands[-1].tolist() == place.tolist()


def test_a_command_that_is_not_on_the_plan_is_not_spliced():
    arm = VirtualArm(UR5E, H)
    arm.begin(SWING)
    arm.run(0.8)
    playback = arm.body._playback
    playback._points = [point._replace(positions=point.positions + 0.01) for point in playback._points]
    playback._piece = -1
    arm.run(1.0)
    assert "does not show where" in str(arm.stop().error)


@every_release
@pytest.mark.parametrize("slider_falls_after", [-0.3, 0.03])
def test_nothing_resumes_after_a_stop_with_the_slider_at_zero(release, slider_falls_after):
    arm = VirtualArm(UR5E, H, release, lag=LAG)
    arm.begin(SWING)
    arm.scaling = (arm.now() + 1.0 + slider_falls_after + np.array([0.0, 0.01]), [1.0, 0.0])
    arm.run(1.0)
    assert str(arm.stop().error) == "stopped"
    assert arm.now() - arm.stopped_at < 0.6
    place = arm.servo.positions
    arm.scaling = 1.0
    arm.wait(1.0)
    assert arm.servo.positions == pytest.approx(place, abs=1e-3)


@every_release
def test_turning_the_slider_down_during_a_stop_does_not_drag_it_out(release):
    arm = VirtualArm(UR5E, H, release, lag=LAG)
    arm.begin(FAST_SWING)
    arm.scaling = (arm.now() + 0.9 + np.array([0.06, 0.16]), [1.0, 0.05])
    arm.run(0.9)
    assert str(arm.stop().error) == "stopped"
    assert arm.now() - arm.stopped_at < 0.8
    assert speeds(arm.positions, arm).min() > -1e-9


@every_release
def test_no_stop_is_spliced_onto_a_command_whose_feedback_has_ceased(release):
    arm = VirtualArm(UR5E, H, release, lag=LAG)
    arm.begin(SWING)
    arm.run(0.8)
    arm.body.hold()
    arm.sends_feedback = False
    arm.run(0.95)
    place = arm.commands[-1]
    assert "own cancel" in str(arm.stop().error)
    assert np.abs(np.array(arm.commands[round(arm.stopped_at / CYCLE) :]) - place).max() < 1e-3


def test_a_fault_of_our_own_halts_the_arm_and_waits_for_its_rest(monkeypatch):
    arm = VirtualArm(UR5E, H, lag=0.1)
    arm.begin(SWING)
    arm.run(1.0)
    monkeypatch.setattr("kin_ros.control.controlled_stop.stop_splice", lambda *arguments: 1 / 0)
    assert isinstance(arm.stop().error, ZeroDivisionError)
    assert np.abs(arm.servo.velocities).max() < 0.02


def spoilt(trajectory, times=1.0, positions=0.0, velocities=1.0):
    times_ns = np.rint(trajectory.times_ns * times)
    return Trajectory(
        trajectory.joint_names, times_ns, trajectory.positions + positions, trajectory.velocities * velocities
    )


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda splice: splice._replace(trajectory=spoilt(splice.trajectory, positions=0.01)), "start where"),
        (lambda splice: splice._replace(clocks=splice.clocks[::-1]), "go back"),
        (lambda splice: splice._replace(trajectory=spoilt(splice.trajectory, 0.8, 0.0, 1.25)), "faster"),
        (
            lambda splice: splice._replace(trajectory=spoilt(splice.trajectory, positions=5e-4)),
            "leave the path",
        ),
        (lambda splice: splice._replace(trajectory=spoilt(splice.trajectory, velocities=0.97)), "limit"),
    ],
)
def test_a_replacement_is_checked_before_it_is_sent(spoil, words):
    forecast = Forecast(cubic_of(SWING), time=100.0, clock=1.0, rate=1.0, period=CYCLE)
    delivery = Delivery(ControllerKind.JOINS_AT_STAMP, expected=0.004, attempt=0)
    splice = stop_splice(UR5E, 1.0, 0.0, forecast, delivery)
    with pytest.raises(SpliceError, match=words):
        check(UR5E, forecast, delivery, spoil(splice))


@pytest.mark.parametrize("seed", [*range(24), 1968])  # The last stops an arm that barely moves.
def test_random_stops_keep_every_promise(seed):
    outcomes = stops_of_one_move(seed)
    assert [fault for outcome in outcomes for fault in outcome.faults] == []
    assert outcomes
