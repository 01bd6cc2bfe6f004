"""moveJ: reference times, one law for all joints, and pose targets."""

import re

import numpy as np
import pytest
from dh_arms import load_table
from motion_checks import PROFILES, H, Played, load, random_joints

from kin_ros import InvalidInputError, JointLimitError, UnreachableError, move_j, move_l
from kin_ros.motion import Cubic, Quintic

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def slow_arm(tmp_path):
    joint = {"type": "revolute", "a": 0.3, "max_velocity": 1, "max_acceleration": 2}
    return load_table(tmp_path, [joint, dict(joint)])


@pytest.mark.parametrize(
    ("distance", "lspb", "cubic"), [(1, 1.5, 1.732051), (0.1, 0.447214, 0.547723), (3, 3.5, 4.5)]
)
def test_reference_move_times(slow_arm, distance, lspb, cubic):
    for profile, duration in (("lspb", lspb), ("cubic", cubic)):
        move = move_j(slow_arm, [0, 0], [distance / 2, -distance], profile=profile)
        assert move.duration == pytest.approx(duration, abs=1e-6)
        assert not move.slowed


def test_scales_multiply_the_limits(slow_arm):
    move = move_j(slow_arm, [0, 0], [1, 0], velocity_scale=0.5, acceleration_scale=0.25)
    assert move.duration == pytest.approx(1 / 0.5 + 0.5 / 0.5)


@pytest.mark.parametrize(("profile", "law"), [("cubic", Cubic), ("quintic", Quintic)])
def test_the_message_follows_the_named_law(slow_arm, profile, law):
    t = np.linspace(0, 4, 101)
    q, qd, _ = move_j(slow_arm, [0, 1], [1, 1], profile=profile, duration=4).sample(t)
    np.testing.assert_allclose([q[:, 0], qd[:, 0]], law(0, 1, 4).sample(t)[:2], atol=1e-5)


@pytest.mark.parametrize("name", ["ur5e", "puma560", "scara"])
def test_random_moves_are_straight_within_limits_and_as_quick_as_they_allow(name):
    robot, rng = load(name), np.random.default_rng(0)
    for profile in PROFILES * 40:
        start = random_joints(robot, rng)
        change = (random_joints(robot, rng) - start) * rng.choice([1.0, 0.1, 1e-3])
        scales = dict(zip(("velocity_scale", "acceleration_scale"), 10 ** rng.uniform(-1.5, 0, 2)))
        move = move_j(robot, start, start + change, profile=profile, **scales)
        np.testing.assert_array_equal(move.positions[[0, -1]], [start, start + change])
        played = Played(robot, move)
        played.assert_joint_limits(**scales)
        assert np.ptp((played.joints - start) / change, axis=1).max() < 1e-8
        limits = np.array([robot.velocity_limits, robot.acceleration_limits]) * np.c_[[*scales.values()]]
        assert (np.abs(played.joint_rates()).max(axis=1) / limits).max() > 0.93

        duration = move.duration * rng.choice([1.0, 1.0001, 1.5, 30.0])
        move = move_j(robot, start, start + change, profile=profile, duration=duration, **scales)
        assert move.duration == pytest.approx(duration, abs=2e-9)
        Played(robot, move).assert_joint_limits(**scales)


@pytest.mark.parametrize("profile", PROFILES)
def test_p4_joints_that_stay_still(profile):
    robot, turn = load("ur5e"), np.eye(6)[5]
    move = move_j(robot, H, H + turn, profile=profile)
    Played(robot, move).assert_joint_limits()
    assert (move.positions[:, :5] == H[:5]).all() and move.positions[-1, 5] == 1.0

    for target in (H, robot.fk(H)):
        still = move_j(robot, H, target, profile=profile)
        assert still.duration == 0.0
        np.testing.assert_allclose(still.sample(0.0), [H, 0 * H, 0 * H], atol=1e-9)
    assert move_j(robot, H, H, profile=profile, duration=2).duration == 2.0


@pytest.mark.parametrize("duration", [1.5, 1.5 + 1e-12])
@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("plan", [move_j, move_l])
def test_p5_times_rise_in_whole_nanoseconds_to_the_goal_at_rest(plan, profile, duration):
    robot = load("ur5e")
    move = plan(robot, H, H + 0.1, profile=profile, duration=duration)
    Played(robot, move).assert_joint_limits()
    assert move.times_ns[-1] == 1_500_000_000
    q, qd, _ = move.sample(np.arange(151) * 0.01)
    np.testing.assert_array_equal([q[-1], move.positions[-1]], [H + 0.1] * 2)
    assert not qd[-1].any()


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("plan", [move_j, move_l])
def test_a_duration_too_short_is_refused_with_one_that_works(plan, profile):
    robot, options = load("ur5e"), {"profile": profile, "velocity_scale": 0.1}
    with pytest.raises(InvalidInputError, match="too short") as refusal:
        plan(robot, H, H + 0.3, duration=0.1, **options)
    shortest = float(re.search(r"is ([\d.]+) s;", str(refusal.value))[1])
    assert shortest == pytest.approx(plan(robot, H, H + 0.3, **options).duration, abs=1e-6)
    assert plan(robot, H, H + 0.3, duration=shortest, **options).duration == pytest.approx(shortest, abs=2e-9)


def test_a_pose_is_reached_by_the_nearest_branch_counting_whole_turns():
    robot = load("ur5e")
    start = H + np.array([-2 * np.pi + 0.5, 0, 0, 0, 0, 5.5])
    np.testing.assert_allclose(move_j(robot, start, robot.fk(start + 0.2)).positions[-1], start + 0.2)


def test_a_pose_in_a_chosen_configuration():
    robot = load("ur5e")
    end = move_j(robot, H, robot.fk(H), configuration="down").positions[-1]
    assert "down" in robot.configuration(end) and "down" not in robot.configuration(H)
    np.testing.assert_allclose(robot.fk(end), robot.fk(H), atol=1e-9)


def test_a_position_alone_for_an_arm_with_two_joints():
    robot, T = load("planar_rr"), np.eye(4)
    T[:2, 3] = 0.3, 0.3
    np.testing.assert_allclose(
        robot.fk(move_j(robot, robot.home, T, position_only=True).positions[-1])[:, 3], T[:, 3]
    )
    with pytest.raises(UnreachableError):
        move_j(robot, robot.home, T)


@pytest.mark.parametrize("plan", [move_j, move_l])
def test_sensor_noise_past_a_limit_is_accepted_at_the_start_only(plan):
    robot = load("puma560")
    inside = robot.home.copy()
    inside[0] = robot.limits[0, 1] - 0.1
    noisy, beyond = (inside + np.eye(6)[0] * (0.1 + past) for past in (9e-4, 1.1e-3))
    Played(robot, plan(robot, noisy, inside)).assert_joint_limits()
    for start, target in ((beyond, inside), (inside, noisy)):
        with pytest.raises(JointLimitError, match="joint_1"):
            plan(robot, start, target)
