"""Seeded random lines: the promise, no needless refusal, and a time close to toppra's."""

from collections import Counter

import numpy as np
import pytest
from dh_arms import load_table, table
from motion_checks import (
    DEFAULT_LIMITS,
    H,
    dense_search,
    keep_promise,
    least_gain,
    load,
    random_joints,
    random_options,
    shifted,
    turns,
)
from robot_files import ur5e_reference

from kin_ros import PathError, jit, move_l

pytestmark = pytest.mark.filterwarnings("error")

ARMS = ["ur5e", "puma560", "arm_ns"]


def nearby_joints(robot, rng, q, spread):
    return np.clip(
        q + rng.normal(size=robot.dof) * spread * np.where(robot.prismatic, 0.2, 1), *robot.limits.T
    )


def follow_random_lines(robot, count, **fixed):
    """Return how many of so many lines were followed, slowed or refused for each cause."""
    rng, outcomes = np.random.default_rng(0), Counter()
    for _ in range(count):
        start, options = random_joints(robot, rng), random_options(rng) | fixed
        end = nearby_joints(robot, rng, start, rng.choice([0.01, 0.2, 0.5]))
        target = end if rng.random() < 0.25 else robot.fk(end)
        try:
            move = keep_promise(robot, start, target, **options).move
        except PathError as refusal:
            assert 0.0 <= refusal.fraction <= 1.0
            outcomes[refusal.cause] += 1
            continue
        outcomes.update(followed=1, slowed=move.slowed)
        if rng.random() < 0.15:
            duration = move.duration * rng.choice([1.0, 1.05, 3.0])
            move = keep_promise(robot, start, target, duration=duration, **options).move
            assert move.duration == pytest.approx(duration, abs=2e-9)
    return outcomes


@pytest.mark.parametrize("name", ARMS)
def test_every_line_keeps_the_promise_or_is_refused(name):
    count = 200 if jit.enabled() else 80  # Plain Python takes six times as long.
    outcomes = follow_random_lines(load(name), count)
    assert outcomes["followed"] > 0.75 * count
    assert 0.15 * count < outcomes["slowed"] < outcomes["followed"] - 0.15 * count


@pytest.mark.parametrize("file", ["calibration_a.yaml", "calibration_b.yaml"])
def test_calibrated_arms(file):
    assert follow_random_lines(load("ur5e", calibration=ur5e_reference(file)), 30)["followed"] > 20


@pytest.mark.parametrize(
    ("name", "position_only"), [("planar_rr", True), ("planar_rrr", False), ("rpr", False), ("ur5e", True)]
)
def test_small_arms_and_free_orientations(name, position_only):
    assert follow_random_lines(load(name), 25, position_only=position_only)["followed"] > 17


QUARTER = np.pi / 2
UNUSUAL = {
    "four joints": ("RRPR", [0, 0.4, 0.3, 0], [0, 0, np.pi, 0], [0.4, 0, 0, 0.1]),
    "offset wrist": (
        "RRRRRR",
        [0, 0.05, 0.4, 0.03, 0.04, 0.05],
        QUARTER * np.array([0, 1, 0, 1, -1, 1]),
        [0.3, 0, 0, 0.4, 0.08, 0.1],
    ),
    "seven joints": (
        "R" * 7,
        [0] * 7,
        QUARTER * np.array([0, -1, 1, 1, -1, -1, 1]),
        [0.34, 0, 0.4, 0, 0.4, 0, 0.13],
    ),
}


@pytest.mark.parametrize("name", UNUSUAL)
def test_arms_without_a_closed_form(tmp_path, name):
    kinds, *columns = UNUSUAL[name]
    limits = [(0, 0.3) if kind == "P" else (-3, 3) for kind in kinds]
    robot = load_table(tmp_path, table(kinds, *columns, limits=limits))
    assert "numerical" in robot.solver
    count = 25 if jit.enabled() else 8
    assert follow_random_lines(robot, count)["followed"] > 0.68 * count


def test_an_arm_with_too_few_joints_is_told_of_position_only():
    robot = load("planar_rr")
    with pytest.raises(PathError, match="position_only") as refusal:
        move_l(robot, robot.home, shifted(robot.fk(robot.home), (-0.1, 0, 0)))
    assert refusal.value.cause == "unreachable"


@pytest.mark.parametrize("name", ARMS)
def test_a_line_is_followed_if_a_dense_search_can_follow_it(name):
    robot, rng, outcomes = load(name), np.random.default_rng(1), Counter()
    for _ in range(50):
        start = random_joints(robot, rng)
        T_end = robot.fk(nearby_joints(robot, rng, start, 0.8))
        found = dense_search(robot, start, T_end)
        if found is not None and least_gain(robot, found) > 0.01:
            np.testing.assert_allclose(move_l(robot, start, T_end).positions[-1], found[-1], atol=1e-7)
            outcomes["followed"] += 1
    assert outcomes["followed"] > 15


def toppra_duration(robot, start, T_end, options):
    """Return toppra's time for a line. The tool's travel and turn are two more coordinates, with limits."""
    toppra = pytest.importorskip("toppra")
    joints, T_start = dense_search(robot, start, T_end), robot.fk(start)
    if joints is None:
        return None
    places, limits = np.linspace(0, 1, len(joints)), DEFAULT_LIMITS | options
    extent = np.linalg.norm([T_end[:3, 3] - T_start[:3, 3], turns(T_start[:3, :3], T_end[:3, :3])], axis=1)
    path = toppra.SplineInterpolator(places, np.column_stack([joints, np.outer(places, extent)]))
    speeds = [
        *robot.velocity_limits * limits.get("velocity_scale", 1),
        limits["speed"],
        limits["angular_speed"],
    ]
    accelerations = [
        *robot.acceleration_limits * limits.get("acceleration_scale", 1),
        limits["acceleration"],
        limits["angular_acceleration"],
    ]
    bounds = [
        toppra.constraint.JointVelocityConstraint(np.array(speeds)),
        toppra.constraint.JointAccelerationConstraint(np.array(accelerations)),
    ]
    timer = toppra.algorithm.TOPPRA(
        bounds, path, np.linspace(0, 1, 801), parametrizer="ParametrizeConstAccel"
    )
    return timer.compute_trajectory().duration


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("name", ARMS)
def test_slowed_lines_take_within_a_tenth_of_toppras_time(name):
    robot, rng, ratios = load(name), np.random.default_rng(2), []
    for _ in range(30):
        start, options = random_joints(robot, rng), random_options(rng) | {"profile": "lspb"}
        T_end = robot.fk(nearby_joints(robot, rng, start, 0.4))
        try:
            move = move_l(robot, start, T_end, **options)
        except PathError:
            continue
        if move.slowed and (reference := toppra_duration(robot, start, T_end, options)):
            ratios.append(move.duration / reference)
    assert len(ratios) >= 8
    np.testing.assert_allclose(ratios, 1.0, atol=0.1)


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    ("shift", "options"),
    [
        ((0.9838, -0.0067, 0), {"speed": 0.5}),
        # The ramps need twice the distance that the tool's acceleration alone would: very little.
        ((0, 0, -0.05), {"speed": 0.02, "acceleration": 5.0, "acceleration_scale": 0.3}),
    ],
)
def test_chosen_slowed_lines_take_toppras_time(shift, options):
    robot = load("ur5e")
    T_end = shifted(robot.fk(H), shift)
    move = keep_promise(robot, H, T_end, **options).move
    assert move.slowed
    assert move.duration == pytest.approx(toppra_duration(robot, H, T_end, options), rel=0.04)
