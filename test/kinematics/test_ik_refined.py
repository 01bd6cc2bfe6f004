import itertools

import numpy as np
import pytest
import yaml
from dh_arms import (
    assert_distinct,
    assert_round_trips,
    gaps,
    load_table,
    pose_gap,
    random_joints,
    shipped,
    table,
)
from numpy.testing import assert_allclose
from robot_files import ur5e_reference
from scipy.spatial.transform import Rotation

from kin_ros import Robot, jit

HALF = np.pi / 2
UR_A, UR_D = [0, -0.425, -0.3922, 0, 0, 0], [0.1625, 0, 0, 0.1333, 0.0997, 0.0996]


@pytest.fixture(params=["calibration_a.yaml", "calibration_b.yaml"])
def calibration(request):
    return ur5e_reference(request.param)


def test_fk_is_the_product_of_the_calibrated_origins(calibration):
    robot = Robot.load("ur5e", calibration=calibration)
    blocks = yaml.safe_load(calibration.read_text())["kinematics"]
    for q in random_joints(robot, 10):
        T = np.eye(4)
        for link, angle in zip(["shoulder", "upper_arm", "forearm", "wrist_1", "wrist_2", "wrist_3"], q):
            numbers = [float(blocks[link][key]) for key in ("x", "y", "z", "roll", "pitch", "yaw")]
            step = np.eye(4)
            step[:3, :3] = (
                Rotation.from_euler("xyz", numbers[3:]) * Rotation.from_euler("z", angle)
            ).as_matrix()
            step[:3, 3] = numbers[:3]
            T = T @ step
        assert_allclose(robot.fk(q), T, atol=1e-12)


def test_seeded_ik_recovers_the_joints_of_a_calibrated_arm(calibration):
    robot = Robot.load("ur5e", calibration=calibration)
    assert robot.solver == "closed form (UR family), refined by Newton steps"
    Q = random_joints(robot, 1000)
    seeds = Q + np.random.default_rng(1).normal(0, 1e-3, Q.shape)
    found = np.array([robot.ik(T, seed=seed) for T, seed in zip(robot.fk(Q), seeds)])
    assert pose_gap(robot, found, robot.fk(Q)) < 1e-9
    assert (np.abs(found - Q).max(axis=1) < 1e-6).mean() >= 0.999


def test_poses_that_only_the_calibrated_arm_reaches(calibration):
    robot = Robot.load("ur5e", calibration=calibration)
    Q = random_joints(robot, 200)
    Q[:, 2] = 0.02
    beyond = [q for q in Q if not shipped("ur5e").is_reachable(robot.fk(q))]
    assert len(beyond) > 5
    for q in beyond:
        found = robot.ik_all(robot.fk(q))
        assert pose_gap(robot, found, robot.fk(q)) < 1e-9
        assert gaps(robot, found, q).min() < 1e-6


def test_a_calibrated_arm_solves_round_number_poses(calibration):
    robot = Robot.load("ur5e", calibration=calibration)
    for q in list(itertools.product([0, HALF, -HALF, np.pi], repeat=6))[::97]:
        found = robot.ik_all(robot.fk(q))
        assert 0 < len(found) <= 8
        assert pose_gap(robot, found, robot.fk(q)) < 1e-6
        assert_distinct(robot, found)
        assert_allclose(robot.ik(robot.fk(q), seed=q), q, atol=1e-3)


@pytest.mark.parametrize("right_angle", [1.5708, 1.571, 1.57])
def test_a_ur_typed_with_rounded_angles(tmp_path, right_angle):
    joints = table("R" * 6, UR_A, right_angle * np.array([1, 0, 0, 1, -1, 0]), UR_D)
    robot = load_table(tmp_path, joints, "standard")
    assert robot.solver == "closed form (UR family), refined by Newton steps"
    assert_round_trips(robot, random_joints(robot, 100))
    q = [0.3, -1.0, 1.2, 0.4, 0, 2.0]
    solutions = robot.ik_solutions(robot.fk(q), seed=q)
    assert_allclose(solutions[0].positions, q, atol=1e-6)
    assert solutions[0].singular
    assert len(solutions) <= 8


@pytest.mark.parametrize("name", ["puma560", "arm_nn", "arm_rs", "arm_ns", "arm_sn"])
@pytest.mark.parametrize("error", [4e-6, 3e-4])
def test_a_nearly_spherical_wrist(tmp_path, name, error):
    rows = shipped(name).model.dh.rows
    columns = np.array([[row.a, row.alpha, row.d, row.theta] for row in rows]).T
    kinds = ["RP"[int(slides)] for slides in shipped(name).prismatic]
    robot = load_table(tmp_path, table(kinds, *(columns + np.random.default_rng(5).normal(0, error, (4, 6)))))
    assert robot.solver == "closed form (spherical wrist), refined by Newton steps"
    assert_round_trips(robot, random_joints(robot, 40))


def test_a_long_batch_of_a_refined_arm_equals_single_calls(tmp_path):
    robot = load_table(
        tmp_path, table("R" * 6, UR_A, 1.5708 * np.array([1, 0, 0, 1, -1, 0]), UR_D), "standard"
    )
    # Compiled, the batch is long enough for threads, and to overflow a stack that grew with each pose.
    Ts = robot.fk(random_joints(robot, 10_000 if jit.enabled() else 50))
    Q, counts = robot.ik_batch(Ts)
    assert counts.min() > 0
    for row in range(0, len(Ts), len(Ts) // 10):
        assert_allclose(Q[row, : counts[row]], robot.ik_all(Ts[row]), atol=1e-9)
