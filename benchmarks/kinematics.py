"""FK and IK through the public API, beside the peers, on the same seeded poses."""

from __future__ import annotations

import itertools
import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import yaml
from ur_analytic_ik import ur5e as ur_analytic

from benchmarks import peers
from benchmarks.peers import Solver
from benchmarks.timing import Row, race
from kin_ros import Robot, jit
from kin_ros.arrays import Array
from kin_ros.model import shipped_robots
from kin_ros.spatial import pose_from_xyz_rpy, rotation_to_rpy

POSES = 1000
BATCH = 100_000
TITLES = {"ur5e": "UR5e", "puma560": "PUMA 560"}


def random_poses(robot: Robot, count: int) -> tuple[Array, Array]:
    """Return seeded joints within the limits and within one turn, and their poses."""
    Q = np.random.default_rng(0).uniform(*np.clip(robot.limits, -np.pi, np.pi).T, (count, robot.dof))
    return Q, robot.fk(Q)


def share_solved(robot: Robot, Ts: Array, answers: Sequence[Any]) -> float:
    """Return the share of poses for which some answer meets the pose to 1e-6, by our FK."""
    solved = 0
    for T, answer in zip(Ts, answers, strict=True):
        Q = np.reshape(answer, (-1, robot.dof))
        Q = Q[np.isfinite(Q).all(axis=1)]
        solved += bool((np.abs(robot.fk(Q) - T).max(axis=(1, 2)) < 1e-6).any())
    return solved / len(Ts)


def compare(work: str, at_most: float | None, *entries: tuple[Robot, Solver, Array]) -> Row:
    """Time two solvers, each on its robot's poses, and check every answer."""
    inputs = [[solver.prepare(T) for T in Ts] for _, solver, Ts in entries]
    solved = tuple(
        share_solved(robot, Ts, [solver.read(solver.solve(*one)) for one in prepared])
        for (robot, solver, Ts), prepared in zip(entries, inputs, strict=True)
    )

    def run(solver: Solver, prepared: list[tuple[Any, ...]]) -> None:
        for _ in itertools.starmap(solver.solve, prepared):
            pass

    ours, theirs = race(
        *(lambda e=entry, p=prepared: run(e[1], p) for entry, prepared in zip(entries, inputs)), rounds=25
    )
    count = len(inputs[0])
    return Row(work, ours / count, entries[1][1].name, theirs / count, at_most, solved=solved)


def calibrated_ur5e() -> Robot:
    """Return the arm of ``KIN_ROS_BENCH_CALIBRATION``, or one with made-up errors of a real arm's size."""
    if path := os.environ.get("KIN_ROS_BENCH_CALIBRATION"):
        return Robot.load("ur5e", calibration=path)
    rng = np.random.default_rng(0)
    blocks = {}
    for joint in Robot.load("ur5e").model.joints:
        T = joint.T_parent_joint @ pose_from_xyz_rpy(rng.normal(0, 3e-4, 3), rng.normal(0, 1.5e-3, 3))
        numbers = map(float, (*T[:3, 3], *rotation_to_rpy(T[:3, :3])))
        blocks[joint.link.removesuffix("_link")] = dict(zip(("x", "y", "z", "roll", "pitch", "yaw"), numbers))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "calibration.yaml")
        file.write_text(yaml.safe_dump({"kinematics": blocks}))
        return Robot.load("ur5e", calibration=file)


def uncompiled(name: str) -> Solver:
    """Return ``ik_all`` of a robot whose kernels are bound as they are without Numba."""
    with patch.object(jit, "_enabled", False):
        robot = Robot.load(name)
        robot.ik_all(robot.fk(robot.home))

    return Solver("kin_ros", robot.ik_all)


