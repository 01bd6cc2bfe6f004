"""Sensor noise at the start decides nothing: not a refusal, a way round, a branch or a plane."""

import itertools
from importlib.util import find_spec

import numpy as np
import pytest
from motion_checks import H, load, shifted

from kin_ros import Joints, KinRosError, PathError, Waypoint, move_j, move_l, move_path
from kin_ros.spatial import pose_from_xyz_rpy

pytestmark = pytest.mark.filterwarnings("error")

NOISE = 1e-4
MOVES = 40 if find_spec("numba") else 10  # Uncompiled, a line through a singularity takes seconds.
UR5E = load("ur5e")
AT_H = UR5E.fk(H)


def noisy(q, count, seed=0):
    """Return starts at the corners of the noise's range, which are the worst."""
    return q + NOISE * np.random.default_rng(seed).choice([-1.0, 1.0], (count, len(q)))


def turned_about_tool(pose, degrees, axis=2):
    return pose @ pose_from_xyz_rpy([0, 0, 0], np.radians(degrees) * np.eye(3)[axis])


def test_an_arc_sent_again_from_its_end_is_refused():
    arc = [Waypoint(shifted(AT_H, (0, 0.2, 0)), kind="circular", via=shifted(AT_H, (0.1, 0.1, 0))[:3, 3])]
    end = move_path(UR5E, H, arc).positions[-1]
    for start in [end, *noisy(end, 20)]:
        with pytest.raises(PathError, match="fix no circle"):
            move_path(UR5E, start, arc)


def test_a_nearly_closed_circle_says_that_noise_tilts_it():
    arc = Waypoint(shifted(AT_H, (0, 0.002, 0)), kind="circular", via=shifted(AT_H, (0.1, 0, 0))[:3, 3])
    (note,) = move_path(UR5E, H, [arc]).notes
    assert "2.0 mm apart" in note


def test_a_blended_square_may_begin_where_the_arm_is():
    corners = [(0, 0), (0.1, 0), (0.1, 0.1), (0, 0.1), (0, 0)]
    square = [Waypoint(shifted(AT_H, (x, y, 0)), blend_radius=0.01) for x, y in corners]
    exact = move_path(UR5E, H, square)
    for start in noisy(H, 5):
        move = move_path(UR5E, start, square)
        assert move.duration == pytest.approx(exact.duration, rel=0.01)
        assert move.positions[0].tolist() == start.tolist()


def test_a_step_smaller_than_the_noise_is_still_made():
    end = move_l(UR5E, H, shifted(AT_H, (2e-5, 0, 0))).positions[-1]
    assert UR5E.fk(end)[0, 3] - AT_H[0, 3] == pytest.approx(2e-5, abs=1e-9)


@pytest.mark.parametrize("move", [move_j, move_l])
@pytest.mark.parametrize(("wrist", "end"), [(0, 180), (90, -90), (-90, 90), (1, -179), (-1, 179)])
def test_a_half_turn_goes_towards_the_middle_of_the_range_and_else_up(move, wrist, end):
    q = np.array([*H[:5], np.radians(wrist)])
    for way, start in itertools.product((180, -180), [q, *noisy(q, 4)]):
        last = move(UR5E, start, turned_about_tool(UR5E.fk(q), way)).positions[-1]
        assert np.degrees(last[5]) == pytest.approx(end, abs=1e-4)


@pytest.mark.parametrize("move", [move_j, move_l])
@pytest.mark.parametrize("degrees", [179.9, -179.9])
def test_just_under_a_half_turn_chooses_its_own_way(move, degrees):
    for start in noisy(H, 4):
        last = move(UR5E, start, turned_about_tool(AT_H, degrees)).positions[-1]
        assert np.degrees(last[5]) == pytest.approx(degrees, abs=1e-4)


def test_a_line_through_a_singularity_goes_on_the_same_way_from_noisy_round_joints():
    q = np.radians([0, -135, 90, -90, -90, 0])
    target = turned_about_tool(shifted(UR5E.fk(q), (0.2, 0, -0.2)), 90)
    exact = move_l(UR5E, q, target)
    assert is_singular(UR5E, exact.positions)
    for start in noisy(q, 6):
        move = move_l(UR5E, start, target)
        assert move.positions[0].tolist() == start.tolist()
        assert move.positions[-1] == pytest.approx(exact.positions[-1], abs=1e-6)


@pytest.mark.parametrize("joint", [0, 5])
def test_a_joint_that_rests_on_its_limit_is_not_unwound(joint):
    q = H.copy()
    q[joint] = 2 * np.pi
    for start in noisy(q, 6):
        end = move_j(UR5E, start, shifted(UR5E.fk(start), (0, 0, -0.02))).positions[-1]
        assert abs(end[joint] - start[joint]) < 0.01


