import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from dh_arms import assert_round_trips, gaps, load_table, pose_gap, random_joints, shipped, table, textbook_fk
from numpy.testing import assert_allclose

from kin_ros import UnreachableError

SIXTEEN = json.loads((Path(__file__).parents[1] / "data" / "sixteen_arms.json").read_text())
MOST_SOLUTIONS = dict(zip(SIXTEEN, [2, 4, 8, 4, 4, 8, 8, 8, 8, 8, 8, 8, 4, 4, 8, 8]))
PATTERNS = ["".join(kinds) for kinds in itertools.product("RP", repeat=3)]
ENDS = {
    "base": {"xyz": [0.1, -0.2, 0.3], "rpy": [0.4, 0.5, 0.6]},
    "tool": {"xyz": [0.05, 0.1, 0.2], "rpy": [1, -1, 2]},
}
HALF = np.pi / 2


@pytest.mark.parametrize("name", ["ur5e", "ur5e_robodk", "puma560"])
def test_a_thousand_round_trips(name):
    assert_round_trips(shipped(name), random_joints(shipped(name), 1000))


@pytest.mark.parametrize("name", ["ur3e", "ur10e", "ur16e", "ur20", "ur30"])
def test_the_other_universal_robots(name):
    assert shipped(name).solver == "closed form (UR family)"
    assert_round_trips(shipped(name), random_joints(shipped(name), 100))


def test_the_pumas_eight_reference_solutions():
    robot = shipped("puma560")
    Q = robot.ik_all(robot.fk(np.radians([10, -40, -20, 30, 50, 60])), limits=False)
    arms = [
        (10, -40, -20),
        (10, 27.470157, -154.632491),
        (-146.474467, -140, -154.632491),
        (-146.474467, 152.529843, -20),
    ]
    assert len(Q) == 8
    for arm in arms:
        assert (np.abs(np.degrees(Q[:, :3]) - arm).max(axis=1) < 1e-6).sum() == 2


@pytest.mark.parametrize("kind", SIXTEEN)
def test_each_of_the_sixteen_gives_exactly_its_solutions(kind):
    robot = shipped(f"arm_{kind.lower()}")
    assert robot.solver == "closed form (spherical wrist)"
    assert robot.max_solutions == MOST_SOLUTIONS[kind]
    for case in SIXTEEN[kind]["cases"]:
        Q = robot.ik_all(case["pose"], limits=False)
        assert len(Q) == case["solutions"]
        assert pose_gap(robot, Q, case["pose"]) < 1e-9
        assert gaps(robot, Q, case["q"]).min() < 1e-8
    assert_round_trips(robot, random_joints(robot, 50))


def wrist_arm(rng, pattern, round_numbers):
    a, d = rng.uniform(-0.5, 0.5, (2, 6))
    alpha, theta = rng.uniform(-np.pi, np.pi, (2, 6))
    if round_numbers:  # Meeting, parallel and square axes: each makes some term vanish.
        a, d = a * rng.integers(0, 2, 6), d * rng.integers(0, 2, 6)
        alpha, theta = HALF * rng.integers(-1, 3, (2, 6))
    alpha[4:] = rng.choice([-1, 1], 2) * (HALF if rng.random() < 0.4 else rng.uniform(0.4, 2.7, 2))
    a[4:], d[4] = 0, 0
    return table(pattern + "RRR", a, alpha, d, theta)


@pytest.mark.parametrize("round_numbers", [False, True])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_random_arms_with_a_spherical_wrist(tmp_path, pattern, round_numbers):
    rng = np.random.default_rng(PATTERNS.index(pattern))
    solved = 0
    while solved < 12:
        robot = load_table(tmp_path, wrist_arm(rng, pattern, round_numbers), **ENDS)
        Q = random_joints(robot, 15, solved)
        if np.linalg.matrix_rank(robot.jacobian(Q[0]), tol=1e-9) == 6:
            assert robot.solver == "closed form (spherical wrist)"
            assert_round_trips(robot, Q)
            solved += 1


