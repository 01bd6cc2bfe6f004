"""The pairs of parts that the guard watches: the gap in each pair, and how fast a joint can close it.

A gap is a signed distance: that of the two nearest capsules, or minus the penetration depth. A broad phase
bounds it from below with one capsule round each part, and the narrow phase visits only the near pairs.
"""

from __future__ import annotations

from functools import partial
from itertools import combinations, product

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.kinematics import forward
from kin_ros.kinematics.batch import map_rows
from kin_ros.kinematics.collision_distances import (
    box_distances,
    box_entries,
    box_gaps,
    box_lower_bounds,
    segment_distances,
)
from kin_ros.kinematics.collision_narrow_phase import Indices, narrow_gaps
from kin_ros.kinematics.collision_parts import bare_lines, solid_parts
from kin_ros.model.chain import RobotModel
from kin_ros.model.parts import FLOOR

_PROBES = 128
_IRRATIONAL_STEP = 0.7548776662466927
_AXIS_SAMPLES = 33  # Points on each capsule's axis, among which those in contact are sought.


class Scene:
    """A robot's capsules, floor and boxes.

    Attributes:
        pairs: The names in each watched pair: the arm with itself, then with the floor, then with boxes.
    """

    def __init__(self, model: RobotModel) -> None:
        self._model = model
        self._link_poses = partial(jit.runnable(forward.link_poses), jit.data(forward.pack_chain(model)))
        solid = solid_parts(model)
        self._parts = parts = [*solid, *bare_lines(model, solid)]
        self._list_capsules()
        self._T_base_boxes = np.array([box.T_base_box for box in model.boxes]).reshape(-1, 4, 4)
        self._half_sizes = np.array([box.size / 2.0 for box in model.boxes]).reshape(-1, 3).T

        allowed = {frozenset(pair) for pair in model.allowed_contacts}

        def watched(part: int, *other_names: str) -> bool:
            return allowed.isdisjoint(map(frozenset, product(parts[part].known_as, other_names)))

        # Neighbouring links always meet at their joint; the joint's limits keep them apart elsewhere.
        self._own = _columns(
            [
                (outer, inner)
                for (inner, a), (outer, b) in combinations(enumerate(solid), 2)
                if b.joints - a.joints > 1 and watched(outer, *a.known_as)
            ]
        )
        ever_apart = (self._own_gaps(*self._segments(_probes(model)), far=0.0) > 0.0).any(axis=0)
        self._own = self._own[:, ever_apart]
        moving = [index for index, part in enumerate(parts) if part.joints]
        self._floored = np.array([i for i in moving if model.floor is not None and watched(i, FLOOR)], int)
        self._boxed = _columns(
            [(i, b) for b, box in enumerate(model.boxes) for i in moving if watched(i, box.name)]
        )

        self._movers = np.concatenate((self._own[0], self._floored, self._boxed[0]))
        self._carried = np.zeros(len(self._movers), dtype=int)  # How many joints move the other of the two.
        self._carried[: self._own.shape[1]] = [parts[index].joints for index in self._own[1]]
        others = [parts[index].name for index in self._own[1]]
        others += [FLOOR] * len(self._floored) + [model.boxes[b].name for b in self._boxed[1]]
        self.pairs = [(parts[i].name, other) for i, other in zip(self._movers, others, strict=True)]

    def _list_capsules(self) -> None:
        """List the capsules part by part, and after them each part's bounding capsule."""
        parts = self._parts
        bounds = [part.bounding_capsule() for part in parts]
        self._counts = np.array([len(part.radii) for part in parts])
        self._first_capsules = np.cumsum(self._counts) - self._counts
        self._ranges = np.column_stack((self._first_capsules, self._first_capsules + self._counts))
        self._bounds = self._counts.sum() + np.arange(len(parts))
        self._links = np.repeat([part.joints for part in parts], self._counts)
        self._ends = np.concatenate([part.ends for part in parts])
        self._radii = np.concatenate([*(part.radii for part in parts), [radius for _, radius in bounds]])

        # Homogeneous coordinates in the rows of their link, so that one matrix product places every end.
        links = np.concatenate((self._links, [part.joints for part in parts]))
        ends = np.concatenate((self._ends, [axis for axis, _ in bounds]))
        by_link = np.zeros((len(self._model.links), 4, 2, len(links)))
        by_link[links, :3, :, np.arange(len(links))] = ends.transpose(0, 2, 1)
        by_link[links, 3, :, np.arange(len(links))] = 1.0
        self._starts = by_link[:, :, 0].reshape(-1, len(links))
        self._alongs = by_link[:, :, 1].reshape(-1, len(links)) - self._starts

    def gaps(self, Q: Array, far: float = np.inf) -> Array:
        """Return the (N, pairs) gaps in m, negative in contact; one above ``far`` may be understated."""
        start, along = self._segments(Q)
        gaps = [self._own_gaps(start, along, far)]
        if self._model.floor is not None:
            lowest = (start[2] + np.minimum(along[2], 0.0) - self._radii)[:, : len(self._links)]
            of_parts = np.minimum.reduceat(lowest, self._first_capsules, axis=1)
            gaps.append(of_parts[:, self._floored] - self._model.floor)
        if self._boxed.size:
            gaps.append(self._box_gaps(start, along, far))
        return np.concatenate(gaps, axis=1)

    def levers(self, furthest: Array) -> Array:
        """Return (n, pairs) bounds on a gap's change per unit of each joint, for ``|q| <= furthest`` (n,)."""
        levers = np.zeros((len(furthest), len(self._links)))
        reach = np.zeros(len(self._links))  # From the origin of the link after the joint in hand.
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
        of_parts = np.maximum.reduceat(levers, self._first_capsules, axis=1)
        # A joint that carries both parts of a pair leaves their gap alone.
        return np.asarray(of_parts[:, self._movers] * (np.arange(len(furthest))[:, None] >= self._carried))

    def contact_points(self, q: Array, pair: int) -> Array:
        """Return (k, 3) points on the axes of a pair's moving part, in its link, where it overlaps at ``q``.

        They are samples, of which the deepest is always one.
        """
        part = self._parts[self._movers[pair]]
        points = np.linspace(part.ends[:, 0], part.ends[:, 1], _AXIS_SAMPLES, axis=1).reshape(-1, 3)
        T_base_link = self._poses(q[None])[0, part.joints]
        gaps = self._point_gaps(q, pair, T_base_link[:3, :3] @ points.T + T_base_link[:3, 3:])
        gaps = gaps - np.repeat(part.radii, _AXIS_SAMPLES)
        return np.asarray(points[gaps <= max(gaps.min(), 0.0)])

    def relative_positions(self, Q: Array, pair: int, points: Array) -> Array:
        """Return (N, 3, k) where ``points`` (k, 3) of a pair's moving part are, seen from the other part."""
        poses = self._poses(Q)
        T_base_mover = poses[:, self._parts[self._movers[pair]].joints]
        T_other_mover = np.linalg.solve(poses[:, self._carried[pair]], T_base_mover)
        return np.asarray(T_other_mover[:, :3, :3] @ points.T + T_other_mover[:, :3, 3:])

    def entries(self, Q: Array, pair: int) -> Array:
        """Return the (N,) distances in m from the root of a pair's moving part to where its axes enter a box.

        They are inf where no axis is in the box, and for a pair without a box.
        """
        if pair < len(self.pairs) - self._boxed.shape[1]:
            return np.full(len(Q), np.inf)
        return np.asarray(box_entries(*self._part_in_box(Q, pair)).min(axis=1))

    def deepest(self, Q: Array, pair: int) -> Array:
        """Return the (N,) depths in m of the deepest point of a pair's moving part in its box."""
        start, along, half_size, _ = self._part_in_box(Q, pair)
        radii = self._parts[self._movers[pair]].radii
        return np.asarray((radii - box_distances(start, along, half_size, radii)).max(axis=1))

    def _part_in_box(self, Q: Array, pair: int) -> tuple[Array, Array, Array, Array]:
        """Return a part's axes as two (3, N, k), the box's half size and the part's root, in box frame."""
        part, box = self._parts[self._movers[pair]], self._boxed[1, pair - len(self.pairs)]
        T_box_link = np.linalg.inv(self._T_base_boxes[box]) @ self._poses(Q)[:, part.joints]
        start, end, root = (
            (T_box_link[:, :3, :3] @ points.T + T_box_link[:, :3, 3:]).transpose(1, 0, 2)
            for points in (part.ends[:, 0], part.ends[:, 1], part.root[None])
        )
        return start, end - start, self._half_sizes[:, box, None, None], root

    def _point_gaps(self, q: Array, pair: int, points: Array) -> Array:
        """Return the signed distances from ``points`` (3, k), in the base frame, to a pair's second part."""
        own_pairs = self._own.shape[1]
        if pair < own_pairs:
            other = self._own[1, pair]
            capsules = slice(*self._ranges[other])
            start, along = (vectors[:, :, capsules] for vectors in self._segments(q[None]))
            distances = segment_distances(points[..., None], np.zeros((3, 1, 1)), start, along)
            return np.asarray((distances - self._radii[capsules]).min(axis=1))
        if pair < own_pairs + len(self._floored):
            return np.asarray(points[2] - self._model.floor)
        boxes = np.full(points.shape[1], self._boxed[1, pair - own_pairs - len(self._floored)])
        return box_lower_bounds(*self._in_boxes(points, 0.0 * points, boxes), self._half_sizes[:, boxes])

    def _own_gaps(self, start: Array, along: Array, far: float) -> Array:
        a, b = self._bounds[self._own]
        distances = segment_distances(start[:, :, a], along[:, :, a], start[:, :, b], along[:, :, b])
        gaps = np.ascontiguousarray(distances - self._radii[a] - self._radii[b])
        counts = self._counts[self._own]
        near = (gaps <= far) & (counts.max(axis=0) > 1)  # A single capsule is its own bounding capsule.
        if near.any():
            ranges = np.ascontiguousarray(self._ranges[self._own.T].reshape(-1, 4))
            narrow_gaps(start, along, self._radii, ranges, near, gaps)
        return gaps

    def _box_gaps(self, start: Array, along: Array, far: float) -> Array:
        parts, boxes = self._boxed
        bounds = self._bounds[parts]
        axes = self._in_boxes(start[:, :, bounds], along[:, :, bounds], boxes)
        gaps = box_lower_bounds(*axes, self._half_sizes[:, None, boxes]) - self._radii[bounds]
        rows, pairs = np.nonzero(gaps <= far)
        if rows.size:
            firsts, near, number = _runs(self._counts[parts[pairs]])
            capsules = self._first_capsules[parts[pairs]][near] + number
            boxes = boxes[pairs][near]
            axes = self._in_boxes(start[:, rows[near], capsules], along[:, rows[near], capsules], boxes)
            exact = box_gaps(*axes, self._radii[capsules], self._half_sizes[:, boxes], far)
            gaps[rows, pairs] = np.minimum.reduceat(exact, firsts)
        return np.asarray(gaps)

    def _in_boxes(self, start: Array, along: Array, boxes: Indices) -> tuple[Array, Array]:
        """Return segments (3, ..., k), each in the frame of its entry in ``boxes`` (k,)."""
        T_base_boxes = self._T_base_boxes[boxes]
        centres = T_base_boxes[:, :3, 3].T.reshape(3, *[1] * (start.ndim - 2), -1)
        turn = partial(np.einsum, "pji,j...p->i...p", T_base_boxes[:, :3, :3])
        return turn(start - centres), turn(along)

    def _poses(self, Q: Array) -> Array:
        """Return (N, n + 1, 4, 4): the base frame, then each moving link in it."""
        links = map_rows(self._link_poses, Q, (Q.shape[1], 4, 4))
        return np.concatenate((np.broadcast_to(np.eye(4), (len(Q), 1, 4, 4)), links), axis=1)

    def _segments(self, Q: Array) -> tuple[Array, Array]:
        """Return each capsule's start, and the vector to its end, as (3, N, capsules) in the base frame."""
        poses = self._poses(Q)[:, :, :3].transpose(2, 0, 1, 3).reshape(3, len(Q), len(self._starts))
        poses = np.ascontiguousarray(poses)
        return poses @ self._starts, poses @ self._alongs


def _columns(pairs: list[tuple[int, int]]) -> Indices:
    return np.array(pairs, dtype=int).reshape(-1, 2).T


def _runs(lengths: Indices) -> tuple[Indices, Indices, Indices]:
    """Lay runs end to end; return where each starts, and for every item its run and its number in that."""
    firsts = np.cumsum(lengths) - lengths
    runs = np.repeat(np.arange(len(lengths)), lengths)
    return firsts, runs, np.arange(len(runs)) - firsts[runs]


def _probes(model: RobotModel) -> Array:
    """Return joint values spread over the limits. Parts that overlap at all of them share a joint."""
    lower, upper = np.nan_to_num([(j.lower, j.upper) for j in model.joints], posinf=np.pi, neginf=-np.pi).T
    shares = np.arange(_PROBES)[:, None] * np.sqrt(np.arange(len(lower)) + _IRRATIONAL_STEP) % 1.0
    return np.vstack((model.home, lower + shares * (upper - lower)))