def test_noise_does_not_settle_what_a_target_leaves_free():
    q = np.radians([0, -90, 90, -90, 0, 0])
    target = shifted(UR5E.fk(q), (-0.05, 0, 0))
    exact = move_j(UR5E, q, target, position_only=True).positions[-1]
    for start in noisy(q, 6):
        assert move_j(UR5E, start, target, position_only=True).positions[-1] == pytest.approx(exact, abs=1e-6)


def round_start(robot, rng):
    """Return joints in steps of 45°, or those of a pose in steps of 0.1 m and 90°, near the arm's home."""
    while True:
        q = robot.home + np.radians(45) * rng.integers(-2, 3, robot.dof) * (rng.random(robot.dof) < 0.5)
        if rng.random() < 0.5:
            pose = robot.fk(robot.home)
            pose[:3, 3] = np.round(pose[:3, 3], 1) + 0.1 * rng.integers(-1, 2, 3)
            pose = turned_about_tool(pose, 90 * rng.integers(-1, 2))
            if not robot.is_reachable(pose):
                continue
            q = robot.ik(pose, seed=robot.home)
        if np.all((robot.limits[:, 0] <= q) & (q <= robot.limits[:, 1])):
            return q


def is_singular(robot, postures):
    return np.linalg.svd(robot.jacobian(postures), compute_uv=False)[:, -1].min() < 0.02


def round_pose(pose, rng):
    step = rng.choice([0.0, 0.05, 0.1, 0.2]) * rng.integers(-1, 2, 3)
    degrees = rng.choice([0, 0, 0, 30, 90, -90, 180, 180])
    return turned_about_tool(shifted(pose, step), degrees, rng.choice([0, 1, 2, 2, 2]))


def round_move(robot, q, kind, rng):
    """Return a function that plans one move of that kind from any start."""
    pose = robot.fk(q)
    target = round_pose(pose, rng)
    joints = Joints(q + np.radians(rng.choice([0, 0, 0, 45, -90, 180], robot.dof)) * rng.integers(2))
    if kind in ("move_j", "move_l"):
        move = move_j if kind == "move_j" else move_l
        goal, position_only = (joints, False) if rng.random() < 0.2 else (target, rng.random() < 0.15)
        return lambda start: move(robot, start, goal, position_only=position_only)
    if kind == "relative":
        offset, frame = round_pose(np.eye(4), rng), rng.choice(["tool", "base"])
        return lambda start: move_l(robot, start, offset, relative=frame)
    waypoints = []
    for _ in range(1 if kind == "arc" else rng.integers(2, 4)):
        segment = "circular" if kind == "arc" else rng.choice(["linear", "linear", "joint", "circular"])
        via = round_pose(pose, rng)[:3, 3] if segment == "circular" else None
        pose = pose if rng.random() < 0.15 else round_pose(pose, rng)
        waypoints.append(Waypoint(pose, kind=segment, via=via, blend_radius=rng.choice([0.0, 0.01, 0.05])))
    return lambda start: move_path(robot, start, waypoints)


def outcome(plan, start, count):
    """Return the error's kind and None, or else the duration and postures evenly spaced in time."""
    try:
        move = plan(start)
    except KinRosError as error:
        return type(error), None
    return move.duration, move.sample(np.linspace(0, move.duration, count))[0]


def difference(robot, kind, seed):
    """Return how noise changes a seeded move; None if it does not, or False if that move is not made."""
    rng = np.random.default_rng(seed)
    q = round_start(robot, rng)
    plan = round_move(robot, q, kind, rng)
    expected, postures = outcome(plan, q, 2000)
    has_round_joints = np.allclose(np.degrees(q), np.rint(np.degrees(q)))
    if not has_round_joints and is_singular(robot, q[None] if postures is None else postures[::20]):
        return False  # The manual's stated limit.
    for start in noisy(q, 2, seed):
        found, noisy_postures = outcome(plan, start, 33)
        if postures is None or noisy_postures is None:
            if found is not expected:
                return f"seed {seed}: {expected} became {found}"
        # A step the size of the noise takes up to 0.06 s, and shifts all that follows.
        elif abs(found - expected) > 0.02 * expected + 0.06:
            return f"seed {seed}: {expected:.3f} s became {found:.3f} s"
        elif (apart := np.abs(noisy_postures[:, None] - postures).max(axis=2).min(axis=1).max()) > 0.02:
            return f"seed {seed}: the motions are {apart:.3f} rad apart"
        elif np.abs(noisy_postures[-1] - postures[-1]).max() > 0.02:
            return f"seed {seed}: the ends differ"
    return False if postures is None else None


@pytest.mark.parametrize("name", ["ur5e", "puma560"])
@pytest.mark.parametrize("kind", ["move_j", "move_l", "relative", "arc", "path"])
def test_noise_changes_no_move_between_round_numbers(name, kind):
    results = [difference(load(name), kind, seed) for seed in range(MOVES * (2 if kind == "arc" else 1))]
    assert [result for result in results if result] == []
    assert results.count(None) >= MOVES // 5, "too few of the moves were possible for the test to mean much"
