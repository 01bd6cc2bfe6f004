import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from dh_arms import gaps, pose_gap, random_joints, shipped, within_limits
from numpy.testing import assert_allclose, assert_array_equal

from kin_ros import InvalidInputError, JointLimitError, UnreachableError
from kin_ros.model import shipped_robots
from kin_ros.spatial import pose_from_xyz_quaternion


def test_k1_a_tool_pointing_straight_down_has_eight_branches_every_time():
    robot = shipped("ur5e")
    T = pose_from_xyz_quaternion([-0.4, -0.2, 0.3], [0, 1, 0, 0])
    Q = robot.ik_all(T)
    assert len(Q) == 8
    assert pose_gap(robot, Q, T) < 1e-9
    robot.ik_all(robot.fk(robot.home))
    assert_array_equal(robot.ik_all(T), Q)


def test_k3_no_answer_comes_with_its_cause():
    far = pose_from_xyz_quaternion([2, 0, 0.5], [0, 0, 0, 1])
    assert not shipped("ur5e").is_reachable(far)
    with pytest.raises(UnreachableError, match=r"\(2, 0, 0\.5\).*out of reach"):
        shipped("ur5e").ik(far)

    puma = shipped("puma560")
    T = puma.fk([0, 0, 0, 0, 2.6, 0])
    assert not puma.is_reachable(T)
    assert puma.is_reachable(T, limits=False)
    with pytest.raises(JointLimitError, match=r"joint_5.*2\.6 rad") as caught:
        puma.ik(T)
    assert (caught.value.joint, caught.value.value) == ("joint_5", pytest.approx(2.6))
    assert not any(solution.within_limits for solution in puma.ik_solutions(T, limits=False))


def test_an_impossible_orientation_is_told_from_an_impossible_position():
    with pytest.raises(UnreachableError, match="with this orientation"):
        shipped("ur5e").ik(pose_from_xyz_quaternion([0, 0, 1.05], [1, 0, 0, 0]) + np.diag([0.2], 3))


@pytest.mark.parametrize(("name", "wrist_link"), [("puma560", 4), ("ur5e", 3)])
def test_k6_labels_differ_and_elbow_up_is_up(name, wrist_link):
    robot = shipped(name)
    for T in robot.fk(random_joints(robot, 50)):
        solutions = robot.ik_solutions(T, limits=False)
        assert len({solution.configuration for solution in solutions}) == len(solutions)
        for solution in solutions:
            links = robot.link_poses(solution.positions)
            outward = links[0, :3, 0]
            elbow, wrist = links[[2, wrist_link], :3, 3] - links[1, :3, 3]
            above_the_line = elbow[2] > wrist[2] * (elbow @ outward) / (wrist @ outward)
            _, side, flip = solution.configuration.split()
            assert (side == "up") == above_the_line
            assert (flip == "noflip") == (np.sin(solution.positions[4]) > 0)


@pytest.mark.parametrize("name", shipped_robots())
def test_each_label_picks_its_own_solution(name):
    robot = shipped(name)
    for q in random_joints(robot, 5):
        T = robot.fk(q)
        assert gaps(robot, robot.ik(T, configuration=robot.configuration(q), limits=False), q) < 1e-7
        for solution in robot.ik_solutions(T, limits=False):
            (only,) = robot.ik_solutions(T, configuration=solution.configuration, limits=False)
            assert_allclose(only.positions, solution.positions)


def test_a_configuration_may_be_partial_and_loosely_typed():
    robot = shipped("ur5e")
    T = robot.fk(robot.home)
    for text, count in [("up", 4), ("Elbow Down", 4), ("shoulder_back, no-flip", 2), (" ", 8)]:
        assert len(robot.ik_solutions(T, configuration=text)) == count
    for text, cause in [
        ("dwon", "did you mean 'down'"),
        ("up down", "both"),
        ("elbow", "no side"),
        (3, "text"),
    ]:
        with pytest.raises(InvalidInputError, match=cause):
            robot.ik(T, configuration=text)


