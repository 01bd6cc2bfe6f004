"""Laying out a move's shape, one target after another, with blends cut into its corners."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError, JointLimitError, PathError, UnreachableError
from kin_ros.interruption import checkpoint
from kin_ros.kinematics.forward import pack_chain
from kin_ros.kinematics.ties import preferred
from kin_ros.model.parts import ToolLimits
from kin_ros.motion.curves import POSITION_TOLERANCE, pack_curve
from kin_ros.motion.following import follow, limit_fault, other_configuration
from kin_ros.motion.joint_move import SAME_JOINTS, joint_demand
from kin_ros.motion.options import Options, require_bearable
from kin_ros.motion.section import Origin, Section
from kin_ros.motion.spline import Spline
from kin_ros.motion.start_noise import ToolNoise, loose_circle_note, tool_noise
from kin_ros.motion.sweeps import Sweep, sweeps_between
from kin_ros.motion.targets import joints_for
from kin_ros.motion.tracker import WINDOW_ANGLE, WINDOW_LENGTH, Tracker
from kin_ros.motion.waypoint import Leg

if TYPE_CHECKING:
    from kin_ros.robot import Robot

_SAME_POSE = 1e-8
"""A shift (m) or turn (rad) this small is no move."""

_SAME_POSTURE = 1e-3
"""Joints (rad) that give one pose and are this close differ only because that pose is singular."""

_LINE_END_ERROR = 1e-5
"""How far (rad) the joints at the end of a line may be from the IK solution for its pose."""

_MOST_BLENDED = 0.98
"""Blends that just touch shrink a little, to leave their segment a part long enough to be timed."""


_TINY_STEP = 0.01
"""Radians. Only a singularity makes the joints go further for a step the size of the noise."""


class _Corner(NamedTuple):
    """The end of the last segment, which a blend may yet cut off."""

    radius: float
    trim: float
    sweep: Sweep | None
    T_base_start: Array
    T_base_corner: Array


class Route:
    """The sections of a move so far.

    Attributes:
        sections: In order; none if the move goes nowhere.
        joints: (n,) where they end.
        notes: What the caller should be told of it.
        bounds: (2, n) the joint limits, widened to a start that is past one by sensor noise.
    """

    def __init__(
        self, robot: Robot, start: Array, options: Options, position_only: bool, check_collisions: bool
    ) -> None:
        self.robot, self.options, self.joints = robot, options, start
        self.position_only, self.check_collisions = position_only, check_collisions
        self.chain = jit.data(pack_chain(robot.model))
        self.bounds = np.array([np.minimum(robot.limits[:, 0], start), np.maximum(robot.limits[:, 1], start)])
        self.sections: list[Section] = []
        self.notes: list[str] = []
        self._corner: _Corner | None = None
        self._least_time = 0.0
        self._start_noise = tool_noise(robot, start)
        self._sections_at_start = 0

    def correct_start(self, q: Array, number: int | None, limits: ToolLimits) -> None:
        """Begin with a joint step of the size of sensor noise to the (n,) joints ``q``, within ``limits``."""
        self.add(Leg(number, "joint", q, None, 0.0, ToolLimits(), ""))
        for_speed, for_acceleration = _tool_demand(*self._start_noise, limits)
        self.sections = [
            step._replace(demand=(max(step.demand[0], for_speed), max(step.demand[1], for_acceleration)))
            for step in self.sections
        ]
        self.joints, self._sections_at_start = q, len(self.sections)

    def add(self, leg: Leg) -> None:
        """Extend the route to the next target, or raise PathError."""
        checkpoint()
        T_base_start = self._corner.T_base_corner if self._corner else self.robot.fk(self.joints)
        if leg.kind == "joint":
            self._add_joint_segment(leg, T_base_start)
            return
        T_base_end = leg.target if leg.target.ndim == 2 else self.robot.fk(leg.target)
        noise = self._noise()
        try:
            sweeps = sweeps_between(T_base_start, T_base_end, leg.via, not self.position_only, noise.distance)
        except PathError as error:
            raise Origin(leg.number).locate(error) from None
        length, angle = sweeps[0].length, sweeps[0].angle
        if max(length, angle) < _SAME_POSE:
            self._stay_at_pose(leg, T_base_start)
        elif length <= noise.distance and angle <= noise.angle:
            self._add_sweep_within_noise(leg, sweeps[0], T_base_start, T_base_end)
        elif len(sweeps) == 2:
            self._add_half_turn(leg, sweeps, T_base_start, T_base_end)
        else:
            self._add_sweep(leg, sweeps[0], T_base_start, T_base_end)
        if sweeps[0].arc > math.pi and (note := loose_circle_note(noise, T_base_start, T_base_end)):
            self.notes.append(f"waypoint {leg.number}: {note}")

    def _noise(self) -> ToolNoise:
        """Return how far the tool may be from where the route ends: only a start is measured."""
        return self._start_noise if self._is_at_start() else ToolNoise()

    def _is_at_start(self) -> bool:
        return len(self.sections) == self._sections_at_start

    def _stay_at_pose(self, leg: Leg, T_base_start: Array) -> None:
        """Take a target whose pose the tool has already."""
        if leg.target.ndim == 2:
            self._stay(leg)
        elif np.abs(leg.target - self.joints).max() < _SAME_POSTURE:
            self._add_joint_segment(leg, T_base_start)
        else:
            raise Origin(leg.number).locate(other_configuration(self.robot, self.joints, leg.target))

    def _add_sweep_within_noise(self, leg: Leg, sweep: Sweep, T_base_start: Array, T_base_end: Array) -> None:
        """Make a tiny first step if that is as plain as it is small; else the arm is there already."""
        trial = self._copy()
        with suppress(PathError):
            trial._add_sweep(leg, sweep, T_base_start, T_base_end)
            if leg.radius < POSITION_TOLERANCE and np.abs(trial.joints - self.joints).max() < _TINY_STEP:
                self._adopt(trial)
                return
        self._stay_at_pose(leg, T_base_start)

    def _add_half_turn(self, leg: Leg, sweeps: list[Sweep], T_base_start: Array, T_base_end: Array) -> None:
        """Go the way round that takes the joints less far, with ties settled as in IK."""
        trials, errors = [], []
        for sweep in sweeps:
            trial = self._copy()
            try:
                trial._add_sweep(leg, sweep, T_base_start, T_base_end)
                trials.append(trial)
            except PathError as error:
                errors.append(error)
        if not trials:
            raise errors[0]
        ends = [trial.joints for trial in trials]
        # The two turns differ by up to 2·TIE and the joints may magnify that, so a tie here is 4·TIE.
        distances = [float(np.linalg.norm(end - self.joints)) / 4.0 for end in ends]
        self._adopt(trials[preferred(self.robot.model, distances, ends)])

    def _adopt(self, trial: Route) -> None:
        """Continue from where a `_copy` has got to."""
        self.sections, self.joints = trial.sections, trial.joints
        self._corner, self._least_time = trial._corner, trial._least_time

    def _copy(self) -> Route:
        twin = copy.copy(self)
        twin.sections = self.sections.copy()
        return twin

    def _stay(self, leg: Leg) -> None:
        """Take a repeated target as one corner, with the smaller of the two radii."""
        corner = self._corner
        if corner and leg.radius < corner.radius:
            smaller = corner._replace(radius=leg.radius, trim=corner.trim * leg.radius / corner.radius)
            self._corner = smaller if leg.radius >= POSITION_TOLERANCE else None

    def _add_sweep(self, leg: Leg, sweep: Sweep, T_base_start: Array, T_base_end: Array) -> None:
        corner = self._corner
        length = max(sweep.length, 1e-300)
        join, leave = self._trims(leg, lambda radii: radii / length, f"{sweep.length:.6g} m long")
        curve = pack_curve(T_base_start, self.position_only, sweep.numbers)
        goal = leg.target if leg.target.ndim == 1 else None
        tracker = self._tracker(curve, sweep.length, sweep.angle, sweep.arc, goal)
        blend = None
        if corner and corner.sweep:
            blend = self._tool_blend(corner, corner.sweep, sweep, join, leg.tool_limits)
            q, slope = blend.spline.joints[-1], blend.spline.slopes[-1] / (2.0 * join)
            spline = self._follow(tracker, Origin(leg.number), join, q, slope)
        else:
            spline = self._follow(tracker, Origin(leg.number), 0.0, self.joints, None)
        demand = _tool_demand(sweep.length, sweep.angle, leg.tool_limits)
        self._append(
            Section(spline, curve, leg.tool_limits, demand, 0.0, False, Origin(leg.number)), join, blend
        )
        self._corner = _Corner(leg.radius, leave, sweep, T_base_start, T_base_end) if leave else None

    def _add_joint_segment(self, leg: Leg, T_base_start: Array) -> None:
        origin = Origin(leg.number)
        if leg.target.ndim == 1:  # Checking a move of many hours for collisions would itself take long.
            require_bearable(joint_demand(np.abs(leg.target - self.joints).tolist(), self.options)[0] / 2.0)
        try:
            end, note = joints_for(
                self.robot,
                self.joints,
                leg.target,
                leg.configuration,
                self.position_only,
                self.check_collisions,
            )
        except PathError as error:
            raise origin.locate(error) from None
        except InvalidInputError as error:
            raise InvalidInputError(f"waypoint {leg.number}: {error}") from None
        except UnreachableError as error:
            raise origin.locate(PathError(str(error), cause="unreachable", fraction=1.0)) from None
        except JointLimitError as error:
            raise origin.locate(PathError(str(error), cause="joint_limit", fraction=1.0)) from None
        if note:
            self.notes.append(f"waypoint {leg.number}: {note}")
        change = end - self.joints
        if np.abs(change).max() <= self._least_joint_step(leg):
            self._stay(leg)
            return
        join = leave = 0.0
        if any(self._radii(leg)):
            fractions = np.linspace(0.0, 1.0, 257)
            points = self.robot.fk(self.joints + fractions[:, None] * change)[:, :3, 3]
            ways = (points, points[::-1])
            join, leave = self._trims(
                leg,
                lambda radii: np.array([*map(_share_within, radii, ways)]),
                "a joint move that keeps the tool too near its ends",
            )
        spline = Spline.piece(0.0, 1.0, [self.joints, end], [change, change])
        demand = joint_demand(np.abs(change).tolist(), self.options)
        self._append(Section(spline, None, ToolLimits(), demand, 0.0, False, origin), join, None)
        self._corner = _Corner(leg.radius, leave, None, T_base_start, self.robot.fk(end)) if leave else None

    def _least_joint_step(self, leg: Leg) -> float:
        """Return the joint change (rad or m) up to which the arm is at a leg's target already."""
        if self._is_at_start():
            return _SAME_POSTURE if leg.radius >= POSITION_TOLERANCE else SAME_JOINTS
        return _LINE_END_ERROR if leg.target.ndim == 2 else SAME_JOINTS

    def _radii(self, leg: Leg) -> tuple[float, float]:
        """Return the blend radii (m) at the start and the end of a leg."""
        return (
            self._corner.radius if self._corner else 0.0,
            leg.radius if leg.radius >= POSITION_TOLERANCE else 0.0,
        )

    def _trims(self, leg: Leg, shares_for: Callable[[Array], Array], segment: str) -> tuple[float, float]:
        """Return the fractions of a segment that its two blends replace.

        ``shares_for`` gives the (2,) fractions that (2,) radii ask for.
        """
        radii = np.array(self._radii(leg))
        shares = shares_for(radii).tolist()
        if sum(shares) > 1.0:  # Noise must not decide whether a blend just fits.
            shares = shares_for(radii - np.minimum(self._start_noise.distance, radii / 20.0)).tolist()
        total = sum(shares)
        if total > 1.0 + 1e-9:
            before, after = self._radii(leg)
            previous = self.sections[-1].origin.waypoint if before else None
            if before and after:
                problem = f"its blend ({after:g} m) overlaps that of waypoint {previous} ({before:g} m)"
            else:
                problem = f"its blend ({before or after:g} m) overlaps the other end of a segment"
            error = PathError(
                f"{problem}: the segment to waypoint {leg.number} is {segment}; use a smaller radius"
            )
            raise Origin(leg.number if after else previous).locate(error)
        scale = _MOST_BLENDED / max(total, _MOST_BLENDED)
        return shares[0] * scale, shares[1] * scale

    def _append(self, section: Section, join: float, blend: Section | None) -> None:
        """Add a segment that runs to its target, and the blend before it if there is a corner to round."""
        if self._corner:
            last = self.sections[-1]
            kept = last.spline.between(last.spline.places[0], 1.0 - self._corner.trim)
            if blend is None:
                section = section._replace(spline=section.spline.between(join, 1.0))
                blend = self._joint_blend(kept, self._corner.trim, section.spline, join)
            self.sections[-1:] = [last._replace(spline=kept), blend]
            section = section._replace(carry=2.0 * join)
        self.sections.append(section)
        self.joints = section.spline.joints[-1]
        self._least_time += section.demand[0] / 2.0  # Blends can save at most half of a segment's time.
        require_bearable(self._least_time)

    def _tool_blend(
        self, corner: _Corner, before: Sweep, after: Sweep, join: float, limits: ToolLimits
    ) -> Section:
        """Return the blend between two tool curves, which keeps to the lower limits of the two."""
        last, leave = self.sections[-1], corner.trim
        curve = pack_curve(
            corner.T_base_start, self.position_only, before.numbers, after.numbers, (leave, join)
        )
        length, angle, arc = (2.0 * max(leave * a, join * b) for a, b in zip(before[1:], after[1:]))
        exit_node = last.spline.between(1.0 - leave, 1.0 - leave)
        origin = Origin(last.origin.waypoint, 1.0 - leave)
        tracker = self._tracker(curve, length, angle, arc, None)
        spline = self._follow(tracker, origin, 0.0, exit_node.joints[0], exit_node.slopes[0] * 2.0 * leave)
        limits = ToolLimits(*np.minimum(np.array(limits), np.array(last.tool_limits)).tolist())
        return Section(spline, curve, limits, _tool_demand(length, angle, limits), 0.5 / leave, True, origin)

    def _joint_blend(self, before: Spline, leave: float, after: Spline, join: float) -> Section:
        """Return the blend beside a joint segment: one cubic in joint space, tangent to both neighbours."""
        slopes = [before.slopes[-1] * 2.0 * leave, after.slopes[0] * 2.0 * join]
        spline = Spline.piece(0.0, 1.0, [before.joints[-1], after.joints[0]], slopes)
        origin = Origin(self.sections[-1].origin.waypoint, 1.0 - leave)
        fault = limit_fault(self.robot, spline, self.bounds)
        if fault:
            raise origin.locate(fault)
        demand = joint_demand(np.abs(slopes).max(axis=0).tolist(), self.options)
        return Section(spline, None, ToolLimits(), demand, 0.5 / leave, True, origin)

    def _tracker(
        self, curve: list[float], length: float, angle: float, arc: float, goal: Array | None
    ) -> Tracker:
        window = 1.0 / max(length / WINDOW_LENGTH, angle / WINDOW_ANGLE)
        return Tracker(self.robot, self.chain, curve, window, 0.125 / max(arc, 0.5), goal)

    def _follow(
        self, tracker: Tracker, origin: Origin, place: float, q: Array, slope: Array | None
    ) -> Spline:
        try:
            return follow(tracker, self.bounds, place, q, slope)
        except PathError as error:
            raise origin.locate(error) from None


def _tool_demand(length: float, angle: float, limits: ToolLimits) -> tuple[float, float]:
    times = (np.array([length, length, angle, angle]) / np.array(limits)).tolist()
    return max(times[0], times[2]), max(times[1], times[3])


def _share_within(radius: float, points: Array) -> float:
    """Return the fraction of evenly spaced ``points`` at which they first get ``radius`` from the first."""
    if not radius:
        return 0.0
    distances = np.maximum.accumulate(np.linalg.norm(points - points[0], axis=1))
    return float(np.interp(radius, distances, np.linspace(0.0, 1.0, len(points)), right=math.inf))
