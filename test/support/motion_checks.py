"""Judging a trajectory from its message alone, with SciPy's interpolation and none of the planner's code."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

import kin_ros

H = np.array([0.0, -np.pi / 2, np.pi / 2, -np.pi / 2, -np.pi / 2, 0.0])
"""The UR5e's joints with the tool pointing down at (-0.4919, -0.1333, 0.4879)."""

DEFAULT_LIMITS = {"speed": 0.25, "acceleration": 1.2, "angular_speed": 1.0, "angular_acceleration": 4.0}

PROFILES = ("lspb", "cubic", "quintic")

load = cache(kin_ros.Robot.load)


def tool_poses(robot, Q):
    """Return (N, 4, 4) tool poses by plain matrix products."""
    T = robot.model.T_base_root
    for joint, values in zip(robot.model.joints, np.atleast_2d(Q).T):
        motion = np.tile(np.eye(4), (len(values), 1, 1))
        if joint.prismatic:
            motion[:, 2, 3] = values
        else:
            motion[:, 0, 0] = motion[:, 1, 1] = np.cos(values)
            motion[:, 1, 0], motion[:, 0, 1] = np.sin(values), -np.sin(values)
        T = T @ joint.T_parent_joint @ motion
    return T @ robot.model.T_link_tool0 @ robot.model.T_tool0_tcp


def shifted(T, shift=(0, 0, 0), turn=(0, 0, 0)):
    """Return a pose moved by a shift and a rotation vector, both along the base axes."""
    moved = T.copy()
    moved[:3, :3] = Rotation.from_rotvec(turn).as_matrix() @ T[:3, :3]
    moved[:3, 3] += shift
    return moved


def placed(T, position):
    return shifted(T, np.subtract(position, T[:3, 3]))


def turns(R_from, R_to):
    """Return the rotation vectors, in the base frame, from some rotations to others."""
    return Rotation.from_matrix(R_to @ np.swapaxes(R_from, -1, -2)).as_rotvec()


def line_poses(T_start, T_end, fractions):
    poses = np.tile(T_start, (len(fractions), 1, 1))
    turn = np.outer(fractions, turns(T_start[:3, :3], T_end[:3, :3]))
    poses[:, :3, :3] = Rotation.from_rotvec(turn).as_matrix() @ T_start[:3, :3]
    poses[:, :3, 3] += np.outer(fractions, T_end[:3, 3] - T_start[:3, 3])
    return poses


def random_joints(robot, rng, margin=0.05):
    lower, upper = np.clip(robot.limits, -np.pi, np.pi).T
    return lower + (upper - lower) * rng.uniform(margin, 1 - margin, robot.dof)


def random_options(rng):
    """Return a profile and, more often than not, tool limits and scales that span orders of magnitude."""
    ranges = {}
    if rng.random() < 0.7:
        ranges |= dict(zip(DEFAULT_LIMITS, [(-2, 0.5), (-1, 1.3), (-1, 0.8), (-0.5, 1.5)]))
    if rng.random() < 0.5:
        ranges |= dict.fromkeys(["velocity_scale", "acceleration_scale"], (-1.5, 0))
    options = {name: 10 ** rng.uniform(*exponents) for name, exponents in ranges.items()}
    return options | {"profile": PROFILES[rng.integers(3)]}


