"""Poses and screws."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from robot_files import scipy_pose
from scipy.spatial.transform import Rotation

from kin_ros import spatial
from kin_ros.errors import InvalidInputError

POSE = scipy_pose((0.3, -0.2, 0.5), (0.4, -0.9, 2.5))


def test_worked_point():
    T = spatial.pose_from_xyz_rpy([10, 5, 0], [0, 0, math.radians(30)])
    assert_allclose(spatial.transform_points(T, [3, 7, 0]), [9.098, 12.562, 0], atol=1e-3)
    assert_allclose(spatial.transform_points(T, np.zeros((4, 3))), [[10, 5, 0]] * 4)


def test_every_way_to_give_a_pose_agrees():
    xyz, rotation = POSE[:3, 3], Rotation.from_matrix(POSE[:3, :3])
    for T in (
        spatial.pose_from_xyz_rpy(xyz, rotation.as_euler("xyz")),
        spatial.pose_from_xyz_quaternion(xyz, rotation.as_quat()),
        spatial.pose_from_xyz_rotation_vector(xyz, rotation.as_rotvec()),
        spatial.pose_from_xyz_rotation(xyz, rotation.as_matrix()),
        spatial.invert(np.linalg.inv(POSE)),
    ):
        assert_allclose(T, POSE, rtol=0, atol=1e-14)


def test_a_rounded_pose_is_projected_and_the_callers_is_left_alone():
    rounded = POSE.round(4)
    T = spatial.as_pose(rounded)
    assert_allclose(T[:3, :3].T @ T[:3, :3], np.eye(3), rtol=0, atol=1e-14)
    assert_allclose(T, POSE, rtol=0, atol=1e-4)
    assert (rounded == POSE.round(4)).all()


@pytest.mark.parametrize(
    ("T", "cause"),
    [
        (POSE.round(1), "not orthonormal"),
        (POSE @ np.diag([-1, 1, 1, 1]), "mirrored"),
        (POSE.T, "last row"),
        (POSE[:3], "shape"),
        (POSE * math.nan, "finite"),
        ([[1, 2], [3]], "real numbers"),
    ],
)
def test_a_bad_pose_is_refused(T, cause):
    with pytest.raises(InvalidInputError, match=cause):
        spatial.as_pose(T)


def test_worked_screw():
    T = spatial.pose_from_xyz_rotation([3, 4, 5], spatial.rotation_from_axis_angle([1, 1, 1], math.pi / 3))
    screw = spatial.pose_to_screw(T)
    assert_allclose([screw.angle, screw.slide, *screw.point], [math.pi / 3, 6.928203, 0, -1, 1], atol=1e-6)


@pytest.mark.parametrize("angle", [0, 1e-14, 1e-11, 1e-6, 1, math.pi - 1e-9, math.pi])
@pytest.mark.parametrize("xyz", [(0, 0, 0), (0.3, -0.4, 1.2)])
def test_screws_go_both_ways_from_pure_slides_to_half_turns(angle, xyz):
    T = spatial.pose_from_xyz_rotation_vector(xyz, angle * np.array([2, -1, 2]) / 3)
    screw = spatial.pose_to_screw(T)
    assert_allclose(spatial.pose_from_screw(*screw), T, rtol=0, atol=1e-12)
    if angle >= 1:
        moved = spatial.transform_points(T, screw.point)
        assert_allclose(moved, screw.point + screw.slide * screw.axis, rtol=0, atol=1e-12)
