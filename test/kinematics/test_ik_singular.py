import itertools

import numpy as np
import pytest
from dh_arms import assert_distinct, gaps, load_table, pose_gap, random_joints, shipped, table, within_limits
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from kin_ros import InvalidInputError, UnreachableError

pytestmark = pytest.mark.filterwarnings("error")
HALF = np.pi / 2
ROUND_NUMBERS = np.array(list(itertools.product([0, HALF, -HALF, np.pi], repeat=6)))


@pytest.mark.parametrize("noise", [0, 1e-10, 1e-7, 1e-4])
@pytest.mark.parametrize("name", ["ur5e", "puma560"])
def test_k2_every_round_number_pose_solves(name, noise):
    robot = shipped(name)
    Ts = robot.fk(ROUND_NUMBERS + noise * np.random.default_rng(0).normal(size=ROUND_NUMBERS.shape))
    Q, counts = robot.ik_batch(Ts, limits=False)
    assert counts.min() > 0
    filled = np.arange(8) < counts[:, None]
    assert np.abs(robot.fk(Q[filled]) - np.repeat(Ts, counts, axis=0)).max() < 1e-6
    first, second = np.triu_indices(8, 1)
    assert gaps(robot, Q[:, first], Q[:, second])[filled[:, second]].min() > 1e-6


@pytest.mark.parametrize(
    "name", ["ur5e", "puma560", "arm_nn", "arm_nr", "arm_ns", "arm_rr", "arm_sn", "arm_cc"]
)
def test_an_arm_at_a_round_number_pose_stays_there(name):
    robot = shipped(name)
    for q in ROUND_NUMBERS[::29] * np.where(robot.prismatic, 0.1, 1.0):
        assert_allclose(robot.ik(robot.fk(q), seed=q, limits=False), q, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "q"),
    [
        ("ur5e", [0.3, -1.0, 1.2, 0.4, 0, 2.0]),
        ("ur5e", [0.3, -1.0, 0, 0.4, 1.0, 2.0]),
        ("ur5e", [0.3, -HALF, 0, -HALF, 1.0, 2.0]),
        ("puma560", [0.3, -1.0, 0.2, 0.4, 0, 2.0]),
        ("puma560", [0.3, -1.0, -np.arctan2(433.07, 20.3), 0.4, 1.0, 2.0]),
    ],
)
def test_singular_poses_are_flagged(name, q):
    robot = shipped(name)
    solutions = robot.ik_solutions(robot.fk(q), seed=q)
    assert_allclose(solutions[0].positions, q, atol=1e-6)
    assert solutions[0].singular
    assert not solutions[0].approximate
    assert_distinct(robot, np.array([solution.positions for solution in solutions]))
    assert not robot.ik_solutions(robot.fk(robot.home))[0].singular


def test_a_free_wrist_joint_follows_the_seed_as_far_as_the_limits_allow(tmp_path):
    limits = [(-3, 3)] * 3 + [(-1, 1), (-2, 2), (-0.5, 0.5)]
    joints = table(
        "R" * 6, [0, 0, 0.4, 0, 0, 0], [0, -HALF, 0, -HALF, HALF, -HALF], [0, 0, 0.1, 0.4, 0, 0], None, limits
    )
    robot = load_table(tmp_path, joints)
    q = np.array([0.3, -1.0, 0.2, 0.8, 0, 0.4])
    assert_allclose(robot.ik(robot.fk(q), seed=[*q[:3], 0.9, 0, 0]), [*q[:3], 0.9, 0, 0.3], atol=1e-9)
    assert_allclose(robot.ik(robot.fk(q), seed=[*q[:3], 0.0, 0, 0]), [*q[:3], 0.7, 0, 0.5], atol=1e-6)
    assert within_limits(robot, robot.ik_all(robot.fk(q)))


def test_a_free_shoulder_turns_until_the_wrist_fits_its_limits(tmp_path):
    limits = [(-3, 3)] * 3 + [(-0.2, 0.2), (0.2, 2), (-0.2, 0.2)]
    joints = table(
        "R" * 6, [0, 0, 0.4, 0, 0, 0], [0, -HALF, 0, -HALF, HALF, -HALF], [0, 0, 0, 0.4, 0, 0], None, limits
    )
    robot = load_table(tmp_path, joints)
    q = np.array([2.0, -HALF - 0.5, 1.0 - HALF, 0, 1.0, 0])
    assert_allclose(robot.fk(q)[:2, 3], 0, atol=1e-12)
    solution = robot.ik_solutions(robot.fk(q))[0]
    assert solution.singular
    assert within_limits(robot, solution.positions)
    assert pose_gap(robot, solution.positions, robot.fk(q)) < 1e-9


