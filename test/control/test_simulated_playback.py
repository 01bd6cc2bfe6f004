"""The simulator's goal checks and interpolation, against the real controller's rules and SciPy."""

import numpy as np
import pytest
from scipy.interpolate import BPoly

from kin_ros.control.simulation.playback import Playback, Point, objection

JOINTS = ["a", "b"]
GOOD = [Point(0.0, [0, 0], [0, 0]), Point(1.0, [1, 1], [0, 0])]


@pytest.mark.parametrize("derivatives", [1, 2, 3], ids=["linear", "cubic", "quintic"])
def test_interpolation_and_lead_in_match_scipy(derivatives):
    random = np.random.default_rng(derivatives)
    times, values = np.cumsum(random.uniform(0.1, 1.0, 5)), random.normal(size=(5, 3, 2))
    points = [Point(time, *value[:derivatives]) for time, value in zip(times[1:], values[1:])]
    playback = Playback(Point(times[0], *values[0]), points)
    reference = BPoly.from_derivatives(times, values[:, :derivatives])
    for time in random.uniform(times[0], times[-1], 50):
        assert np.array(playback.sample(time)) == pytest.approx(
            np.array([reference(time), reference(time, 1)])
        )
    assert playback.sample(99.0)[0].tolist() == values[-1, 0].tolist()


def test_a_first_point_at_time_zero_is_jumped_to():
    assert Playback(Point(0.0, [5, 5], [0, 0]), GOOD).sample(0.0)[0].tolist() == [0, 0]


def test_joint_order_is_free_and_a_stamp_may_lie_in_the_past():
    assert objection(JOINTS, ["b", "a"], GOOD, 0.9) is None


@pytest.mark.parametrize(
    ("names", "points", "elapsed", "words"),
    [
        ([], GOOD, 0, "names the joints"),
        (["a", "c"], GOOD, 0, "names the joints"),
        (["a"], [Point(1.0, [1])], 0, "names the joints"),
        (JOINTS, [], 0, "no points"),
        (JOINTS, [GOOD[1], GOOD[1]], 0, "rise strictly"),
        (JOINTS, [Point(1.0, [1])], 0, "one value for each"),
        (JOINTS, [Point(1.0, [1, 1], [0])], 0, "one value for each"),
        (JOINTS, [Point(1.0, [1, 1], [0, 0], [0, 0, 0])], 0, "one value for each"),
        (JOINTS, [Point(1.0, [1, 1], efforts=[1, 1])], 0, "efforts"),
        (JOINTS, [Point(1.0, [1, 1], [0, 2e-7])], 0, "not at rest"),
        (JOINTS, [Point(1.0, [1, np.nan])], 0, "not finite"),
        (JOINTS, GOOD, 1.5, "ended 0.5 s ago"),
    ],
)
def test_rejections(names, points, elapsed, words):
    assert words in objection(JOINTS, names, points, elapsed)
