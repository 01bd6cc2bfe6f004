"""Place a point with any three revolute or prismatic joints (Pieper's problem).

Seen from axis 2, joint 3 moves the point along a circle or a line, and joint 1 moves the target along
another. Joint 2 can carry one onto the other only where both agree in the two quantities that it leaves
alone: height and distance for a revolute joint, x and y for a prismatic one. In the conic points w of
`roots` that reads A·w1 + c = B·w3. If A or B has rank one, two quadratics follow; otherwise a quartic.
"""

from __future__ import annotations

from cmath import phase, rect
from dataclasses import dataclass
from math import atan2, inf, pi
from typing import TypeAlias

import numpy as np

from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel, local, store
from kin_ros.kinematics.geometry import EXACT, Axes, angle_about, cross, frame_on
from kin_ros.kinematics.labels import LabelRule, Order
from kin_ros.kinematics.solvers.closed_form import Outcome
from kin_ros.kinematics.solvers.roots import Leeway, conic_roots, length, quartic_roots, wrap
from kin_ros.kinematics.solvers.target import MOUNT

Vector: TypeAlias = tuple[float, float, float]
Curve: TypeAlias = tuple[Vector, Vector, Vector]
"""The points p0 + u·p1 + v·p2 of a circle or a line."""

ARM = MOUNT + 29
"""Where a geometry goes on after the mount and `ThreeJoints.geometry`."""

_SHOULDER_FIRST, _ELBOW_FIRST = float(Order.SHOULDER_FIRST), float(Order.ELBOW_FIRST)


@dataclass(frozen=True, eq=False)
class ThreeJoints:
    """The numbers for `place_point`, which takes its target in the frame ``T_base_first``."""

    T_base_first: Array
    geometry: list[float]
    defect: float
    branches: int
    labels: LabelRule


def common_normal(axes: Axes, joint: int, previous: Array) -> Array:
    """Return a unit vector across an axis and the next, as near to ``previous`` as that allows."""
    normal = cross(axes.directions[joint], axes.directions[joint + 1])
    size = float(np.linalg.norm(normal))
    hint = previous if size < 1e-14 else normal / (size if normal @ previous > -1e-9 else -size)
    return frame_on(axes.points[joint], axes.directions[joint], hint)[:3, 0]


def fit_three_joints(axes: Axes, point: Array, tolerance: float) -> ThreeJoints:
    """Set up the first three of ``axes`` to place a point of link 3.

    Args:
        axes: The arm.
        point: (3,) that point in the base frame, with the joints at zero.
        tolerance: A matrix this near to rank one counts as such, and the difference as a defect.
    """
    z1, z2, z3 = axes.directions[:3]
    slides = [float(slide) for slide in axes.slides[:3]]
    x1 = common_normal(axes, 0, np.eye(3)[0])
    first = frame_on(axes.points[0] - (axes.points[0] @ z1) * z1, z1, x1)
    to_second = frame_on(axes.points[1], z2, x1)[:3, :3].T
    twist = angle_about(x1, z1, z2)
    link = (np.cos(twist), np.sin(twist), *(first[:3, :3].T @ (axes.points[1] - first[:3, 3])))

    arm = np.zeros(3) if slides[2] else point - axes.points[2] - ((point - axes.points[2]) @ z3) * z3
    moved = (point - arm - axes.points[1], z3 if slides[2] else arm, cross(z3, arm))
    curve = tuple(tuple(to_second @ vector) for vector in moved)

    # Scaled so that both rows are lengths, and both columns of a slider count alike.
    rows = np.diag([1.0, 1.0 if slides[1] else 0.5 / axes.size])

    def terms(of: Curve, joint: int) -> tuple[Array, Array]:
        table = rows @ np.reshape(_kept_by_joint_2(of, slides[joint], slides[1]), (2, 3))
        return table, table[:, 1:] * ((axes.size, axes.size**2) if slides[joint] else 1.0)

    table, B = terms(curve, 2)  # type: ignore[arg-type]
    targets = axes.size * np.eye(3)
    A = np.hstack([terms(_target_curve(link, slides[0], *target), 0)[1] for target in targets])
    order, defect, mix = _decouple(A, B, tolerance)
    table = mix @ table

    def root_count(row: Array, joint: int) -> int:
        return 1 if slides[joint] and np.abs(row[1::2]).max() < 1e-12 else 2

    if order == Order.TOGETHER:
        scale = float(np.linalg.svd(B, compute_uv=False)[1])
        # Two parabolas with parallel axes, or two circles, meet twice at most.
        alike = (slides[0] and slides[2]) or (slides[1] and axes.sine(0, 2) < EXACT)
        branches = 2 if alike else 4
        normal = (0.0, 1.0) if slides[0] else (1.0, 0.0)
        mix = np.asarray(np.linalg.inv(table[:, 1:]))
        table = mix @ table
    else:
        scale, shoulder_row = 1.0, int(order == Order.ELBOW_FIRST)
        branches = root_count((mix @ A)[shoulder_row], 0) * root_count((mix @ B)[1 - shoulder_row], 2)
        normal = (mix[0, 0], mix[0, 1] / axes.size)
    geometry = [order, *slides, *link, *(mix @ rows).ravel(), *table.ravel(), *np.ravel(curve), scale]
    revolute_pair = not any(slides[1:]) and axes.sine(1, 2) < 0.1
    labels = LabelRule(
        order,
        point,
        normal=normal,
        articulated=order == Order.SHOULDER_FIRST and revolute_pair and axes.sine(0, 1) > 0.1,
        scara=order == Order.ELBOW_FIRST and not any(slides[:2]) and axes.sine(0, 1) < 0.1,
    )
    return ThreeJoints(first, [float(number) for number in geometry], defect, branches, labels)


