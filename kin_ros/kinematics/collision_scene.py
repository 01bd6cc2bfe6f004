"""The pairs of parts that the guard watches: the gap in each pair, and how fast a joint can close it."""

from __future__ import annotations

from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.kinematics import forward
from kin_ros.kinematics.batch import map_rows
from kin_ros.kinematics.collision_distances import box_distances, segment_distances
from kin_ros.model.chain import RobotModel
from kin_ros.model.parts import FLOOR, TOOL, Capsule
from kin_ros.model.skeleton import ORIGIN, SHORT, link_lines
from kin_ros.spatial import transform_points

_PROBES = 128
_IRRATIONAL_STEP = 0.7548776662466927


class _Part(NamedTuple):
    """A capsule on the link that ``joints`` joints move; its ``ends`` (2, 3) are in the base frame for 0."""

    name: str
    joints: int
    ends: Array
    radius: float


class Scene:
    """A robot's capsules, floor and boxes.

    Attributes:
        pairs: The names in each watched pair: the arm with itself, then with the floor, then with boxes.
    """

    def __init__(self, model: RobotModel) -> None:
        self._model = model
        self._link_poses = partial(jit.runnable(forward.link_poses), jit.data(forward.pack_chain(model)))
        solid = _solid_parts(model)
        self._parts = [*solid, *_bare_lines(model, {part.joints for part in solid if part.radius})]
        self._links = np.array([part.joints for part in self._parts], dtype=int)
        self._radii = np.array([part.radius for part in self._parts])
        self._ends = np.array([part.ends for part in self._parts]).reshape(-1, 2, 3)

        allowed = {frozenset(pair) for pair in model.allowed_contacts}

        def watched(part: _Part, other: str, other_link: str = "") -> bool:
            ours = (part.name, model.links[part.joints])
            return not any(frozenset((a, b)) in allowed for a in ours for b in (other, other_link))

        # Neighbouring links always meet at their joint; the joint's limits keep them apart elsewhere.
        self._own = _columns(
            [
                (outer, inner)
                for (inner, a), (outer, b) in combinations(enumerate(solid), 2)
                if b.joints - a.joints > 1 and watched(b, a.name, model.links[a.joints])
            ]
        )
        self._own = self._own[:, (self._own_gaps(*self._segments(_probes(model))) > 0.0).any(axis=0)]
        moving = [(index, part) for index, part in enumerate(self._parts) if part.joints]
        self._floored = np.array(
            [index for index, part in moving if model.floor is not None and watched(part, FLOOR)], dtype=int
        )
        self._boxed = _columns(
            [(i, b) for b, box in enumerate(model.boxes) for i, part in moving if watched(part, box.name)]
        )
        self._T_base_boxes = np.array([model.boxes[b].T_base_box for b in self._boxed[1]])
        self._half_sizes = np.array([model.boxes[b].size / 2.0 for b in self._boxed[1]])

        self._movers = np.concatenate((self._own[0], self._floored, self._boxed[0]))
        others = [self._parts[index].name for index in self._own[1]]
        others += [FLOOR] * len(self._floored) + [model.boxes[b].name for b in self._boxed[1]]
        self.pairs = [(self._parts[i].name, other) for i, other in zip(self._movers, others, strict=True)]

    def gaps(self, Q: Array, far: float = np.inf) -> Array:
        """Return the (N, pairs) gaps in m, negative in contact; one above ``far`` may be understated."""
        start, along = self._segments(Q)
        gaps = [self._own_gaps(start, along)]
        if self._model.floor is not None:
            lowest = start[2] + np.minimum(along[2], 0.0) - self._radii
            gaps.append(lowest[:, self._floored] - self._model.floor)
        if self._boxed.size:
            parts, rotations = self._boxed[0], self._T_base_boxes[:, :3, :3]
            from_centre = start[:, :, parts] - self._T_base_boxes[:, :3, 3].T[:, None]
            in_box = (np.einsum("pji,jnp->inp", rotations, v) for v in (from_centre, along[:, :, parts]))
            distances = box_distances(
                next(in_box), next(in_box), self._half_sizes.T[:, None], far + self._radii.max()
            )
            gaps.append(distances - self._radii[parts])
        return np.concatenate(gaps, axis=1)

    def levers(self, furthest: Array) -> Array:
        """Return (n, pairs) bounds on a gap's change per unit of each joint, for ``|q| <= furthest`` (n,)."""
        levers = np.zeros((len(furthest), len(self._parts)))
        reach = np.zeros(len(self._parts))  # From the origin of the link after the joint in hand.
        T_link_next, slide = np.eye(4), 0.0
        for index, joint in reversed(list(enumerate(self._model.joints))):
            own, beyond = self._links == index + 1, self._links > index + 1
            offset = T_link_next[:3, 3]
            for out, axes in ((levers[index], 2), (reach, 3)):  # Only distance from the axis is a lever.
                to_ends = np.linalg.norm(self._ends[:, :, :axes], axis=2).max(axis=1)
                out[:] = own * to_ends + beyond * (reach + slide + np.linalg.norm(offset[:axes]))
            if joint.prismatic:
                levers[index] = own | beyond
            T_link_next, slide = joint.T_parent_joint, furthest[index] * joint.prismatic
        # A joint that carries both parts of a pair leaves their gap alone.
        carried = np.zeros(len(self.pairs), dtype=int)
        carried[: self._own.shape[1]] = self._links[self._own[1]]
        return np.asarray(levers[:, self._movers] * (np.arange(len(furthest))[:, None] >= carried))

    def _own_gaps(self, start: Array, along: Array) -> Array:
        a, b = self._own
        distances = segment_distances(start[:, :, a], along[:, :, a], start[:, :, b], along[:, :, b])
        return np.asarray(distances - self._radii[a] - self._radii[b])

    def _segments(self, Q: Array) -> tuple[Array, Array]:
        """Return each part's start, and the vector to its end, as (3, N, parts) in the base frame."""
        links = map_rows(self._link_poses, Q, (Q.shape[1], 4, 4))
        poses = links[:, self._links - 1, :3]
        poses[:, self._links == 0] = np.eye(4)[:3]
        ends = np.moveaxis(poses[..., :3] @ self._ends.transpose(0, 2, 1) + poses[..., 3:], 2, 0)
        return ends[..., 0], ends[..., 1] - ends[..., 0]


