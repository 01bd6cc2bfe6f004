import numpy as np
import pytest
from dh_arms import assert_distinct, load_table, pose_gap, random_joints, table, within_limits
from numpy.testing import assert_allclose, assert_array_equal

from kin_ros import InvalidInputError, JointLimitError, UnreachableError

H = np.pi / 2
ARMS = {
    "scara with four joints": ("RRPR", [0.35, 0.3, 0, 0], [0, np.pi, 0, 0], [0.4, 0, 0, 0.1]),
    "five joints": ("RRRRR", [0, 0.3, 0.25, 0, 0], [H, 0, 0, H, 0], [0.2, 0, 0, 0, 0.1]),
    "offset wrist": ("RRRRRR", [0, 0.7, 0, 0, 0, 0], [H, 0, H, -H, H, 0], [0.25, 0, 0, 0.54, 0.15, 0.16]),
    "seven joints": ("R" * 7, [0] * 7, [-H, H, H, -H, -H, H, 0], [0.34, 0, 0.4, 0, 0.4, 0, 0.126]),
}


@pytest.fixture(params=ARMS)
def robot(request, tmp_path):
    kinds, *columns = ARMS[request.param]
    limits = [(0, 0.3) if kind == "P" else (-2.2, 2.2) for kind in kinds]
    return load_table(tmp_path, table(kinds, *columns, limits=limits), "standard")


def test_any_chain_is_solved_within_its_limits_and_repeatably(robot):
    assert robot.solver.startswith("numerical")
    for q in random_joints(robot, 6, within_limits=True):
        T = robot.fk(q)
        Q = robot.ik_all(T)
        assert len(Q)
        assert pose_gap(robot, Q, T) < 1e-9
        assert within_limits(robot, Q)
        assert_distinct(robot, Q)
        assert_allclose(robot.ik(T, seed=q), q, atol=1e-9)
    assert_array_equal(robot.ik_all(T), Q)


def test_a_position_alone(robot):
    xyz = robot.fk(random_joints(robot, 1, within_limits=True)[0])[:3, 3]
    assert_allclose(robot.fk(robot.ik(xyz))[:3, 3], xyz, atol=1e-9)


def test_out_of_reach_ends(robot):
    T = robot.fk(robot.home)
    T[0, 3] += 5
    with pytest.raises(UnreachableError):
        robot.ik(T)


def test_a_limit_is_named_and_labels_are_refused(tmp_path):
    kinds, *columns = ARMS["scara with four joints"]
    robot = load_table(
        tmp_path, table(kinds, *columns, limits=[(-3, 3), (-3, 3), (0, 0.3), (-3, 3)]), "standard"
    )
    with pytest.raises(JointLimitError, match=r"joint_3 would be at 0\.5 m"):
        robot.ik(robot.fk([0.2, 1.0, 0.5, 0]))
    with pytest.raises(InvalidInputError, match="no configuration labels"):
        robot.ik(robot.fk(robot.home), configuration="up")
