"""What a robot has beside its joints: frames, a DH table, tool limits, guard volumes and looks."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

from kin_ros.arrays import Array

Color: TypeAlias = tuple[float, float, float, float]
"""Red, green, blue and opacity, each from 0 to 1."""

FLOOR = "floor"
TOOL = "tool"
"""Names of the two parts of the guard that no file has to name."""


class FixedFrame(NamedTuple):
    """A frame fixed to another.

    Attributes:
        name: The frame's name.
        parent: The frame or link that it hangs from.
        T_parent_frame: (4, 4) its pose there.
        joint: Name of the fixed URDF joint between the two.
    """

    name: str
    parent: str
    T_parent_frame: Array
    joint: str


class DhRow(NamedTuple):
    """One row of a DH table, in m and rad."""

    a: float = 0.0
    alpha: float = 0.0
    d: float = 0.0
    theta: float = 0.0


class DhTable(NamedTuple):
    """The DH table of a robot file. A calibration does not change it.

    Attributes:
        convention: "standard" or "modified".
        rows: One for each joint, in m and rad.
        length_unit: The unit that the file's lengths were typed in: "m", "cm", "mm" or "in".
        angle_unit: The unit of its angles: "rad" or "deg".
    """

    convention: str
    rows: tuple[DhRow, ...]
    length_unit: str = "m"
    angle_unit: str = "rad"


class ToolLimits(NamedTuple):
    """The file's Cartesian limits in m/s, m/s², rad/s and rad/s²; None where it gives none."""

    speed: float | None = None
    acceleration: float | None = None
    angular_speed: float | None = None
    angular_acceleration: float | None = None


class Capsule(NamedTuple):
    """All points within ``radius`` (m) of the segment from ``start`` to ``end``, (3,) in frame ``link``.

    Capsules that share a ``name`` are one part of the arm.
    """

    name: str
    link: str
    start: Array
    end: Array
    radius: float


class Box(NamedTuple):
    """A keep-out box, with its centre at ``T_base_box`` (4, 4) and full edge lengths ``size`` (3,) in m."""

    name: str
    T_base_box: Array
    size: Array


class Visual(NamedTuple):
    """A primitive to draw, centred on its own frame.

    Attributes:
        link: The link or frame that carries it.
        shape: A cylinder's axis is its own z.
        T_link_visual: (4, 4) its pose on that link.
        size: In m: (radius, length) of a cylinder, (x, y, z) of a box, (radius,) of a sphere.
        color: Its colour.
    """

    link: str
    shape: Literal["cylinder", "box", "sphere"]
    T_link_visual: Array
    size: tuple[float, ...]
    color: Color


class Looks(NamedTuple):
    """How to draw an arm.

    Attributes:
        radius: Thickness (m) of the first generated link; None to scale it with the arm.
        link_color: Colour of the links.
        joint_color: Colour of the joint housings.
        shapes: The file's own primitives. A link that has any gets no generated ones.
    """

    radius: float | None = None
    link_color: Color = (0.78, 0.8, 0.82, 1.0)
    joint_color: Color = (0.18, 0.5, 0.53, 1.0)
    shapes: tuple[Visual, ...] = ()
