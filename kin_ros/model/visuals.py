"""Primitives that make any arm look like one: a pedestal, joint housings, tubes, slides and a flange."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from kin_ros.arrays import Array, frozen
from kin_ros.model.chain import RobotModel
from kin_ros.model.parts import Color, Visual
from kin_ros.model.skeleton import ORIGIN, SHORT, Z_AXIS, is_ram, link_lines, travel
from kin_ros.spatial import pose_from_xyz_rpy

_DARK: Color = (0.3, 0.31, 0.34, 1.0)
_STEEL: Color = (0.55, 0.58, 0.62, 1.0)
_RADIUS_PER_LENGTH = 0.046
_TAPER = 0.87  # Each joint is this much thinner than the one before...
_THINNEST = 0.4  # ...down to this share of the first.


def link_visuals(model: RobotModel) -> dict[str, tuple[Visual, ...]]:
    """Return the primitives of each link or frame: the file's own where it gives any, else generated."""
    visuals: dict[str, tuple[Visual, ...]] = {}
    for shape in model.looks.shapes:
        visuals[shape.link] = (*visuals.get(shape.link, ()), shape)
    first_radius = model.looks.radius or _RADIUS_PER_LENGTH * _length(model)
    radii = [first_radius * max(_TAPER**index, _THINNEST) for index in range(len(model.joints))]
    for index, link in enumerate(model.links):
        if link not in visuals:
            radius = radii[max(index - 1, 0)]
            mount = _housing(model, index - 1, radius) if index else _pedestal(model, radius)
            visuals[link] = (*mount, *_body(model, index, radius))
    tool0, tip = model.tool0_frame, model.T_tool0_tcp[:3, 3]
    if np.linalg.norm(tip) > SHORT and not {tool0, model.tool_frame} & set(visuals):
        visuals[tool0] = (cylinder_between(tool0, ORIGIN, tip, radii[-1] / 4.0, _DARK),)
    return visuals


def cylinder_between(link: str, start: Array, end: Array, radius: float, color: Color) -> Visual:
    """Return the cylinder whose axis joins two different points (3,) of ``link``."""
    x, y, z = end - start
    pose = pose_from_xyz_rpy((start + end) / 2.0, (0.0, math.atan2(math.hypot(x, y), z), math.atan2(y, x)))
    return Visual(link, "cylinder", frozen(pose), (radius, math.hypot(x, y, z)), color)


def _length(model: RobotModel) -> float:
    offsets = [model.T_link_tool0, *(joint.T_parent_joint for joint in model.joints)]
    length = sum(float(np.linalg.norm(T[:3, 3])) for T in offsets)
    length += sum(0.5 * float(np.ptp(travel(joint))) for joint in model.joints if joint.prismatic)
    return length if length > SHORT else 0.5


def _drum(link: str, low: float, high: float, radius: float, color: Color) -> Visual:
    return cylinder_between(link, low * Z_AXIS, high * Z_AXIS, radius, color)


def _block(link: str, T_link_block: Array, radius: float, color: Color) -> Visual:
    return Visual(link, "box", frozen(T_link_block), (2.0 * radius, 2.0 * radius, 2.2 * radius), color)


def _ball(link: str, centre: Array, radius: float, color: Color) -> Visual:
    return Visual(link, "sphere", frozen(pose_from_xyz_rpy(centre)), (radius,), color)


def _pedestal(model: RobotModel, radius: float) -> Iterator[Visual]:
    first = model.joints[0]
    lowest = first.T_parent_joint[2, 3] + (travel(first)[0] if first.prismatic else 0.0)
    foot = min(0.0, lowest - 2.0 * radius)
    yield _drum(model.root_link, foot, foot + 0.35 * radius, 2.2 * radius, _DARK)
    yield _drum(model.root_link, foot, foot + 0.9 * radius, 1.15 * radius, _DARK)
    if foot < 0.0:
        yield _drum(model.root_link, foot, 0.0, 0.6 * radius, _STEEL)


def _housing(model: RobotModel, index: int, radius: float) -> Iterator[Visual]:
    """Yield what the link of joint ``index`` has around that joint."""
    joint, color = model.joints[index], model.looks.joint_color
    link, last = joint.link, index == len(model.joints) - 1
    if joint.prismatic:
        ram = is_ram(model, index)
        yield _ball(link, ORIGIN, 0.7 * radius, _STEEL) if ram else _block(link, np.eye(4), radius, color)
        return
    # The axes of a spherical wrist meet in one point, so its outer joints are drawn beside that point.
    at_next = not link_lines(model, index + 1)
    at_previous = index > 0 and np.linalg.norm(joint.T_parent_joint[:3, 3]) < SHORT
    if last and at_next and at_previous:
        yield _drum(link, 0.0, 1.7 * radius, 0.55 * radius, _STEEL)
        yield _drum(link, 1.7 * radius, 2.0 * radius, 0.9 * radius, _DARK)
    elif at_next and not last and joint.T_parent_joint[:3, 3] @ joint.T_parent_joint[:3, 2] > 2.6 * radius:
        yield _drum(link, -2.6 * radius, -1.0 * radius, 1.1 * radius, color)
        yield _drum(link, -1.0 * radius, 0.0, 0.95 * radius, model.looks.link_color)
    else:
        yield _drum(link, -1.15 * radius, 1.15 * radius, radius, color)
        yield _drum(link, -1.25 * radius, 1.25 * radius, 0.6 * radius, _DARK)


def _body(model: RobotModel, index: int, radius: float) -> Iterator[Visual]:
    """Yield what leads from ``model.links[index]``'s own joint to the next."""
    link, looks = model.links[index], model.looks
    for line in link_lines(model, index):
        if line.guide:
            overrun = 1.3 * radius * (line.end - line.start) / np.linalg.norm(line.end - line.start)
            end = line.end + overrun if np.linalg.norm(line.end) > SHORT else line.end
            yield cylinder_between(link, line.start - overrun, end, 0.55 * radius, _STEEL)
        else:
            yield cylinder_between(link, line.start, line.end, 0.7 * radius, looks.link_color)
            yield _ball(link, line.end, 0.7 * radius, looks.link_color)
    if index < len(model.joints) and is_ram(model, index):
        ram = model.joints[index]
        T_link_sleeve = ram.T_parent_joint @ pose_from_xyz_rpy(min(travel(ram)[0], 0.0) * Z_AXIS)
        yield _block(link, T_link_sleeve, 0.9 * radius, looks.joint_color)
