"""The closed form for any three joints followed by three revolute ones whose axes meet in a point."""

from __future__ import annotations

from cmath import rect
from math import atan2, copysign, cos, inf, pi, sin, sqrt

import numpy as np

from kin_ros.jit import Floats, kernel, local, store
from kin_ros.kinematics.forward import Frame
from kin_ros.kinematics.geometry import EXACT, NEARLY, Axes, angle_about, frame_on
from kin_ros.kinematics.solvers.closed_form import ClosedForm, Outcome
from kin_ros.kinematics.solvers.roots import Leeway, wrap
from kin_ros.kinematics.solvers.target import MOUNT, pack_mount, wrist_target
from kin_ros.kinematics.solvers.three_joints import ARM, common_normal, fit_three_joints, place_point


def fit_spherical_wrist(axes: Axes) -> ClosedForm | None:
    """Return the closed form for six axes, or None if the last three do not meet or nearly meet."""
    if any(axes.slides[3:]) or min(axes.sine(3, 4), axes.sine(4, 5)) < 0.01:
        return None
    centre, gap = axes.meeting_point(3, 4, 5)
    if gap > 0.1 * NEARLY:
        return None
    arm = fit_three_joints(axes, centre, EXACT if gap <= EXACT else NEARLY)

    # Each link's frame has x across its axis and the next, so one twist about x leads to that axis.
    z = axes.directions
    normals = [arm.T_base_first[:3, 0]]
    for joint in range(1, 5):
        normals.append(common_normal(axes, joint, normals[-1]))
    last = frame_on(centre, z[5], axes.T_base_tool[:3, 0], normals[-1])
    normals.append(last[:3, 0])
    links: list[float] = []
    for joint in range(5):
        twist = angle_about(normals[joint], z[joint], z[joint + 1])
        links += [np.cos(twist), np.sin(twist), angle_about(z[joint + 1], normals[joint], normals[joint + 1])]
    geometry = [*pack_mount(arm.T_base_first, last, axes.T_base_tool), *arm.geometry, *links]
    defect = max(gap, arm.defect)
    return ClosedForm(
        "spherical wrist", solve_spherical_wrist, geometry, defect, 2 * arm.branches, arm.labels
    )


@kernel
def _past_link(
    vectors: tuple[float, ...], angle: float, cos_twist: float, sin_twist: float
) -> tuple[float, ...]:
    """Return two vectors as seen after a turn about z and a twist about x."""
    x, y, z, u, v, w = vectors
    c, s = cos(angle), sin(angle)
    x, y, u, v = c * x + s * y, c * y - s * x, c * u + s * v, c * v - s * u
    return (
        x, cos_twist * y + sin_twist * z, cos_twist * z - sin_twist * y,
        u, cos_twist * v + sin_twist * w, cos_twist * w - sin_twist * v,
    )  # fmt: skip


@kernel
def solve_spherical_wrist(
    geometry: Floats, pose: Frame, seed: Floats, leeway: Leeway, found: Floats
) -> Outcome:
    """Write every branch to ``found``."""
    slack, free_within, spread = leeway
    xx, _, zx, px, xy, _, zy, py, xz, _, zz, pz = wrist_target(geometry, pose)
    arms = local(16)
    arm_count, least_miss, free = place_point(geometry, (px, py, pz), seed, leeway, arms)
    slides_1, slides_2, slides_3 = geometry[MOUNT + 1 : MOUNT + 4]
    ca1, sa1, zero_2, ca2, sa2, zero_3, ca3, sa3, zero_4 = geometry[ARM : ARM + 9]
    ca4, sa4, zero_5, ca5, sa5, zero_6 = geometry[ARM + 9 : ARM + 15]
    parallel = ca2 > 0.0 and abs(sa2) < 1e-15
    square = abs(ca4) + abs(ca5) < 1e-15

    count, turned_by = 0, inf
    target: tuple[float, ...] = (zx, zy, zz, xx, xy, xz)
    tool = target
    for at in range(0, 4 * arm_count, 4):
        q1, q2, q3 = arms[at], arms[at + 1], arms[at + 2]
        angle = 0.0 if slides_1 else q1
        if angle != turned_by:
            turned_by, tool = angle, _past_link(target, angle, ca1, sa1)
        second, third = zero_2 if slides_2 else zero_2 + q2, zero_3 if slides_3 else zero_3 + q3
        if parallel:
            x, y, z, u, v, w = _past_link(tool, second + third, ca3, sa3)
        else:
            x, y, z, u, v, w = _past_link(_past_link(tool, second, ca2, sa2), third, ca3, sa3)

        # Axis 6 is at (x, y, z) before joint 4 turns, and at (side, lean, z) after.
        c5 = (ca4 * ca5 - z) / (sa4 * sa5)
        lean = -ca4 * sa5 * c5 - sa4 * ca5
        radius = sqrt(x * x + y * y)
        miss = abs(lean) - radius
        if miss > slack:
            least_miss = min(least_miss, 0.1 * miss)
            continue
        side = radius * radius - lean * lean
        side = sqrt(side) if side > (spread * spread + 1e-12) * radius * radius else spread * radius
        if radius < free_within:
            free, side = True, 0.0
            turn = rect(1.0, seed[3] + zero_4)
        for _ in range(2 if side else 1):
            if radius >= free_within:
                turn = (
                    complex(x, y) * complex(side, -lean) * (1.0 / (radius * sqrt(side * side + lean * lean)))
                )
            c4, s4, s5 = turn.real, turn.imag, side / sa5
            along, across = c4 * u + s4 * v, c4 * v - s4 * u
            across, up = ca4 * across + sa4 * w, ca4 * w - sa4 * across
            q4, q5 = atan2(s4, c4) - zero_4, atan2(s5, c5)
            q6 = atan2(ca5 * (c5 * across - s5 * along) + sa5 * up, c5 * along + s5 * across) - zero_6
            store(found, 6 * count, (q1, q2, q3, wrap(q4), wrap(q5 - zero_5), wrap(q6)))
            count += 1
            if square and side:
                q4, q6 = q4 - copysign(pi, q4), q6 - copysign(pi, q6)
                store(found, 6 * count, (q1, q2, q3, wrap(q4), wrap(-q5 - zero_5), wrap(q6)))
                count += 1
                break
            side = -side
    return count, least_miss, free
