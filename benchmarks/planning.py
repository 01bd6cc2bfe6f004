"""Planning through the public API, beside toppra and Ruckig."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import ruckig
import toppra
from scipy.interpolate import CubicHermiteSpline

from benchmarks.timing import Row, race
from kin_ros import Robot, Trajectory, Waypoint, move_j, move_l, move_path
from kin_ros.arrays import Array

JOINT_MOVES = 200


def keeps_limits(robot: Robot, velocities: Array, accelerations: Array) -> bool:
    """Return whether (N, n) rates are within 1% of the joint limits."""
    shares = np.abs([velocities / robot.velocity_limits, accelerations / robot.acceleration_limits])
    return bool(shares.max() <= 1.01)


def is_sound(robot: Robot, move: Trajectory, T_base_end: Array) -> bool:
    """Return whether a message, as SciPy interpolates it, keeps the limits and ends at a pose."""
    spline = CubicHermiteSpline(move.times, move.positions, move.velocities)
    times = (move.times[:-1] + np.outer([0.01, 0.5, 0.99], np.diff(move.times))).ravel()
    arrives = np.abs(robot.fk(move.positions[-1]) - T_base_end).max() < 1e-6
    return bool(arrives) and keeps_limits(robot, spline(times, 1), spline(times, 2))


def _line(robot: Robot, work: str, shift: list[float], speed: float) -> Row:
    """Race a whole moveL against toppra, which gets the joint path ready made and only times it."""
    T_base_start = robot.fk(robot.home)
    places = np.linspace(0.0, 1.0, 51)
    poses = np.tile(T_base_start, (len(places), 1, 1))
    poses[:, :3, 3] += np.outer(places, shift)
    joints = [robot.home]
    for T in poses[1:]:
        joints.append(robot.ik(T, seed=joints[-1]))
    path = toppra.SplineInterpolator(places, joints)
    bounds = [
        toppra.constraint.JointVelocityConstraint(np.array(robot.velocity_limits)),
        toppra.constraint.JointAccelerationConstraint(np.array(robot.acceleration_limits)),
    ]

    def theirs() -> toppra.interpolator.AbstractGeometricPath:
        timer = toppra.algorithm.TOPPRA(bounds, path, parametrizer="ParametrizeConstAccel")
        return timer.compute_trajectory()

    ours = partial(move_l, robot, robot.home, poses[-1], speed=speed)
    move, timed = ours(), theirs()
    points = robot.fk(move.sample(np.linspace(0.0, move.duration, 1000))[0])[:, :3, 3] - T_base_start[:3, 3]
    straight = np.linalg.norm(np.cross(points, shift), axis=1).max() <= 1e-4 * np.linalg.norm(shift)
    times = np.linspace(0.0, timed.duration, 1000)
    solved = (
        float(straight and is_sound(robot, move, poses[-1])),
        float(keeps_limits(robot, timed(times, 1), timed(times, 2))),
    )
    our_time, their_time = race(ours, theirs, rounds=100)
    return Row(work, our_time, "toppra, timing only", their_time, 1.0, solved=solved)


def _joint_moves(robot: Robot) -> Row:
    """Race moveJ against Ruckig's `calculate` alone: its requests and results are made beforehand."""
    pairs = [tuple(pair) for pair in np.random.default_rng(0).uniform(-3.0, 3.0, (JOINT_MOVES, 2, robot.dof))]
    generator, prepared = ruckig.Ruckig(robot.dof), []
    for start, target in pairs:
        request = ruckig.InputParameter(robot.dof)
        request.current_position, request.target_position = start.tolist(), target.tolist()
        request.max_velocity = robot.velocity_limits.tolist()
        request.max_acceleration = robot.acceleration_limits.tolist()
        request.max_jerk = [1000.0] * robot.dof
        prepared.append((request, ruckig.Trajectory(robot.dof)))

    def ours() -> list[Trajectory]:
        return [move_j(robot, start, target) for start, target in pairs]

    def theirs() -> list[ruckig.Trajectory]:
        for request, trajectory in prepared:
            generator.calculate(request, trajectory)
        return [trajectory for _, trajectory in prepared]

    checks = [
        (is_sound(robot, move, robot.fk(target)), np.allclose(other.at_time(other.duration)[0], target))
        for move, other, (_, target) in zip(ours(), theirs(), pairs, strict=True)
    ]
    our_time, their_time = (time / JOINT_MOVES for time in race(ours, theirs, rounds=50))
    return Row("`move_j`, UR5e", our_time, "Ruckig", their_time, 10.0, solved=tuple(np.mean(checks, axis=0)))


def _growth(robot: Robot) -> Row:
    """Plan round and round a polygon with blended corners."""
    angles = np.arange(1, 1001) * (2.0 * np.pi / 7.0)
    poses = np.tile(robot.fk(robot.home), (len(angles), 1, 1))
    poses[:, :2, 3] += 0.08 * np.column_stack([1.0 - np.cos(angles), np.sin(angles)])
    waypoints = [Waypoint(T, blend_radius=0.02) for T in poses]
    plans = {count: partial(move_path, robot, robot.home, waypoints[:count]) for count in (1000, 100)}
    solved = tuple(float(is_sound(robot, plan(), poses[count - 1])) for count, plan in plans.items())
    # Ten short paths take as long as one long one, so a busy spell is as likely to hit either.
    large, small = race(plans[1000], lambda: [plans[100]() for _ in range(10)], rounds=5)
    return Row(
        "`move_path`, a waypoint of 1,000", large / 1000, "one of 100", small / 1000, 1.3, solved=solved
    )


def rows() -> Iterator[Row]:
    """Yield the planning rows."""
    robot = Robot.load("ur5e")
    yield _line(robot, "`move_l` of 0.5 m, IK included, UR5e", [0.0, 0.4, -0.3], 0.25)
    yield _line(robot, "`move_l` of 0.5 m that must slow down", [0.5, -0.02, 0.0], 1.0)
    yield _joint_moves(robot)
    yield _growth(robot)
