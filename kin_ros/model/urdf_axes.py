"""Reading from a URDF where its joints' axes lie, with every joint at zero."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import ModelError
from kin_ros.spatial import pose_from_xyz_rpy


class JointAxis(NamedTuple):
    """A joint's axis: a (3,) point on it in m, its (3,) unit direction, and whether the joint slides."""

    point: Array
    direction: Array
    prismatic: bool


class UrdfAxes(NamedTuple):
    """The robot's name, and the axes that were found, by joint name, in the frame of its root link."""

    name: str
    axes: dict[str, JointAxis]


def read_urdf_axes(text: str, joint_names: Sequence[str]) -> UrdfAxes:
    """Return the axes of those of the named joints that the URDF has as moving joints.

    Raises:
        ModelError: The text is no URDF.
    """
    if "<!ENTITY" in text:  # They can expand without bound, and a URDF has no use for them.
        raise ModelError("it declares XML entities")
    try:
        robot = ElementTree.fromstring(text.strip())
    except (ElementTree.ParseError, ValueError) as error:
        raise ModelError(f"it is not valid XML ({error})") from None
    joints = robot.findall("joint")
    by_child = {_attribute(joint, "child", "link", ""): joint for joint in joints}
    axes = {}
    for joint in joints:
        name, kind = joint.get("name", ""), joint.get("type")
        if name in joint_names and kind in ("revolute", "continuous", "prismatic"):
            T_root_joint = _pose_in_root(joint, by_child)
            direction = T_root_joint[:3, :3] @ _vector(joint, "axis", "xyz", "1 0 0")
            if not direction.any():
                raise ModelError(f"the axis of {name} is zero")
            axes[name] = JointAxis(
                T_root_joint[:3, 3], direction / np.linalg.norm(direction), kind == "prismatic"
            )
    return UrdfAxes(robot.get("name", ""), axes)


def _pose_in_root(joint: Element, by_child: dict[str, Element]) -> Array:
    T_root_joint = np.eye(4)
    for _ in range(len(by_child) + 1):
        xyz, rpy = (_vector(joint, "origin", name, "0 0 0") for name in ("xyz", "rpy"))
        T_root_joint = pose_from_xyz_rpy(xyz, rpy) @ T_root_joint
        parent = _attribute(joint, "parent", "link", "")
        if parent not in by_child:
            return T_root_joint
        joint = by_child[parent]
    raise ModelError("its joints form a loop")


def _attribute(joint: Element, tag: str, name: str, default: str) -> str:
    element = joint.find(tag)
    return default if element is None else element.get(name, default)


def _vector(joint: Element, tag: str, name: str, default: str) -> Array:
    text = _attribute(joint, tag, name, default)
    try:
        vector = np.array([float(word) for word in text.split()])
    except ValueError:
        vector = np.empty(0)
    if vector.shape != (3,) or not (np.abs(vector) < 1e9).all():
        raise ModelError(f"the {tag} of {joint.get('name')} has {name}={text!r:.80}, not three numbers")
    return vector
