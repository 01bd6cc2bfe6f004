"""Rotations, against SciPy and worked values."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from kin_ros import spatial
from kin_ros.errors import InvalidInputError
from kin_ros.spatial.euler import SEQUENCES

ANGLES = (0.0, 1e-13, 1e-8, 0.3, 2.0, math.pi - 1e-8, math.pi)
AXES = np.vstack([np.eye(3), Rotation.random(5, random_state=1).apply([1, 0, 0])])


def assert_same(actual, expected, tolerance=1e-13):
    assert_allclose(actual, expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("angle", ANGLES)
def test_axis_angle_quaternion_and_rotation_vector_agree_with_scipy(angle):
    for axis in AXES:
        reference = Rotation.from_rotvec(angle * axis)
        R = reference.as_matrix()
        assert_same(spatial.rotation_from_axis_angle(7 * axis, angle), R)
        assert_same(spatial.rotation_from_rotation_vector(angle * axis), R)
        assert_same(spatial.rotation_from_quaternion_xyzw(-3 * reference.as_quat()), R)
        assert_same(Rotation.from_quat(spatial.rotation_to_quaternion_xyzw(R)).as_matrix(), R)
        assert_same(Rotation.from_rotvec(spatial.rotation_to_rotation_vector(R)).as_matrix(), R)
        assert_same(spatial.rotation_to_axis_angle(R)[1], angle)


def test_turns_about_x_y_and_z():
    for turn, letter in ((spatial.rotation_x, "x"), (spatial.rotation_y, "y"), (spatial.rotation_z, "z")):
        assert_same(turn(0.7), Rotation.from_euler(letter, 0.7).as_matrix())


def test_rodrigues_vector_follows_cayleys_formula():
    for axis in AXES:
        b = math.tan(0.6) * axis
        cayley = np.linalg.solve(np.eye(3) - spatial.skew(b), np.eye(3) + spatial.skew(b))
        assert_same(cayley, Rotation.from_rotvec(1.2 * axis).as_matrix())
        assert_same(spatial.rotation_from_rodrigues(b), cayley)
        assert_same(spatial.rotation_to_rodrigues(cayley), b)
        with pytest.raises(InvalidInputError, match="half turn"):
            spatial.rotation_to_rodrigues(Rotation.from_rotvec(math.pi * axis).as_matrix())


def test_worked_euler_values():
    moving = spatial.rotation_from_euler([0.1, 0.2, 0.3], "XYZ", intrinsic=True)
    assert_same(moving[0], [0.936293, -0.289629, 0.198669], 1e-6)
    assert_same(spatial.rotation_from_rpy([0.1, 0.2, 0.3])[0], [0.936293, -0.275096, 0.218351], 1e-6)
    assert len(SEQUENCES) == 12


@pytest.mark.parametrize(("sequence", "intrinsic"), list(itertools.product(SEQUENCES, (True, False))))
def test_both_euler_solutions_at_near_and_away_from_gimbal_lock(sequence, intrinsic):
    def matrix(angles):
        return Rotation.from_euler(sequence.upper() if intrinsic else sequence, angles).as_matrix()

    rng = np.random.default_rng(2)
    locks = (0.0, math.pi) if sequence[0] == sequence[2] else (-math.pi / 2, math.pi / 2)
    for lock, away in itertools.product(locks, (0.0, 1e-11, -1e-7, 0.4, -1.1)):
        angles = np.array([rng.uniform(-3, 3), lock + away, rng.uniform(-3, 3)])
        R = matrix(angles)
        assert_same(spatial.rotation_from_euler(angles, sequence, intrinsic=intrinsic), R)
        first, second, gimbal_lock = spatial.rotation_to_euler(R, sequence, intrinsic=intrinsic)
        assert_same([matrix(first), matrix(second)], [R, R])
        assert np.abs(first - second).max() > 1
        assert np.abs([first, second]).max() <= math.pi
        assert locks[0] - 1e-12 <= first[1] <= locks[1] + 1e-12
        if away:
            assert gimbal_lock is None
        else:
            assert_same(matrix(np.add(first, [0.5, 0, {"sum": -0.5, "difference": 0.5}[gimbal_lock]])), R)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: spatial.rotation_from_quaternion_xyzw([0, 0, 0, 0]), "quaternion .* is zero"),
        (lambda: spatial.rotation_from_quaternion_xyzw([0, 0, 1]), r"shape \(4,\)"),
        (lambda: spatial.rotation_from_axis_angle([0, 0, 0], 1), "axis is zero"),
        (lambda: spatial.rotation_x(math.nan), "finite"),
        (lambda: spatial.rotation_from_rpy(["a", 0, 0]), "real numbers"),
        (lambda: spatial.rotation_from_rpy(np.array([1j, 0, 0])), "real numbers"),
        (lambda: spatial.rotation_to_euler(np.eye(3), "xxy", intrinsic=True), "choose from"),
        (lambda: spatial.rotation_to_rpy(np.diag([1, 1, -1])), "mirrored"),
        (lambda: spatial.rotation_to_rpy(1e200 * np.eye(3)), "not orthonormal"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InvalidInputError, match=cause):
        call()
