"""The public time laws, against reference values, SciPy and finite differences."""

import numpy as np
import pytest
from scipy.interpolate import BPoly

from kin_ros import InvalidInputError
from kin_ros.motion import Cubic, Lspb, Quintic, shortest_time


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("distance", "lspb", "cubic"), [(1, 1.5, 1.732051), (0.1, 0.447214, 0.547723), (3, 3.5, 4.5), (0, 0, 0)]
)
def test_reference_shortest_times(sign, distance, lspb, cubic):
    assert shortest_time("lspb", sign * distance, 1, 2) == pytest.approx(lspb, abs=1e-6)
    assert shortest_time("cubic", sign * distance, 1, 2) == pytest.approx(cubic, abs=1e-6)


@pytest.mark.parametrize("distance", [0.1, 1.0, 3.0])
@pytest.mark.parametrize("profile", ["lspb", "cubic", "quintic"])
def test_the_shortest_time_just_touches_a_limit(profile, distance):
    T = shortest_time(profile, distance, 1.0, 2.0)
    laws = {
        "lspb": Lspb(0, distance, T, 2.0),
        "cubic": Cubic(0, distance, T),
        "quintic": Quintic(0, distance, T),
    }
    _, velocity, acceleration = laws[profile].sample(np.linspace(0, T, 4001))
    assert max(np.abs(velocity).max(), np.abs(acceleration).max() / 2.0) == pytest.approx(1.0, abs=1e-5)


def test_polynomials_meet_their_end_conditions():
    rng = np.random.default_rng(0)
    for _ in range(20):
        (start, v0, a0), (end, v1, a1) = ends = rng.normal(size=(2, 3))
        T = rng.uniform(0.1, 5)
        rates = {"start_velocity": v0, "end_velocity": v1}
        quintic = Quintic(start, end, T, **rates, start_acceleration=a0, end_acceleration=a1)
        for law, known in ((Cubic(start, end, T, **rates), ends[:, :2]), (quintic, ends)):
            reference, t = BPoly.from_derivatives([0, T], known), np.linspace(0, T, 9)
            np.testing.assert_allclose(law.sample(t), [reference(t, order) for order in range(3)], atol=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_lspb_pieces(sign):
    law = Lspb(2.0, 2.0 + sign, 1.5, 2.0)
    assert (law.blend_time, law.cruise_velocity) == pytest.approx((0.5, sign))
    samples = law.sample([0.25, 0.75, 1.25, 1.5])
    expected = sign * np.array([[0.0625, 0.5, 0.9375, 1], [0.5, 1, 0.5, 0], [2, 0, -2, -2]])
    np.testing.assert_allclose(samples - np.array([[2], [0], [0]]), expected, atol=1e-12)


def test_lspb_at_its_least_acceleration_has_no_cruise():
    assert Lspb(0, 0.3, 0.7, 4 * 0.3 / 0.7**2).blend_time == pytest.approx(0.35)


def test_lspb_that_goes_nowhere_stands():
    np.testing.assert_array_equal(Lspb(1, 1, 2, 3).sample([0, 1, 2]), [[1] * 3, [0] * 3, [0] * 3])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Lspb(0, 1, 1, 3.9), "at least 4,"),
        (lambda: Cubic(0, 1, 0), "duration"),
        (lambda: Quintic(0, np.nan, 1), "end"),
        (lambda: Cubic(0, 1, 1).sample(np.inf), "finite"),
        (lambda: shortest_time("lsbp", 1, 1, 1), "lspb"),
        (lambda: shortest_time("lspb", 1, 0, 1), "speed"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(InvalidInputError, match=words):
        call()
