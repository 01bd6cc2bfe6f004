"""Timing a run, the sections between two stops: the plain law where it can be kept, and slower where not.

The points found are measured as a controller would interpolate them. Where they break a limit or leave
the path, the grid is refined or the pace lowered there, and the run is timed again.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.errors import PathError
from kin_ros.interruption import checkpoint
from kin_ros.motion.audit import audit_tool
from kin_ros.motion.curves import CURVE_SIZE, tool_rates
from kin_ros.motion.following import ON_LIMIT
from kin_ros.motion.grid import Grid, lay_grid
from kin_ros.motion.hermite import Flags, Indices, Pieces
from kin_ros.motion.options import Options
from kin_ros.motion.pacing import fastest
from kin_ros.motion.profile import SHORTEST_PIECE, Profile, fit_profile
from kin_ros.motion.route import Route
from kin_ros.motion.section import Section

_ALLOWED_EXCESS = 1.006
"""The most that an acceleration, or a squared speed, may be of its limit."""

_ALLOWED_STRAY = 0.97
_ROUNDS = 10

_ALLOWED_LOSS = 0.003
"""The share of a run's time that one interval may lose by being too long."""

# Facets of the octagon inside the disc of allowed tool accelerations: (along, across) the travel.
_FACET_ANGLES = np.radians([22.5, 67.5, 112.5, 157.5])
_ALONG, _ACROSS = np.array([np.cos(_FACET_ANGLES), np.sin(_FACET_ANGLES)]) / math.cos(math.pi / 8)


class Timed(NamedTuple):
    """A run's M + 1 points, the (M,) steps (s) between them, and whether joint limits slowed the tool."""

    steps: Array
    positions: Array
    velocities: Array
    slowed: bool


def joint_excess(pieces: Pieces, options: Options) -> Array:
    """Return (2, M) the largest share of a limit that a squared speed, and an acceleration, takes."""
    speeds, accelerations = pieces.peaks()
    shares = [(speeds / options.velocity_limits) ** 2, accelerations / options.acceleration_limits]
    return np.array(shares).max(axis=2)


def _cuts_to_save_time(steps: Array, rates: Array, effort: Array) -> Indices:
    """Return into how many parts to cut each interval, given the share of the acceleration that it uses.

    An interval has one acceleration. Where a ramp should end early in a long one, it drags on to the end.
    """
    lost = steps * (1.0 - effort) * np.abs(rates[1] - rates[0]) / (2.0 * rates.max(axis=0))
    cuts = np.minimum(lost / (_ALLOWED_LOSS * steps.sum()), steps / (50.0 * SHORTEST_PIECE))
    return np.fmax(cuts, 1.0).astype(np.int64)


