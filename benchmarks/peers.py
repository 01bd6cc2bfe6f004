"""Other libraries set up for the same arm, each called in the quickest way it offers.

Poses are converted to a peer's own frames before the clock starts, and its answers read after it stops.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ik_geo
import numpy as np
import pinocchio
from eaik.IK_HP import HPRobot

from kin_ros import Robot
from kin_ros.arrays import Array
from kin_ros.kinematics.geometry import Axes
from kin_ros.model import to_urdf


@dataclass(frozen=True)
class Solver:
    """An IK library: ``solve(*prepare(T))`` is timed, and ``read`` turns its answer into (k, 6) joints."""

    name: str
    solve: Callable[..., Any]
    prepare: Callable[[Array], tuple[Any, ...]] = lambda T: (T,)
    read: Callable[[Any], Any] = lambda answer: answer


def _screw_form(robot: Robot) -> tuple[Array, Array, Callable[[Array], Array]]:
    """Return the axes and the offsets between them at zero, and the conversion of a pose to that form."""
    axes = Axes.of(robot.model)
    points = axes.points.copy()
    # Both peers expect the reference points of axes that meet to be the meeting point.
    for first in (0, 4):
        points[first : first + 2] = axes.meeting_point(first, first + 1)[0]
    offsets = np.diff([np.zeros(3), *points, axes.T_base_tool[:3, 3]], axis=0)
    unturn = np.eye(4)
    unturn[:3, :3] = axes.T_base_tool[:3, :3].T
    return axes.directions.round(12), offsets.round(12), lambda T: T @ unturn


def eaik(robot: Robot) -> tuple[Solver, Callable[[list[Array], int], Any]]:
    """Return EAIK's solver for one pose, and its call for a list of prepared poses on some threads."""
    directions, offsets, convert = _screw_form(robot)
    peer = HPRobot(directions, offsets)
    return Solver("EAIK", peer.IK, lambda T: (convert(T),), lambda answer: answer.Q), peer.IK_batched


def ikgeo(robot: Robot) -> Solver:
    """Return ik-geo's solver for a UR or a PUMA."""
    directions, offsets, convert = _screw_form(robot)
    is_ur = "UR family" in robot.solver
    make = ik_geo.Robot.three_parallel_two_intersecting if is_ur else ik_geo.Robot.spherical_two_parallel
    peer = make(directions.tolist(), offsets.tolist())
    return Solver(
        "ik-geo",
        peer.get_ik,
        lambda T: (convert(T)[:3, :3].T.tolist(), T[:3, 3].tolist()),
        lambda answer: [q for q, _ in answer],
    )


def pinocchio_fk(robot: Robot) -> Callable[[Array], Array]:
    """Return Pinocchio's FK to the last joint's frame: it is spared the fixed frames."""
    model = pinocchio.buildModelFromXML(to_urdf(robot.model))
    data = model.createData()
    forward, last = pinocchio.forwardKinematics, data.oMi[robot.dof]

    def fk(q: Array) -> Array:
        forward(model, data, q)
        return last.homogeneous

    return fk
