"""Malformed arguments, and the caps: each is refused with its cause."""

from itertools import repeat

import numpy as np
import pytest
from motion_checks import H, load, shifted

from kin_ros import InvalidInputError, Waypoint, move_j, move_l, move_path

pytestmark = pytest.mark.filterwarnings("error")

GOAL = H + 0.1


def one_line(robot, start, target, **options):
    return move_path(robot, start, [target], **options)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"robot": "ur5e"}, "Robot.load"),
        ({"start": H[:5]}, "start must have 6 values"),
        ({"start": [*H[:5].tolist(), np.nan]}, "start must be finite"),
        ({"start": "home"}, "real numbers"),
        ({"target": [0.1, 0.2, 0.3]}, "6 values, one per joint of ur5e, or a 4x4 pose"),
        ({"target": np.append(H[:5], np.inf)}, "target must be finite"),
        ({"target": np.diag([1.0, 1.0, -1.0, 1.0])}, "mirror"),
        ({"target": np.zeros((4, 4))}, "target"),
        ({"profile": "quintc"}, "quintic"),
        ({"velocity_scale": 0}, "velocity_scale must be above 0 and at most 1"),
        ({"velocity_scale": 1.01}, "velocity_scale"),
        ({"acceleration_scale": np.nan}, "acceleration_scale"),
        ({"duration": 0}, "duration"),
        ({"duration": -1}, "duration"),
        ({"duration": 14_401}, "at most 14400"),
        ({"velocity_scale": 1e-9}, "longest allowed is 14400 s"),
        ({"acceleration_scale": 1e-12}, "longest allowed is 14400 s"),
    ],
)
@pytest.mark.parametrize("plan", [move_j, move_l, one_line])
def test_what_every_move_takes(plan, change, words):
    with pytest.raises(InvalidInputError, match=words):
        plan(**{"robot": load("ur5e"), "start": H, "target": GOAL} | change)


@pytest.mark.parametrize("value", [0, -1, np.inf, np.nan, [1, 2]])
@pytest.mark.parametrize("name", ["speed", "acceleration", "angular_speed", "angular_acceleration"])
def test_tool_limits(name, value):
    with pytest.raises(InvalidInputError, match=f"^{name} must"):
        move_l(load("ur5e"), H, GOAL, **{name: value})
    with pytest.raises(InvalidInputError, match=f"^waypoint 2: {name} must"):
        move_path(load("ur5e"), H, [GOAL, Waypoint(H, **{name: value})])


def test_options_that_do_not_fit_the_target():
    robot = load("ur5e")
    with pytest.raises(InvalidInputError, match="this target is joints"):
        move_j(robot, H, GOAL, configuration="up")
    with pytest.raises(InvalidInputError, match="relative target"):
        move_l(robot, H, GOAL, relative="tool")
    with pytest.raises(InvalidInputError, match="unknown relative frame 'world'"):
        move_l(robot, H, np.eye(4), relative="world")


@pytest.mark.parametrize(
    ("waypoints", "words"),
    [
        ([], "at least one waypoint"),
        (Waypoint(GOAL), "list of Waypoint"),
        (np.array(1.0), "list of Waypoint"),
        ([GOAL, Waypoint(H, "liner")], "waypoint 2: unknown kind 'liner'.*linear"),
        ([Waypoint(GOAL, blend_radius=-0.1), H], "waypoint 1: blend_radius"),
        ([Waypoint(GOAL, "circular")], "waypoint 1: a circular segment needs a via point"),
        ([Waypoint(GOAL, via=(0, 0, 0))], "no other kind takes one"),
        ([Waypoint(GOAL, "circular", via=(0, 0))], "via must be a position"),
        ([Waypoint(GOAL, "joint", speed=0.1)], "takes no tool limits"),
        ([Waypoint(GOAL, configuration="up")], "only a joint segment to a pose"),
        ([GOAL, Waypoint(np.eye(4), "joint", configuration="sideways")], "waypoint 2: .*sideways"),
        (repeat(GOAL), "at most 10000 waypoints"),
    ],
)
def test_waypoints(waypoints, words):
    with pytest.raises(InvalidInputError, match=words):
        move_path(load("ur5e"), H, waypoints)


def test_the_caps_themselves_are_allowed():
    robot = load("ur5e")
    assert move_l(robot, H, shifted(robot.fk(H), (0.1, 0, 0)), duration=14_400).duration == 14_400
    assert move_path(robot, H, [robot.fk(GOAL)] * 10_000).duration == move_l(robot, H, GOAL).duration