def _decouple(A: Array, B: Array, tolerance: float) -> tuple[Order, float, Array]:
    """Return which joint comes first, the defect, and the mix of rows whose first has that joint alone."""
    options = []
    for order, other in ((Order.SHOULDER_FIRST, B), (Order.ELBOW_FIRST, A)):
        basis, strengths, _ = np.linalg.svd(other)
        options.append((order, float(strengths[1] / strengths[0]), basis.T[::-1]))
    # A quartic is ill-conditioned only through B, so A need not be idealised for its sake.
    for limits in ((EXACT, EXACT), (max(tolerance, 1e-3), tolerance)):
        for option, limit in zip(options, limits, strict=True):
            if option[1] <= limit:
                return option
    return Order.TOGETHER, 0.0, np.eye(2)


@kernel
def _target_curve(link: tuple[float, ...], slides: float, x: float, y: float, z: float) -> Curve:
    """Return where joint 2's frame sees the target as joint 1 moves."""
    c, s, tx, ty, tz = link
    if slides:
        y, z = y - ty, z - tz
        return (x - tx, c * y + s * z, c * z - s * y), (0.0, -s, -c), (0.0, 0.0, 0.0)
    z -= tz
    return (-tx, s * z - c * ty, c * z + s * ty), (x, c * y, -s * y), (y, -c * x, s * x)


@kernel
def _kept_by_joint_2(curve: Curve, slides: float, joint_2_slides: float) -> tuple[float, ...]:
    """Return the two quantities that joint 2 leaves alone, each as its factors of 1, u and v."""
    (x, y, z), (xu, yu, zu), (xv, yv, zv) = curve
    if joint_2_slides:
        return x, xu, xv, y, yu, yv
    start, along = x * x + y * y + z * z, 2.0 * (x * xu + y * yu + z * zu)
    if slides:
        return z, zu, 0.0, start, along, 1.0
    return z, zu, zv, start + xu * xu + yu * yu + zu * zu, along, 2.0 * (x * xv + y * yv + z * zv)


