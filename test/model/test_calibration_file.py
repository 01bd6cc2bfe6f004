"""Reading the file that ur_calibration writes."""

import math

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from robot_files import ROOT, scipy_pose, ur5e_reference, urdf_frames

from kin_ros.errors import ModelError
from kin_ros.model import load_model, to_urdf

CALIBRATION = """\
kinematics:
  shoulder: {x: 1e-05, y: 0, z: 0.1626, roll: -0, pitch: 0, yaw: 0}
  upper_arm: {x: 0, y: 0, z: 0, roll: !degrees 90.1, pitch: 0, yaw: 0}
  forearm: {x: -0.4253, y: 0, z: 0, roll: 3.1406, pitch: 3.14, yaw: 3.1415}
  wrist_1: {x: -0.3921, y: -0.0007, z: 0.1338, roll: 0.005, pitch: 0.001, yaw: 0}
  wrist_2: {x: 0, y: -0.0998, z: 0, roll: 1.5704, pitch: 0, yaw: 0}
  wrist_3: {x: 0, y: 0.0995, z: 0, roll: 1.571, pitch: 3.1416, yaw: -3.1416}
  hash: calib_1
"""


def calibrated(folder, text, robot="ur5e", encoding="utf-8"):
    (folder / "calibration.yaml").write_bytes(text.encode(encoding))
    return load_model(robot, folder / "calibration.yaml")


@pytest.mark.parametrize("robot", ["ur5e", "ur5e_robodk"])
@pytest.mark.parametrize("file", ["calibration_a.yaml", "calibration_b.yaml", "default_kinematics.yaml"])
def test_each_link_of_the_urdf_is_the_product_of_the_files_origins(robot, file):
    blocks = yaml.safe_load(ur5e_reference(file).read_text())["kinematics"]
    model, q = load_model(robot, ur5e_reference(file)), np.random.default_rng(7).uniform(-3, 3, 6)
    assert model.calibration_hash == blocks["hash"]
    frames = urdf_frames(to_urdf(model), [joint.name for joint in model.joints], q)
    T = frames["base"]
    for link, value in zip(model.links[1:], q, strict=True):
        block = blocks[link.removesuffix("_link")]
        numbers = [float(block[key]) for key in ("x", "y", "z", "roll", "pitch", "yaw")]
        T = T @ scipy_pose(numbers[:3], numbers[3:]) @ scipy_pose(rpy=(0, 0, value))
        assert_allclose(frames[link], T, rtol=0, atol=1e-12)
    assert_allclose(frames["tool0"], T, rtol=0, atol=1e-12)


def test_it_is_read_as_people_save_it(tmp_path):
    text = "/**:\n ros__parameters:\n  " + CALIBRATION.replace("roll", "Roll").replace("\n", "\r\n  ")
    model = calibrated(tmp_path, text, encoding="utf-16")
    assert to_urdf(model) == to_urdf(calibrated(tmp_path, CALIBRATION))
    assert model.joints[0].T_parent_joint[0, 3] == 1e-5
    assert model.joints[1].T_parent_joint[1, 1] == pytest.approx(math.cos(math.radians(90.1)))


def test_a_table_with_other_link_frames_gets_the_same_tool_pose(tmp_path):
    robodk = (ROOT / "config/ur5e_robodk.yaml").read_text().replace(", link_turn: 180", "")
    (tmp_path / "typed.yaml").write_text(robodk)
    poses = []
    for robot in ("ur5e", tmp_path / "typed.yaml"):
        model = calibrated(tmp_path, CALIBRATION, robot)
        poses.append(urdf_frames(to_urdf(model), [j.name for j in model.joints], np.arange(6.0))["tool0"])
    assert_allclose(*poses, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "robot", "cause"),
    [
        (CALIBRATION.replace("-0.4253", "-0.445"), "ur5e", "line 4: forearm: lies 20.0 mm .* elbow_joint"),
        (CALIBRATION.replace("-0.4253", "-425.3"), "ur5e", "line 4: .*damaged"),
        (CALIBRATION.replace("roll: 1.5704", "roll: 1.62"), "ur5e", "line 6: .*2.82 deg"),
        (CALIBRATION.replace("yaw: -3.1416", "yaw: 0"), "ur5e", "line 7: .*180.00 deg"),
        (CALIBRATION.replace("yaw: 3.1415", "yaw: 0"), "ur5e", "damaged"),
        (CALIBRATION, "ur10e", "line 2: .*another type of arm"),
        (CALIBRATION, "scara", "six revolute joints"),
        (CALIBRATION.replace("z: 0.1626, ", ""), "ur5e", "line 2: shoulder: the key 'z' is missing"),
        (CALIBRATION.replace("wrist_2", "wrist2"), "ur5e", "line 6: .*did you mean 'wrist_2'"),
        (CALIBRATION.replace("0.1338", ".nan"), "ur5e", "line 5: .*NaN"),
        ("extends: ur5e", "ur5e", "this is a robot file"),
    ],
    ids=range(11),
)
def test_a_damaged_or_foreign_file_is_refused(tmp_path, text, robot, cause):
    with pytest.raises(ModelError, match=rf"calibration\.yaml, .*{cause}"):
        calibrated(tmp_path, text, robot)
