"""The closed form for arms like Universal Robots': axes 2 to 4 parallel, and 5 meeting 6 at right angles.

Joints 2 to 4 work in a plane that joint 1 turns. A vector in it is a complex number, outward + i·up,
so that a turn is a product. ``tilt`` is the unit vector in that plane towards which axis 6 leans.
"""

from __future__ import annotations

from cmath import phase, rect
from math import atan2, copysign, inf, pi, sqrt

import numpy as np

from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel, store
from kin_ros.kinematics.forward import Frame
from kin_ros.kinematics.geometry import NEARLY, Axes, angle_about, cross, frame_on
from kin_ros.kinematics.labels import LabelRule, Order
from kin_ros.kinematics.solvers.closed_form import ClosedForm, Outcome
from kin_ros.kinematics.solvers.roots import Leeway, length, turn_with_cosine, wrap
from kin_ros.kinematics.solvers.target import MOUNT, pack_mount, wrist_target


def fit_ur_family(axes: Axes) -> ClosedForm | None:
    """Return the closed form for six axes, or None if they are not of this family or nearly so."""
    if any(axes.slides):
        return None
    wrist, gap = axes.meeting_point(4, 5)
    squareness = (abs(axes.cosine(joint, joint + 1)) for joint in (0, 3, 4))
    defect = max(axes.sine(1, 2), axes.sine(1, 3), gap, *squareness)
    if defect > NEARLY:
        return None

    z1, z2, _, _, z5, z6 = axes.directions
    first = frame_on(axes.points[0] - (axes.points[0] @ z1) * z1, z1, cross(z1, z2))
    outward, normal = first[:3, 0], -first[:3, 1]

    def in_plane(vector: Array) -> complex:
        return complex(vector @ outward, vector @ z1)

    shoulder, elbow, wrist_1, centre = (in_plane(p - first[:3, 3]) for p in (*axes.points[1:4], wrist))
    upper_arm, forearm = elbow - shoulder, wrist_1 - elbow
    if min(abs(upper_arm), abs(forearm)) < 1e-3 * axes.size:
        return None
    tilt = rect(1.0, phase(in_plane(cross(z5, normal))))
    hand = (centre - wrist_1) / tilt
    last = frame_on(wrist, z6, axes.T_base_tool[:3, 0], z5)
    geometry = [
        *pack_mount(first, last, axes.T_base_tool),
        *(float((wrist - first[:3, 3]) @ normal), shoulder.real, shoulder.imag, hand.real, hand.imag),
        *(abs(upper_arm), abs(forearm), phase(upper_arm), phase(forearm / upper_arm), phase(tilt / forearm)),
        *(float(np.sign(axes.cosine(1, 2))), float(np.sign(axes.cosine(1, 3)))),
        *(angle_about(z5, normal, z6), angle_about(z6, z5, last[:3, 0])),
    ]
    labels = LabelRule(Order.SHOULDER_FIRST, wrist, normal=(1.0, 0.0), articulated=True, elbow_to_axis_4=True)
    return ClosedForm("UR family", solve_ur_family, geometry, defect, 8, labels)


