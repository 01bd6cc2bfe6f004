"""What compiled kernels call for `math.atan2` and `cmath.phase`.

The C library's, which rounds the last bit correctly, would take over a third of an IK's time.
This one is within 5e-16 rad of it for finite arguments, and exact along the axes.
"""

from math import copysign, pi

_TAN_EIGHTH_TURN = 0.41421356237309503
_FIT = (
    -0.3333333333333333, 0.1999999999999552, -0.14285714284666542, 0.11111111015256361,
    -0.09090904578123903, 0.07692183190826087, -0.06664511447381948, 0.0585814891280221,
    -0.0508544973794026, 0.03923165829558719, -0.01917688711906226,
)  # fmt: skip
"""A Chebyshev fit of (atan(t) / t - 1) / t² for |t| ≤ tan(π/8), by rising power of t²."""


def atan2(y: float, x: float) -> float:
    """Return the angle (rad) of the point (x, y), in [-π, π]."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y))
    diagonal = small > _TAN_EIGHTH_TURN * large
    t = (small - large if diagonal else small) / max(small + large if diagonal else large, 5e-324)
    c0, c1, c2, c3, c4, c5, c6, c7, c8, c9, c10 = _FIT
    s = t * t
    s2 = s * s
    s4 = s2 * s2
    # In groups, which the processor works on side by side.
    low = c0 + c1 * s + (c2 + c3 * s) * s2
    middle = c4 + c5 * s + (c6 + c7 * s) * s2
    high = c8 + c9 * s + c10 * s2
    angle = (0.25 * pi if diagonal else 0.0) + (t + t * s * (low + (middle + high * s4) * s4))
    angle = 0.5 * pi - angle if abs(y) > abs(x) else angle
    return copysign(pi - angle if copysign(1.0, x) < 0.0 else angle, y)


def phase(z: complex) -> float:
    """Return the angle (rad) of a complex number, in [-π, π]."""
    return atan2(z.imag, z.real)
