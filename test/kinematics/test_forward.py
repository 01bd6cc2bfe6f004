import pickle

import numpy as np
import pytest
from dh_arms import load_table, random_joints, shipped, table, textbook_fk, within_limits
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from kin_ros import InvalidInputError, Robot

UR_ROTATION = [[0, 0, 1], [-1, 0, 0], [0, -1, 0]]
PUMA_ROTATION = [
    [0.408645, -0.899430, 0.155035],
    [-0.852691, -0.315657, 0.416268],
    [-0.325466, -0.302302, -0.895927],
]


@pytest.mark.parametrize(
    ("name", "degrees", "rotation", "position"),
    [
        ("ur5e_robodk", [0, -90, -90, 0, 90, 0], UR_ROTATION, [0.49185, -0.1333, 0.6872]),
        ("ur5e", [0, -90, -90, 0, 90, 0], UR_ROTATION, [0.4918, -0.1333, 0.6872]),
        ("ur5e", [0] * 6, [[1, 0, 0], [0, 0, -1], [0, 1, 0]], [-0.8172, -0.2329, 0.0628]),
        ("puma560", [0] * 6, np.diag([1, -1, -1]), [0.4521, 0.14909, -0.43307]),
        ("puma560", [10, -40, -20, 30, 50, 60], PUMA_ROTATION, [0.679211, 0.271153, 0.078601]),
    ],
)
def test_reference_poses(name, degrees, rotation, position):
    T = shipped(name).fk(np.radians(degrees))
    assert_allclose(T[:3, :3], rotation, atol=5e-7)
    assert_allclose(T[:3, 3], position, atol=5e-7)
    assert_array_equal(T[3], [0, 0, 0, 1])


@pytest.mark.parametrize("convention", ["standard", "modified"])
def test_fk_is_base_times_chain_times_tool(tmp_path, convention):
    joints = table("RPRRPRR", *np.random.default_rng(1).uniform(-1, 1, (4, 7)))
    ends = {
        "base": {"xyz": [0.1, 0.2, 0.3], "rpy": [0.4, 0.5, 0.6]},
        "tool": {"xyz": [0, 0.1, 0.2], "rpy": [1, 0, 2]},
    }
    robot = load_table(tmp_path, joints, convention, **ends)
    G, H = np.eye(4), np.eye(4)
    for T, end in zip((G, H), ends.values()):
        T[:3, :3], T[:3, 3] = Rotation.from_euler("xyz", end["rpy"]).as_matrix(), end["xyz"]
    Q = random_joints(robot, 20)
    expected = [G @ textbook_fk(joints, q, convention) @ H for q in Q]
    assert_allclose(robot.fk(Q), expected, atol=1e-12)
    assert_allclose([robot.fk(q) for q in Q], expected, atol=1e-12)


def test_link_poses_are_the_modified_dh_frames(tmp_path):
    joints = table("RPRR", *np.random.default_rng(2).uniform(-1, 1, (4, 4)))
    q = [0.3, 0.2, -1.0, 2.0]
    expected = [textbook_fk(joints[:count], q[:count]) for count in range(1, 5)]
    assert_allclose(load_table(tmp_path, joints).link_poses(q), expected, atol=1e-12)


@pytest.mark.parametrize("name", ["ur5e", "puma560", "arm_ns", "arm_ss", "rpr"])
def test_jacobian_matches_finite_differences(name):
    robot = Robot.load(name, tool=[0.02, 0.05, 0.1, 0.3, 0.2, 0.1])
    Q, step = random_joints(robot, 5), 1e-6 * np.eye(robot.dof)
    for q, J in zip(Q, robot.jacobian(Q)):
        after, before = robot.fk(q + step), robot.fk(q - step)
        turns = Rotation.from_matrix(after[:, :3, :3] @ before[:, :3, :3].transpose(0, 2, 1)).as_rotvec()
        assert_allclose(J, np.hstack([after[:, :3, 3] - before[:, :3, 3], turns]).T / 2e-6, atol=1e-8)


def test_any_array_like_gives_the_same_pose():
    robot = shipped("ur5e")
    whole = [1, -1, 2, 0, 1, 3]
    frozen = np.array(whole, dtype=float)
    frozen.flags.writeable = False
    forms = (
        tuple(whole),
        np.array(whole),
        np.float32(whole),
        frozen,
        np.repeat(frozen, 2)[::2],
        frozen.astype(">f8"),
    )
    for q in forms:
        assert_array_equal(robot.fk(q), robot.fk(whole))
    assert robot.fk(np.empty((0, 6))).shape == (0, 4, 4)


@pytest.mark.parametrize(
    ("q", "cause"),
    [
        (np.zeros(5), "6 values.*got 5"),
        ([], "got 0"),
        (np.zeros((2, 2, 6)), "shape"),
        (np.array([0, 0, np.nan, 0, 0, 0]), r"finite.*\[2\] is nan"),
        (np.array([0, np.inf, 0, 0, 0, 0]), "finite"),
        (np.array(list("123456")), "real numbers"),
        (np.zeros(6, complex), "real numbers"),
        ([0, 0, [1, 2], 0, 0, 0], "real numbers"),
        (None, "finite"),
    ],
)
def test_bad_joints_are_refused(q, cause):
    for call in (shipped("ur5e").fk, shipped("ur5e").jacobian, shipped("ur5e").configuration):
        with pytest.raises(InvalidInputError, match=cause):
            call(q)


def test_manipulability_matches_the_known_determinants():
    q = np.array([0.3, -1.0, 1.2, 0.4, 0.9, 2.0])
    a2, a3, d5 = -0.425, -0.3922, 0.0997
    reach = a2 * np.cos(q[1]) + a3 * np.cos(q[1] + q[2]) + d5 * np.sin(q[1:4].sum())
    expected = abs(a2 * a3 * np.sin(q[2]) * np.sin(q[4]) * reach)
    assert_allclose(shipped("ur5e").manipulability([q, np.zeros(6)]), [expected, 0], atol=1e-12)
    bent, straight = shipped("planar_rr").manipulability([[0.2, np.pi / 6], [0.2, 0]])
    assert bent == pytest.approx(0.5 * shipped("planar_rr").manipulability([1.0, np.pi / 2]))
    assert straight < 1e-12 < bent


@pytest.mark.parametrize("name", ["puma560", "rpr"])
def test_workspace_sample_is_repeatable_and_reachable(name):
    robot = shipped(name)
    points = robot.sample_workspace(15)
    assert_array_equal(points, robot.sample_workspace(15))
    for point in points:
        q = robot.ik(point)
        assert within_limits(robot, q)
        assert_allclose(robot.fk(q)[:3, 3], point, atol=1e-9)
    with pytest.raises(InvalidInputError, match="count"):
        robot.sample_workspace(-1)


def test_a_robot_survives_pickling():
    robot = shipped("ur5e")
    T = robot.fk(robot.home)
    assert_array_equal(pickle.loads(pickle.dumps(robot)).ik_all(T), robot.ik_all(T))
