"""Matching joint states by name, and telling their sources apart."""

import math

import numpy as np
import pytest

from kin_ros import ExecutionError
from kin_ros.control.joint_tracker import JointTracker, Reading
from kin_ros.model import load_model

MODEL = load_model("planar_rrr")
A, B, C = (joint.name for joint in MODEL.joints)


def fed(*readings):
    tracker = JointTracker(MODEL, "/joint_states")
    for reading in readings:
        tracker.add(reading)
    return tracker


def test_joints_may_come_in_any_order_and_in_several_messages():
    sample = fed(
        Reading([C, "gripper", A], [3, 9, 1], [-0.3, 9, 0.1], 0, 1.0), Reading([B], [2], [0.2], 0, 5.0)
    ).sample()
    assert sample.positions.tolist() == [1, 2, 3]
    assert sample.speeds.tolist() == [0.1, 0.2, 0.3]
    assert sample.received == 1.0


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        ([], "no joint state has arrived on /joint_states"),
        ([Reading([A, C], [1, 3], [], 0, 1.0)], f"lack {B}"),
        ([Reading([f"left_{A}"], [1], [], 0, 1.0)], "tf_prefix"),
        ([Reading([A, B, C], [1, 2], [], 0, 1.0)], "3 names and 2 positions"),
        ([Reading([A, B, C], [1, 2, 3], [], 0, 1.0), Reading([B], [math.nan], [], 0, 2.0)], f"{B} .* is nan"),
    ],
)
def test_unusable_states_are_refused_with_the_cause(readings, words):
    with pytest.raises(ExecutionError, match=words):
        fed(*readings).sample()


@pytest.mark.parametrize("velocities", [[], [math.nan] * 3, [0.0] * 3])
def test_motion_is_seen_when_the_driver_reports_no_speeds(velocities):
    tracker = fed()
    for time in np.arange(1.0, 1.2, 0.02):
        tracker.add(Reading([A, B, C], [0.5 * time, 0, 0], velocities, 0, time))
        speeds = tracker.sample().speeds
    assert speeds == pytest.approx([0.5, 0, 0])


def test_one_state_without_speeds_is_not_taken_for_rest():
    assert np.isinf(fed(Reading([A, B, C], [0, 0, 0], [], 0, 1.0)).sample().speeds).all()


@pytest.mark.parametrize("numbered", [True, False], ids=["Jazzy on", "Humble"])
def test_a_second_source_is_told_from_a_gripper_and_from_a_restart(numbered):
    def stream(names, value, first_number, begin):
        return [
            Reading(
                names, [value] * len(names), [], 0, begin + 0.01 * k, first_number + k if numbered else None
            )
            for k in range(20)
        ]

    def contested(*streams):
        return fed(*sorted((r for stream in streams for r in stream), key=lambda r: r.received)).contested(
            1.0
        )

    driver = stream([A, B, C], 0.0, 500, 0.0)
    assert contested(driver, stream([A, B, C], 1.0, 1, 0.005))
    assert not contested(driver, stream(["gripper"], 1.0, 1, 0.005))
    assert not contested(driver, stream([A, B, C], 1.0, 1, 0.2))
