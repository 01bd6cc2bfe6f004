"""The one internal form of an arm: for each joint a fixed origin, then a turn about or slide along z."""

from __future__ import annotations

from dataclasses import dataclass

from kin_ros.arrays import Array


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
    """

    name: str
    joints: tuple[Joint, ...]
    home: Array
    T_base_root: Array
    T_link_tool0: Array
    T_tool0_tcp: Array
