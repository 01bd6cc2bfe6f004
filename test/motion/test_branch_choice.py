"""A joint move to a pose changes its IK branch only on a long move, and then says so."""

import numpy as np
import pytest
from motion_checks import H, load, shifted
from robot_files import load_text

from kin_ros import JointLimitError, PathError, Robot, Waypoint, move_j, move_path

pytestmark = pytest.mark.filterwarnings("error")

UR5E = load("ur5e")
BESIDE_THE_BOX = np.array([0.452, -1.444, 0.712, -0.887, -1.735, -0.215])
CELL = "extends: ur5e\nfloor: 0\nboxes: [{name: shelf, size: [0.3, 0.3, 0.1], xyz: [0, -0.38, 0.6]}]\n"


def test_an_ordinary_move_has_nothing_to_say():
    assert move_j(UR5E, H, shifted(UR5E.fk(H), (0.1, 0.2, -0.1))).notes == ()


def test_a_wrist_at_its_limit_unwinds_and_keeps_the_configuration():
    start = np.array([*H[:5], np.radians(315)])
    target = shifted(UR5E.fk(start), (0, 0.1, 0), (0, 0, np.radians(-115)))
    for move in (move_j(UR5E, start, target), move_path(UR5E, start, [Waypoint(target, "joint")])):
        change = np.degrees(move.positions[-1] - start)
        assert change[5] == pytest.approx(-257, abs=0.5)
        assert np.abs(change[:5]).max() < 15
        assert "wrist_3_joint unwinds by 257°" in move.notes[0]


def test_a_short_move_is_not_turned_into_a_swing_round_an_obstacle(tmp_path):
    robot = Robot(load_text(tmp_path, CELL))
    target = shifted(robot.fk(BESIDE_THE_BOX), (0, -0.02, 0))
    with pytest.raises(PathError, match=r'shelf.*name its configuration, "(.*)"') as refusal:
        move_j(robot, BESIDE_THE_BOX, target, check_collisions=True)
    assert refusal.value.cause == "collision"
    with pytest.raises(PathError, match=r"shelf.*swing"):
        move_path(robot, BESIDE_THE_BOX, [Waypoint(target, "joint")], check_collisions=True)

    with pytest.raises(PathError, match="swing"):  # The start is "up" too, so that asks for no change.
        move_j(robot, BESIDE_THE_BOX, target, check_collisions=True, configuration="up")

    label = str(refusal.value).split('"')[-2]
    asked = move_j(robot, BESIDE_THE_BOX, target, check_collisions=True, configuration=label)
    assert robot.configuration(asked.positions[-1]) == label != robot.configuration(BESIDE_THE_BOX)


def test_a_short_move_flips_no_wrist_unasked():
    start = np.radians([-33.3, -159.6, -12.2, 51.5, -55.6, -116.3])
    with pytest.raises(PathError, match="swing") as refusal:
        move_j(UR5E, start, shifted(UR5E.fk(start), (0, -0.02, 0)))
    assert refusal.value.cause == "configuration"


def test_a_limit_turns_no_short_move_into_a_swing_but_a_long_one_with_a_note(tmp_path):
    limited = "extends: ur5e\nunits: {angle: deg}\njoints: {shoulder_pan_joint: {limits: [-200, 1]}}\n"
    robot = Robot(load_text(tmp_path, limited))
    with pytest.raises(JointLimitError, match=r"shoulder_pan_joint.*swing.*name its configuration"):
        move_j(robot, H, shifted(robot.fk(H), (0, -0.05, 0)))
    move = move_j(robot, H, shifted(robot.fk(H), (0, -0.3, 0)))
    label = robot.configuration(move.positions[-1])
    assert label != robot.configuration(H)
    assert move.notes == (
        f'the move goes to the configuration "{label}", as the nearest one is outside the joint limits',
    )