@kernel
def place_point(geometry: Floats, point: Vector, seed: Floats, leeway: Leeway, arms: Floats) -> Outcome:
    """Write (q1, q2, q3) to the start of each row of four in ``arms``, for every way to reach ``point``."""
    order, slides_1, slides_2, slides_3, c, s, tx, ty, tz = geometry[MOUNT : MOUNT + 9]
    m00, m01, m10, m11, k0, b00, b01, k1, b10, b11 = geometry[MOUNT + 9 : MOUNT + 19]
    x, y, z = point
    curve = _target_curve((c, s, tx, ty, tz), slides_1, x, y, z)
    h, hu, hv, d, du, dv = _kept_by_joint_2(curve, slides_1, slides_2)
    row_0 = (m00 * hu + m01 * du, m00 * hv + m01 * dv, m00 * h + m01 * d - k0, b00, b01)
    row_1 = (m10 * hu + m11 * du, m10 * hv + m11 * dv, m10 * h + m11 * d - k1, b10, b11)
    free = not slides_1 and x * x + y * y < leeway[1] * leeway[1]
    held = rect(1.0, seed[0]) if free else 0j
    if order in (_SHOULDER_FIRST, _ELBOW_FIRST):
        count, miss = _in_turn(row_0, row_1, order == _SHOULDER_FIRST, slides_1, slides_3, held, leeway, arms)
    else:
        count, miss = _together(row_0, row_1, slides_1, slides_3, held, geometry[ARM - 1], leeway, arms)

    (gx, gy, gz), (gxu, gyu, gzu), (gxv, gyv, gzv) = curve
    fx, fy, fz, fxu, fyu, fzu, fxv, fyv, fzv = geometry[MOUNT + 19 : MOUNT + 28]
    for at in range(0, 4 * count, 4):
        u1, v1, u3, v3 = arms[at], arms[at + 1], arms[at + 2], arms[at + 3]
        if slides_2:
            q2 = gz + gzu * u1 + gzv * v1 - (fz + fzu * u3 + fzv * v3)
        else:
            wanted = complex(gx + gxu * u1 + gxv * v1, gy + gyu * u1 + gyv * v1)
            turn = wanted * complex(fx + fxu * u3 + fxv * v3, -(fy + fyu * u3 + fyv * v3))
            if length(turn) < leeway[1] * leeway[1]:
                free, turn = True, rect(1.0, seed[1])
            q2 = wrap(phase(turn))
        q1 = u1 if slides_1 else wrap(atan2(v1, u1))
        store(arms, at, (q1, q2, u3 if slides_3 else wrap(atan2(v3, u3))))
    return count, miss, free


@kernel
def _shoulder_roots(
    a: float, b: float, c: float, slides: float, held: complex, spread: float
) -> tuple[int, complex, complex, float]:
    """Return `conic_roots` for joint 1, or ``held`` where the target lies on its axis."""
    return (1, held, held, abs(c)) if held else conic_roots(a, b, c, slides, spread)


@kernel
def _in_turn(
    row_0: tuple[float, ...],
    row_1: tuple[float, ...],
    shoulder_first: bool,
    slides_1: float,
    slides_3: float,
    held: complex,
    leeway: Leeway,
    pairs: Floats,
) -> tuple[int, float]:
    """Write each (w1, w3) to ``pairs``, where the first row holds one joint alone."""
    slack, _, spread = leeway
    a0, b0, c0, d0, e0 = row_0
    a1, b1, c1, d1, e1 = row_1
    if shoulder_first:
        outer, w, other, miss = _shoulder_roots(a0, b0, -c0, slides_1, held, spread)
    else:
        outer, w, other, miss = conic_roots(d0, e0, c0, slides_3, spread)
    if miss > slack:
        return 0, miss
    # Where the first two roots nearly merge, a small error in the target is a large one in the second row.
    steadiness = min(max(0.5 * length(w - other), 0.02), 1.0)
    count, least_miss = 0, inf
    for _ in range(outer):
        if shoulder_first:
            inner, first, second, miss = conic_roots(d1, e1, a1 * w.real + b1 * w.imag + c1, slides_3, spread)
        else:
            wanted = d1 * w.real + e1 * w.imag - c1
            inner, first, second, miss = _shoulder_roots(a1, b1, wanted, slides_1, held, spread)
        if miss > slack:
            least_miss, inner = min(least_miss, miss * steadiness), 0
        for _ in range(inner):
            w1, w3 = (w, first) if shoulder_first else (first, w)
            store(pairs, 4 * count, (w1.real, w1.imag, w3.real, w3.imag))
            count, first = count + 1, second
        w = other
    return count, least_miss


@kernel
def _off_conic(w: complex, slides: float) -> tuple[float, complex]:
    """Return the conic's equation at ``w`` (0 on it), and its gradient."""
    if slides:
        return w.real * w.real - w.imag, complex(2.0 * w.real, -1.0)
    return w.real * w.real + w.imag * w.imag - 1.0, w + w


