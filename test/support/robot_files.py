"""Writing robot files, and reading URDF with none of the code under test."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kin_ros.model import load_model

ROOT = Path(__file__).resolve().parents[2]


def ur5e_reference(name):
    """Return the path of one of the UR5e's reference files, skipping the test where they are absent."""
    path = ROOT.parent / "shared" / "data" / "ur5e" / name
    if not path.exists():
        pytest.skip("the UR5e reference files are not beside this checkout")
    return path


def load_text(folder, text):
    """Save text or bytes as a robot file and load it."""
    path = folder / "arm.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_model(path)


def scipy_pose(xyz=(0, 0, 0), rpy=(0, 0, 0)):
    T = np.eye(4)
    T[:3, :3], T[:3, 3] = Rotation.from_euler("xyz", rpy).as_matrix(), xyz
    return T


def urdf_origin(element):
    origin = element.find("origin")
    attributes = {} if origin is None else origin.attrib
    return scipy_pose(**{key: [float(v) for v in text.split()] for key, text in attributes.items()})


def urdf_frames(urdf, joint_names, q):
    """Return the pose of every link of a URDF in its root link, with the joints at ``q``."""
    values = dict(zip(joint_names, q, strict=True))
    robot = ElementTree.fromstring(urdf)
    joints = {joint.find("child").get("link"): joint for joint in robot.findall("joint")}

    def pose(link):
        if link not in joints:
            return np.eye(4)
        joint = joints[link]
        T = pose(joint.find("parent").get("link")) @ urdf_origin(joint)
        if joint.get("type") == "fixed":
            return T
        assert joint.find("axis").get("xyz") == "0 0 1"
        motion = (0, 0, values[joint.get("name")])
        return T @ (scipy_pose(xyz=motion) if joint.get("type") == "prismatic" else scipy_pose(rpy=motion))

    return {link.get("name"): pose(link.get("name")) for link in robot.findall("link")}
