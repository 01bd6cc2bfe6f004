"""Long planning can be given up from another thread, and a move of many hours is refused unchecked."""

import numpy as np
import pytest
from motion_checks import H, load

from kin_ros import ExecutionError, InvalidInputError, Robot, Waypoint, move_j, move_path
from kin_ros.interruption import interrupted_when

WRIST = np.eye(6)[5]


def after(looks):
    """Return a condition that holds from its ``looks``-th call on, and the list of its calls."""
    calls = []
    return lambda: calls.append(1) or len(calls) >= looks, calls


@pytest.mark.parametrize("as_path", [False, True])
def test_a_move_of_many_hours_is_refused_before_it_is_checked_for_collisions(as_path):
    robot = Robot.load("ur3e", tool=[0.1, 0.0, 0.05])
    target = [Waypoint(H + 4e5 * WRIST, "joint")] if as_path else H + 2e5 * WRIST
    is_unwanted, _ = after(2)
    with interrupted_when(is_unwanted), pytest.raises(InvalidInputError, match="longest allowed"):
        (move_path if as_path else move_j)(robot, H, target, check_collisions=True)


def test_a_long_collision_check_and_a_long_path_are_given_up():
    robot = Robot.load("ur3e", tool=[0.1, 0.0, 0.05])
    zigzag = [Waypoint(H + 0.01 * (number % 2) * WRIST, "joint") for number in range(500)]
    for plan in (
        lambda: move_j(robot, H, H + 8e4 * WRIST, check_collisions=True),
        lambda: move_path(load("ur5e"), H, zigzag, profile="quintic"),
    ):
        is_unwanted, calls = after(5)
        with interrupted_when(is_unwanted), pytest.raises(ExecutionError, match="given up"):
            plan()
        assert len(calls) == 5
    assert move_j(robot, H, H + WRIST, check_collisions=True).duration > 0.0