@kernel
def _together(
    row_0: tuple[float, ...],
    row_1: tuple[float, ...],
    slides_1: float,
    slides_3: float,
    held: complex,
    scale: float,
    leeway: Leeway,
    pairs: Floats,
) -> tuple[int, float]:
    """Write each (w1, w3) to ``pairs``, where w3 = a·u1 + b·v1 + c must lie on joint 3's conic."""
    slack, _, spread = leeway
    a, b, c = complex(row_0[0], row_1[0]), complex(row_0[1], row_1[1]), complex(row_0[2], row_1[2])
    origin = 0.0
    roots, dips, coefficients = local(4), local(4), local(5)
    if held:
        origin, roots[0], root_count, dip_count = phase(held), 0.0, 0, 1
        dips[0] = spread = 0.0
    else:
        if not slides_1:
            origin = _far_from_roots(a, b, c, slides_3)
        _quartic(a, b, c, slides_1, slides_3, origin, coefficients)
        root_count, dip_count = quartic_roots(coefficients, roots, dips)

    count, least_miss = 0, inf
    for index in range(root_count + dip_count):
        is_root = index < root_count
        t = roots[index] if is_root else dips[index - root_count]
        q = t if slides_1 else origin + 2.0 * atan2(t, 1.0)
        for polish in (is_root, False):
            w1 = complex(q, q * q) if slides_1 else rect(1.0, q)
            w3 = a * w1.real + b * w1.imag + c
            value, gradient = _off_conic(w3, slides_3)
            if not polish:
                break
            # The expanded quartic has lost digits that this form of it keeps.
            tangent = a + 2.0 * q * b if slides_1 else b * w1.real - a * w1.imag
            slope = (gradient.conjugate() * tangent).real
            if abs(value) < 1e-7 * abs(slope):
                q -= value / slope
        miss = 0.0 if is_root else 0.5 * scale * abs(value)
        if miss > slack:
            least_miss = min(least_miss, miss)
            continue
        for side in range(1 if is_root or not spread else 2):
            start = q if is_root else q + (side - 0.5) * spread
            w1 = complex(start, start * start) if slides_1 else rect(1.0, start)
            if count < 4:
                store(pairs, 4 * count, (w1.real, w1.imag, w3.real, w3.imag))
                count += 1
    return count, least_miss


@kernel
def _far_from_roots(a: complex, b: complex, c: complex, slides_3: float) -> float:
    """Return an angle whose opposite is far from every root; tan(half angle) is then small at them all."""
    best, largest = 0.0, -1.0
    for index in range(5):
        w = rect(1.0, 0.4 * pi * index)
        size = abs(_off_conic(c - a * w.real - b * w.imag, slides_3)[0])
        if size > largest:
            best, largest = 0.4 * pi * index, size
    return best


@kernel
def _quartic(
    a: complex, b: complex, c: complex, slides_1: float, slides_3: float, origin: float, out: Floats
) -> None:
    """Write the conic's equation as a polynomial in t: the slide itself, or tan((q1 - origin)/2)."""
    # w3 = (p0 + p1·t + p2·t²) / (1 + k·t²)
    if slides_1:
        p0, p1, p2, k = c, a, b, 0.0
    else:
        w = rect(1.0, origin)
        a, b = a * w.real + b * w.imag, b * w.real - a * w.imag
        p0, p1, p2, k = c + a, b + b, c - a, 1.0
    u0, u1, u2, v0, v1, v2 = p0.real, p1.real, p2.real, p0.imag, p1.imag, p2.imag
    if slides_3:
        rest = (-v0, -v1, -v2 - k * v0, -k * v1, -k * v2)
    else:
        rest = (v0 * v0 - 1.0, 2.0 * v0 * v1, v1 * v1 + 2.0 * (v0 * v2 - k), 2.0 * v1 * v2, v2 * v2 - k)
    square = (u0 * u0, 2.0 * u0 * u1, u1 * u1 + 2.0 * u0 * u2, 2.0 * u1 * u2, u2 * u2)
    for power in range(5):
        out[power] = square[power] + rest[power]
