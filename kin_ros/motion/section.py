"""A stretch of a move whose shape is settled, and which waits to be timed."""

from __future__ import annotations

from typing import NamedTuple

from kin_ros.errors import PathError
from kin_ros.model.parts import ToolLimits
from kin_ros.motion.spline import Spline


class Origin(NamedTuple):
    """Where a section lies in the caller's terms.

    Attributes:
        waypoint: The number of its waypoint; None in a move that has only one target.
        begin: The fraction of that waypoint's segment at which the section's parameter is 0. It ends at 1.
    """

    waypoint: int | None
    begin: float = 0.0

    def locate(self, error: PathError) -> PathError:
        """Return a refusal, whose fraction is in the section's parameter, with its place spelled out."""
        if error.fraction is None:
            fraction, place = None, f"waypoint {self.waypoint}"
        else:
            fraction = self.begin + (1.0 - self.begin) * error.fraction
            way = "the path" if self.waypoint is None else f"the way to waypoint {self.waypoint}"
            place = f"at {fraction:.1%} of {way}"
        return PathError(f"{place}: {error}", cause=error.cause, fraction=fraction, waypoint=self.waypoint)


class Section(NamedTuple):
    """A segment, or what blends have left of it, or a blend.

    Attributes:
        spline: The joints along it.
        curve: The tool curve that they follow; None where the path is laid out in joint space.
        tool_limits: The limits on the tool along a curve.
        demand: The time (s) that one unit of its parameter takes at full speed, and the same with the
            acceleration limit in place of the speed limit (s²).
        carry: Its parameter's rate at its start, per unit of the section before; 0 if the arm stops there.
        blend: Whether it rounds a corner.
        origin: Where it lies in the caller's terms.
    """

    spline: Spline
    curve: list[float] | None
    tool_limits: ToolLimits
    demand: tuple[float, float]
    carry: float
    blend: bool
    origin: Origin
