"""The guard, against dense sampling and worked cases."""

import math

import numpy as np
import pytest
from robot_files import load_text, urdf_frames
from scipy.optimize import lsq_linear
from scipy.spatial.distance import cdist

from kin_ros import Robot
from kin_ros.errors import InvalidInputError
from kin_ros.kinematics.collision import RESOLUTION, CollisionChecker
from kin_ros.kinematics.collision_distances import box_distances, segment_distances
from kin_ros.kinematics.collision_narrow_phase import fill_gaps, narrow_gaps
from kin_ros.kinematics.collision_scene import Scene
from kin_ros.model import load_model, shipped_robots, to_urdf

HOME = np.radians([0, -90, 90, -90, -90, 0])
CELL = """\
floor: 0
tool: {xyz: [0.05, 0, 0.2]}
boxes:
  - {name: post, size: [0.1, 0.05, 1], xyz: [0.1, -0.55, 0.5], rpy: [0.2, 0, 0.5]}
"""
# A carriage on a column, with a 1 m boom that swings.
CRANE = "convention: standard\njoints: [{type: prismatic, limits: [-1, 1]}, {a: 1}]\n"


def random_joints(model, count, seed):
    lower, upper = np.clip([(j.lower, j.upper) for j in model.joints], -math.pi, math.pi).T
    return np.random.default_rng(seed).uniform(lower, upper, (count, len(lower)))


def test_segment_distances_equal_a_bounded_least_squares_fit():
    cases = np.random.default_rng(8).normal(size=(200, 4, 3))
    cases[:40, 3] = -2 * cases[:40, 1]  # Parallel.
    cases[30:60, 1] = 0  # A sphere.
    cases[50:80, 3] = 0
    for (p, u, q, v), distance in zip(cases, segment_distances(*cases.transpose(1, 2, 0)), strict=True):
        fit = lsq_linear(np.column_stack([u, -v]), q - p, bounds=(0, 1), method="bvls")
        assert distance == pytest.approx(np.linalg.norm(fit.fun), abs=1e-9)


def test_box_distances_equal_dense_sampling():
    start, along = np.random.default_rng(9).normal(size=(2, 3, 200))
    half = np.array([[0.5], [0.8], [0.2]])
    points = start + np.linspace(0, 1, 4001)[:, None, None] * along
    outside = np.linalg.norm(points - np.clip(points, -half, half), axis=1)
    sampled = np.where(outside > 0, outside, -(half - np.abs(points)).min(axis=1)).min(axis=0)
    assert (sampled < 0).sum() > 10
    assert box_distances(start, along, half, math.inf) == pytest.approx(sampled, abs=5e-4)
    assert (box_distances(start, along, half, 0.0) <= sampled + 5e-5).all()


def test_gaps_equal_those_of_capsules_placed_by_the_urdf(tmp_path):
    model = load_text(tmp_path, "extends: ur5e\nfloor: 0.1\nbase: {xyz: [0, 1, 0.2], rpy: [0.3, 0, 1]}")
    scene = Scene(model)
    for q in random_joints(model, 3, 10):
        frames = urdf_frames(to_urdf(model), [joint.name for joint in model.joints], q)
        parts = {}
        for c in model.capsules:
            T = np.linalg.solve(frames["base"], frames[c.link])
            points = np.linspace(c.start, c.end, 100) @ T[:3, :3].T + T[:3, 3]
            parts.setdefault((c.name, model.links.index(c.link)), []).append((points, c.radius))
        expected = {}
        for (a, outer), ours in parts.items():
            lowest = min(points[:, 2].min() - radius - 0.1 for points, radius in ours)
            expected.setdefault((a, "floor"), []).append(lowest)
            for (b, inner), theirs in parts.items():
                if outer - inner > 1:
                    gap = min(cdist(p, o).min() - r - s for p, r in ours for o, s in theirs)
                    expected.setdefault((a, b), []).append(gap)
        gaps = scene.gaps(q[None])[0]
        for pair in set(scene.pairs):  # The elbow is on two links, so a pair of names can occur twice.
            found = sorted(gap for other, gap in zip(scene.pairs, gaps, strict=True) if other == pair)
            assert found == pytest.approx(sorted(expected[pair]), abs=2e-4)


@pytest.mark.parametrize("fill", [narrow_gaps, fill_gaps])
def test_the_narrow_phase_finds_the_nearest_of_all_capsules(fill):
    random = np.random.default_rng(14)
    start, along = random.normal(size=(2, 3, 40, 12)) * np.reshape([1, 0.3], (2, 1, 1, 1))
    along[:, :, 3] = 0
    radii, gaps = random.uniform(0, 0.8, 12), np.zeros((40, 1))
    fill(start, along, radii, np.array([[0, 5, 5, 12]]), np.ones((40, 1), bool), gaps)
    a, b = np.mgrid[:5, 5:12]
    each = segment_distances(start[..., a], along[..., a], start[..., b], along[..., b]) - radii[a] - radii[b]
    assert gaps[:, 0] == pytest.approx(each.min(axis=(1, 2)), abs=1e-12)


def test_the_broad_phase_understates_only_gaps_that_are_far(tmp_path):
    model = load_text(tmp_path, f"extends: ur5e\n{CELL}")
    scene, Q = Scene(model), random_joints(model, 200, 13)
    exact, quick = scene.gaps(Q), scene.gaps(Q, far=0.02)
    assert (quick <= exact + 1e-9).all()
    assert np.minimum(quick, 0.02) == pytest.approx(np.minimum(exact, 0.02), abs=1e-9)


