"""Primitives that make any arm look like one: a pedestal, joint housings, tubes, slides and a flange."""

from __future__ import annotations

import math

import numpy as np

from kin_ros.arrays import Array, frozen
from kin_ros.model.chain import Joint, RobotModel
from kin_ros.model.parts import Color, Visual
from kin_ros.spatial import pose_from_xyz_rpy

_DARK: Color = (0.22, 0.23, 0.25, 1.0)
_ORIGIN = frozen([0.0, 0.0, 0.0])
_Z = frozen([0.0, 0.0, 1.0])
_TAPER = 0.87  # Each joint is this much thinner than the one before.
_UNLIMITED_TRAVEL = 0.5  # m drawn to either side of a slide without limits.
_SHORT = 1e-6


def link_visuals(model: RobotModel) -> dict[str, tuple[Visual, ...]]:
    """Return the primitives of each link or frame: the file's own where it gives any, else generated."""
    visuals: dict[str, tuple[Visual, ...]] = {}
    for shape in model.looks.shapes:
        visuals[shape.link] = (*visuals.get(shape.link, ()), shape)
    first_radius = model.looks.radius or 0.06 * _size(model)
    radii = [first_radius * max(_TAPER**index, 0.4) for index in range(len(model.joints))]
    for index, link in enumerate(model.links):
        if link not in visuals:
            visuals[link] = tuple(_Link(model, index, radii).shapes)
    tip = model.T_tool0_tcp[:3, 3]
    if np.linalg.norm(tip) > _SHORT and not {model.tool0_frame, model.tool_frame} & set(visuals):
        visuals[model.tool0_frame] = (cylinder_between(model.tool0_frame, _ORIGIN, tip, radii[-1] / 4.0, _DARK),)
    return visuals


def cylinder_between(link: str, start: Array, end: Array, radius: float, color: Color) -> Visual:
    """Return the cylinder whose axis joins two different points (3,) of ``link``."""
    x, y, z = end - start
    pose = pose_from_xyz_rpy((start + end) / 2.0, (0.0, math.atan2(math.hypot(x, y), z), math.atan2(y, x)))
    return Visual(link, "cylinder", frozen(pose), (radius, math.hypot(x, y, z)), color)


def link_outline(model: RobotModel, index: int) -> list[Array]:
    """Return the corners (3,) of the line along ``model.links[index]``, from its joint to the next.

    As in a DH table, the line runs along the common normal of the two axes and then along the second.
    """
    last = index == len(model.joints)
    T_link_next = model.T_link_tool0 if last else model.joints[index].T_parent_joint
    end, axis = T_link_next[:3, 3], T_link_next[:3, 2]
    corners = [_ORIGIN]
    for corner in (end - (end @ axis) * axis, end):
        if np.linalg.norm(corner - corners[-1]) > _SHORT:
            corners.append(corner)
    return corners


def _travel(joint: Joint) -> tuple[float, float]:
    return (joint.lower, joint.upper) if math.isfinite(joint.lower) else (-_UNLIMITED_TRAVEL, _UNLIMITED_TRAVEL)


def _size(model: RobotModel) -> float:
    offsets = [model.T_link_tool0, *(joint.T_parent_joint for joint in model.joints)]
    size = sum(float(np.linalg.norm(T[:3, 3])) for T in offsets)
    size += sum(0.6 * (_travel(joint)[1] - _travel(joint)[0]) for joint in model.joints if joint.prismatic)
    return size if size > _SHORT else 0.5


class _Link:
    """The generated shapes of one link, in its own frame."""

    def __init__(self, model: RobotModel, index: int, radii: list[float]) -> None:
        self.shapes: list[Visual] = []
        self._name = model.links[index]
        self._looks = model.looks
        own = model.joints[index - 1] if index > 0 else None
        following = model.joints[index] if index < len(model.joints) else None
        radius = radii[max(index - 1, 0)]

        if own is None:
            self._cylinder(-1.6 * radius * _Z, -1.1 * radius * _Z, 2.2 * radius, _DARK)
            self._cylinder(-1.1 * radius * _Z, _ORIGIN, 1.15 * radius, _DARK)
        elif own.prismatic:
            self._slide(own, radius)
        else:
            self._cylinder(-1.1 * radius * _Z, 1.1 * radius * _Z, radius, self._looks.joint_color)
        corners = link_outline(model, index)
        for start, end in zip(corners, corners[1:], strict=False):
            self._cylinder(start, end, 0.7 * radius, self._looks.link_color)

    def _cylinder(self, start: Array, end: Array, radius: float, color: Color) -> None:
        self.shapes.append(cylinder_between(self._name, start, end, radius, color))

    def _slide(self, joint: Joint, radius: float) -> None:
        self._cylinder(-1.1 * radius * _Z, 1.1 * radius * _Z, radius, self._looks.joint_color)