def _batch(robot: Robot, title: str) -> Row:
    Ts = random_poses(robot, BATCH)[1]
    single, many = peers.eaik(robot)
    theirs = [single.prepare(T)[0] for T in Ts]
    with patch.dict(os.environ, KIN_ROS_THREADS="2"):
        answers = (robot.ik_batch(Ts)[0], [answer.Q for answer in many(theirs, 2)])
        times = race(lambda: robot.ik_batch(Ts), lambda: many(theirs, 2), rounds=5)
    solved = tuple(share_solved(robot, Ts, answer) for answer in answers)
    return Row(
        f"`ik_batch`, {title}, a pose, two threads",
        times[0] / BATCH,
        "EAIK",
        times[1] / BATCH,
        1 / 6,
        solved=solved,
    )


def _seeded(robot: Robot) -> Row:
    Q, Ts = random_poses(robot, POSES)
    seed_of = dict(zip((T.tobytes() for T in Ts), Q + np.random.default_rng(1).normal(0, 0.05, Q.shape)))
    ours = Solver("kin_ros", robot.ik, lambda T: (T, seed_of[T.tobytes()]))
    theirs = Solver(
        "ur-analytic-ik",
        ur_analytic.inverse_kinematics_closest,
        lambda T: (T, *seed_of[T.tobytes()].tolist()),
    )
    return compare("`ik` with a seed and limits, UR5e", 1 / 3, (robot, ours, Ts), (robot, theirs, Ts))


def _forward(robot: Robot) -> Row:
    Q, Ts = random_poses(robot, POSES)
    rows, theirs = list(Q), peers.pinocchio_fk(robot)
    T_world_base = robot.model.hang_point(robot.model.base_frame, ())[1]
    agreed = float(np.mean([np.abs(theirs(q) - T_world_base @ T).max() < 1e-9 for q, T in zip(rows, Ts)]))
    times = race(
        *(lambda fk=fk: [None for q in rows if fk(q) is None] for fk in (robot.fk, theirs)), rounds=25
    )
    return Row("`fk`, UR5e", times[0] / POSES, "Pinocchio", times[1] / POSES, 1.0, solved=(agreed,))


def rows() -> Iterator[Row]:
    """Yield the kinematics rows."""
    robots = {name: Robot.load(name) for name in TITLES}
    ours = {
        name: (robot, Solver(f"our {TITLES[name]}", robot.ik_all), random_poses(robot, POSES)[1])
        for name, robot in robots.items()
    }
    round_numbers = np.array(list(itertools.product([0, np.pi / 2, -np.pi / 2, np.pi], repeat=6)))
    for name, robot in robots.items():
        title, Ts, eaik = TITLES[name], ours[name][2], peers.eaik(robot)[0]
        yield compare(f"`ik_all`, {title}", 0.5, ours[name], (robot, eaik, Ts))
        yield compare(f"`ik_all`, {title}", 1.0, ours[name], (robot, peers.ikgeo(robot), Ts))
        yield compare(
            f"`ik_all` without Numba, {title}", 4.0, (robot, uncompiled(name), Ts), (robot, eaik, Ts)
        )
        unlimited = Solver("kin_ros", lambda T, robot=robot: robot.ik_all(T, limits=False))
        singular = robot.fk(round_numbers)
        yield compare(
            f"`ik_all`, {title}, 4,096 round-number poses",
            None,
            (robot, unlimited, singular),
            (robot, eaik, singular),
        )
        yield _batch(robot, title)
    yield _seeded(robots["ur5e"])
    yield _forward(robots["ur5e"])

    def beside(work: str, robot: Robot, reference: str, at_most: float) -> Row:
        return compare(
            work, at_most, (robot, Solver("", robot.ik_all), random_poses(robot, POSES)[1]), ours[reference]
        )

    sixteen = [name for name in shipped_robots() if name.startswith("arm_")]
    each = (
        beside(f"`ik_all`, slowest of the sixteen ({name})", Robot.load(name), "puma560", 3.0)
        for name in sixteen
    )
    yield max(each, key=lambda row: row.ours / row.theirs)
    yield beside("`ik_all`, calibrated UR5e", calibrated_ur5e(), "ur5e", 20.0)
