"""Moves with `check_collisions`: refused with the parts and the place, or sent to a clear branch."""

import numpy as np
import pytest
from motion_checks import H, load, placed, shifted

from kin_ros import PathError, Robot, Waypoint, move_j, move_l, move_path
from kin_ros.kinematics.collision import RESOLUTION, CollisionChecker

pytestmark = pytest.mark.filterwarnings("error")

FOLDED = np.array([0.0, -np.pi / 2, 3.1, 0.0, 0.0, 0.0])


@pytest.fixture
def cell(tmp_path):
    def load_cell(text):
        (tmp_path / "cell.yaml").write_text(f"extends: ur5e\n{text}")
        return Robot.load(tmp_path / "cell.yaml")

    return load_cell


def least_clearance(robot, move):
    return CollisionChecker(robot.model).clearance(move.sample(np.linspace(0, move.duration, 300))[0]).min()


def test_the_reference_moves_are_clear():
    robot, puma = load("ur5e"), load("puma560")
    T = robot.fk(H)
    moves = [
        move_l(robot, H, placed(T, (0.4919, -0.14, 0.4879)), speed=0.5, check_collisions=True),
        move_l(robot, H, shifted(T, (0, 0, -0.2)), check_collisions=True),
        move_j(robot, H, H + np.eye(6)[5], check_collisions=True),
        move_j(robot, H, H, check_collisions=True),
    ]
    assert min(least_clearance(robot, move) for move in moves) > 0.0
    move = move_j(puma, puma.home, np.radians([10, -40, -20, 30, 50, 60]), check_collisions=True)
    assert least_clearance(puma, move) > 0.0


def test_a_joint_move_through_the_arm_itself():
    robot = load("ur5e")
    assert least_clearance(robot, move_j(robot, H, FOLDED)) < 0.0, "unchecked by default"
    with pytest.raises(PathError, match=r"at \d+\.\d% of the path: .*wrist_3 .* upper_arm") as refusal:
        move_j(robot, H, FOLDED, check_collisions=True)
    fractions = np.linspace(0, 1, 1001)
    gaps = CollisionChecker(robot.model).clearance(H + np.outer(fractions, FOLDED - H))
    assert refusal.value.cause == "collision"
    assert refusal.value.fraction == pytest.approx(fractions[(gaps < 0).argmax()], abs=3e-3)


def test_a_line_into_the_floor(cell):
    robot = cell("floor: 0\ntool: {xyz: [0, 0, 0.2]}")
    with pytest.raises(PathError, match="tool into collision with floor") as refusal:
        move_l(robot, H, shifted(robot.fk(H), (0, 0, -0.4)), check_collisions=True)
    assert refusal.value.fraction == pytest.approx(0.2879 / 0.4, abs=3e-3)


def test_a_thin_wall_between_two_clear_ends_is_found_on_its_segment(cell):
    robot = cell(
        "tool: {xyz: [0, 0, 0.2]}\nboxes: [{name: wall, size: [0.2, 0.002, 0.2], xyz: [-0.5, 0.1, 0.2]}]"
    )
    lifted, across = (shifted(robot.fk(H), (0, y, 0)) for y in (-0.1, 0.4))
    with pytest.raises(
        PathError, match="waypoint 2: the move brings tool into collision with wall"
    ) as refusal:
        move_path(robot, H, [Waypoint(lifted, blend_radius=0.02), across], check_collisions=True)
    assert (refusal.value.waypoint, refusal.value.fraction) == (2, pytest.approx(0.3323 / 0.5, abs=3e-3))


def test_a_blend_that_cuts_a_corner_is_checked_too(cell):
    robot = cell(
        "tool: {xyz: [0, 0, 0.2]}\nboxes: [{name: post, size: [0.03, 0.03, 0.3], xyz: [-0.42, -0.11, 0.15]}]"
    )
    corner, end = shifted(robot.fk(H), (0.1, 0, 0)), shifted(robot.fk(H), (0.1, 0.1, 0))
    move_path(robot, H, [corner, end], check_collisions=True)
    with pytest.raises(PathError, match="post") as refusal:
        move_path(robot, H, [Waypoint(corner, blend_radius=0.09), end], check_collisions=True)
    assert refusal.value.waypoint == 1


def test_a_pose_picks_the_nearest_branch_that_is_clear(cell):
    robot = cell("floor: 0")
    start, sunk = np.array(
        [[0.0, -0.6, -0.2, -1.0, -np.pi / 2, 0.0], [0.0, 0.4, -1.2, -0.8, -np.pi / 2, 0.0]]
    )
    T = robot.fk(sunk)
    np.testing.assert_allclose(move_j(robot, start, T).positions[-1], sunk, atol=1e-9)
    ends = [found.positions for found in robot.ik_solutions(T, seed=start)]
    clear = [end for end in ends if least_clearance(robot, move_j(robot, start, end)) > 0.0]
    assert 0 < len(clear) < len(ends)
    for move in (
        move_j(robot, start, T, check_collisions=True),
        move_path(robot, start, [Waypoint(T, "joint")], check_collisions=True),
    ):
        np.testing.assert_allclose(move.positions[-1], clear[0], atol=1e-9)


def test_a_pose_with_no_clear_branch(cell):
    robot = cell("floor: 0")
    with pytest.raises(PathError, match=r"floor, and so do the moves to the other \d IK branches"):
        move_j(robot, H, shifted(robot.fk(H), (0, 0, -0.55)), check_collisions=True)


def test_an_arm_in_contact_may_back_out_but_not_go_deeper(cell):
    robot = cell("floor: 0\ntool: {xyz: [0, 0, 0.49]}")
    up, down = (shifted(robot.fk(H), (0, 0, z)) for z in (0.05, -0.05))
    assert least_clearance(robot, move_l(robot, H, up, check_collisions=True)) < -RESOLUTION
    with pytest.raises(PathError, match="floor"):
        move_l(robot, H, down, check_collisions=True)
