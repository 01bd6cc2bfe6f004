"""Telling from a URDF whether it is the arm of the model."""

import re
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from robot_files import ur5e_reference

from kin_ros import ModelError
from kin_ros.control.same_arm import difference_from_urdf
from kin_ros.model import load_model, shipped_robots
from kin_ros.model.urdf import to_urdf
from kin_ros.spatial import invert, pose_from_xyz_rpy

UR_MODELS = ["ur3e", "ur5e", "ur10e", "ur16e", "ur20", "ur30"]
UR5E = load_model("ur5e")


def with_origins(model, change):
    """Return the model with ``change(number, T_parent_joint)`` as each joint's origin."""
    joints = [replace(j, T_parent_joint=change(i, j.T_parent_joint)) for i, j in enumerate(model.joints)]
    return replace(model, joints=tuple(joints))


@pytest.mark.parametrize("name", shipped_robots())
def test_other_link_frames_mounting_and_tool_make_no_other_arm(name):
    model, rng = load_model(name), np.random.default_rng(0)
    # A link's frame may be turned about and moved along its joint's axis.
    shifts = [pose_from_xyz_rpy([0, 0, rng.normal()], [0, 0, rng.normal()]) for _ in model.joints]
    before = [pose_from_xyz_rpy(rng.normal(size=3), rng.normal(size=3)), *map(invert, shifts)]
    other = with_origins(model, lambda i, T: before[i] @ T @ shifts[i])
    assert difference_from_urdf(model, to_urdf(replace(other, T_tool0_tcp=shifts[0]))) is None


@pytest.mark.parametrize(("ours", "theirs"), [*permutations(UR_MODELS, 2)])
def test_each_ur_is_told_from_every_other(ours, theirs):
    difference = difference_from_urdf(load_model(ours), to_urdf(load_model(theirs)))
    assert re.search(rf"'{theirs}'.*'{ours}'.* \d+ mm apart", difference)


@pytest.mark.parametrize("name", UR_MODELS)
def test_calibration_makes_no_other_arm(name):
    model, rng = load_model(name), np.random.default_rng(0)
    for _ in range(20):
        # The largest errors of real arms: 0.9 mm and 0.4°.
        errors = [
            pose_from_xyz_rpy(rng.uniform(-5e-4, 5e-4, 3), rng.uniform(-4e-3, 4e-3, 3)) for _ in range(6)
        ]
        calibrated = with_origins(model, lambda i, T, errors=errors: T @ errors[i])
        assert difference_from_urdf(model, to_urdf(calibrated)) is None


@pytest.mark.parametrize("turn", [[np.pi, 0, 0], [0, 0, np.pi / 2]], ids=["direction", "zero"])
@pytest.mark.parametrize("joint", [1, 2, 3, 4])
def test_a_joint_with_another_direction_or_zero_is_noticed(joint, turn):
    other = with_origins(UR5E, lambda i, T: T @ pose_from_xyz_rpy([0, 0, 0], turn) if i == joint else T)
    assert "mm apart" in difference_from_urdf(UR5E, to_urdf(other))


@pytest.mark.parametrize("calibration", [None, "calibration_a.yaml", "calibration_b.yaml"])
def test_the_makers_own_urdf_is_the_same_arm_as_a_real_calibration(calibration):
    model = load_model("ur5e", calibration and ur5e_reference(calibration))
    urdf = ur5e_reference("ur5e.urdf").read_text(encoding="utf-8")
    assert difference_from_urdf(model, urdf) is None
    assert "mm apart" in difference_from_urdf(load_model("ur10e"), urdf)


def test_missing_joints_and_another_machines_description():
    urdf = to_urdf(UR5E)
    assert "no moving joint elbow_joint" in difference_from_urdf(UR5E, urdf.replace("elbow_joint", "knee"))
    assert "slides" in difference_from_urdf(UR5E, urdf.replace("revolute", "prismatic"))
    assert difference_from_urdf(UR5E, to_urdf(UR5E, "left_")) is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("</robot>", "", "not valid XML"),
        ("<robot ", '<!DOCTYPE a [<!ENTITY b "c">]><robot ', "entities"),
        ('xyz="0 0 0.1625"', 'xyz="0 0 nan"', "not three numbers"),
        ('<axis xyz="0 0 1"', '<axis xyz="0 0 0"', "is zero"),
        ('<parent link="world"', '<parent link="wrist_3_link"', "loop"),
    ],
)
def test_a_broken_description_is_an_error(old, new, words):
    with pytest.raises(ModelError, match=words):
        difference_from_urdf(UR5E, to_urdf(UR5E).replace(old, new))
