"""A trajectory is its message: `sample` gives what a controller makes of the points."""

import pickle

import numpy as np
import pytest
from motion_checks import H, Played, load, shifted
from scipy.interpolate import CubicHermiteSpline

from kin_ros import InvalidInputError, Trajectory, move_j, move_l


@pytest.fixture(scope="module")
def line():
    robot = load("ur5e")
    return move_l(robot, H, shifted(robot.fk(H), (0.1, 0.3, -0.2), (0.2, 0, 0.4)))


def test_samples_are_those_of_scipy(line):
    spline = CubicHermiteSpline(line.times, line.positions, line.velocities)
    t = np.random.default_rng(0).uniform(0, line.duration, 200)
    np.testing.assert_allclose(line.sample(t), [spline(t, order) for order in range(3)], atol=1e-8)
    assert [part.shape for part in line.sample(0.5)] == [(6,)] * 3


def test_before_and_after_the_move_the_arm_rests(line):
    q, qd, qdd = line.sample([-1.0, line.duration + 1.0])
    np.testing.assert_array_equal(q, line.positions[[0, -1]])
    assert not qd.any() and not qdd.any()


def test_its_arrays_cannot_be_changed_and_it_can_be_pickled(line):
    for array in (line.times_ns, line.positions, line.velocities):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(line)).sample(0.3), line.sample(0.3))


@pytest.mark.parametrize("plan", [move_j, move_l])
def test_the_callers_arrays_stay_its_own(plan):
    start, target = H.copy(), H + 0.1
    move = plan(load("ur5e"), start, target)
    start[:] = target[:] = 0.0
    np.testing.assert_array_equal(move.positions[[0, -1]], [H, H + 0.1])


@pytest.mark.parametrize(
    ("times_ns", "positions"),
    [([0, 0], [[0], [1]]), ([1, 2], [[0], [1]]), ([0, 0.5], [[0], [1]]), ([0, 1], [[0]]), ([0], [[np.nan]])],
)
def test_a_malformed_one_is_refused(times_ns, positions):
    with pytest.raises(InvalidInputError):
        Trajectory(["joint"], times_ns, positions, np.zeros_like(positions))


def test_the_checks_of_these_tests_catch_a_bad_message(line):
    robot = load("ur5e")
    T_end = robot.fk(line.positions[-1])

    def played(haste, points=slice(None)):
        times_ns = np.rint(line.times_ns[points] / haste)
        positions, velocities = line.positions[points], line.velocities[points] * haste
        return Played(robot, Trajectory(robot.joint_names, times_ns, positions, velocities))

    with pytest.raises(AssertionError):
        played(1.02).assert_tool_limits()
    with pytest.raises(AssertionError):
        played(2.0).assert_joint_limits()
    with pytest.raises(AssertionError):
        played(1.0, [0, -1]).assert_on_line(T_end)