@kernel
def solve_ur_family(geometry: Floats, pose: Frame, seed: Floats, leeway: Leeway, found: Floats) -> Outcome:
    """Write every branch to ``found``."""
    slack, free_within, spread = leeway
    xx, _, zx, px, xy, _, zy, py, xz, _, zz, pz = wrist_target(geometry, pose)
    offset, shoulder_out, shoulder_up, hand_along, hand_across = geometry[MOUNT : MOUNT + 5]
    upper_arm, forearm, zero_2, zero_3, zero_4, sign_3, sign_4, zero_5, zero_6 = geometry[
        MOUNT + 5 : MOUNT + 14
    ]
    hand = complex(hand_along, hand_across)
    longest, shortest = upper_arm + forearm, abs(upper_arm - forearm)
    squares, per_product = upper_arm * upper_arm + forearm * forearm, 0.5 / (upper_arm * forearm)

    radius = sqrt(px * px + py * py)
    if abs(offset) - radius > slack:
        return 0, abs(offset) - radius, False
    free = radius < free_within
    if free:
        middle, half = rect(1.0, seed[0]), 1 + 0j
    else:
        middle, half = complex(-py / radius, px / radius), turn_with_cosine(offset / radius, spread)
    # Where the two shoulders nearly merge, a small error in the pose is a large one further on.
    steadiness = max(half.imag, 0.02)

    count, least_miss = 0, inf
    for _ in range(2 if half.imag else 1):
        half = half.conjugate()
        pan = middle * half
        q1, c1, s1 = wrap(phase(pan)), pan.real, pan.imag
        centre = complex(px * c1 + py * s1 - shoulder_out, pz - shoulder_up)
        lean, c5 = complex(zx * c1 + zy * s1, zz), zx * s1 - zy * c1
        tool_x, tool_x_normal = complex(xx * c1 + xy * s1, xz), xx * s1 - xy * c1
        s5 = length(lean)
        singular = s5 < free_within
        if singular:
            free, s5 = True, 0.0
            roll = rect(1.0, seed[5] + zero_6)
            tilt = tool_x * complex(-c5 * roll.imag, -roll.real)
            tilt *= 1.0 / length(tilt)
        else:
            tilt = lean * (1.0 / s5)
        bend = atan2(s5, c5)
        twist, lie = _twist(tool_x, tool_x_normal, tilt, c5, s5), phase(tilt)

        for flip in (1.0, -1.0):
            heading, q6, reach = lie, twist, centre - tilt * hand
            distance = length(reach)
            miss = max(distance - longest, shortest - distance)
            if miss > 0.0 and s5 < 0.3:
                # Near the wrist singularity the hand can swing towards the elbow at almost no cost.
                swung = _swing(centre, hand, tilt, longest if distance > longest else shortest)
                nearer = centre - swung * hand
                gap = length(nearer)
                cost = s5 * length(swung - tilt) + max(gap - longest, shortest - gap, 0.0)
                if cost < miss:
                    miss, reach, distance, heading = cost, nearer, gap, phase(swung)
                    q6 = _twist(tool_x, tool_x_normal, swung, c5, flip * s5)
            if miss > slack:
                least_miss = min(least_miss, miss * steadiness)
            else:
                q5, q6 = wrap(flip * bend - zero_5), wrap(q6 - zero_6)
                elbow = turn_with_cosine((distance * distance - squares) * per_product, spread)
                if distance < free_within:
                    free, elbow, aim, lift = True, -1 + 0j, wrap(seed[1] % (2 * pi) + zero_2), 0.0
                else:
                    aim, lift = phase(reach), atan2(forearm * elbow.imag, upper_arm + forearm * elbow.real)
                angle = phase(elbow)
                for _ in range(2 if elbow.imag else 1):
                    upper = wrap(aim - lift)
                    q3 = wrap(sign_3 * (angle - zero_3))
                    q4 = wrap(sign_4 * (wrap(heading - upper - angle) - zero_4))
                    store(found, 6 * count, (q1, wrap(upper - zero_2), q3, q4, q5, q6))
                    count += 1
                    angle, lift = -angle, -lift
            if singular:
                break
            tilt, lie, twist = -tilt, lie - copysign(pi, lie), twist - copysign(pi, twist)
    return count, least_miss, free


@kernel
def _twist(tool_x: complex, tool_x_normal: float, tilt: complex, c5: float, s5: float) -> float:
    """Return the angle about axis 6 from axis 5 to the tool's x axis."""
    seen = tool_x * tilt.conjugate()
    return atan2(s5 * tool_x_normal - c5 * seen.real, seen.imag)


@kernel
def _swing(centre: complex, hand: complex, tilt: complex, distance: float) -> complex:
    """Return the tilt nearest to ``tilt`` that puts axis 4 at ``distance`` from the shoulder."""
    towards = centre * hand.conjugate()
    product = length(towards)
    if product < 1e-12:
        return tilt
    cosine = (length(centre) ** 2 + length(hand) ** 2 - distance * distance) / (2.0 * product)
    half = turn_with_cosine(cosine, 0.0)
    if (tilt * towards.conjugate()).imag < 0.0:
        half = half.conjugate()
    return towards * half * (1.0 / product)
