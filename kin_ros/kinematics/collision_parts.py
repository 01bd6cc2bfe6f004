"""The parts of an arm that are checked for collisions, each a set of capsules on one link."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.kinematics.collision_distances import segment_distances
from kin_ros.model.chain import RobotModel
from kin_ros.model.parts import TOOL, Capsule
from kin_ros.model.skeleton import ORIGIN, SHORT, Z_AXIS, Line, is_ram, link_lines, travel
from kin_ros.spatial import transform_points


class Part(NamedTuple):
    """Capsules that share a name and move as one.

    Attributes:
        name: What a contact calls it.
        joints: How many joints move it.
        ends: (k, 2, 3) the ends of each capsule's axis on that link, or in the base frame for 0 joints.
        radii: (k,) in m.
        known_as: The names by which ``allowed_contacts`` can refer to it.
        root: (3,) where the arm holds it, in the frame of ``ends``.
    """

    name: str
    joints: int
    ends: Array
    radii: Array
    known_as: tuple[str, ...]
    root: Array

    def bounding_capsule(self) -> tuple[Array, float]:
        """Return the ends (2, 3) and the radius of a capsule round the part, on its largest one's axis."""
        lengths = np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)
        start, end = self.ends[np.argmax(self.radii**2 * (lengths + 4.0 / 3.0 * self.radii))]
        points = self.ends.T
        to_axis = segment_distances(points, 0.0 * points, start[:, None, None], (end - start)[:, None, None])
        return np.array([start, end]), float((to_axis + self.radii).max())


def solid_parts(model: RobotModel) -> list[Part]:
    """Return the parts that the file's capsules make, and a line to the tool point, from base to tip."""
    groups: dict[tuple[str, int], list[Capsule]] = {}
    # A part that spans a joint, such as an elbow, belongs to the link of its first capsule too.
    first_links: dict[str, str] = {}
    for capsule in model.capsules:
        joints = model.locate(capsule.link)[0]
        groups.setdefault((capsule.name, joints), []).append(capsule)
        first_links.setdefault(capsule.name, model.links[joints])
    parts = [_part(model, capsules, first_links[name]) for (name, _), capsules in groups.items()]
    tip = model.T_tool0_tcp[:3, 3]
    if np.linalg.norm(tip) > SHORT:
        tool = _part(model, [Capsule(TOOL, model.tool0_frame, ORIGIN, tip, 0.0)])
        parts.append(tool._replace(root=tool.ends[0, 0]))
    return sorted(parts, key=lambda part: part.joints)


def bare_lines(model: RobotModel, solid: list[Part]) -> list[Part]:
    """Return the centre lines of the moving links without a capsule, to keep off the floor and boxes."""
    covered = {part.joints for part in solid if part.radii.any()}
    lines = [(i, line) for i in range(1, len(model.links)) for line in link_lines(model, i)]
    tool0 = model.T_link_tool0[:3, 3]
    lines.append((len(model.joints), Line(tool0, tool0)))  # An arm of slides may have no line to there.
    return [_bare_part(model, i, line) for i, line in lines if i not in covered]


def _bare_part(model: RobotModel, joints: int, line: Line) -> Part:
    name, root = model.links[joints], line.start
    if line.guide and joints < len(model.joints) and model.joints[joints].prismatic:
        root = model.joints[joints].T_parent_joint[:3, 3]  # A rail may run both ways from where it is held.
    return Part(name, joints, np.array([(line.start, line.end)]), np.zeros(1), (name,), root)


def _part(model: RobotModel, capsules: list[Capsule], *other_names: str) -> Part:
    name = capsules[0].name
    joints = model.locate(capsules[0].link)[0]
    ends = np.array([transform_points(model.locate(c.link)[1], (c.start, c.end)) for c in capsules])
    radii = np.array([capsule.radius for capsule in capsules])
    known_as = (name, model.links[joints], *other_names)
    return Part(name, joints, ends, radii, known_as, _root(model, joints, capsules[0].link))


def _root(model: RobotModel, joints: int, frame: str) -> Array:
    """Return where the arm holds a part that is given in ``frame``, on the link that ``joints`` move."""
    if not joints:
        return np.zeros(3)
    joint = model.joints[joints - 1]
    if not joint.prismatic:
        # A link's origin may be anywhere on its joint's axis, even at the flange, as on a UR arm. So take the
        # point of that axis nearest to the link before.
        return np.asarray(-(joint.T_parent_joint[:3, 2] @ joint.T_parent_joint[:3, 3]) * Z_AXIS)
    if joints == len(model.joints) and frame not in model.links:
        return model.T_link_tool0[:3, 3]  # A tool may point either way along a slide.
    # A rod is held by its sleeve, which at full stroke is behind all of it.
    return -max(travel(joint), key=abs) * Z_AXIS if is_ram(model, joints - 1) else ORIGIN