@pytest.mark.parametrize("convention", ["standard", "modified"])
def test_random_arms_of_the_ur_family(tmp_path, convention):
    rng = np.random.default_rng(3)
    for _ in range(20):
        a = np.append(rng.uniform(0.1, 0.5, 4) * rng.choice([-1, 1], 4), [0, 0.05])
        alpha = np.array([HALF, 0, 0, HALF, HALF, 0.3]) + np.pi * rng.integers(0, 2, 6)
        if convention == "modified":
            a, alpha = np.roll(a, 1), np.roll(alpha, 1)
        joints = table("R" * 6, a, alpha, rng.uniform(-0.2, 0.2, 6), rng.uniform(-np.pi, np.pi, 6))
        robot = load_table(tmp_path, joints, convention, **ENDS)
        assert robot.solver == "closed form (UR family)"
        assert_round_trips(robot, random_joints(robot, 15))


@pytest.mark.parametrize(("name", "count"), [("planar_rr", 1), ("planar_rrr", 2), ("rpr", 2)])
def test_small_arms_reach_full_poses(name, count):
    robot = shipped(name)
    assert robot.solver == "closed form (planar)"
    Q = random_joints(robot, 50)
    assert_round_trips(robot, Q)
    assert {len(robot.ik_all(T, limits=False)) for T in robot.fk(Q)} == {count}
    lifted = robot.fk(robot.home)
    lifted[2, 3] += 0.001
    with pytest.raises(UnreachableError):
        robot.ik(lifted)


def test_the_rpr_has_two_solutions_of_opposite_slide():
    robot = shipped("rpr")
    assert_allclose(sorted(robot.ik_all(robot.fk([0.4, 0.3, -1.0]), limits=False)[:, 1]), [-0.3, 0.3])


def test_planar_rr_follows_the_law_of_cosines(tmp_path):
    robot = load_table(tmp_path, table("RR", [0.5, 0.3], [0, 0], [0, 0]), "standard")
    elbow = np.arccos((0.4**2 + 0.3**2 - 0.5**2 - 0.3**2) / (2 * 0.5 * 0.3))
    assert_allclose(sorted(robot.ik_all([0.4, 0.3, 0])[:, 1]), [-elbow, elbow])
    assert robot.ik([0.4, 0.3, 0], configuration="up")[1] == pytest.approx(-elbow)
    (stretched,) = robot.ik_solutions([0, 0.8, 0])
    assert_allclose(stretched.positions, [HALF, 0], atol=1e-9)
    assert stretched.singular
    assert len(robot.ik_all([0.81, 0, 0])) == len(robot.ik_all([0.1, 0, 0])) == 0


@pytest.mark.parametrize("name", ["planar_rr", "planar_rrr", "rpr", "ur5e", "puma560", "scara"])
def test_a_position_alone_leaves_the_rest_to_the_seed(name):
    robot = shipped(name)
    for q in random_joints(robot, 10, within_limits=True):
        xyz = robot.fk(q)[:3, 3]
        assert_allclose(robot.ik(xyz, seed=q), q, atol=1e-7)
        Q = robot.ik_all(xyz)
        assert len(Q)
        assert np.abs(robot.fk(Q)[:, :3, 3] - xyz).max() < 1e-9
    if robot.dof > 2:
        T = robot.fk(robot.home)
        T[:2, 3] += 0.02
        assert pose_gap(robot, robot.ik(T[:3, 3]), T) < 1e-9


@pytest.mark.parametrize(("kinds", "alpha"), [("PR", [0, HALF]), ("RP", [0, HALF]), ("PRR", [0, HALF, 0])])
def test_other_planar_arms(tmp_path, kinds, alpha):
    joints = table(kinds, [0, 0.1, 0.3], alpha, [0.1, 0.2, 0])
    robot = load_table(tmp_path, joints, tool={"xyz": [0.2, 0, 0]})
    assert robot.solver == "closed form (planar)"
    assert_round_trips(robot, random_joints(robot, 20))
    assert_allclose(robot.link_poses(robot.home)[-1], textbook_fk(joints, robot.home), atol=1e-12)
