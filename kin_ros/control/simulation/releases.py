"""How the trajectory controller that the UR driver starts differs between ROS distributions."""

from __future__ import annotations

from typing import NamedTuple


class Release(NamedTuple):
    """The behaviour of one distribution's controller.

    Attributes:
        reports_last_command: Feedback gives the previous cycle's command, and with it the time of the next
            point in place of the trajectory's clock.
        starts_a_cycle_late: A trajectory with no stamp starts at the first command's time, one cycle ahead.
        blends: A goal that replaces a running one starts on arrival if its stamp is past, and leads in from
            the old trajectory rather than from the measured state.
        cancels_replaced_goal: A replaced goal ends as cancelled rather than aborted.
        allows_end_velocity: A trajectory may end in motion.
        holds_last_reading: A cancel holds the position that was read at the start of the last cycle, which
            even an arm without lag has left since.
    """

    reports_last_command: bool = False
    starts_a_cycle_late: bool = False
    blends: bool = False
    cancels_replaced_goal: bool = False
    allows_end_velocity: bool = False
    holds_last_reading: bool = True


IDEAL = Release(holds_last_reading=False)

RELEASES = {
    "humble": Release(
        reports_last_command=True,
        starts_a_cycle_late=True,
        cancels_replaced_goal=True,
        allows_end_velocity=True,
    ),
    "jazzy": Release(),
    "kilted": Release(),
    "rolling": Release(blends=True),
}
