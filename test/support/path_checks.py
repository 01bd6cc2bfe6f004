"""Random paths of waypoints, and judging their messages by plain geometry."""

import numpy as np
from motion_checks import Played, line_poses, random_joints, tool_poses
from scipy.spatial.transform import Rotation

import kin_ros
from kin_ros import Waypoint


def random_path(robot, rng, kinds=("linear", "circular", "joint"), count=4):
    """Return start joints, and waypoints whose blends do not overlap."""
    steps = rng.normal(size=(count, robot.dof)) * np.where(robot.prismatic, 0.03, 0.15)
    start = random_joints(robot, rng, margin=0.15)
    Q = np.clip(start + np.cumsum([np.zeros(robot.dof), *steps], axis=0), *robot.limits.T)
    poses = tool_poses(robot, Q)
    points = poses[:, :3, 3]
    lengths = np.append(np.linalg.norm(np.diff(points, axis=0), axis=1), 0.0)
    waypoints = []
    for index, kind in enumerate(rng.choice(kinds, count).tolist()):
        radius = lengths[index : index + 2].min() * rng.choice([0.0, 0.02, 0.2, 0.45])
        via = points[index : index + 2].mean(axis=0) + rng.normal(size=3) * 0.15 * lengths[index]
        target = Q[index + 1] if kind == "joint" else poses[index + 1]
        waypoints.append(Waypoint(target, kind, via=via if kind == "circular" else None, blend_radius=radius))
    return start, waypoints


def _nearest_on_segment(T_start, T_end, via, points):
    """Return the poses on a line, or on the arc through `via`, that are nearest to some points."""
    start, end = T_start[:3, 3], T_end[:3, 3]
    if via is None:
        along = (points - start) @ (end - start) / np.sum((end - start) ** 2)
        return line_poses(T_start, T_end, np.clip(along, 0, 1))
    normal = np.cross(via - start, end - via)
    normal /= np.linalg.norm(normal)
    # The centre is in their plane, and as far from the start as from each of the other two.
    sides = np.array([via - start, end - start])
    centre = start + np.linalg.solve([*sides, normal], [*(np.sum(sides**2, axis=1) / 2), 0.0])
    first, radii = start - centre, np.vstack([points, end]) - centre
    angles = np.arctan2(radii @ np.cross(normal, first), radii @ first) % (2 * np.pi)
    arc = angles[-1]
    angles = np.clip(np.where(angles > np.pi + arc / 2, 0.0, angles), 0.0, arc)[:-1]
    poses = line_poses(T_start, T_end, angles / arc)
    poses[:, :3, 3] = centre + Rotation.from_rotvec(np.outer(angles, normal)).apply(first)
    return poses


def keep_path_promise(robot, start, waypoints, **options):
    """Plan a path, check all that is promised of its message, and return it as played."""
    move = kin_ros.move_path(robot, start, waypoints, **options)
    played = Played(robot, move, samples=3)
    played.assert_joint_limits(**options)
    if all(waypoint.kind != "joint" for waypoint in waypoints):
        played.assert_tool_limits(**options)

    targets = [start, *(waypoint.target for waypoint in waypoints)]
    corners = [target if np.ndim(target) == 2 else tool_poses(robot, target)[0] for target in targets]
    stops = move.positions[~move.velocities.any(axis=1)]
    explained = np.zeros(len(played.times), dtype=bool)
    for waypoint, T_start, T_end in zip(waypoints, corners, corners[1:]):
        radius = 0.0 if waypoint is waypoints[-1] or waypoint.blend_radius < 1e-4 else waypoint.blend_radius
        rests = np.abs(tool_poses(robot, stops) - T_end).max(axis=(1, 2)).min() < 1e-4
        assert rests or radius, "no stop at a waypoint without a blend"
        within = np.linalg.norm(played.points - T_end[:3, 3], axis=1) <= radius + 1e-4
        assert within.any() or not radius, "a blend misses its waypoint"
        explained |= within
        if waypoint.kind == "joint":
            # It is straight in joint space, from joints that are known only by their pose.
            seed = played.joints[np.abs(played.poses - T_start).max(axis=(1, 2)).argmin()]
            back = robot.ik(T_start, seed=seed) - waypoint.target
            along = np.clip((played.joints - waypoint.target) @ back / (back @ back), 0, 1)
            explained |= np.abs(waypoint.target + np.outer(along, back) - played.joints).max(axis=1) <= 1e-4
        else:
            wanted = _nearest_on_segment(T_start, T_end, waypoint.via, played.points)
            errors = Rotation.from_matrix(np.swapaxes(wanted[:, :3, :3], 1, 2) @ played.poses[:, :3, :3])
            near = np.linalg.norm(wanted[:, :3, 3] - played.points, axis=1) <= 1e-4
            explained |= near & (errors.magnitude() <= 1e-3)
    assert explained.all(), "the tool is neither on a segment nor within a blend radius"
    assert len(stops) == 2 + sum(waypoint.blend_radius < 1e-4 for waypoint in waypoints[:-1])
    return played