def test_the_free_angle_of_a_ur_wrist_leaves_the_elbow_in_reach():
    robot = shipped("ur5e")
    q = np.array([0.3, -0.5, 0.05, 1.0, 0, 0.2])
    for roll in np.linspace(-3, 3, 13):
        found = robot.ik(robot.fk(q), seed=[*q[:5], roll])
        assert found[0] == pytest.approx(q[0])
        assert pose_gap(robot, found, robot.fk(q)) < 1e-9


@pytest.mark.parametrize(("name", "straight"), [("ur5e", 0.0), ("puma560", -np.arctan2(433.07, 20.3))])
def test_rounded_poses_at_the_edge_of_reach_are_met_and_flagged(name, straight):
    robot = shipped(name)
    Q = random_joints(robot, 120, within_limits=True)
    Q[:, 2] = straight
    Q[40:, 4] = 0
    Q[80:, 1], Q[100:, 3] = -HALF, -HALF
    approximate = 0
    for q, exact in zip(Q, robot.fk(Q)):
        T = np.round(exact, 4)
        for solution in robot.ik_solutions(T, seed=q, limits=False):
            reached = robot.fk(solution.positions)
            assert np.linalg.norm(reached[:3, 3] - T[:3, 3]) <= (2e-4 if solution.approximate else 1e-8)
            assert Rotation.from_matrix(reached[:3, :3].T @ T[:3, :3]).magnitude() <= 1e-3
            assert solution.singular or not solution.approximate
            approximate += solution.approximate
        assert len(robot.ik_all(T, limits=False))
    assert approximate > 20


def test_rounding_does_not_send_a_stretched_arm_to_another_branch():
    robot = shipped("ur5e")
    Q = random_joints(robot, 40)
    Q[:, 2], Q[:, 4] = 0, 1.0
    for q in Q[robot.manipulability(Q + np.eye(6)[2] * 0.01) > 2e-4]:
        assert np.abs(robot.ik(np.round(robot.fk(q), 4), seed=q) - q).max() < 0.1


def test_a_millimetre_beyond_reach_is_out_of_reach():
    robot = shipped("puma560")
    T = robot.fk([0.3, -1.0, -np.arctan2(433.07, 20.3), 0.4, 1.0, 2.0])
    T[:3, 3] *= 1 + 0.001 / np.linalg.norm(T[:3, 3])
    assert robot.ik_all(T).shape == (0, 6)
    with pytest.raises(UnreachableError, match=r"0\.001 m"):
        robot.ik(T)


@pytest.mark.parametrize(
    "T",
    [
        np.diag([1.0, 1.0, -1.0, 1.0]),
        np.diag([1.0, -1.0, 1.0, 1.0]),
        np.diag([1.01, 1.0, 1.0, 1.0]),
        np.diag([1.0, 1.0, 1.0, 2.0]),
        np.diag([1.0, np.nan, 1.0, 1.0]),
        np.eye(4) + np.diag([np.inf], 3),
        np.eye(4) + np.diag([0.4], -3),
        np.zeros((4, 4)),
        np.eye(3),
        np.zeros(6),
        np.eye(4, dtype=complex),
        "pose",
    ],
)
def test_what_is_not_a_pose_is_invalid_input(T):
    for robot in (shipped("ur5e"), shipped("planar_rr")):
        for call in (robot.ik_all, robot.ik, robot.ik_solutions, robot.is_reachable):
            with pytest.raises(InvalidInputError):
                call(T)
        with pytest.raises(InvalidInputError):
            robot.ik_batch([T])


def test_an_arm_stays_where_it_is_even_where_singularities_coincide(tmp_path):
    twists = [-1.5708, 1.5708, 1.5708, -1.5708, 1.5708, -1.5708]
    offsets = np.pi / 2 * np.array([0, 1, 0, 0, 0, 1])
    robot = load_table(
        tmp_path, table("R" * 6, [-0.2, -0.2, 0, 0.3, 0, 0], twists, [0, -0.25, 0, 0, 0, 0], offsets)
    )
    for q in np.pi / 2 * np.array([[1, 1, -1, 2, 0, 0], *np.random.default_rng(0).integers(-1, 3, (50, 6))]):
        assert_allclose(robot.ik(robot.fk(q), seed=q), q, atol=1e-4)