def test_a_configuration_that_does_not_reach_lists_those_that_do():
    robot = shipped("ur5e")
    with pytest.raises(UnreachableError, match=r"it has .*front up noflip"):
        robot.ik(robot.fk([0, -0.5, 0.3, -1.4, 1.5, 0]), configuration="front flip")


@pytest.mark.parametrize("name", ["ur5e", "puma560"])
def test_the_nearest_solution_counts_whole_turns(name):
    robot = shipped(name)
    rng = np.random.default_rng(4)
    turns = 2 * np.pi * np.array(list(itertools.product([-1, 0, 1], repeat=6)))
    for q, seed in rng.uniform(*robot.limits.T, (40, 2, 6)):
        T = robot.fk(q)
        every = (robot.ik_all(T, limits=False)[:, None] + turns).reshape(-1, 6)
        allowed = every[((robot.limits[:, 0] <= every) & (every <= robot.limits[:, 1])).all(axis=1)]
        expected = allowed[np.linalg.norm(allowed - seed, axis=1).argmin()]
        solutions = [solution.positions for solution in robot.ik_solutions(T, seed=seed)]
        assert_allclose(
            [robot.ik(T, seed=seed), robot.ik(T, list(seed)), solutions[0]], [expected] * 3, atol=1e-9
        )
        assert (np.diff(np.linalg.norm(solutions - seed, axis=1)) >= 0).all()
        Q = robot.ik_all(T)
        assert len(Q) == len(solutions) == len(np.unique(np.round(np.exp(1j * allowed), 6), axis=0))
        assert within_limits(robot, Q)


def test_a_joint_exactly_on_its_limit_is_within_it():
    robot = shipped("puma560")
    for joint, side in itertools.product(range(6), (0, 1)):
        q = np.array([0.3, -1.0, 0.2, 0.4, 0.9, 2.0])
        q[joint] = robot.limits[joint, side]
        found = robot.ik(robot.fk(q), seed=q)
        assert_allclose(found, q, atol=1e-9)
        assert within_limits(robot, found)


@pytest.mark.parametrize(
    "seed", [np.zeros(5), np.full(6, np.nan), np.zeros((1, 6)), np.full(6, 1e300), "home"]
)
def test_a_bad_seed_is_refused(seed):
    robot = shipped("ur5e")
    with pytest.raises(InvalidInputError, match="seed"):
        robot.ik(robot.fk(robot.home), seed=seed)


@pytest.mark.parametrize("limits", [True, False])
@pytest.mark.parametrize("name", ["ur5e", "puma560", "arm_nn", "planar_rrr"])
def test_a_batch_equals_its_poses_one_by_one(name, limits):
    robot = shipped(name)
    Ts = robot.fk(np.vstack([random_joints(robot, 30), np.zeros(robot.dof)]))
    Ts[0, 0, 3], Ts[1] = 5.0, np.round(Ts[1], 4)
    Q, counts = robot.ik_batch(Ts, limits=limits)
    assert Q.shape == (31, robot.max_solutions, robot.dof)
    for T, rows, count in zip(Ts, Q, counts):
        assert_allclose(rows[:count], robot.ik_all(T, limits=limits), atol=1e-12)
        assert np.isnan(rows[count:]).all()
    assert robot.ik_batch(Ts[:0])[0].shape == (0, robot.max_solutions, robot.dof)
    Ts[7, :3, 0] *= -1
    with pytest.raises(InvalidInputError, match="pose 7"):
        robot.ik_batch(Ts)


def test_threads_can_share_a_robot():
    robot = shipped("ur5e")
    Ts = robot.fk(random_joints(robot, 9000))
    Q, counts = robot.ik_batch(Ts)
    with ThreadPoolExecutor(4) as pool:
        for row, found in zip(range(0, 9000, 30), pool.map(robot.ik_all, Ts[::30])):
            assert_allclose(found, Q[row, : counts[row]], atol=1e-12)
