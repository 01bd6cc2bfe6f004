"""The intervals on which a run, the sections between two stops, is timed. Each becomes a message piece."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.motion.hermite import Indices, Pieces, divide
from kin_ros.motion.profile import Profile, fit_profile
from kin_ros.motion.section import Section
from kin_ros.motion.spline import Spline, merge

_SLOPE_CHANGE = 0.06
"""The share by which the joints' slopes may change within one interval."""


class Grid(NamedTuple):
    """M intervals.

    Attributes:
        section: (M,) the number of each one's section within the run.
        places: (2, M) that section's parameter at its start and its end.
        pieces: The joints along it, in that parameter.
    """

    section: Indices
    places: Array
    pieces: Pieces

    def split(self, counts: Indices) -> tuple[Grid, Indices]:
        """Return the grid with interval i cut into ``counts[i]``, and each new interval's old number."""
        index, first, last = divide(counts)
        begin, end = self.places[:, index]
        places = np.array(
            [begin + first * (end - begin), np.where(last < 1.0, begin + last * (end - begin), end)]
        )
        old = self.pieces.take(index)
        # Fractions are taken from the rounded places, so that joints and places agree to the last digit.
        fractions = ((places - begin) / (end - begin))[:, :, None]
        (start, start_slope, _), (finish, end_slope, _) = old.at(fractions[0]), old.at(fractions[1])
        whole = last == 1.0
        finish[whole], end_slope[whole] = old.end[whole], old.end_slope[whole]
        pieces = Pieces((places[1] - places[0])[:, None], start, finish, start_slope, end_slope)
        return Grid(self.section[index], places, pieces), index


def lay_grid(run: list[Section], law: Profile | None, progress: Array) -> Grid:
    """Return a grid that resolves both the joints and the timing.

    Args:
        run: The sections.
        law: The run's plain time law, if it has one.
        progress: (S, 2) for each section, the law's progress at parameter 0 and its growth per unit.
    """
    steps = law.sample(law.grid())[0] if law else None
    splines = []
    for section, (offset, growth) in zip(run, progress.tolist()):
        spline = section.spline
        places = spline.places[[0, -1]]
        if steps is not None:
            places = merge(places, (steps - offset) / growth)
        elif not section.blend:
            # A segment may have to speed up from, or slow down to, anything at either end.
            span = places[1] - places[0]
            own = fit_profile("lspb", section.demand[0] * span, section.demand[1] * span)
            places = merge(places, places[0] + span * own.sample(own.grid())[0])
        splines.append(spline.at(merge(places, _resolving_places(spline))))
    parts = [
        (np.full(len(spline.places) - 1, number), spline.places[:-1], spline.places[1:], *spline.pieces())
        for number, spline in enumerate(splines)
    ]
    numbers, begins, ends, *pieces = (np.concatenate(column) for column in zip(*parts))
    return Grid(numbers, np.array([begins, ends]), Pieces(*pieces))


def _resolving_places(spline: Spline) -> Array:
    pieces = spline.pieces()
    first, last = pieces.bends()
    change = np.maximum(np.abs(first), np.abs(last)).max(axis=1) * pieces.width[:, 0]
    steepest = np.abs(spline.slopes).max(axis=1)
    size = np.maximum(np.maximum(steepest[:-1], steepest[1:]), change / 2.0)
    return spline.finer_places(change / (_SLOPE_CHANGE * size + 1e-300))
