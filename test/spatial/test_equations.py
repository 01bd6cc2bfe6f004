"""The trigonometric equations."""

import math

import numpy as np
import pytest

from kin_ros import spatial
from kin_ros.errors import InvalidInputError

PI = math.pi


@pytest.mark.parametrize(
    ("solve", "coefficients", "angles"),
    [
        (spatial.solve_sin, (0.5,), (PI / 6, 5 * PI / 6)),
        (spatial.solve_sin, (-1,), (-PI / 2,)),
        (spatial.solve_sin, (1.001,), ()),
        (spatial.solve_cos, (0.5,), (PI / 3, -PI / 3)),
        (spatial.solve_cos, (-1 - 1e-15,), (PI,)),
        (spatial.solve_cos_sin, (1, 1, 0), (3 * PI / 4, -PI / 4)),
        (spatial.solve_cos_sin, (1, 1, math.sqrt(2)), (PI / 4,)),
        (spatial.solve_cos_sin, (0, 0, 1), ()),
        (spatial.solve_cos_sin_pair, (1, 0, 0, 2), ()),
    ],
)
def test_plain_tangent_and_impossible_cases(solve, coefficients, angles):
    assert solve(*coefficients) == pytest.approx(angles, abs=1e-14)


def test_random_equations_give_back_their_angle():
    for a, b, angle in np.random.default_rng(3).uniform(-3, 3, (200, 3)):
        cos, sin = math.cos(angle), math.sin(angle)
        roots = spatial.solve_cos_sin(a, b, a * cos + b * sin)
        assert min(abs(root - angle) for root in roots) < 1e-9
        assert [a * math.cos(r) + b * math.sin(r) for r in roots] == pytest.approx([a * cos + b * sin] * 2)
        assert spatial.solve_cos_sin_pair(a, b, a * cos - b * sin, a * sin + b * cos) == pytest.approx(
            (angle,)
        )


def test_degenerate_equations_are_refused():
    with pytest.raises(InvalidInputError, match="every angle"):
        spatial.solve_cos_sin(0, 0, 0)
    with pytest.raises(InvalidInputError, match="every angle"):
        spatial.solve_cos_sin_pair(0, 0, 0, 0)
    with pytest.raises(InvalidInputError, match="finite"):
        spatial.solve_sin(math.nan)


def test_wrapping_keeps_plus_half_a_turn():
    assert [spatial.wrap_angle(angle) for angle in (-PI, PI, 7.0)] == pytest.approx([PI, PI, 7 - 2 * PI])
