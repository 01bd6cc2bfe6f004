"""Input that reads two ways is refused where the other reading is plainly meant, and else warned of."""

import numpy as np
import pytest
from dh_arms import load_table
from motion_checks import H, load, random_joints, shifted
from scipy.spatial.transform import Rotation

from kin_ros import InvalidInputError, Joints, KinRosWarning, PathError, Waypoint, move_j, move_l, move_path
from kin_ros.spatial import pose_from_ur, pose_from_xyz_rpy, pose_to_ur

pytestmark = pytest.mark.filterwarnings("error")

UR5E = load("ur5e")
START = [2.1003, -2.2545, 1.9091, -1.2243, -1.5727, 0.649]
PENDANT_POSE = [0.2142, -0.1074, 0.5253, -0.1957, -3.1313, 0.0033]
MOVES = [move_j, move_l, lambda robot, start, target: move_path(robot, start, [target])]


@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize("container", [list, tuple, np.array])
def test_a_pendants_pose_is_not_taken_for_joints(move, container):
    with pytest.raises(InvalidInputError, match=r"ambiguous.*kin_ros\.Joints.*pose_from_ur"):
        move(UR5E, START, container(PENDANT_POSE))


def test_each_explicit_form_does_what_it_says():
    assert move_j(UR5E, START, Joints(PENDANT_POSE)).positions[-1].tolist() == PENDANT_POSE
    assert move_l(UR5E, START, pose_from_ur(PENDANT_POSE)).positions[-1] == pytest.approx(START, abs=0.02)


def test_a_urs_pose_is_a_position_and_a_rotation_vector():
    pose = pose_from_ur(PENDANT_POSE)
    assert pose[:3, 3].tolist() == PENDANT_POSE[:3]
    assert pose[:3, :3] == pytest.approx(Rotation.from_rotvec(PENDANT_POSE[3:]).as_matrix(), abs=1e-12)
    assert pose_to_ur(pose) == pytest.approx(PENDANT_POSE, abs=1e-9)
    with pytest.raises(InvalidInputError, match="millimetres"):
        pose_from_ur([214.2, -107.4, 525.3, 0, 3.14, 0])


def test_a_pose_further_off_is_taken_for_joints_with_a_warning_or_a_hint():
    further = [0.2142, -0.4, 0.5253, *PENDANT_POSE[3:]]
    with pytest.warns(KinRosWarning, match="taken as joints"):
        move = move_j(UR5E, START, further)
    assert move.positions[-1].tolist() == further
    assert "pose_from_ur" in move.notes[0]
    with pytest.raises(PathError, match="pose_from_ur"):
        move_l(UR5E, H, [0.3, 0.3, 0.3, 0, 3.14, 0])


@pytest.mark.parametrize("degrees", [35, 90])
def test_a_pendants_pose_that_is_near_but_turned_draws_a_warning(degrees):
    turned = pose_to_ur(shifted(UR5E.fk(START), (0, 0, -0.02), (0, 0, np.radians(degrees))))
    with pytest.warns(KinRosWarning, match="taken as joints"):
        move_j(UR5E, START, turned)


def test_ordinary_joint_targets_draw_no_warning():
    rng = np.random.default_rng(0)
    for _ in range(300):
        assert move_j(UR5E, random_joints(UR5E, rng), random_joints(UR5E, rng)).notes == ()


def test_three_numbers_with_position_only_must_say_what_they_are(tmp_path):
    links = [{"d": 0.2, "alpha": np.pi / 2}, {"a": 0.2}, {"a": 0.2}]
    robot, position = load_table(tmp_path, links, "standard"), [0.25, 0.1, 0.3]
    with pytest.raises(InvalidInputError, match=r"ambiguous.*Joints.*pose_from_xyz_rpy"):
        move_j(robot, [0, 0.5, 1], position, position_only=True)
    end = move_j(robot, [0, 0.5, 1], pose_from_xyz_rpy(position), position_only=True).positions[-1]
    assert robot.fk(end)[:3, 3] == pytest.approx(position, abs=1e-8)
    with pytest.warns(KinRosWarning, match="taken as joints"):
        move_l(robot, [0.3, 0.1, 0.4], position, position_only=True)
    assert move_j(robot, [0, 0.5, 1], position).positions[-1].tolist() == position


@pytest.mark.parametrize(
    ("limit", "value", "unit"),
    [("speed", 100, "mm/s"), ("acceleration", 1200, "mm/s²"), ("angular_speed", 60, "deg/s")],
)
def test_a_limit_in_a_pendants_unit_is_warned_of(limit, value, unit):
    target = shifted(UR5E.fk(H), (0.1, 0, 0))
    for plan in (
        lambda: move_l(UR5E, H, target, **{limit: value}),
        lambda: move_path(UR5E, H, [target], **{limit: value}),
        lambda: move_path(UR5E, H, [Waypoint(target, **{limit: value})]),
    ):
        with pytest.warns(KinRosWarning, match=f"if you mean {unit}, give"):
            assert unit in plan().notes[0]
    with pytest.warns(KinRosWarning), pytest.raises(PathError, match=unit):
        move_l(UR5E, H, shifted(target, (-2, 0, 0)), **{limit: value})
