"""What has been learnt about a controller and the way to it: its clock, the latency, and its kind."""

from __future__ import annotations

from collections import deque
from enum import Enum, auto

_CLOCK_MEMORY = 2.0
"""Seconds. Two computers' clocks drift apart by up to 0.1 ms in a second."""

_ROUND_TRIPS_KEPT = 3
_USUAL_ROUND_TRIP = 0.003

_MOST_POINTS_OF_A_SHORT_GOAL = 500
"""A longer goal takes noticeably longer to deliver than a stop does."""


class ControllerKind(Enum):
    """Where a controller starts a trajectory that replaces a running one and has a stamp in the past."""

    JOINS_AT_STAMP = auto()
    """Part-way through, at the time since the stamp: Humble to Kilted."""

    RESTARTS = auto()
    """At its beginning, on arrival: Rolling."""

    CANCEL_ONLY = auto()
    """It takes no replacement, or does not report its command, so there is nothing to join on to."""


class Link:
    """The facts about one controller. "Our" times are those of `Arm.now`, in s.

    Attributes:
        kind: None until a `Probe` has found it.
    """

    def __init__(self) -> None:
        self.kind: ControllerKind | None = None
        self._ages: deque[tuple[float, float]] = deque()
        self._round_trips: deque[float] = deque(maxlen=_ROUND_TRIPS_KEPT)

    def note_feedback(self, stamp: float, received: float) -> None:
        """Take in the controller's ``stamp`` on a message, and our time when it came."""
        self._ages.append((received, received - stamp))
        while not 0.0 <= received - self._ages[0][0] <= _CLOCK_MEMORY:
            self._ages.popleft()

    def note_round_trip(self, seconds: float, points: int) -> None:
        """Take in how long a goal of so many ``points`` took to be answered."""
        if points <= _MOST_POINTS_OF_A_SHORT_GOAL or seconds < self.round_trip:
            self._round_trips.append(seconds)

    def controller_time(self, ours: float) -> float:
        """Return the least that the controller's clock can read at one of our times.

        It is the stamp that the quickest feedback, received at that time, would carry. A goal sent then
        therefore arrives one `round_trip` after it, however the delay is split between the two directions.
        """
        return ours - min((age for _, age in self._ages), default=0.0)

    @property
    def round_trip(self) -> float:
        """The quickest recent answer (s). A deadline guards against a late goal; none, an early one."""
        return min(self._round_trips, default=_USUAL_ROUND_TRIP)
