"""Stopping early: from the move's own state, along its path, within its limits, and soon."""

import numpy as np
import pytest
from motion_checks import H, Played, load, random_options, shifted
from path_checks import random_path
from scipy.interpolate import CubicHermiteSpline

from kin_ros import InvalidInputError, PathError, Trajectory, move_j, move_l, move_path
from kin_ros.motion import brake

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def cruise():
    """The UR5e's first joint at 1 rad/s, with a limit of 2 rad/s²."""
    return move_j(load("ur5e"), H, H + 3 * np.eye(6)[0], velocity_scale=1 / np.pi, acceleration_scale=0.4)


def distances_from_path(move, begin, end, joints):
    """Return how far joints are from the part of a move between two times."""
    spline = CubicHermiteSpline(move.times, move.positions, move.velocities)
    times = np.linspace(begin, end, 500)
    nearest = times[np.linalg.norm(spline(times) - joints[:, None], axis=2).argmin(axis=1)]
    for _ in range(5):
        slopes = spline(nearest, 1)
        steps = np.sum((joints - spline(nearest)) * slopes, axis=1) / (np.sum(slopes**2, axis=1) + 1e-20)
        nearest = np.clip(nearest + steps, begin, end)
    return np.linalg.norm(joints - spline(nearest), axis=1)


def test_from_one_rad_per_second_it_takes_half_a_second(cruise):
    stop = brake(cruise, 1.5)
    assert stop.duration == pytest.approx(0.5, rel=1e-3)
    np.testing.assert_allclose(stop.positions[-1] - stop.positions[0], 0.25 * np.eye(6)[0], atol=1e-4)
    assert brake(cruise, 1.5, acceleration_limits=[4.0] * 6).duration == pytest.approx(0.25, rel=1e-3)


def test_in_the_last_ramp_it_is_the_rest_of_the_move(cruise):
    stop = brake(cruise, cruise.duration - 0.3)
    assert stop.duration == pytest.approx(0.3, abs=1e-3)
    np.testing.assert_allclose(stop.positions[-1], cruise.positions[-1], atol=1e-6)


@pytest.mark.parametrize("t", [-1.0, 0.0, 1e-5, 3.5, 99.0])
def test_an_arm_at_rest_stays_where_it_is(cruise, t):
    stop = brake(cruise, t)
    np.testing.assert_array_equal(stop.positions, [cruise.sample(t)[0]])
    assert not stop.velocities.any()


def test_the_tool_stays_on_its_line():
    robot = load("ur5e")
    chord = np.array([0.9838, -0.0067, 0.0])
    move = move_l(robot, H, shifted(robot.fk(H), chord), speed=0.5)
    for t in np.linspace(0.1, move.duration - 0.1, 15):
        played = Played(robot, brake(move, t))
        played.assert_joint_limits()
        aside = np.cross(played.points - robot.fk(H)[:3, 3], chord / np.linalg.norm(chord))
        assert np.linalg.norm(aside, axis=1).max() < 1e-4
        assert played.move.duration < move.duration - t + 1e-6


@pytest.mark.parametrize("name", ["ur5e", "puma560", "arm_ns"])
def test_random_stops(name):
    robot, rng, stops = load(name), np.random.default_rng(0), 0
    for _ in range(15):
        options = random_options(rng)
        try:
            move = move_path(robot, *random_path(robot, rng, count=3), **options)
        except PathError:
            continue
        for t in (*rng.uniform(0, move.duration, 3), rng.choice(move.times), 2e-3, move.duration - 2e-3):
            stop, (q, velocity, _) = brake(move, t), move.sample(t)
            if len(stop.times) == 1:
                assert np.abs(velocity / robot.acceleration_limits).max() < 1e-3
                continue
            np.testing.assert_allclose([stop.positions[0], stop.velocities[0]], [q, velocity], atol=1e-12)
            played = Played(robot, stop, samples=3)
            played.assert_joint_limits(**options)
            end = min(t + stop.duration, move.duration)
            assert distances_from_path(move, t, end, played.joints[::5]).max() < 1e-6
            stops += 1
    assert stops > 40


def test_a_trajectory_from_elsewhere_needs_its_limits(cruise):
    copy = Trajectory(cruise.joint_names, cruise.times_ns, cruise.positions, cruise.velocities)
    assert brake(copy, 1.5, acceleration_limits=[2.0] * 6).duration == pytest.approx(0.5, rel=1e-3)
    for limits, words in ((None, "not planned here"), ([2.0], "shape"), ([0.0] * 6, "above 0")):
        with pytest.raises(InvalidInputError, match=words):
            brake(copy, 1.5, acceleration_limits=limits)
    for arguments in ((cruise, np.nan), (None, 1.0)):
        with pytest.raises(InvalidInputError):
            brake(*arguments)