class Played:
    """A message as a controller plays it, with rates by finite differences within each piece."""

    def __init__(self, robot, move, samples=5):
        self.robot, self.move = robot, move
        knots = move.times_ns / 1e9
        widths = np.diff(knots)[:, None]
        self.times = (knots[:-1, None] + widths * np.linspace(0.03, 0.97, samples)).ravel()
        self._step = np.repeat(widths * 0.03, samples, axis=0)
        spline = CubicHermiteSpline(knots, move.positions, move.velocities)
        self._around = [spline(self.times + side * self._step[:, 0]) for side in (-1, 0, 1)]
        self.joints = self._around[1]
        self.poses = tool_poses(robot, self.joints)
        self.points = self.poses[:, :3, 3]

    def _rates(self, before, after):
        return (before + after) / (2 * self._step), (after - before) / self._step**2

    def joint_rates(self):
        """Return (N, n) velocities and accelerations."""
        return self._rates(*np.diff(self._around, axis=0))

    def tool_rates(self):
        """Return (N,) values for each of the four tool limits, by name."""
        before, after = (tool_poses(self.robot, self._around[side]) for side in (0, 2))
        linear = self._rates(self.points - before[:, :3, 3], after[:, :3, 3] - self.points)
        R = self.poses[:, :3, :3]
        angular = self._rates(turns(before[:, :3, :3], R), turns(R, after[:, :3, :3]))
        return dict(zip(DEFAULT_LIMITS, np.linalg.norm([*linear, *angular], axis=2)))

    def assert_joint_limits(self, velocity_scale=1.0, acceleration_scale=1.0, **_):
        move, robot = self.move, self.robot
        assert (
            move.times_ns.dtype == np.int64 and move.times_ns[0] == 0 and np.all(np.diff(move.times_ns) > 0)
        )
        assert not move.velocities[-1].any()
        velocities, accelerations = self.joint_rates()
        assert np.abs(velocities / robot.velocity_limits).max() <= 1.01 * velocity_scale
        assert np.abs(accelerations / robot.acceleration_limits).max() <= 1.01 * acceleration_scale
        assert np.all(self.joints >= np.minimum(robot.limits[:, 0], move.positions[0]) - 1e-6)
        assert np.all(self.joints <= np.maximum(robot.limits[:, 1], move.positions[0]) + 1e-6)

    def assert_tool_limits(self, **limits):
        for name, values in self.tool_rates().items():
            assert values.max() <= 1.01 * limits.get(name, DEFAULT_LIMITS[name]), name

    def assert_on_line(self, T_end, orientation=True):
        """Check that the tool stays on the line from its start, turning in step, and arrives."""
        T_start, T_last = tool_poses(self.robot, self.move.positions[[0, -1]])
        poses = np.concatenate([self.poses, [T_last]])
        chord, turn = T_end[:3, 3] - T_start[:3, 3], turns(T_start[:3, :3], T_end[:3, :3])
        shifts, turned = poses[:, :3, 3] - T_start[:3, 3], turns(T_start[:3, :3], poses[:, :3, :3])
        weight = 0.01 * orientation  # A radian is to its tolerance as 0.1 m.
        along = (shifts @ chord + weight * turned @ turn) / (chord @ chord + weight * turn @ turn)
        wanted = line_poses(T_start, T_end, np.append(np.clip(along[:-1], 0, 1), 1.0))
        assert np.linalg.norm(poses[:, :3, 3] - wanted[:, :3, 3], axis=1).max() <= 1e-4
        if orientation:
            assert np.linalg.norm(turns(wanted[:, :3, :3], poses[:, :3, :3]), axis=1).max() <= 1e-3


def keep_promise(robot, start, target, **options):
    """Plan a moveL, check all that is promised of its message, and return it as played."""
    move = kin_ros.move_l(robot, start, target, **options)
    np.testing.assert_array_equal(move.positions[0], start)
    assert not move.velocities[0].any()
    played = Played(robot, move)
    played.assert_joint_limits(**options)
    free = options.get("position_only", False)
    unlimited = dict.fromkeys(["angular_speed", "angular_acceleration"] * free, np.inf)
    played.assert_tool_limits(**options | unlimited)
    if np.ndim(target) == 1:
        np.testing.assert_allclose(move.positions[-1], target, rtol=0, atol=1e-12)
        target = tool_poses(robot, target)[0]
    played.assert_on_line(target, orientation=not free)
    return played


def dense_search(robot, start, T_end, count=500):
    """Return joints along a line, from the nearest IK branch at close poses, or None where that fails."""
    poses = line_poses(tool_poses(robot, start)[0], T_end, np.linspace(0, 1, count))
    path = [start]
    for branches, found in zip(*robot.ik_batch(poses[1:], limits=False)):
        if not found:
            return None
        steps = branches[:found] - path[-1]
        steps = np.where(robot.prismatic, steps, (steps + np.pi) % (2 * np.pi) - np.pi)
        sizes = np.abs(steps).max(axis=1)
        if sizes.min() > 0.1:
            return None
        path.append(path[-1] + steps[sizes.argmin()])
    path = np.array(path)
    return path if np.all((robot.limits[:, 0] <= path) & (path <= robot.limits[:, 1])) else None


def least_gain(robot, Q):
    """Return the Jacobian's smallest singular value anywhere along joints: 0 at a singularity."""
    return np.linalg.svd(robot.jacobian(Q), compute_uv=False).min()
