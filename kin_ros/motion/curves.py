"""The tool's paths as flat data, and the kernels that evaluate them: lines, arcs and blends of two.

A *sweep* carries a frame along a line or an arc while turning it about one fixed axis. At fraction f the
shift is ``chord·f + inward·(1 - cos(arc·f)) + ahead·sin(arc·f)`` and the turn is ``angle·f`` about ``axis``.
A *curve* applies one sweep to a frame, or in a blend the end of one sweep and the start of the next at once.
"""

from __future__ import annotations

from math import cos, sin, sqrt
from typing import TypeAlias

from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel, plain
from kin_ros.kinematics.forward import Frame, compose, frame_at

Twist: TypeAlias = tuple[float, float, float, float, float, float]

POSITION_TOLERANCE = 1e-4
"""How far (m) the tool may be from its path."""

ANGLE_TOLERANCE = 1e-3
"""How far (rad) the tool may be turned from its path."""

WEIGHT, LEAVE, JOIN, _FRAME, _FIRST, _SECOND, CURVE_SIZE = 0, 1, 2, 3, 15, 29, 43
"""A curve holds: metres that a radian of error counts for (0 if the orientation is free); for a blend, the
fractions of the first and second sweep that it replaces; the first sweep's starting frame; the sweeps."""


def pack_curve(
    T_base_start: Array,
    position_only: bool,
    first: list[float],
    second: list[float] | None = None,
    trims: tuple[float, float] = (0.0, 0.0),
) -> list[float]:
    """Return the curve along one sweep, or the blend that replaces ``trims`` of two around their corner."""
    weight = 0.0 if position_only else POSITION_TOLERANCE / ANGLE_TOLERANCE
    return [weight, *trims, *T_base_start[:3].ravel().tolist(), *first, *(second or first)]


@kernel
def _sweep(frame: Frame, twist: Twist, curve: Floats, at: int, f: float, rate: float) -> tuple[Frame, Twist]:
    """Apply fraction ``f`` of a sweep, which grows at ``rate``, to a frame and its twist."""
    cx, cy, cz, ix, iy, iz, ax, ay, az, x, y, z = frame_at(curve, at)
    arc, angle = curve[at + 12], curve[at + 13]
    co, si = cos(arc * f), sin(arc * f)
    dip = 2.0 * sin(0.5 * arc * f) ** 2  # 1 - cos, accurate for a nearly straight arc too.
    c, s = cos(angle * f), sin(angle * f)
    k = 1.0 - c
    turn = (
        c + k * x * x, k * x * y - s * z, k * x * z + s * y, 0.0,
        k * x * y + s * z, c + k * y * y, k * y * z - s * x, 0.0,
        k * x * z - s * y, k * y * z + s * x, c + k * z * z, 0.0,
    )  # fmt: skip
    r = compose(turn, frame)
    moved = (
        r[0], r[1], r[2], frame[3] + cx * f + ix * dip + ax * si,
        r[4], r[5], r[6], frame[7] + cy * f + iy * dip + ay * si,
        r[8], r[9], r[10], frame[11] + cz * f + iz * dip + az * si,
    )  # fmt: skip
    vx, vy, vz, wx, wy, wz = twist
    return moved, (
        vx + rate * (cx + arc * (ix * si + ax * co)),
        vy + rate * (cy + arc * (iy * si + ay * co)),
        vz + rate * (cz + arc * (iz * si + az * co)),
        turn[0] * wx + turn[1] * wy + turn[2] * wz + rate * angle * x,
        turn[4] * wx + turn[5] * wy + turn[6] * wz + rate * angle * y,
        turn[8] * wx + turn[9] * wy + turn[10] * wz + rate * angle * z,
    )


@kernel
def curve_at(curve: Floats, s: float) -> tuple[Frame, Twist]:
    """Return the tool frame at ``s``, from 0 to 1, and its linear and angular velocity per unit of ``s``."""
    frame, twist = frame_at(curve, _FRAME), (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    leave, join = curve[LEAVE], curve[JOIN]
    if join == 0.0:
        return _sweep(frame, twist, curve, _FIRST, s, 1.0)
    # One sweep fades out as the other fades in; between two lines that is a parabola.
    frame, twist = _sweep(frame, twist, curve, _FIRST, 1.0 - leave * (1.0 - s) ** 2, 2.0 * leave * (1.0 - s))
    return _sweep(frame, twist, curve, _SECOND, join * s * s, 2.0 * join * s)


@kernel
def sizes(twist: Twist) -> tuple[float, float]:
    """Return the lengths of the linear and the angular half of a twist or a pose error."""
    x, y, z, u, v, w = twist
    return sqrt(x * x + y * y + z * z), sqrt(u * u + v * v + w * w)


@kernel
def mix(a: Twist, a_share: float, b: Twist, b_share: float) -> Twist:
    """Return a weighted sum of two twists."""
    return (
        a[0] * a_share + b[0] * b_share, a[1] * a_share + b[1] * b_share, a[2] * a_share + b[2] * b_share,
        a[3] * a_share + b[3] * b_share, a[4] * a_share + b[4] * b_share, a[5] * a_share + b[5] * b_share,
    )  # fmt: skip


@kernel
def in_tolerances(curve: Floats, error: Twist) -> float:
    """Return a pose error as a multiple of the path tolerance."""
    shift, turn = sizes(error)
    return max(shift, curve[WEIGHT] * turn) / POSITION_TOLERANCE


@kernel
def tool_rates(curves: Array, which: Array, places: Array, out: Array) -> None:
    """Write how the tool moves at each place of a curve, per unit of the curve's parameter.

    ``out[i, 0]`` is linear and ``out[i, 1]`` angular: the speed, then the acceleration along and across it.
    A negative ``which[i]``, the curve's row, leaves ``out[i]`` alone.
    """
    step = 1e-5
    for i in range(len(places)):
        if which[i] < 0:
            continue
        curve, s = plain(curves[which[i]]), float(places[i])
        twist = curve_at(curve, s)[1]
        if curve[JOIN] == 0.0 and curve[_FIRST + 12] == 0.0:
            change = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        else:
            change = mix(curve_at(curve, s + step)[1], 0.5 / step, curve_at(curve, s - step)[1], -0.5 / step)
        speeds, bends = sizes(twist), sizes(change)
        for half in range(2):
            along = 0.0
            for axis in range(3 * half, 3 * half + 3):
                along += twist[axis] * change[axis] / max(speeds[half], 1e-300)
            out[i, half, 0] = speeds[half]
            out[i, half, 1] = along
            out[i, half, 2] = sqrt(max(bends[half] ** 2 - along * along, 0.0))
