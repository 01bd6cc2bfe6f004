"""Kernels for the one-joint equations that closed forms reduce to.

A joint value enters an equation as a point u + iv of a conic: (cos q, sin q) for a revolute joint and
(q, q²) for a prismatic one. Where an equation just fails, these return the value that fails least,
and by how much, so that the caller can tell rounding from a pose that is out of reach.
"""

from __future__ import annotations

from math import copysign, pi, sqrt, tau
from typing import TypeAlias

from kin_ros.jit import Floats, kernel, local

Leeway: TypeAlias = tuple[float, float, float]
"""How loosely to solve: (slack, free, spread).

slack: the largest miss (m or rad) for which a branch is still returned.
free: the distance from a singular pose (m or rad) within which a joint is taken from the seed.
spread: two roots are kept at least this far (rad) from where they would merge, as starts for refining.
"""

STRICT: Leeway = (1e-12, 1e-10, 0.0)

LONGEST_SLIDE = 1000.0
"""Roots beyond this (m) come from nearly parallel axes, and cannot be computed exactly."""

_MERGED = 1e-12
"""Two roots are one when the square of half their gap is below this."""


@kernel
def wrap(angle: float) -> float:
    """Return an angle from (-3π, 3π] as one in (-π, π]."""
    if angle > pi:
        return angle - tau
    if angle <= -pi:
        return angle + tau
    return angle


@kernel
def length(z: complex) -> float:
    """Return |z|, without the overflow guard that makes `abs` slow in compiled code."""
    return sqrt(z.real * z.real + z.imag * z.imag)


@kernel
def turn_with_cosine(cosine: float, spread: float) -> complex:
    """Return cos + i·sin, with sin ≥ 0. The other root is its conjugate, unless sin is 0."""
    sine_squared = 1.0 - cosine * cosine
    if sine_squared > spread * spread + _MERGED:
        return complex(cosine, sqrt(sine_squared))
    return complex(copysign(sqrt(1.0 - spread * spread), cosine), spread)


@kernel
def conic_roots(
    a: float, b: float, c: float, slides: float, spread: float
) -> tuple[int, complex, complex, float]:
    """Solve a·u + b·v = c. Return the number of roots, two conic points, and the miss (≤ 0 if none)."""
    if not slides:
        radius = sqrt(a * a + b * b)
        middle = complex(a / radius, b / radius)
        half = turn_with_cosine(c / radius, spread)
        return 2 if half.imag else 1, middle * half, middle * half.conjugate(), abs(c) - radius
    if abs(b) < 1e-12:
        return 1, complex(c / a, c * c / (a * a)), 0j, 0.0
    discriminant = a * a + 4.0 * b * c
    miss = -0.25 * discriminant / abs(b)
    if discriminant > b * b * (spread * spread + 0.1 * _MERGED):
        larger = -0.5 * (a + copysign(sqrt(discriminant), a))
        near, far = -c / larger, larger / b
        count = 2 if abs(far) < LONGEST_SLIDE else 1
    else:
        near, far = 0.5 * (spread - a / b), -0.5 * (spread + a / b)
        count = 2 if spread else 1
    return count, complex(near, near * near), complex(far, far * far), miss


@kernel
def quartic_roots(coefficients: Floats, roots: Floats, dips: Floats) -> tuple[int, int]:
    """Find the real roots of a polynomial with five coefficients, constant first.

    The roots of each derivative bracket those of the one before, which, unlike the textbook formula,
    stays exact for close roots and for a vanishing leading coefficient.

    Returns:
        The number of ``roots`` written, and of ``dips``: turning points that stop short of zero.
    """
    largest = max(abs(coefficients[0]), abs(coefficients[1]), abs(coefficients[2]), abs(coefficients[3]))
    bound = min(1.0 + largest / max(abs(coefficients[4]), 1e-300), LONGEST_SLIDE)
    c0, c1, c2, c3, c4 = coefficients[0], coefficients[1], coefficients[2], coefficients[3], coefficients[4]
    derivatives = (
        (6.0 * c3, 24.0 * c4, 0.0, 0.0, 0.0),
        (2.0 * c2, 6.0 * c3, 12.0 * c4, 0.0, 0.0),
        (c1, 2.0 * c2, 3.0 * c3, 4.0 * c4, 0.0),
        (c0, c1, c2, c3, c4),
    )
    edges = local(5)
    count = dip_count = 0
    for polynomial in derivatives:
        edges[0], edges[count + 1] = -bound, bound
        for index in range(count):
            edges[index + 1] = roots[index]
        pieces, count, dip_count = count + 1, 0, 0
        left = _value(polynomial, -bound)
        falling = False
        for piece in range(pieces):
            right = _value(polynomial, edges[piece + 1])
            if left * right < 0.0:
                roots[count] = _root_between(polynomial, edges[piece], edges[piece + 1], left < 0.0)
                count += 1
            elif left and not right:
                roots[count] = edges[piece + 1]
                count += 1
            elif falling and abs(right) >= abs(left):
                dips[dip_count] = edges[piece]
                dip_count += 1
            falling = left * right > 0.0 and abs(right) < abs(left)
            left = right
    return count, dip_count


@kernel
def _value(polynomial: tuple[float, ...], x: float) -> float:
    """Return the polynomial at x, or 0 if rounding could account for it: a double root is then found once."""
    c0, c1, c2, c3, c4 = polynomial
    value = _evaluate(polynomial, x)[0]
    size = _evaluate((abs(c0), abs(c1), abs(c2), abs(c3), abs(c4)), max(abs(x), 1.0))[0]
    return value if abs(value) > 1e-14 * size else 0.0


@kernel
def _evaluate(polynomial: tuple[float, ...], x: float) -> tuple[float, float]:
    c0, c1, c2, c3, c4 = polynomial
    value = c0 + x * (c1 + x * (c2 + x * (c3 + x * c4)))
    return value, c1 + x * (2.0 * c2 + x * (3.0 * c3 + x * 4.0 * c4))


@kernel
def _root_between(polynomial: tuple[float, ...], low: float, high: float, rising: bool) -> float:
    """Take Newton steps, and halve the bracket whenever one would leave it."""
    x = 0.5 * (low + high)
    for _ in range(100):
        value, slope = _evaluate(polynomial, x)
        if (value < 0.0) == rising:
            low = x
        else:
            high = x
        step = value / slope if slope else high - low
        if abs(step) < 1e-11 * (1.0 + abs(x)):
            return x - step
        x = x - step if low < x - step < high else 0.5 * (low + high)
    return x
