"""The one internal form of an arm: for each joint a fixed origin, then a turn about or slide along z."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np

from kin_ros.arrays import Array, frozen
from kin_ros.errors import InvalidInputError
from kin_ros.model.names import suggestion
from kin_ros.model.parts import Box, Capsule, DhTable, FixedFrame, Looks, ToolLimits
from kin_ros.spatial import invert

SHARED_FRAME = "world"
"""The one frame that takes no prefix, so that several arms can hang from it."""


@dataclass(frozen=True, eq=False)
class Joint:
    """One joint. Values are in rad for a revolute joint and in m for a prismatic one.

    Attributes:
        name: The joint's name.
        link: Name of the link, and frame, that it moves.
        prismatic: Whether it slides along z rather than turning about z.
        T_parent_joint: (4, 4) pose of its link at value zero, in the frame of the link before.
        lower: Lowest value; -inf if there is no limit.
        upper: Highest value; inf if there is no limit.
        max_velocity: Speed limit, per s.
        max_acceleration: Acceleration limit, per s².
    """

    name: str
    link: str
    prismatic: bool
    T_parent_joint: Array
    lower: float
    upper: float
    max_velocity: float
    max_acceleration: float


@dataclass(frozen=True, eq=False)
class RobotModel:
    """An arm as data. Its pose is ``T_base_root · joints(q) · T_link_tool0 · T_tool0_tcp``.

    Attributes:
        name: The robot's name.
        joints: The joints, from base to tip.
        home: (n,) joint values to start from.
        T_base_root: (4, 4) the file's ``base``: the first joint's parent link in the base frame.
        T_link_tool0: (4, 4) ``tool0`` in the frame of the last joint's link.
        T_tool0_tcp: (4, 4) the file's ``tool``: the tool frame in ``tool0``.
        base_frame: Name of the frame that poses are given in.
        root_link: Name of the first joint's parent link.
        tool0_frame: Name of the frame at the end of the chain.
        tool_frame: Name of the frame whose pose FK gives.
        extra_frames: The fixed frames that the file adds or hangs elsewhere; `fixed_frames` has all.
        dh: The table that the joints were made from, if there was one.
        tool_limits: The file's Cartesian limits.
        states_motion_limits: Whether the file itself gave every joint's speed and acceleration.
        capsules: The volumes of the links, for the guard.
        floor: Height (m) of the floor in the base frame, or None.
        boxes: Keep-out boxes.
        allowed_contacts: Pairs of part names that the guard leaves unchecked.
        looks: How to draw it.
        calibration_hash: None for a nominal arm; else the calibration file's hash, "" if it has none.
        ambiguous_limits: Warnings about limits that were likely typed in another unit. They bar hardware.
    """

    name: str
    joints: tuple[Joint, ...]
    home: Array
    T_base_root: Array
    T_link_tool0: Array
    T_tool0_tcp: Array
    base_frame: str = "base"
    root_link: str = "base_link"
    tool0_frame: str = "tool0"
    tool_frame: str = "tcp"
    extra_frames: tuple[FixedFrame, ...] = ()
    dh: DhTable | None = None
    tool_limits: ToolLimits = field(default_factory=ToolLimits)
    states_motion_limits: bool = False
    capsules: tuple[Capsule, ...] = ()
    floor: float | None = None
    boxes: tuple[Box, ...] = ()
    allowed_contacts: tuple[tuple[str, str], ...] = ()
    looks: Looks = field(default_factory=Looks)
    calibration_hash: str | None = None
    ambiguous_limits: tuple[str, ...] = ()

    @property
    def links(self) -> tuple[str, ...]:
        """The root link and then each joint's link, so that ``links[i]`` is moved by i joints."""
        return (self.root_link, *(joint.link for joint in self.joints))

    @cached_property
    def fixed_frames(self) -> tuple[FixedFrame, ...]:
        """Every fixed edge of the TF tree; with the joints they connect all frames to `root_frame`."""
        frames = {frame.name: frame for frame in self.extra_frames}
        if self.root_link in frames:
            mount = (self.base_frame, self.root_link, frozen(invert(self.T_base_root)))
        else:
            mount = (self.root_link, self.base_frame, self.T_base_root)
        for name, parent, pose in (
            mount,
            (self.tool0_frame, self.links[-1], self.T_link_tool0),
            (self.tool_frame, self.tool0_frame, self.T_tool0_tcp),
        ):
            frames.setdefault(name, FixedFrame(name, parent, pose, f"{parent}-{name}"))
        return tuple(frames.values())

    @property
    def root_frame(self) -> str:
        """The top of the TF tree."""
        return self.hang_point(self.root_link, ())[0]

    @property
    def frame_names(self) -> tuple[str, ...]:
        """The name of every link and fixed frame, `root_frame` first."""
        return tuple(dict.fromkeys((self.root_frame, *self.links, *(f.name for f in self.fixed_frames))))

    def hang_point(self, frame: str, stops: tuple[str, ...]) -> tuple[str, Array]:
        """Climb fixed edges from ``frame`` to one of ``stops`` or their end; return it and the pose in it."""
        edges = {edge.name: edge for edge in self.fixed_frames}
        pose = np.eye(4)
        while frame not in stops and frame in edges:
            edge = edges.pop(frame)
            frame, pose = edge.parent, edge.T_parent_frame @ pose
        return frame, pose

    def locate(self, frame: str) -> tuple[int, Array]:
        """Return how many joints move ``frame``, and its (4, 4) pose on the link of the last of them.

        A frame that no joint moves gives 0 and its pose in the base frame.

        Raises:
            InvalidInputError: The robot has no such frame.
        """
        if frame not in self.frame_names:
            raise InvalidInputError(
                f"{self.name} has no frame {frame!r}{suggestion(frame, self.frame_names)}"
            )
        top, pose = self.hang_point(frame, (self.base_frame,))
        if top == self.base_frame:
            return 0, pose
        if top in self.links[1:]:
            return self.links.index(top), pose
        return 0, invert(self.hang_point(self.base_frame, ())[1]) @ pose

    def prefixed(self, prefix: str) -> RobotModel:
        """Return this arm with ``prefix`` before every joint and frame name except ``world``."""

        def rename(name: str) -> str:
            return name if name == SHARED_FRAME else prefix + name

        # A name there may be a link's, which changes, or a capsule's or box's, which does not.
        contacts = (product((a, rename(a)), (b, rename(b))) for a, b in self.allowed_contacts)
        return replace(
            self,
            allowed_contacts=tuple(dict.fromkeys(pair for pairs in contacts for pair in pairs)),
            joints=tuple(replace(j, name=prefix + j.name, link=rename(j.link)) for j in self.joints),
            base_frame=rename(self.base_frame),
            root_link=rename(self.root_link),
            tool0_frame=rename(self.tool0_frame),
            tool_frame=rename(self.tool_frame),
            extra_frames=tuple(
                FixedFrame(rename(f.name), rename(f.parent), f.T_parent_frame, prefix + f.joint)
                for f in self.extra_frames
            ),
            capsules=tuple(capsule._replace(link=rename(capsule.link)) for capsule in self.capsules),
            looks=self.looks._replace(
                shapes=tuple(s._replace(link=rename(s.link)) for s in self.looks.shapes)
            ),
        )
