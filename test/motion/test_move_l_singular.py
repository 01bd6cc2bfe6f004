"""Lines that start at, end at, cross or graze a singularity."""

import numpy as np
import pytest
from motion_checks import PROFILES, keep_promise, load, shifted

from kin_ros import PathError, move_l

pytestmark = pytest.mark.filterwarnings("error")

BENT = {"ur5e": [0.3, -1.2, 1.6, -0.9, 0.0, 0.4], "puma560": [0.3, -0.8, 0.2, 0.4, 0.0, -0.3]}
"""Joints at which the wrist alone is singular."""


def with_wrist(name, angle):
    return np.array(BENT[name]) + np.eye(6)[4] * angle


@pytest.mark.parametrize("noise", [0.0, 1e-6, 1e-4])
@pytest.mark.parametrize(
    ("name", "degrees", "shift"),
    [
        ("ur5e", [0, 0, 0, 0, 0, 0], (0.05, 0, 0)),
        ("ur5e", [0, 0, 0, 0, 0, 0], (0, 0.05, 0)),
        ("ur5e", [0, -90, 0, -90, 0, 0], (0, 0, -0.05)),
        ("ur5e", [0, -90, 0, 0, 90, 0], (0, 0, -0.05)),
        ("ur5e", [0, -90, 90, 0, 0, 0], (0, 0.05, 0)),
        ("puma560", [0, 0, 0, 0, 0, 0], (0, 0.05, 0)),
        ("puma560", [0, -45, 0, 0, 0, 0], (0, 0, 0.05)),
    ],
)
def test_leaving_a_singular_pose_as_the_sensors_read_it(name, degrees, shift, noise):
    robot, rng = load(name), np.random.default_rng(0)
    for _ in range(3 if noise else 1):
        start = np.radians(degrees) + noise * rng.normal(size=6)
        move = keep_promise(robot, start, shifted(robot.fk(start), shift)).move
        assert np.abs(move.positions - start).max() < 1.2
        assert np.diff(move.times).min() > 1e-5


def test_leaving_two_singularities_at_once():
    robot, start = load("ur5e"), np.radians([-90, 180, 0, 90, 0, 90])
    move = keep_promise(robot, start, shifted(robot.fk(start), (0, 0.05, 0))).move
    assert np.abs(move.positions - start).max() < 1.5


@pytest.mark.parametrize("name", BENT)
def test_to_a_singular_pose_and_back(name):
    robot, rng = load(name), np.random.default_rng(1)
    for profile in PROFILES:
        start = with_wrist(name, 0.3) + rng.normal(size=6) * 0.05
        there = keep_promise(robot, start, robot.fk(BENT[name]), profile=profile).move.positions[-1]
        keep_promise(robot, there, start, profile=profile)


@pytest.mark.parametrize("elbow", [0.6, -0.6])
def test_a_straight_elbow_bends_to_the_side_of_the_joint_target(elbow):
    start = np.array([0.0, -1.0, 0.0, -0.5, -np.pi / 2, 0.0])
    target = start + elbow * np.array([0, -0.5, 1, -0.5, 0, 0])
    keep_promise(load("ur5e"), start, target)
    keep_promise(load("ur5e"), target, start)


@pytest.mark.parametrize("miss", [0.0, 1e-8, 1e-5, 1e-4, 5e-4])
@pytest.mark.parametrize("name", BENT)
def test_a_short_line_crosses_the_wrist_singularity_without_spinning(name, miss):
    robot = load(name)
    start, end = with_wrist(name, 0.02), with_wrist(name, -0.02)
    end[[3, 5]] += np.array([1, -1]) * miss / 0.01
    move = keep_promise(robot, start, robot.fk(end)).move
    assert np.abs(move.positions - start).max() < 0.1
    assert move.positions[-1, 4] == pytest.approx(-0.02, abs=1e-3)


@pytest.mark.parametrize("name", BENT)
def test_a_near_miss_is_crossed_or_refused_but_never_spun(name):
    robot, outcomes = load(name), set()
    for aside in np.geomspace(0.005, 0.3, 9):
        start, end = with_wrist(name, 0.05), with_wrist(name, -0.05)
        end[[3, 5]] += aside, -aside
        try:
            move = keep_promise(robot, start, robot.fk(end)).move
        except PathError as refusal:
            assert (refusal.cause, refusal.fraction) == ("singularity", pytest.approx(0.5, abs=0.1))
            outcomes.add("refused")
        else:
            assert np.abs(move.positions - start).max() < 1.0
            outcomes.add("crossed")
    assert outcomes == {"refused", "crossed"}


def test_a_start_that_needs_a_jump_is_refused():
    robot, start = load("puma560"), np.radians([0, -45, 0, 0, 0, 0])
    # This tilt is about an axis that the wrist has only once joint 4 has turned a quarter.
    with pytest.raises(PathError, match="jump") as refusal:
        move_l(robot, start, shifted(np.eye(4), turn=(0.3, 0, 0)), relative="tool")
    assert refusal.value.cause == "singularity" and refusal.value.fraction < 0.02


def test_points_crowd_where_the_joints_bend():
    robot = load("puma560")
    start = np.array([0.3, -0.8, 0.2, -1.4, 0.5, 1.5])
    played = keep_promise(robot, start, robot.fk([0.3, -0.8, 0.2, 1.4, 0.5, -1.3]))
    poses = robot.fk(played.move.positions)
    turns = np.linalg.norm(np.diff(poses[:, :3, 2], axis=0), axis=1)
    wrist = played.move.positions[1:, 4]
    assert played.move.slowed
    assert np.median(turns[wrist < 0.12]) < 0.5 * np.median(turns[wrist > 0.35])