@pytest.mark.parametrize("robot", ["ur5e", "puma560", "arm_ns", "arm_sc"])
def test_no_gap_changes_faster_than_its_levers_say(tmp_path, robot):
    model = load_text(tmp_path, f"extends: {robot}\n{CELL}")
    scene, Q = Scene(model), random_joints(model, 100, 11)
    levers, gaps = scene.levers(np.abs(Q).max(axis=0) + 0.05), scene.gaps(Q)
    for step, lever in zip(0.05 * np.eye(6), levers, strict=True):
        assert (np.abs(scene.gaps(Q + step) - gaps) <= 0.05 * lever + 2e-5).all()


@pytest.mark.parametrize("robot", ["ur5e", "scara"])
def test_two_rows_find_what_dense_sampling_finds(tmp_path, robot):
    model = load_text(tmp_path, f"extends: {robot}\n{CELL.replace('0.2]}', '0.1]}')}")
    guard, shares, hits = CollisionChecker(model), np.linspace(0, 1, 400), 0
    for goal in random_joints(model, 20, 12):
        dense = model.home + shares[:, None] * (goal - model.home)
        contact, clearance = guard.first_contact_along([model.home, goal]), guard.clearance(dense)
        share = contact.index + contact.fraction if contact else math.inf
        assert clearance[shares < share].min() > -RESOLUTION
        if contact:
            hits += 1
            assert -RESOLUTION <= guard.clearance(model.home + share * (goal - model.home))[0] < 0
            again = guard.first_contact_along(dense)
            assert (again.index + again.fraction) / 399 == pytest.approx(share, abs=0.01)
    assert 3 < hits < 20


def test_a_thin_wall_between_two_clear_rows_is_found_at_its_place(tmp_path):
    wall = "boxes: [{name: wall, size: [0.002, 0.1, 1], xyz: [0, 0.9, 0]}]"
    guard, path = CollisionChecker(load_text(tmp_path, CRANE + wall)), [[0, -3], [0, -1], [0, 3]]
    assert guard.first_contact(path) is None
    contact = guard.first_contact_along(path)
    assert (contact.index, str(contact)) == (1, "link_2 hits wall")
    assert -1 + 4 * contact.fraction == pytest.approx(math.atan2(0.85, 0.001), abs=RESOLUTION)


def test_an_arm_in_contact_may_only_move_out(tmp_path):
    guard = CollisionChecker(load_text(tmp_path, CRANE + "floor: 0"))
    assert str(guard.first_contact([[0.1, 0], [-0.01, 0]])) == "link_2 hits floor (10.0 mm deep)"
    assert guard.first_contact_along([[-0.01, 0], [0.1, 0]]) is None
    assert guard.first_contact_along([[-0.01, 0], [-0.01, 1]]).fraction == 0
    assert guard.first_contact_along([[-0.01, 0], [-0.02, 0], [0.1, 0]]).index == 0
    assert guard.first_contact_along([[0.1, 0], [0, 0], [0, 3]]) is None  # Touching is not contact.


def test_the_tool_is_guarded_and_can_be_let_through(tmp_path):
    cell = "extends: ur5e\nfloor: 0\ntool: {xyz: [0, 0, 0.5]}\n"
    contact = CollisionChecker(load_text(tmp_path, cell)).first_contact(HOME)
    assert (contact.parts, contact.depth) == (("tool", "floor"), pytest.approx(0.5 - 0.4879))
    for name in ("tool", "wrist_3_link"):
        allowed = load_text(tmp_path, cell + f"allowed_contacts: [[floor, {name}]]")
        assert CollisionChecker(allowed.prefixed("a_")).first_contact(HOME) is None

    gripper = "capsules: [{name: jaws, link: tcp, from: [0, 0, -0.1], to: [0, 0, 0], radius: 0.04}]"
    guard = CollisionChecker(load_text(tmp_path, "extends: ur5e\ntool: {xyz: [0, 0, 0.15]}\n" + gripper))
    tool_at_forearm = np.radians([0, -90, 90, 90, 180, 0])
    assert guard.first_contact(HOME) is None
    assert guard.first_contact(tool_at_forearm).parts == ("jaws", "forearm")


def test_a_folded_ur5e_meets_itself():
    contact = CollisionChecker(load_model("ur5e")).first_contact_along(
        [HOME, np.radians([0, -90, 180, -90, -90, 0])]
    )
    assert contact.parts[1].startswith(("upper_arm", "shoulder", "base"))
    assert 140 < 90 + 90 * contact.fraction < 170


@pytest.mark.parametrize("name", shipped_robots())
def test_home_is_clear(name):
    model = load_model(name, tool=[0, 0, 0.1])
    guard = CollisionChecker(model)
    assert guard.clearance(model.home)[0] > 0.01
    assert guard.active == bool(model.capsules)


def test_everyday_ur5e_lines_are_clear_above_a_floor(tmp_path):
    robot = Robot(load_text(tmp_path, "extends: ur5e\nfloor: 0"))
    for goal in ([0.4919, -0.14, 0.4879], [-0.4919, -0.1333, 0.2879]):
        T, path = robot.fk(HOME), [HOME]
        for point in np.linspace(T[:3, 3], goal, 100):
            T[:3, 3] = point
            path.append(robot.ik(T, seed=path[-1]))
        assert CollisionChecker(robot.model).first_contact_along(path) is None


def test_bad_joints_are_refused_rather_than_called_clear():
    guard = CollisionChecker(load_model("ur5e"))
    for Q in ([HOME, HOME * math.nan], [HOME[:5]]):
        with pytest.raises(InvalidInputError):
            guard.first_contact_along(Q)