def _columns(pairs: list[tuple[int, int]]) -> np.ndarray[Any, Any]:
    return np.array(pairs, dtype=int).reshape(-1, 2).T


def _placed(model: RobotModel, capsule: Capsule) -> _Part:
    joints, pose = model.locate(capsule.link)
    return _Part(capsule.name, joints, transform_points(pose, (capsule.start, capsule.end)), capsule.radius)


def _solid_parts(model: RobotModel) -> list[_Part]:
    """Return the file's capsules, and a line to the tool point, from base to tip."""
    capsules, tip = list(model.capsules), model.T_tool0_tcp[:3, 3]
    if np.linalg.norm(tip) > SHORT:
        capsules.append(Capsule(TOOL, model.tool0_frame, ORIGIN, tip, 0.0))
    return sorted((_placed(model, capsule) for capsule in capsules), key=lambda part: part.joints)


def _bare_lines(model: RobotModel, covered: set[int]) -> list[_Part]:
    """Return the centre lines of the moving links without a capsule, to keep off the floor and boxes."""
    lines = [(i, (line.start, line.end)) for i in range(1, len(model.links)) for line in link_lines(model, i)]
    tool0 = model.T_link_tool0[:3, 3]
    lines.append((len(model.joints), (tool0, tool0)))  # An arm of slides may have no line that ends there.
    return [_Part(model.links[i], i, np.array(ends), 0.0) for i, ends in lines if i not in covered]


def _probes(model: RobotModel) -> Array:
    """Return joint values spread over the limits. Parts that overlap at all of them share a joint."""
    lower, upper = np.nan_to_num([(j.lower, j.upper) for j in model.joints], posinf=np.pi, neginf=-np.pi).T
    shares = np.arange(_PROBES)[:, None] * np.sqrt(np.arange(len(lower)) + _IRRATIONAL_STEP) % 1.0
    return np.vstack((model.home, lower + shares * (upper - lower)))