class Run:
    """The sections between two stops of a route."""

    def __init__(self, route: Route, sections: list[Section]) -> None:
        self._route, self._sections = route, sections
        self._curves = np.array([section.curve or [0.0] * CURVE_SIZE for section in sections])
        self._curve_rows = np.array([row if section.curve else -1 for row, section in enumerate(sections)])
        self._tool_limits = np.array(
            [[limit or math.inf for limit in section.tool_limits] for section in sections]
        )
        self._carry = np.array([section.carry**2 or 1.0 for section in sections])
        # A law's progress runs evenly with the time that the run would take at full speed.
        self._cruise_time, progress = 0.0, []
        for section in sections:
            begin, end = section.spline.places[[0, -1]].tolist()
            progress.append((self._cruise_time - begin * section.demand[0], section.demand[0]))
            self._cruise_time += (end - begin) * section.demand[0]
        self._progress = np.array(progress) / self._cruise_time
        self._ramp_time = max(section.demand[1] / section.demand[0] for section in sections)

    def law(self, duration: float = 0.0) -> Profile | None:
        """Return the plain law that takes at least ``duration`` (s); a blended LSPB has only its limits."""
        name = self._route.options.profile
        if name == "lspb" and len(self._sections) > 1:
            return None
        return fit_profile(name, self._cruise_time, self._cruise_time * self._ramp_time, duration)

    def time(self, law: Profile | None) -> Timed:
        """Return the quickest points that are nowhere faster than ``law`` and pass the audit."""
        grid = lay_grid(self._sections, law, self._progress)
        # What the audit has taken away: a share of every limit, and a cap on the squared rate.
        share, cap = np.ones(len(grid.section)), np.full(len(grid.section), np.inf)
        for attempt in range(1, _ROUNDS + 1):
            checkpoint()
            timed, rates = self._pace(grid, law, share, cap)
            used, astray = self._audit(grid, timed, rates)
            excess = used.max(axis=0)
            bad = ~(excess <= _ALLOWED_EXCESS)
            cuts = 1 + (astray | (bad & (attempt <= 2)))
            if attempt == 1 and (timed.slowed or law is None):
                cuts = np.maximum(cuts, _cuts_to_save_time(timed.steps, rates, used[1]))
            if cuts.max() == 1 and (attempt == _ROUNDS or not bad.any()):
                stretch = math.sqrt(excess.max()) if bad.any() else 1.0
                return timed._replace(steps=timed.steps * stretch, velocities=timed.velocities / stretch)
            if attempt > 2:
                share[bad] /= excess[bad]
                cap[bad] = rates.max(axis=0)[bad] ** 2 / excess[bad]
            if attempt < _ROUNDS:
                grid, old = grid.split(cuts)
                share, cap = share[old], cap[old]
        worst = int(astray.argmax())
        raise self._sections[grid.section[worst]].origin.locate(
            PathError(
                "the arm cannot be kept on the path and within its limits so near a singularity; "
                "use a joint move, or shift or tilt the path",
                cause="singularity",
                fraction=float(grid.places[0, worst]),
            )
        )

    def _pace(self, grid: Grid, law: Profile | None, share: Array, cap: Array) -> tuple[Timed, Array]:
        """Return the points for one grid, and the (2, M) rates of the parameter at its intervals' ends."""
        options, pieces = self._route.options, grid.pieces
        widths = pieces.width[:, 0].copy()
        carry = np.ones(len(widths))
        carry[np.searchsorted(grid.section, np.arange(len(self._carry)))] = self._carry
        tool_slopes, tool_bends, tool_loads = self._tool_bounds(grid)
        slopes = np.array([pieces.start_slope, pieces.end_slope])
        joint_bounds = [part / options.acceleration_limits for part in (slopes, np.array(pieces.bends()))]
        joint_loads = (np.abs(slopes) / options.velocity_limits).max(axis=2)
        caps = np.array([cap, cap])
        if law:
            times, ceiling = self._plain(grid, law)
            caps = np.minimum(caps, ceiling)

        def solve(joints_count: Flags) -> Array:
            loads = np.maximum(tool_loads, joint_loads * joints_count)
            all_slopes, all_bends = (
                np.concatenate([tool, joint * joints_count[:, None]], axis=2) / share[:, None]
                for tool, joint in zip((tool_slopes, tool_bends), joint_bounds)
            )
            most = np.minimum(caps, share / np.maximum(loads**2, 1e-200))
            return fastest(widths, all_slopes, all_bends, most, carry)

        squares = solve(np.ones(len(widths), dtype=bool))
        plain = np.zeros(len(widths), dtype=bool)
        if law:
            plain[:] = (squares >= ceiling * (1.0 - 1e-9)).all(axis=0)
        slowed = not plain.all() and bool(
            (squares < solve(self._curve_rows[grid.section] < 0) * (1.0 - 1e-6)).any()
        )
        rates = np.sqrt(squares)
        steps = 2.0 * widths / (rates[0] + rates[1])
        if law:
            steps = np.where(plain, times[1] - times[0], steps)
        positions = np.concatenate([pieces.start, pieces.end[-1:]])
        np.clip(positions[1:], *self._route.bounds, out=positions[1:])
        velocities = np.zeros_like(positions)
        velocities[1:-1] = pieces.start_slope[1:] * rates[0, 1:, None]
        return Timed(steps, positions, velocities, slowed), rates

    def _plain(self, grid: Grid, law: Profile) -> tuple[Array, Array]:
        """Return (2, M) when the law is at the intervals' ends, and the parameter's squared rates there."""
        offset, growth = self._progress[grid.section].T
        progress = offset + growth * grid.places
        progress[0, 0], progress[1, -1] = 0.0, 1.0
        times = law.times_at(progress)
        squares = (law.sample(times)[1] / growth) ** 2
        squares[0, 0] = squares[1, -1] = 0.0
        return times, squares

    def _tool_bounds(self, grid: Grid) -> tuple[Array, Array, Array]:
        """Return the tool's (2, M, K) slopes and bends for `fastest`, and (2, M) its speed per limit."""
        count = len(grid.section)
        motion = np.zeros((2, count, 2, 3))
        for side in range(2):
            rows = self._curve_rows[grid.section]
            jit.runnable(tool_rates)(self._curves, rows, grid.places[side], motion[side])
        limits = self._tool_limits[grid.section]
        loads = (motion[..., 0] / limits[:, ::2]).max(axis=2)
        motion /= limits[:, 1::2, None]
        speed, along, across = motion[..., :1], motion[..., 1:2], motion[..., 2:]
        if not across.any():
            return speed[..., 0], along[..., 0], loads
        bends = along * _ALONG + across * _ACROSS
        return (speed * _ALONG).reshape(2, count, -1), bends.reshape(2, count, -1), loads

    def _audit(self, grid: Grid, timed: Timed, rates: Array) -> tuple[Array, Flags]:
        """Return `joint_excess` with the tool's limits counted too, and which pieces are off the path."""
        route, pieces = self._route, Pieces.through(*timed[:3])
        tool = np.zeros((len(timed.steps), 5))
        timing = np.array([timed.steps, *grid.places, *rates]).T.copy()
        rows = self._curve_rows[grid.section]
        jit.runnable(audit_tool)(
            route.chain, self._curves, rows, timing, timed.positions, timed.velocities, tool
        )
        shares = tool[:, :4] / self._tool_limits[grid.section]
        shares[:, ::2] **= 2
        astray = ~(tool[:, 4] <= _ALLOWED_STRAY) | pieces.leave(route.bounds, 2.0 * ON_LIMIT)
        return np.maximum(
            np.maximum(shares[:, :2], shares[:, 2:]).T, joint_excess(pieces, route.options)
        ), astray
