"""The trigonometric equations that closed-form IK is built from.

Each solver returns every angle in (-π, π] that satisfies its equation: two in general, one where the
two meet, and none beyond that.
"""

from __future__ import annotations

import math

from kin_ros.errors import InvalidInputError
from kin_ros.spatial.checks import as_finite

_TANGENT = 1e-14  # Relative: a few roundings to either side of a double root still give that root.
_CONSISTENT = 1e-9


def wrap_angle(angle: float) -> float:
    """Return the angle (rad) moved by whole turns into (-π, π]."""
    wrapped = math.remainder(angle, math.tau)
    return math.pi if wrapped <= -math.pi else wrapped + 0.0


def solve_cos_sin(a: float, b: float, c: float) -> tuple[float, ...]:
    """Solve ``a cos θ + b sin θ = c``.

    Raises:
        InvalidInputError: All three are zero, so that every angle is a solution.
    """
    as_finite((a, b, c), (3,), "the coefficients")
    amplitude = math.hypot(a, b)
    if amplitude == 0.0 and c == 0.0:
        raise InvalidInputError("a, b and c are all zero, so every angle is a solution")
    if abs(c) > amplitude * (1.0 + _TANGENT):
        return ()
    phase, cosine = math.atan2(b, a), c / amplitude
    if abs(cosine) >= 1.0 - _TANGENT:
        return (wrap_angle(phase if c > 0.0 else phase + math.pi),)
    spread = math.acos(cosine)
    return wrap_angle(phase + spread), wrap_angle(phase - spread)


def solve_sin(a: float) -> tuple[float, ...]:
    """Solve ``sin θ = a``; the solution in [-π/2, π/2] comes first."""
    return solve_cos_sin(0.0, 1.0, a)[::-1]


def solve_cos(b: float) -> tuple[float, ...]:
    """Solve ``cos θ = b``; the solution in [0, π] comes first."""
    return solve_cos_sin(1.0, 0.0, b)


def solve_cos_sin_pair(a: float, b: float, c: float, d: float) -> tuple[float, ...]:
    """Solve ``a cos θ - b sin θ = c`` together with ``a sin θ + b cos θ = d``.

    The one solution turns (a, b) onto (c, d); there is none if their lengths differ.

    Raises:
        InvalidInputError: All four are zero, so that every angle is a solution.
    """
    as_finite((a, b, c, d), (4,), "the coefficients")
    before, after = math.hypot(a, b), math.hypot(c, d)
    if before == 0.0 and after == 0.0:
        raise InvalidInputError("a, b, c and d are all zero, so every angle is a solution")
    if not math.isclose(before, after, rel_tol=_CONSISTENT):
        return ()
    return (wrap_angle(math.atan2(d, c) - math.atan2(b, a)),)
