"""One step of a path: where to, by which kind of segment, and how to pass on to the next."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

KINDS = ("linear", "joint", "circular")


@dataclass(frozen=True, eq=False)
class Waypoint:
    """A target of `move_path`, with the segment that leads to it.

    Attributes:
        target: (n,) joints, or a (4, 4) tool pose in the base frame.
        kind: ``"linear"``, ``"joint"`` or ``"circular"``.
        via: For a circular segment, a point on the arc: (3,) in m, or a pose whose position counts.
        blend_radius: How far (m) before the target the tool may leave for the next segment; 0 stops there.
        speed: The tool's speed limit (m/s) on this segment; by default the path's.
        acceleration: The same in m/s².
        angular_speed: The same in rad/s.
        angular_acceleration: The same in rad/s². A joint segment takes none of these four.
        configuration: For a joint segment to a pose, words that its IK branch must have.
    """

    target: ArrayLike
    kind: str = "linear"
    _: KW_ONLY
    via: ArrayLike | None = None
    blend_radius: float = 0.0
    speed: float | None = None
    acceleration: float | None = None
    angular_speed: float | None = None
    angular_acceleration: float | None = None
    configuration: str = ""
