"""Arms typed as DH tables, with a textbook FK to check the library against."""

import functools

import numpy as np
import yaml

from kin_ros import Robot

shipped = functools.cache(Robot.load)


def load_table(folder, joints, convention="modified", **more):
    """Write a robot file (m and rad) and load it."""
    path = folder / "arm.yaml"
    path.write_text(
        yaml.safe_dump({"format": 1, "name": "arm", "convention": convention, "joints": joints, **more})
    )
    return Robot.load(path)


def table(kinds, a, alpha, d, theta=None, limits=None):
    """Return the joints of a robot file from columns; `kinds` is text such as "RRP"."""
    joints = [
        {
            "type": "prismatic" if kind == "P" else "revolute",
            "a": float(a[index]),
            "alpha": float(alpha[index]),
            "d": float(d[index]),
            "theta": 0.0 if theta is None else float(theta[index]),
        }
        for index, kind in enumerate(kinds)
    ]
    for joint, pair in zip(joints, limits or ()):
        joint["limits"] = [float(value) for value in pair]
    return joints


def textbook_fk(joints, q, convention="modified"):
    T = np.eye(4)
    for joint, value in zip(joints, q, strict=True):
        slides = joint["type"] == "prismatic"
        theta, d = joint["theta"] + (0 if slides else value), joint["d"] + (value if slides else 0)
        c, s, ca, sa = np.cos(theta), np.sin(theta), np.cos(joint["alpha"]), np.sin(joint["alpha"])
        screw_z = np.array([[c, -s, 0, 0], [s, c, 0, 0], [0, 0, 1, d], [0, 0, 0, 1]])
        screw_x = np.array([[1, 0, 0, joint["a"]], [0, ca, -sa, 0], [0, sa, ca, 0], [0, 0, 0, 1]])
        T = T @ (screw_x @ screw_z if convention == "modified" else screw_z @ screw_x)
    return T


def random_joints(robot, count, seed=0, within_limits=False):
    rng = np.random.default_rng(seed)
    if within_limits:
        return rng.uniform(*np.clip(robot.limits, -np.pi, np.pi).T, (count, robot.dof))
    shape = (count, robot.dof)
    return np.where(robot.prismatic, rng.uniform(-0.6, 0.6, shape), rng.uniform(-np.pi, np.pi, shape))


def gaps(robot, Q, q):
    """Return each row's largest difference from q, whole turns aside."""
    difference = np.asarray(Q) - q
    return np.abs(np.where(robot.prismatic, difference, np.angle(np.exp(1j * difference)))).max(axis=-1)


def pose_gap(robot, Q, T):
    return np.abs(robot.fk(Q) - T).max()


def assert_distinct(robot, Q):
    if len(Q) > 1:
        assert gaps(robot, Q[:, None], Q[None])[np.triu_indices(len(Q), 1)].min() > 1e-6


def assert_round_trips(robot, configurations, tolerance=1e-9):
    """IK of each FK holds the joints it came from, and only distinct solutions that meet the pose."""
    for q, T in zip(configurations, robot.fk(configurations)):
        Q = robot.ik_all(T, limits=False)
        assert 0 < len(Q) <= robot.max_solutions, q
        assert gaps(robot, Q, q).min() < 1e-6, q
        assert pose_gap(robot, Q, T) < tolerance, q
        angles = Q[:, ~robot.prismatic]
        assert (angles > -np.pi).all()
        assert (angles <= np.pi).all()
        assert_distinct(robot, Q)


def within_limits(robot, Q):
    return bool(((robot.limits[:, 0] <= Q) & (robot.limits[:, 1] >= Q)).all())
